"""First fit and the f-factor keep the books of the target search."""

import random

import networkx as nx
import numpy as np
import pytest

from irregulator.engines.local.f_factor import close_gaps
from irregulator.engines.local.first_fit import refit
from irregulator.engines.local.state import TOTALS
from irregulator.engines.local.targets import initial_targets
from oracle import compact


def refitted(G, seed):
    graph = compact(G)
    state = initial_targets(graph, np.ones(graph.edge_count, bool), np.zeros(1, TOTALS))
    assert refit(state, graph, random.Random(seed))
    return graph, state


def check_books(graph, state):
    target = state.aim["target"]
    forced = np.equal(*target[graph.edges.T])
    kept = np.bincount(graph.edges[~state.deleted].ravel(), minlength=graph.vertex_count)
    assert state.deleted[forced].all()
    assert (state.aim["forced"] == np.bincount(graph.edges[forced].ravel(), minlength=len(kept))).all()
    assert (state.aim["gap"] == kept - target).all()


@pytest.mark.parametrize("seed", range(20))
def test_gaps_shrink_and_no_gap_means_an_irregulator(seed):
    graph, state = refitted(nx.gnp_random_graph(12 + seed, 0.5 + seed / 40, seed), seed)
    check_books(graph, state)
    before = np.abs(state.aim["gap"]).sum()
    for _ in close_gaps(state, 1):
        check_books(graph, state)
    check_books(graph, state)
    assert np.abs(state.aim["gap"]).sum() < max(before, 1)
    assert state.aim["gap"].any() or not len(graph.conflicts(np.flatnonzero(state.deleted)))


def test_first_fit_is_optimal_on_a_triangular_complete_graph():
    graph, state = refitted(nx.complete_graph(55), 0)
    assert state.deleted.sum() == 165 and not len(graph.conflicts(np.flatnonzero(state.deleted)))
