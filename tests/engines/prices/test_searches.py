"""Sweeps and branching, on windows and on whole graphs, against exact answers."""

import random

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engines.prices.test_relaxation import irregulators, priced, without_isolated
from irregulator.engines.maxsat import MaxSat
from irregulator.engines.prices.branching import Branching
from irregulator.engines.prices.engine import PricedSweep, PricedTree, Prices
from irregulator.engines.prices.relaxation import round_up
from irregulator.engines.prices.slack import Slack
from irregulator.engines.prices.visits import Sweeper
from irregulator.kernels.twins import twin_classes
from oracle import RecordedTurn, brute_force, compact, small_graphs


def finish(generator):
    try:
        while True:
            next(generator)
    except StopIteration as end:
        return end.value


def sweeper_of(graph, relaxation, twin=None):
    twin = np.arange(graph.vertex_count) if twin is None else twin
    return Sweeper(relaxation, twin, np.ones(graph.edge_count, bool), graph.degree.copy(), 0)


def paid_inside(graph, sweeper, window, gone, loss):
    slack, cliques = Slack.of(sweeper.stars, sweeper.terms, graph.edges, gone, loss), sweeper.terms.cliques
    cuts = [np.isin(members, window).all() for members in np.split(cliques.vertex, cliques.start[1:])[:-1]]
    edges = np.isin(graph.edges, window).all(axis=1)
    return slack.star[window].sum() + slack.edge[edges].sum() + slack.cut[np.array(cuts, bool)].sum()


@given(small_graphs(8, 14), st.booleans())
def test_a_wide_sweep_of_the_whole_graph_is_exact(G, with_twins):
    graph = without_isolated(G)
    relaxation = priced(graph, 8)
    sweeper = sweeper_of(graph, relaxation, twin_classes(graph).label if with_twins else None)
    order = finish(sweeper.ordered(np.arange(graph.vertex_count), 100_000))
    gain, attained = finish(sweeper.bound(order, 100, 100_000))
    assert attained
    assert relaxation.bound + gain == pytest.approx(brute_force(G))
    assert not len(graph.conflicts(np.flatnonzero(sweeper.answer.deleted)))


@given(small_graphs(6, 9), st.integers(1, 4), st.sampled_from([1, 3, 1000]), st.integers(0, 1000))
def test_no_irregulator_pays_less_in_a_window_than_its_gain(G, top, width, seed):
    graph = without_isolated(G)
    relaxation = priced(graph, top)
    sweeper = sweeper_of(graph, relaxation)
    window = np.random.default_rng(seed).permutation(graph.vertex_count)[
        : max(2, graph.vertex_count - seed % 3)
    ]
    least = min(paid_inside(graph, sweeper, window, *solution) for solution in irregulators(graph))
    assert finish(sweeper.bound(window, 100, width))[0] <= least + 1e-9
    if np.isin(graph.edges, window).all(axis=1).any():
        search = Branching(relaxation, window, sweeper.twin)
        search.deepen(least + 1, 1.0)
        assert search.gain <= least + 1e-9


@given(small_graphs(8, 14))
def test_branching_on_the_whole_graph_reaches_the_optimum_and_no_more(G):
    graph = without_isolated(G)
    relaxation, optimum = priced(graph, 8), brute_force(G)
    search = Branching(relaxation, np.arange(graph.vertex_count), twin_classes(graph).label)
    search.deepen(optimum + 2 - relaxation.bound, 5.0)
    assert search.is_idle and search.met_leaf
    assert round_up(relaxation.bound + search.gain) == optimum


@given(small_graphs(8, 14), st.integers(0, 1000))
def test_improving_a_window_keeps_the_incumbent_valid(G, seed):
    graph = without_isolated(G)
    sweeper = sweeper_of(graph, priced(graph, 8))
    window = np.random.default_rng(seed).permutation(graph.vertex_count)
    for part in (window[: len(window) // 2], window):
        finish(sweeper.improve(part, 100_000))
        assert not len(graph.conflicts(np.flatnonzero(sweeper.scene.gone)))
        assert sweeper.scene.gone.sum() == graph.edge_count - sweeper.saved
    assert sweeper.scene.gone.sum() == brute_force(G)


def medium_graph(seed):
    rng = random.Random(seed)
    if seed % 5 == 4:
        G = nx.Graph()
        for _ in range(8):
            G.update(nx.complete_graph(rng.sample(range(26), rng.randint(2, 5))))
        return G
    return [
        lambda: nx.random_regular_graph(rng.randint(3, 4), 2 * rng.randint(6, 11), seed),
        lambda: nx.gnm_random_graph(rng.randint(12, 60), rng.randint(30, 60), seed),
        lambda: nx.random_geometric_graph(36, 0.2, seed=seed),
        lambda: nx.connected_watts_strogatz_graph(20, 4, 0.2, seed=seed),
    ][seed % 5]()


@pytest.mark.parametrize("engine", [Prices, PricedTree, PricedSweep])
@pytest.mark.parametrize("seed", range(20))
def test_from_a_poor_incumbent_the_engines_meet_maxsat(engine, seed):
    problem = without_isolated(medium_graph(seed)).as_subproblem()
    reference = RecordedTurn(problem)
    MaxSat(problem, 0).run(reference)
    turn = RecordedTurn(problem, effort=20, incumbent=problem.deletion(range(problem.edge_count)))
    engine(problem, seed).run(turn)
    assert turn.lower_bound == turn.cutoff == reference.cutoff


@pytest.mark.parametrize("engine", [Prices, PricedTree, PricedSweep])
@pytest.mark.parametrize(("n", "optimum"), [(7, 7), (8, 9), (9, 10), (11, 14)])
def test_twin_ordering_keeps_the_optimum_of_complete_graphs(engine, n, optimum):
    problem = compact(nx.complete_graph(n)).as_subproblem()
    turn = RecordedTurn(problem, effort=20)
    engine(problem, 0).run(turn)
    assert turn.lower_bound == turn.cutoff == optimum
