from itertools import combinations

import networkx as nx
import pytest

import irregulator as ir
from irregulator.core.graph_fingerprint import fingerprint
from irregulator.core.labels import labelled


def test_different_graphs_on_the_same_vertices_differ():
    pairs = list(combinations(range(5), 2))
    graphs = [nx.compose(nx.empty_graph(5), nx.Graph(chosen)) for chosen in combinations(pairs, 4)]
    assert len({fingerprint(labelled(G)) for G in graphs}) == len(graphs)


@pytest.mark.parametrize("name", [int, "v{}".format, lambda v: (v, 0), lambda v: 10**30 + v])
def test_the_order_of_the_edges_does_not_matter(name):
    pairs = [(name(u), name(v)) for u, v in nx.gnm_random_graph(12, 30, 1).edges]
    assert fingerprint(labelled(pairs)) == fingerprint(labelled([(v, u) for u, v in reversed(pairs)]))


def test_a_number_and_its_text_are_one_vertex():
    assert fingerprint(labelled([(9, 10), (10, 11)])) == fingerprint(labelled([("9", "10"), ("10", "11")]))


def test_a_picture_does_not_repeat_the_claim_of_another_graph():
    result = ir.solve(nx.path_graph(4))
    result.graph_fingerprint = fingerprint(labelled(nx.path_graph(4)))
    assert "optimal" in repr(ir.draw(nx.path_graph(4), result))
    with pytest.raises(ir.InputError, match="another graph"):
        ir.draw([(0, 1), (1, 2), (1, 3)], result)
