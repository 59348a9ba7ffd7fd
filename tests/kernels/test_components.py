import networkx as nx
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from irregulator.kernels.components import split
from oracle import brute_force, compact, small_graphs


@given(st.lists(small_graphs(5, 4), min_size=1, max_size=3), st.booleans(), st.booleans())
def test_the_optima_of_the_parts_add_up(graphs, join_trees, join_equal):
    G = nx.disjoint_union_all(graphs)
    parts = split(compact(G), join_trees=join_trees, join_equal=join_equal)
    assert sum(
        len(part.copies) * brute_force(nx.Graph(part.graph.edges.tolist())) for part in parts
    ) == brute_force(G)
    assert all(part.is_forest == nx.is_forest(nx.Graph(part.graph.edges.tolist())) for part in parts)


def test_each_copy_lists_its_edges_in_the_order_of_the_part():
    graph = compact(nx.disjoint_union_all([nx.bull_graph(), nx.path_graph(3), nx.bull_graph()]))
    (part,) = split(graph, join_trees=True, join_equal=True)
    assert len(part.copies) == 2
    for copy in part.copies:
        assert np.array_equal(
            np.sort(graph.degree[graph.edges[copy]]), np.sort(part.graph.degree[part.graph.edges])
        )


def test_large_graphs_are_split_as_small_ones_are():
    G = nx.gnm_random_graph(60_000, 25_000, seed=1)
    labels = compact(G).component_labels()
    assert len(set(labels)) == nx.number_connected_components(G)
    assert all(labels[u] == labels[v] for u, v in G.edges)


def test_components_of_one_size_are_joined_only_if_they_are_equal():
    paw, square = nx.Graph([(0, 1), (1, 2), (2, 0), (2, 3)]), nx.cycle_graph(4)
    parts = split(compact(nx.disjoint_union_all([paw, square, paw])), join_trees=False, join_equal=True)
    assert sorted((part.graph.degree.max(), len(part.copies)) for part in parts) == [(2, 1), (3, 2)]
