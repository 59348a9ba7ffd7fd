import subprocess
import sys

import networkx as nx
import pytest

from irregulator.core.errors import MethodNotApplicableError
from irregulator.core.verifier import is_irregulator
from irregulator.engines import forests
from oracle import brute_force, compact
from paper_graphs import exact, layered_tree, shuffled


def size(G):
    graph = compact(G)
    deleted = forests.solve_forest(graph)
    assert is_irregulator(graph, deleted)
    return len(deleted)


def test_agrees_with_brute_force_under_any_root():
    for n in range(2, 11):
        for T in nx.nonisomorphic_trees(n):
            assert {size(shuffled(T, seed)) for seed in range(4)} == {brute_force(T)}


def test_histogram_of_the_trees_on_twelve_vertices():
    sizes = [size(T) for T in nx.nonisomorphic_trees(12) if max(d for _, d in T.degree) > 2]
    assert [sizes.count(value) for value in range(4)] == [130, 255, 136, 29]


def test_agrees_with_an_exact_engine_when_siblings_clash():
    for seed in range(50):
        T = layered_tree(seed)
        assert size(T) == size(shuffled(T, seed)) == exact(T)


def test_a_vertex_may_lose_all_its_edges():
    assert size(nx.path_graph(2)) == 1


def test_compiled_run_adds_up_over_a_large_forest():
    trees = [layered_tree(seed) for seed in range(100)]
    forest = nx.disjoint_union_all([*trees, nx.path_graph(12_000), nx.empty_graph(3)])
    assert forest.number_of_edges() >= forests.COMPILED_FROM_EDGES
    assert size(forest) == sum(map(size, trees)) + 3999


def test_adjacent_hubs():
    assert size(nx.Graph([(0, 1)] + [(leaf % 2, leaf) for leaf in range(2, 30_002)])) == 1


def test_edgeless_graphs():
    assert size(nx.empty_graph(0)) == size(nx.empty_graph(5)) == 0


@pytest.mark.parametrize("G", [nx.cycle_graph(4), nx.disjoint_union(nx.cycle_graph(3), nx.empty_graph(5))])
def test_refuses_a_cycle(G):
    with pytest.raises(MethodNotApplicableError, match="cycle"):
        size(G)


def test_a_small_forest_does_not_load_numba():
    script = (
        "import sys; from irregulator.core.graph import Graph; from irregulator.engines import forests;"
        "print(len(forests.solve_forest(Graph.of(2, [(0, 1)]))), 'numba' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == ["1", "False"]
