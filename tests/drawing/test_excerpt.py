import networkx as nx
import numpy as np
import pytest

from irregulator.core.graph import Graph
from irregulator.drawing.excerpt import excerpt
from oracle import compact


def stars_with_tails(count):
    """A star with tails on `count` leaves, and an irregulator: the last edge of each tail."""
    edges = [(0, v) for v in range(1, 500)]
    edges += [(1 + i, 500 + 2 * i) for i in range(count)] + [(500 + 2 * i, 501 + 2 * i) for i in range(count)]
    return Graph.of(500 + 2 * count, edges), np.arange(len(edges) - count, len(edges))


def test_a_small_graph_is_shown_whole():
    assert excerpt(compact(nx.path_graph(9)), np.array([0]), 9).tolist() == list(range(9))


@pytest.mark.parametrize("limit", [2, 10, 80])
@pytest.mark.parametrize(
    "G",
    [
        nx.grid_2d_graph(30, 30),
        nx.barabasi_albert_graph(900, 2, seed=1),
        nx.disjoint_union_all([nx.path_graph(2)] * 50 + [nx.random_labeled_tree(500, seed=1)]),
    ],
)
def test_an_excerpt_is_connected_and_full_and_holds_a_change(G, limit):
    graph = compact(G)
    deleted = graph.conflicts()
    shown = excerpt(graph, deleted, limit)
    assert len(shown) == limit
    assert nx.is_connected(nx.Graph(graph.edges.tolist()).subgraph(shown.tolist()))
    assert np.isin(graph.edges[graph.conflicts(deleted)], shown).all(axis=1).any()


def test_a_hub_does_not_fill_the_excerpt():
    graph, deleted = stars_with_tails(1)
    shown = excerpt(graph, deleted, 40).tolist()
    assert {0, 1, 500, 501} < set(shown) and len(shown) < 10


def test_a_conflict_that_is_left_comes_first():
    graph, deleted = stars_with_tails(100)
    assert {100, 698} <= set(excerpt(graph, deleted[:-1], 10).tolist())


def test_a_dense_graph_is_cut_by_its_edges():
    assert 10 < len(excerpt(compact(nx.complete_graph(100)), np.array([0]), 64)) < 25
