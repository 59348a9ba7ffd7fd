from itertools import combinations

import networkx as nx
import numpy as np
from hypothesis import given

from irregulator.core.graph import Graph
from irregulator.kernels import twins
from oracle import compact, small_graphs


def are_twins(G, u, v):
    return set(G[u]) - {v} == set(G[v]) - {u}


@given(small_graphs(max_vertices=7, max_edges=21))
def test_classes_are_exactly_the_twins(G):
    label, size, is_clique = twins.twin_classes(compact(G))
    assert size.tolist() == np.bincount(label).tolist()
    assert not is_clique[size == 1].any()
    for u, v in combinations(G, 2):
        assert (label[u] == label[v]) == are_twins(G, u, v)
        assert label[u] != label[v] or is_clique[label[u]] == G.has_edge(u, v)


def test_colliding_hashes_never_join_strangers(monkeypatch):
    monkeypatch.setattr(twins, "_first_equal", np.zeros_like)
    for G in nx.graph_atlas_g()[1:209]:
        label = twins.twin_classes(compact(G)).label
        assert all(are_twins(G, u, v) for u, v in combinations(G, 2) if label[u] == label[v])


def test_graphs_with_no_edges():
    assert twins.twin_classes(Graph.of(0, [])).size.tolist() == []
    assert twins.twin_classes(Graph.of(3, [])).size.tolist() == [3]
