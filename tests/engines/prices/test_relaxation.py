"""The relaxation's bound and its terms, against every irregulator of small graphs."""

from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from irregulator.engines.prices.crossover import crossover
from irregulator.engines.prices.relaxation import Relaxation, round_up
from irregulator.engines.prices.slack import Slack
from irregulator.engines.prices.terms import Terms
from oracle import brute_force, compact, small_graphs, subproblem_solutions


def without_isolated(G):
    return compact(list(G.edges))


def priced(graph, top, rounds=4, temperature=0.01):
    relaxation = Relaxation(graph, np.full(graph.vertex_count, top))
    for _ in range(rounds):
        relaxation.ascend(10, 0.05)
        relaxation.strengthen(relaxation.stars.top, cut=True)
    relaxation.ascend(30, temperature)
    return relaxation


def irregulators(graph):
    for deleted, _ in subproblem_solutions(graph.as_subproblem()):
        gone = np.zeros(graph.edge_count, bool)
        gone[list(deleted)] = True
        yield gone, np.bincount(graph.edges[gone].ravel(), minlength=graph.vertex_count)


def check_terms(graph, relaxation):
    terms = Terms.of(relaxation, np.arange(graph.vertex_count))
    for gone, loss in irregulators(graph):
        slack = np.concatenate(Slack.of(relaxation.stars, terms, graph.edges, gone, loss))
        assert slack.min() > -1e-9
        assert relaxation.bound + slack.sum() == pytest.approx(gone.sum())


@given(small_graphs(6, 8), st.integers(1, 4))
def test_every_irregulator_costs_the_bound_plus_terms_that_are_not_negative(G, top):
    graph = without_isolated(G)
    check_terms(graph, priced(graph, top))


@pytest.mark.parametrize("top", [2, 3, 4])
def test_clique_cuts_hold_for_every_irregulator(top):
    graph = compact(nx.complete_graph(5))
    relaxation = priced(graph, top)
    assert (relaxation.clique_multiplier > 0).any()
    check_terms(graph, relaxation)


@given(small_graphs(7, 12), st.integers(0, 1000))
def test_any_multipliers_give_a_lower_bound(G, seed):
    relaxation = priced(without_isolated(G), 3)
    noise = np.random.default_rng(seed).normal(0, 0.1, len(relaxation.multiplier))
    relaxation.multiplier += np.where(relaxation.rows.is_equation, noise, abs(noise))
    relaxation.ascend(0, 0.01)
    assert round_up(relaxation.bound) <= brute_force(G)


@given(small_graphs(8, 20))
def test_raising_top_levels_keeps_the_bound(G):
    relaxation = priced(without_isolated(G), 2)
    bound = relaxation.bound
    relaxation.strengthen(relaxation.stars.top + 2, cut=False)
    assert relaxation.bound == pytest.approx(bound)


def test_clique_cuts_give_the_counting_bound_of_a_triangular_complete_graph():
    assert round_up(priced(compact(nx.complete_graph(10)), 6, rounds=15, temperature=1e-3).bound) == 10


@given(small_graphs(7, 7))
def test_crossover_is_valid_and_no_worse_than_either_parent(G):
    graph = without_isolated(G)
    for (mine, _), (theirs, _) in combinations(list(irregulators(graph))[:8], 2):
        child = crossover(graph, theirs, mine)
        assert not len(graph.conflicts(np.flatnonzero(child)))
        assert child.sum() <= min(mine.sum(), theirs.sum())
