"""The incremental tables of both annealers, against a recount."""

import networkx as nx
import numpy as np
import pytest

from irregulator.engines.local.annealing import Cooling, anneal
from irregulator.engines.local.crossover import move_to
from irregulator.engines.local.leaps import Leaping, anneal_targets
from irregulator.engines.local.state import UNIT, current_flags, initial_state, set_best
from irregulator.engines.local.targets import initial_targets
from irregulator.kernels.repair import repair
from oracle import compact


def prepared(G, seed=0, best=None):
    graph = compact(G)
    state = initial_state(graph, UNIT, seed)
    set_best(state, graph, repair(graph) if best is None else best)
    return graph, state, np.arange(graph.vertex_count), np.zeros(graph.vertex_count + 8, np.int64)


def random_graph(seed):
    return nx.gnm_random_graph(30, 30 + 25 * seed, seed=seed)


def weighted_conflicts(graph, state):
    weight = np.zeros(graph.edge_count, np.int64)
    weight[state.slot["edge"]] = state.slot["weight"]
    return weight[graph.conflicts(np.flatnonzero(current_flags(state)))].sum()


@pytest.mark.parametrize("seed", range(12))
def test_annealing_keeps_its_totals_and_a_valid_best(seed):
    graph, state, vertices, scratch = prepared(random_graph(seed), seed)
    totals, done = state.totals[0], 0
    while done >= 0:
        before = totals["best_size"]
        done = anneal(
            state, vertices, scratch, Cooling(0.5, 0.1, 0.5, 2.0, 0.3, 0.1), 100, done, totals["work"] + 1
        )
        assert totals["size"] == current_flags(state).sum()
        assert totals["penalty"] == weighted_conflicts(graph, state)
        assert totals["best_size"] == state.best_deleted.sum() <= before
        assert len(graph.conflicts(np.flatnonzero(state.best_deleted))) == 0


@pytest.mark.parametrize("seed", range(12))
def test_without_heat_no_walk_raises_the_cost(seed):
    graph, state, _, scratch = prepared(random_graph(seed), seed)
    totals, frozen = state.totals[0], Cooling(0.0, 0.0, 1.0, 1.0, 0.0, 0.0)
    costs = []
    for v in np.random.default_rng(seed).integers(graph.vertex_count, size=(1000, 1)):
        costs.append(totals["size"] * UNIT + totals["penalty"])
        anneal(state, v, scratch, frozen, 10, 0, totals["work"] + 1)
    assert costs == sorted(costs, reverse=True)
    assert costs[-1] < costs[0]


def test_crossover_takes_the_better_half_of_each_solution():
    G = nx.disjoint_union(nx.path_graph(4), nx.path_graph(4))
    first, second = np.array([0, 3, 4, 5]), np.array([0, 1, 2, 3])
    _, state, vertices, scratch = prepared(G, best=first)
    move_to(state, np.isin(np.arange(6), second), vertices, scratch)
    assert np.flatnonzero(state.best_deleted).tolist() == [0, 3]


@pytest.mark.parametrize("seed", range(12))
def test_targets_keep_their_counts(seed):
    graph, state, _, _ = prepared(random_graph(seed), seed)
    targets, done = initial_targets(graph, state.best_deleted, state.totals), 0
    while done >= 0:
        done, _ = anneal_targets(targets, Leaping(50, 1, 0.4, 0.1, 0.4), done, state.totals[0]["work"] + 1)
        target = targets.aim["target"]
        forced = target[graph.edges[:, 0]] == target[graph.edges[:, 1]]
        kept = np.bincount(graph.edges[~targets.deleted].ravel(), minlength=30)
        assert targets.deleted[forced].all()
        assert (targets.aim["forced"] == np.bincount(graph.edges[forced].ravel(), minlength=30)).all()
        assert (targets.aim["gap"] == kept - target).all()
