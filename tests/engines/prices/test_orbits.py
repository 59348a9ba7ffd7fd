"""Trees that prune by symmetry, and rows for caps, against brute force and MaxSAT. No incumbent helps."""

import networkx as nx
import numpy as np
import pytest

from engines.prices.cases import everything, finish, optimum, priced, some_irregulators
from engines.prices.test_engine import frozen_bound
from engines.prices.trees import begun, explored, in_tasks
from irregulator.engines.crew.crew import Crew
from irregulator.engines.prices.relaxation.dual import Relaxation, round_up
from irregulator.engines.prices.steering.ascent import cap_rows
from irregulator.engines.prices.steering.ascent.class_weights import ClassWeights
from irregulator.engines.prices.steering.ascent.smoothed_ascent import Ascent
from irregulator.engines.prices.steering.branching.tree_search import TreeSearch
from irregulator.kernels.spectrum import SPECTRUM
from irregulator.kernels.symmetry.group import Group
from irregulator.kernels.twins import twin_classes
from oracle import compact
from symmetric import medium, symmetric


def proved(graph, top, best, seed, *, with_twins):
    """Each bound on the way, in tasks that are lost, reordered and saved. The pass aims past the optimum."""
    relaxation, vertices = priced(graph, top, techniques=()), np.arange(graph.vertex_count)
    twin = twin_classes(graph).label if with_twins else vertices
    trees = in_tasks(relaxation, vertices, twin, best + 1.5 - relaxation.bound, seed, is_symmetric=True)
    return [round_up(relaxation.bound + tree.gain) for tree in trees]


@pytest.mark.parametrize("with_twins", [False, True])
@pytest.mark.parametrize("seed", range(40))
def test_a_symmetric_tree_reaches_the_optimum_and_no_more(seed, with_twins):
    graph = symmetric(seed)
    bounds = proved(graph, 20, optimum(graph), seed, with_twins=with_twins)
    assert max(bounds) == bounds[-1] == optimum(graph)


@pytest.mark.parametrize("seed", range(40))
def test_a_deeper_symmetric_tree_stops_where_maxsat_does(seed):
    graph, best = medium(seed)
    assert max(proved(graph, 20, best, seed, with_twins=True)) == best


@pytest.mark.parametrize("seed", range(40))
def test_tops_that_differ_within_an_orbit_cost_no_soundness(seed):
    graph, best = medium(seed)
    top = np.random.default_rng(seed).choice([1, 2, 6, 6], graph.vertex_count)
    assert max(proved(graph, top, best, seed, with_twins=seed % 3 > 0)) <= best


@pytest.mark.parametrize("seed", range(12))
def test_under_a_frozen_incumbent_the_whole_search_stops_at_the_optimum(seed, monkeypatch):
    graph, best = medium(seed)
    assert frozen_bound(TreeSearch, graph, best, monkeypatch, ["cycles"]) == best


@pytest.mark.parametrize(
    "G", [nx.hypercube_graph(5), nx.lexicographic_product(nx.petersen_graph(), nx.path_graph(2))]
)
def test_symmetry_shrinks_the_tree_with_and_without_twins(G):
    graph, seconds = compact(G), []
    relaxation, vertices = priced(graph, 4, techniques=("cliques",)), np.arange(graph.vertex_count)
    for is_symmetric in (True, False):
        target = 5.0 if len(G) == 32 else 3.0
        tree, search = begun(relaxation, vertices, twin_classes(graph).label, target, is_symmetric)
        seconds.append(explored(tree, search, 5.0))
    assert seconds[0] < 0.7 * seconds[1]


@pytest.mark.parametrize("seed", range(24))
def test_every_irregulator_meets_the_rows_for_caps(seed):
    eager = SPECTRUM._replace(caps=lambda graph, _: SPECTRUM.caps(graph, -1))
    graph = symmetric(seed)
    relaxation = priced(graph, 3) if seed % 2 else Relaxation(graph, np.full(graph.vertex_count, 1))
    finish(cap_rows.price_caps(relaxation, [eager], searches=bool(seed % 2), is_transitive=seed % 3 > 0))
    Ascent(relaxation, 0.05).run(50, 0.001)
    assert round_up(relaxation.bound) <= optimum(graph)
    for solution in some_irregulators(graph):
        assert all((paid.amount > -1e-5).all() for paid in relaxation.paid(solution))


@pytest.mark.parametrize("G", [nx.hoffman_singleton_graph(), nx.complement(nx.gnm_random_graph(40, 30, 1))])
def test_the_first_multipliers_of_caps_give_the_spectral_bound(G):
    relaxation = Relaxation(graph := compact(G), np.full(len(G), 2))
    assert finish(cap_rows.price_caps(relaxation, [SPECTRUM], searches=False, is_transitive=True))
    assert round_up(relaxation.bound) == SPECTRUM.bound(graph, 0, np.inf)


def test_class_weights_stay_constant_on_orbits():
    graph = compact(nx.complement(nx.disjoint_union(nx.petersen_graph(), nx.cycle_graph(7))))
    weights = ClassWeights(group := Group.of(graph), everything(graph).loss // 4, Crew())
    finish(weights.improve(10, 0.1, 0.04, 300))
    assert len(set(weights.reward)) == 2 and (weights.reward == weights.reward[group.orbit]).all()
