import networkx as nx
import pytest

from irregulator.core.errors import InputError
from irregulator.generators import tight_conflict_graph
from irregulator.paper.kernelization import kernelize
from paper_graphs import few_conflicts


def caterpillar():
    """One conflict, on the edge (1, 2), at the head of a long locally irregular tree."""
    G = nx.path_graph(41)
    G.add_edges_from((v, 100 + v) for v in range(3, 41, 2))
    return G


@pytest.mark.parametrize("rename", [int, "leaf{}".format, lambda v: v if v % 2 else (v, "x")])
def test_labels_and_degrees_are_kept_and_padding_is_new(rename):
    G = nx.relabel_nodes(caterpillar(), rename)
    before = G.copy()
    kernel = kernelize(G, 1)
    padding = set(nx.get_node_attributes(kernel.graph, "padding"))
    real = set(kernel.graph) - padding
    assert padding and not padding & set(G)
    assert all(kernel.graph.degree[v] == 1 for v in padding)
    assert all(kernel.graph.degree[v] == G.degree[v] for v in real)
    assert (kernel.removed.name, kernel.removed.vertices_removed) == ("radius", len(G) - len(real))
    assert kernel.removed.edges_removed == G.size() - G.subgraph(real).size()
    assert nx.utils.graphs_equal(G, before)


def test_rejects_exactly_above_the_conflict_bound():
    G = tight_conflict_graph()
    assert kernelize(G, 1).lift([(1, 0)]) == [(0, 1)]
    G.add_edge("a", "b")
    kernel = kernelize(G, 1)
    assert (len(kernel.graph), kernel.graph.size(), kernel.k, kernel.removed.name) == (2, 1, 0, "conflicts")


def test_a_budget_of_zero_accepts_a_locally_irregular_graph():
    for G in (nx.star_graph(3), nx.empty_graph(0)):
        kernel = kernelize(G, 0)
        assert (len(kernel.graph), kernel.k, kernel.lift([])) == (0, 0, [])


def test_lift_explains_what_it_cannot_take():
    kernel = kernelize(caterpillar(), 1)
    with pytest.raises(InputError, match="not an edge of the kernel"):
        kernel.lift([(39, 40)])
    with pytest.raises(InputError, match="leaves a conflict"):
        kernel.lift([])
    refuted = kernelize(nx.cycle_graph(9), 1)
    with pytest.raises(InputError, match="only up to k = 0"):
        refuted.lift(refuted.graph.edges)


@pytest.mark.parametrize("k", [-1, 1.5, "2", True, None])
def test_bad_budget(k):
    with pytest.raises(InputError, match="k must be a whole number"):
        kernelize(few_conflicts(0), k)
