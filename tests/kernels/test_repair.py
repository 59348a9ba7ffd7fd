import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from irregulator.core.graph import Graph
from irregulator.kernels.repair import repair, settle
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


@pytest.mark.parametrize("seed", range(10))
def test_the_machine_code_gives_the_edges_of_its_source(seed, monkeypatch):
    graph = compact(nx.gnp_random_graph(40, 0.1 + seed / 12, seed=seed))
    settle.load()
    compiled = repair(graph)
    monkeypatch.setattr(settle, "_native", None)
    assert repair(graph).tolist() == compiled.tolist() and not settle.is_loaded


@pytest.mark.parametrize(("n", "counting_bound"), [(101, 429), (290, 2185), (500, 5022)])
def test_a_large_clique_gets_a_solution_near_its_counting_bound(n, counting_bound):
    graph = Graph.of(n, np.transpose(np.triu_indices(n, 1)))
    deleted = repair(graph)
    assert len(graph.conflicts(deleted)) == 0 and counting_bound <= len(deleted) <= 1.1 * counting_bound


@pytest.mark.parametrize("after", range(3))
def test_a_repair_that_must_stop_still_gives_an_irregulator(after):
    graph, answers = compact(nx.complete_graph(12)), iter([False] * after)
    assert len(repair(graph, must_stop=lambda: next(answers, True))) == graph.edge_count
