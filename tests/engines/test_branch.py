import subprocess
import sys
from collections import Counter

import networkx as nx
import pytest
from hypothesis import given, settings

from irregulator.core.verifier import is_irregulator
from irregulator.engines.branch.deepening import search
from oracle import brute_force, compact, connected_graphs, small_graphs

both_modes = pytest.mark.parametrize("compile", [False, True])


def optimum(G, compile=True, nodes=10**7):
    graph = compact(G)
    bound, deleted = search(graph, lower_bound=0, cutoff=graph.edge_count + 1, nodes=nodes, compile=compile)
    assert is_irregulator(graph, deleted) and len(deleted) == bound
    return bound


def padded(G):
    """The same answer, on too many vertices for bitsets."""
    return nx.disjoint_union(G, nx.star_graph(70))


@both_modes
@settings(max_examples=60, derandomize=True, deadline=None)
@given(small_graphs())
def test_both_searches_agree_with_brute_force(compile, G):
    assert optimum(G, compile) == optimum(padded(G), compile) == brute_force(G)


@pytest.mark.parametrize("prepare", [nx.Graph, padded])
def test_all_connected_graphs_on_seven_vertices(prepare):
    counts = Counter(optimum(prepare(G)) for G in connected_graphs(7) if len(G) == 7)
    assert [counts[size] for size in range(8)] == [64, 273, 354, 135, 22, 3, 1, 1]


@pytest.mark.parametrize("seed", range(40))
def test_the_searches_agree_on_graphs_full_of_twins(seed):
    G = nx.lexicographic_product(nx.gnp_random_graph(4, 0.5, seed), nx.gnp_random_graph(2, 0.5, seed + 99))
    G.add_edges_from((v, (v, leaf)) for v in list(G)[: seed % 5 + 1] for leaf in range(seed % 3 + 1))
    assert optimum(G) == optimum(padded(G))


@both_modes
def test_complete_graphs_take_few_nodes(compile):
    values = [optimum(nx.complete_graph(n), compile, nodes=3000) for n in range(2, 11)]
    assert values == [1, 1, 3, 4, 4, 7, 9, 10, 10]


@both_modes
@pytest.mark.parametrize("G", [nx.cycle_graph(8), padded(nx.cycle_graph(8))])
def test_cutoff_and_budget_leave_an_honest_bound(compile, G):
    graph = compact(G)
    assert search(graph, lower_bound=0, cutoff=4, nodes=10**6, compile=compile) == (4, None)
    assert search(graph, lower_bound=1, cutoff=9, nodes=0, compile=compile) == (1, None)
    for nodes in range(40):
        bound, deleted = search(graph, lower_bound=0, cutoff=9, nodes=nodes, compile=compile)
        assert bound <= 4 and (deleted is None or len(deleted) == bound == 4)


@both_modes
def test_hubs_with_many_leaves_take_linear_work(compile):
    G = nx.Graph([(hub, (hub, leaf)) for hub in "abc" for leaf in range(2000)] + ["ab", "bc", "ca"])
    assert optimum(G, compile, nodes=20_000) == 1
    G.add_edges_from([(1, 2), (3, 4)])
    assert optimum(G, compile, nodes=20_000) == 3


@both_modes
@pytest.mark.parametrize("n", [0, 1, 100])
def test_graphs_without_edges(compile, n):
    assert optimum(nx.empty_graph(n), compile) == 0


@both_modes
@pytest.mark.parametrize("n", [61, 62, 63, 64])
def test_degrees_at_the_edge_of_the_bitsets(compile, n):
    assert optimum(nx.complete_multipartite_graph(1, 1, n - 2), compile) == 1


def test_uncompiled_search_does_not_import_numba():
    script = """
import sys
from irregulator.engines.branch.deepening import search
from irregulator.core.graph import Graph
for n in (3, 99):
    star = Graph.of(n, [(0, v) for v in range(1, n)])
    assert search(star, lower_bound=0, cutoff=1, nodes=9, compile=False)[0] == 0
assert "numba" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], check=True)
