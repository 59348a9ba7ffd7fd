"""On graphs with hubs, each engine pauses and ends its turn by the work that it really does."""

import networkx as nx
import numpy as np
import pytest

from engines.prices.cases import everything, finish
from hubs import HUB_GRAPHS
from irregulator.engines import maxsat
from irregulator.engines.branch.engine import Branch
from irregulator.engines.libraries import core_search
from irregulator.engines.libraries.sat_oracle import SatOracle
from irregulator.engines.prices.relaxation.dual import Relaxation
from irregulator.engines.prices.relaxation.stars import INFINITE, Solution
from irregulator.engines.prices.steering.ascent.cycle_separation import undecided_cycles
from irregulator.engines.prices.steering.ascent.smoothed_ascent import Ascent
from irregulator.engines.prices.steering.search_parameters import SEARCH
from irregulator.engines.prices.steering.windows import ordering
from irregulator.engines.prices.windows import sweep
from irregulator.engines.prices.windows.sweeper import SECONDS_PER_NODE, Sweeper, SweepTerms
from irregulator.kernels.repair import repair
from oracle import RecordedTurn, brute_force, compact


def test_all_sizes_of_a_turn_of_branching_share_its_budget():
    problem = HUB_GRAPHS["friendship"](4000).as_subproblem()
    turn = RecordedTurn(problem, effort=0.001, cutoff=2000)
    Branch(problem, 0).run(turn)
    # To refute k deletions it must look at k triangles, and the effort allows 252,000 looks.
    assert 0 < turn.lower_bound < 710
    turn.effort = 1.0
    Branch(problem, 0).run(turn)
    assert turn.lower_bound == 2000


def sweeper_on(graph, incumbent):
    relaxation = Relaxation(graph, np.full(graph.vertex_count, 3))
    return Sweeper(relaxation, SweepTerms.of(relaxation, np.arange(graph.vertex_count)), incumbent)


def test_a_sweep_counts_its_scans_of_a_hub_and_pauses_between_them():
    graph = HUB_GRAPHS["wheel"](3000)
    hub, rim = np.flatnonzero(graph.degree > 3), np.flatnonzero(graph.degree == 3)
    steps = sweeper_on(graph, Solution.of(graph, repair(graph))).restricted(
        hub, INFINITE / 4, 100, pinned=rim
    )
    nodes = np.array(list(steps)) / SECONDS_PER_NODE
    assert nodes.sum() > 3000**2 / 2 and nodes.max() < 1.1 * sweep._WORK_BEFORE_PAUSE


@pytest.mark.parametrize("rim", [1500, 1501, 1502])
def test_a_sweep_that_pauses_within_vertices_is_exact(rim):
    graph = compact(nx.wheel_graph(rim + 1))
    sweeper = sweeper_on(graph, everything(graph))
    gain, attained = finish(sweeper.relaxed(np.arange(rim + 1), 1000.0, 10_000))
    deleted = np.flatnonzero(sweeper.answer.deleted)
    assert attained and not len(graph.conflicts(deleted))
    assert Relaxation(graph, np.full(rim + 1, 3)).bound + gain == pytest.approx(len(deleted))
    assert len(deleted) == brute_force(nx.wheel_graph(rim % 3 + 7)) + rim // 3 - 2


def test_no_cycle_is_sought_through_a_hub():
    for rim, through_hub in ((SEARCH.hub_degree, True), (SEARCH.hub_degree + 1, False)):
        relaxation = Relaxation(compact(nx.wheel_graph(rim + 1)), np.full(rim + 1, 2))
        cycles = undecided_cycles(relaxation.stars, Ascent(relaxation, 0.3).marginal())
        assert (0 in cycles.vertex) == through_hub


def test_hubs_are_left_out_of_the_search_for_an_order(monkeypatch):
    graph, arrange, scanned = HUB_GRAPHS["double wheel"](600), ordering.arrange, []

    def spy(stars, window, *rest):
        scanned.append(stars.degree[window].max())
        return arrange(stars, window, *rest)

    monkeypatch.setattr(ordering, "arrange", spy)
    relaxation, window = (
        Relaxation(graph, np.full(graph.vertex_count, 2)),
        np.arange(graph.vertex_count)[::-1],
    )
    order = finish(
        ordering.Orderer(
            relaxation.stars, ordering.order_weights(relaxation.stars, relaxation.price), 0
        ).order(window, 100)
    )
    assert sorted(order) == sorted(window) and graph.degree[order[:3]].tolist() == [601, 601, 4]
    assert set(scanned) == {4}


def test_maxsat_spreads_a_long_set_up_over_its_turns(monkeypatch):
    add, loaded = SatOracle.add, []

    def spy(self, clauses):
        loaded[-1] += len(clauses)
        add(self, clauses)

    monkeypatch.setattr(SatOracle, "add", spy)
    monkeypatch.setattr(maxsat, "_SET_UP_SECONDS", 0.0)
    problem = HUB_GRAPHS["wheel"](600).as_subproblem()
    engine, turn = maxsat.MaxSat(problem, 0), RecordedTurn(problem, effort=0.01, cutoff=201)
    while not turn.stopped():
        loaded.append(0)
        engine.run(turn)
    assert turn.lower_bound == turn.incumbent.size == 200
    assert len(loaded) > 3 and max(loaded[:3]) <= 0.01 / maxsat._SECONDS_PER_CLAUSE + maxsat._CLAUSES_AT_ONCE


@pytest.mark.parametrize("G", [nx.petersen_graph(), nx.wheel_graph(8), nx.complete_graph(6)])
def test_maxsat_is_exact_with_cores_that_it_could_not_finish_shrinking(G, monkeypatch):
    monkeypatch.setattr(core_search, "_ASSUMPTIONS_TO_SHRINK", 5)
    problem = compact(G).as_subproblem()
    maxsat.MaxSat(problem, 0).run(turn := RecordedTurn(problem))
    assert turn.lower_bound == turn.incumbent.size == brute_force(G)
