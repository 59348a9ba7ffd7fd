import random

import networkx as nx
import pytest
from hypothesis import given

from irregulator.core.errors import MethodNotApplicableError
from irregulator.core.verifier import is_irregulator
from irregulator.engines.vertex_cover.engine import solve_by_vertex_cover
from oracle import brute_force, compact, connected_graphs, small_graphs
from paper_graphs import exact, shuffled, small_cover


def size(G):
    graph = compact(G)
    deleted = solve_by_vertex_cover(graph)
    assert is_irregulator(graph, deleted)
    return len(deleted)


@given(small_graphs())
def test_agrees_with_brute_force(G):
    assert size(G) == brute_force(G)


def test_histogram_of_the_connected_graphs_on_seven_vertices():
    sizes = [size(G) for G in connected_graphs(7) if len(G) == 7]
    assert [sizes.count(value) for value in range(8)] == [64, 273, 354, 135, 22, 3, 1, 1]


@pytest.mark.parametrize("cover", [2, 3, 4, 5])
def test_agrees_with_an_exact_engine_on_graphs_with_hubs(cover):
    for seed in range(40):
        G = shuffled(small_cover(seed, cover), seed)
        assert size(G) == exact(G)


def test_one_edge_may_serve_both_a_hub_and_a_conflict_in_i1():
    for seed in range(40):
        rng = random.Random(seed)
        G = nx.complete_graph(3)
        for low in ("a", "b"):
            degree = rng.randint(2, 4)
            for outer in range(degree):
                G.add_edges_from(((low, outer), v) for v in [low, *rng.sample(range(3), degree - 1)])
        top = max(G.degree[hub] for hub in range(3)) + 8
        G.add_edges_from([(hub, (hub, leaf)) for hub in range(3) for leaf in range(top - G.degree[hub])])
        assert size(G) == exact(G)


def test_twins_make_cliques_easy():
    assert [size(nx.complete_graph(n)) for n in range(2, 11)] == [1, 1, 3, 4, 4, 7, 9, 10, 10]


def test_the_size_of_i2_does_not_matter():
    def split_graph(outer):
        return nx.complete_multipartite_graph(1, 1, 1, 1, outer)

    assert size(split_graph(3000)) == exact(split_graph(12))


def test_the_limit_holds_for_each_component_in_conflict():
    assert size(nx.Graph((2 * i, 2 * i + 1) for i in range(100))) == 100
    assert size(nx.complete_bipartite_graph(30, 31)) == size(nx.empty_graph(0)) == 0
    with pytest.raises(MethodNotApplicableError, match="vertex cover of at most"):
        size(nx.cycle_graph(100))
