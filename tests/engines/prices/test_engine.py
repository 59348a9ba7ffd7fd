"""The whole searches. They aim at the incumbent, so only a poor, frozen one shows an unsound bound."""

import math
import random
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

import irregulator as ir
from engines.prices.cases import optimum, small
from irregulator.engines.maxsat import MaxSat
from irregulator.engines.prices.engine import PricedTree, Prices
from irregulator.engines.prices.steering.ascent.parameters import ASCENT
from irregulator.engines.prices.steering.ascent.pricing import Pricing
from irregulator.engines.prices.steering.branching.tree_search import TreeSearch
from irregulator.engines.prices.steering.price_search import PriceSearch
from irregulator.engines.prices.steering.windows import incumbent
from irregulator.engines.prices.steering.windows.window_search import WindowSearch
from irregulator.engines.shape import Shape
from irregulator.kernels.repair import repair
from oracle import RecordedTurn, compact

searches = pytest.mark.parametrize("kind", [WindowSearch, TreeSearch])
engines = pytest.mark.parametrize("engine", [Prices, PricedTree])


def frozen_bound(kind, graph, best, monkeypatch, without=()):
    """What a search proves from the incumbent that deletes everything: until `best`, then as long again."""
    monkeypatch.setattr(PriceSearch, "take_offer", lambda self: None)
    monkeypatch.setattr(incumbent, "adopt", lambda *_, **__: 0)
    search = kind(graph, np.arange(graph.edge_count), 0, frozenset(without))
    while search.proved.value < best and search.seconds < 3:
        search.step()
    end = 2 * search.seconds + 0.01
    while search.seconds < end:
        search.step()
    assert search.size == graph.edge_count
    return search.proved.value


@searches
@pytest.mark.parametrize("seed", range(30))
@pytest.mark.parametrize("without", [(), ["cycles"]])
def test_under_a_frozen_incumbent_the_bound_stops_at_the_optimum(kind, seed, without, monkeypatch):
    graph = small(seed)
    assert frozen_bound(kind, graph, optimum(graph), monkeypatch, without) == optimum(graph)


def truncated(G):
    """Each vertex becomes a clique, with one member for each of its edges."""
    links = [((u, v), (v, u)) for u, v in G.edges]
    return compact(links + [((u, v), (u, w)) for u in G for v, w in combinations(G[u], 2)])


def test_on_a_regular_graph_of_cliques_the_windows_pass_the_caps():
    """Each K7 with its outer edges loses 12 by itself, where counting and the caps give 11."""
    graph = truncated(nx.complete_graph(8))
    assert Shape(graph, 0, False).is_made_of_cliques
    assert not Shape(compact(nx.triangular_lattice_graph(8, 16, periodic=True)), 0, False).is_made_of_cliques
    result = ir.solve(graph.edges, 60, 1, without=["colouring", "branching", "maxsat"])
    assert (result.lower_bound, result.size) == (48, 48)


@searches
@pytest.mark.parametrize("G", [nx.complete_graph(6), nx.circulant_graph(9, [1, 2, 3])], ids=["K6", "ring"])
def test_on_a_graph_of_cliques_the_bound_stops_where_maxsat_does(kind, G, monkeypatch):
    graph = compact(G)
    assert Shape(graph, 0, False).is_made_of_cliques
    assert frozen_bound(kind, graph, best := by_maxsat(graph), monkeypatch) == best


@pytest.mark.parametrize("seed", range(8))
def test_a_tree_that_returns_to_its_first_prices_stops_at_the_optimum(seed, monkeypatch):
    monkeypatch.setattr(Pricing, "parameters", ASCENT._replace(drift=-math.inf, large_clique=2))
    graph = compact(nx.gnp_random_graph(7, 0.85, seed))
    assert frozen_bound(TreeSearch, graph, best := by_maxsat(graph), monkeypatch) == best


def test_the_tree_of_a_large_clique_starts_from_the_counting_bound():
    """The ascent leaves that bound, which is 124.5 here, and ends near 105."""
    graph = compact(nx.complete_graph(46))
    search = TreeSearch(graph, repair(graph), 0, frozenset({"cycles"}))
    while search.progress is None:
        search.step()
    assert search.relaxation.bound > 124


def medium_graph(seed):
    rng = random.Random(seed)
    return [
        lambda: nx.random_regular_graph(rng.randint(3, 4), 2 * rng.randint(6, 11), seed),
        lambda: nx.gnm_random_graph(rng.randint(12, 60), rng.randint(30, 60), seed),
        lambda: nx.random_geometric_graph(36, 0.2, seed=seed),
        lambda: nx.connected_watts_strogatz_graph(20, 4, 0.2, seed=seed),
        lambda: nx.compose_all(nx.complete_graph(rng.sample(range(26), rng.randint(2, 5))) for _ in range(8)),
    ][seed % 5]()


