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


@pytest.mark.parametrize("count", [1, 10, 20])
def test_all_changes_are_shown_if_they_fit_and_nothing_far_from_them(count):
    graph, deleted = stars_with_tails(count)
    shown, ends = set(excerpt(graph, deleted, 40).tolist()), set(graph.edges[deleted].ravel().tolist())
    assert ends <= shown <= ends | set(range(count + 1))
    assert len(shown) <= 40


def test_a_conflict_that_is_left_comes_first():
    graph, deleted = stars_with_tails(100)
    assert {100, 698} <= set(excerpt(graph, deleted[:-1], 10).tolist())


def test_a_dense_graph_is_cut_by_its_edges():
    assert 10 < len(excerpt(compact(nx.complete_graph(100)), np.array([0]), 64)) < 20
