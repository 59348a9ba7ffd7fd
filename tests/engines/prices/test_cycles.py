"""Cycles as factors: their minima against enumeration, and their strength on lattices."""

from itertools import product

import networkx as nx
import numpy as np
import pytest

from engines.prices.cases import priced, shaken, small
from irregulator.core.errors import InternalError
from irregulator.engines.crew.crew import Crew
from irregulator.engines.prices.proved_bound import ProvedBound
from irregulator.engines.prices.relaxation.cycles import Corners
from irregulator.engines.prices.relaxation.dual import Relaxation
from irregulator.engines.prices.relaxation.factors import Members
from irregulator.engines.prices.steering.race import Race
from irregulator.engines.prices.steering.windows.window_search import WindowSearch
from irregulator.kernels.repair import repair
from oracle import compact


def best_payment(relaxation, cycle):
    """The most that the cycle's prices pay, over all fates of its edges and all losses of its vertices."""
    stars, cycles = relaxation.stars, relaxation.cycles
    own = slice(*cycles.corners.start[cycle : cycle + 2])
    vertex, into, onward = (column[own] for column in cycles.corners[1:])
    rows = slice(*cycles.packing.first[cycles.pack[cycle] :][:2]), cycles.lane[cycle]
    price = np.bincount(cycles.packing.entry[rows], cycles.multiplier[rows], stars.base[-1])
    best = -np.inf
    for fate in product([0, 1], repeat=len(vertex)):
        options = []
        for i, v in enumerate(vertex):
            gone = [slot - stars.start[v] for slot, x in ((into[i], fate[i - 1]), (onward[i], fate[i])) if x]
            options.append({})
            for loss in range(len(gone), stars.degree[v] - 1 + len(gone)):
                level = min(loss, stars.top[v])
                paid = price[stars.level_entry(v, level) + np.array([-1, *gone]) + 1].sum()
                if stars.pairs[v] and loss == len(gone) == 2:
                    paid += price[stars.pairs[v] + max(gone) * (max(gone) - 1) // 2 + min(gone)]
                options[-1][stars.degree[v] - loss if loss < stars.top[v] else -1 - i] = paid
        for degree in product(*options):
            if all(fate[i - 1] or degree[i - 1] != degree[i] for i in range(len(vertex))):
                best = max(best, sum(option[d] for option, d in zip(options, degree, strict=True)))
    return best


@pytest.mark.parametrize("seed", [13, 18, 23, 33, 38, 43, 53, 63])
def test_each_cycle_has_its_exact_minimum(seed):
    relaxation = shaken(small(seed), seed)
    short = np.flatnonzero(np.diff(relaxation.cycles.corners.start) <= 5)[:3]
    assert len(short)
    for cycle in short:
        assert relaxation.cycles.least[cycle] == pytest.approx(-best_payment(relaxation, cycle))


@pytest.mark.parametrize("seed", range(30))
def test_a_cycle_has_its_exact_minimum_at_random_prices_and_tops(seed):
    """The tops differ, so that a top level often has the degree at which a neighbour ends."""
    rng, graph = np.random.default_rng(seed), compact(nx.complete_graph(5))
    relaxation = Relaxation(graph, rng.permutation([1, 2, 2, 3, 4]))
    cycles, length = relaxation.cycles, 3 + seed % 3
    cycles.adopt(Members(np.array([0, length]), np.arange(length)))
    for _ in range(5):
        cycles.multiplier[:] = rng.normal(size=cycles.multiplier.shape)
        relaxation.evaluate()
        assert cycles.least[0] == pytest.approx(-best_payment(relaxation, 0))


@pytest.mark.parametrize("vertices", [[0, 1], [0, 1, 3], [0, 1, 0, 1]])
def test_a_proposal_that_is_no_cycle_is_refused(vertices):
    stars = priced(compact(nx.cycle_graph(5)), 2, rounds=0).stars
    with pytest.raises(InternalError, match="cycle"):
        Corners.of(stars, Members(np.array([0, len(vertices)]), np.array(vertices)))


def test_faces_lift_the_square_lattice_from_a_seventh_of_its_edges_to_a_fifth():
    torus = compact(nx.grid_2d_graph(9, 9, periodic=True))
    plain, faces = (priced(torus, 3, 12, 0.002, kinds).bound for kinds in ((), ["cycles"]))
    assert plain / torus.edge_count == pytest.approx(1 / 7, abs=0.005)
    assert faces / torus.edge_count == pytest.approx(0.208, abs=0.005)


@pytest.mark.parametrize(("G", "starts"), [(nx.grid_2d_graph(14, 14), True), (nx.grid_2d_graph(4, 4), False)])
def test_cycles_are_tried_only_on_a_graph_that_stays_open(G, starts):
    graph = compact(G)
    race = Race(WindowSearch, graph, repair(graph), 0, frozenset(), Crew(), ProvedBound(graph))
    while race.seconds < 0.6 and race.leader.reached < race.leader.size:
        race.step(0, race.leader.size)
    assert bool(len(race.leader.relaxation.cycles.pack)) == (len(race.searches) == 2) == starts
