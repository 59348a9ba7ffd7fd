"""Every neighbour of a hub may scan that hub, so a step must end within a sweep and count what it scans."""

import numpy as np
import pytest

from hubs import HUB_GRAPHS
from irregulator.engines.local.annealer import _STEP_WORK, Annealer
from irregulator.engines.local.annealing import Cooling, anneal
from irregulator.engines.local.crossover import move_to
from irregulator.engines.local.leaps import Leaping, anneal_targets
from irregulator.engines.local.state import UNIT, current_flags, initial_state, set_best
from irregulator.engines.local.targets import initial_targets
from irregulator.kernels.repair import repair

HOT = Cooling(1.0, 0.5, 0.5, 2.0, 0.3, 0.1)


def prepared(graph):
    state = initial_state(graph, UNIT, 0)
    set_best(state, graph, repair(graph))
    return state, np.arange(graph.vertex_count), np.zeros(graph.vertex_count + 8, np.int64)


@pytest.mark.parametrize("family", HUB_GRAPHS)
def test_no_step_does_more_than_its_budget_and_some_passes_over_the_graph(family):
    graph = HUB_GRAPHS[family](5000)
    search = Annealer(graph, repair(graph), 0)
    while search.seconds < 0.1:
        before = search._work
        next(search.steps)
        assert search._work - before < 2 * _STEP_WORK + 100 * graph.edge_count
    assert not len(graph.conflicts(search.best()))


@pytest.mark.parametrize("family", HUB_GRAPHS)
def test_a_move_to_any_solution_is_linear_and_keeps_the_tables(family):
    graph = HUB_GRAPHS[family](2000)
    state, vertices, scratch = prepared(graph)
    for share in (0.5, 0.9, 0.0):
        deleted, before = np.random.default_rng(0).random(graph.edge_count) < share, state.totals["work"][0]
        move_to(state, deleted, vertices, scratch)
        totals = state.totals[0]
        assert totals["work"] - before < 50 * graph.edge_count
        assert (current_flags(state) == deleted).all() and totals["size"] == deleted.sum()
        assert totals["penalty"] == UNIT * len(graph.conflicts(np.flatnonzero(deleted)))
    assert (state.load == initial_state(graph, UNIT, 0).load).all()


def test_pauses_change_nothing_in_a_run():
    graph, ends = HUB_GRAPHS["windmill"](100), []
    for budget in (1, 10**9):
        state, vertices, scratch = prepared(graph)
        targets, totals = initial_targets(graph, state.best_deleted, state.totals), state.totals[0]
        place = 0
        while place >= 0:
            place = anneal(state, vertices, scratch, HOT, 20, place, totals["work"] + budget)
        place = 0
        while place >= 0:
            place, _ = anneal_targets(targets, Leaping(20, 1, 0.4, 0.1, 0.4), place, totals["work"] + budget)
        ends.append((state.totals.tolist(), state.slot.tolist(), targets.aim.tolist()))
    assert ends[0] == ends[1]