def by_maxsat(graph):
    turn = RecordedTurn(graph.as_subproblem())
    MaxSat(turn.problem, 0).run(turn)
    return turn.cutoff


@searches
@pytest.mark.parametrize("seed", range(20, 30))
def test_under_a_frozen_incumbent_the_bound_stops_where_maxsat_does(kind, seed, monkeypatch):
    graph = compact(list(medium_graph(seed).edges))
    best = by_maxsat(graph)
    assert frozen_bound(kind, graph, best, monkeypatch) == best


@engines
@pytest.mark.parametrize("seed", range(20))
def test_from_a_poor_incumbent_the_engines_meet_maxsat(engine, seed):
    graph = compact(list(medium_graph(seed).edges))
    problem = graph.as_subproblem()
    turn = RecordedTurn(problem, effort=20, incumbent=problem.deletion(range(problem.edge_count)))
    engine(problem, seed).run(turn)
    assert turn.lower_bound == turn.cutoff == by_maxsat(graph)


@searches
@pytest.mark.parametrize(("n", "best"), [(7, 7), (8, 9), (9, 10)])
def test_twin_ordering_keeps_the_optimum_of_complete_graphs(kind, n, best, monkeypatch):
    assert frozen_bound(kind, compact(nx.complete_graph(n)), best, monkeypatch, ["cycles"]) == best


@engines
def test_from_no_incumbent_the_engines_solve_a_larger_complete_graph(engine):
    turn = RecordedTurn(compact(nx.complete_graph(11)).as_subproblem(), effort=20)
    engine(turn.problem, 0).run(turn)
    assert turn.lower_bound == turn.cutoff == 14


def two_hubs(children):
    """A triangle with two hubs, each of which does best to lose all its children. I = 2 children + 1."""
    G = nx.complete_graph(3)
    for hub in (0, 1):
        G.add_edges_from((hub, (hub, "leaf", i)) for i in range(10))
        for child in ((hub, i) for i in range(children)):
            G.add_edge(hub, child)
            for below in ((*child, j) for j in range(2)):
                nx.add_path(G, [child, below, (*below, "near"), (*below, "far")])
                G.add_edge(below, (*below, "leaf"))
    return G


def test_losses_up_to_the_highest_top_are_tracked():
    assert ir.solve(two_hubs(42), method="prices", workers=1).lower_bound == 85


def test_a_loss_beyond_the_highest_top_is_declined_and_the_portfolio_closes_it():
    with pytest.raises(ir.MethodNotApplicableError, match="more than 42 edges"):
        ir.solve(two_hubs(43), method="prices", workers=1)
    assert ir.solve(two_hubs(43), workers=1).lower_bound == 87


def test_a_renumbered_graph_gives_its_solutions_in_the_callers_edges(monkeypatch):
    monkeypatch.setattr("irregulator.engines.local.numbering._RENUMBER_FROM_EDGES", 0)
    graph = compact(list(medium_graph(1).edges))
    problem = graph.as_subproblem()
    turn = RecordedTurn(problem, effort=20, incumbent=problem.deletion(repair(graph)))
    Prices(problem, 0).run(turn)
    assert turn.lower_bound == turn.cutoff == by_maxsat(graph) < len(repair(graph))


@pytest.mark.parametrize(("seconds_left", "skips"), [(np.inf, True), (0.0, False)])
def test_the_last_pass_but_one_is_skipped_if_the_last_will_end_in_time(seconds_left, skips):
    graph = compact(nx.random_regular_graph(4, 40, 1))
    best = ir.solve(graph.edges, workers=1).size
    search, bounds = TreeSearch(graph, repair(graph), 0, frozenset({"cycles"})), set()
    search.cutoff, search.crew.seconds_left = best, seconds_left
    while search.proved.value < best:
        search.step()
        bounds.add(search.proved.value)
    assert max(bounds) == best and best - 2 in bounds and (best - 1 not in bounds) == skips


@pytest.mark.parametrize("excess", [1, 2])
@pytest.mark.parametrize("seed", range(20, 30))
def test_a_pass_that_aims_past_the_optimum_stops_at_it(seed, excess, monkeypatch):
    monkeypatch.setattr(PriceSearch, "take_offer", lambda self: None)
    graph = compact(list(medium_graph(seed).edges))
    best, search = by_maxsat(graph), TreeSearch(graph, np.arange(graph.edge_count), 0, frozenset({"cycles"}))
    search.cutoff, end = best + excess, np.inf
    while search.seconds < end:
        search.step()
        if search.proved.value >= best:
            end = min(end, 2 * search.seconds + 0.01)
    assert search.proved.value == best
