import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from irregulator.core.graph import Graph
from irregulator.kernels.repair import repair
from oracle import compact, is_locally_irregular, small_graphs


@settings(derandomize=True, deadline=None)
@given(small_graphs(max_vertices=10, max_edges=40), st.data())
def test_any_set_is_extended_to_an_irregulator_which_then_stays(G, data):
    graph = compact(G)
    start = sorted(data.draw(st.sets(st.integers(0, graph.edge_count - 1))))
    deleted = repair(graph, np.array(start, np.int64))
    assert set(start) <= set(deleted.tolist())
    assert is_locally_irregular(np.delete(graph.edges, deleted, axis=0).tolist())
    assert repair(graph, deleted).tolist() == deleted.tolist()


@pytest.mark.parametrize("vertex_count", [0, 3])
def test_no_edges(vertex_count):
    assert len(repair(Graph.of(vertex_count, []))) == 0


@pytest.mark.parametrize(
    "G",
    [
        nx.complete_graph(40),
        nx.grid_2d_graph(20, 20),
        nx.hypercube_graph(7),
        nx.gnp_random_graph(100, 0.9, seed=1),
        nx.random_regular_graph(3, 300, seed=1),
    ],
)
def test_most_edges_are_kept(G):
    graph = compact(G)
    deleted = repair(graph)
    assert len(graph.conflicts(deleted)) == 0
    assert len(deleted) < 0.42 * graph.edge_count
