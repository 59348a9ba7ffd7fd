import networkx as nx
import pytest

from irregulator.core.errors import MethodNotApplicableError
from irregulator.core.verifier import verify
from irregulator.paper.constructions import cut_irregulator, parity_irregulator, tree_irregulator


def test_cut_construction_on_larger_graphs():
    graphs = [nx.complete_graph(40), nx.grid_2d_graph(20, 20), nx.barbell_graph(15, 4), nx.path_graph(3000)]
    for G in graphs + [nx.connected_watts_strogatz_graph(80, 20, 0.5, seed=seed) for seed in range(10)]:
        edges = cut_irregulator(G)
        assert verify(G, edges) and len(edges) <= G.size() // 2 + len(G) + max(d for _, d in G.degree) - 2


def test_parity_construction_on_all_small_trees():
    for T in (T for n in range(2, 11) for T in nx.nonisomorphic_trees(n)):
        assert verify(T, parity_irregulator(T))


@pytest.mark.parametrize(
    ("construction", "G", "cause"),
    [
        (parity_irregulator, nx.cycle_graph(4), "degree 1"),
        (parity_irregulator, nx.empty_graph(0), "degree 1"),
        (parity_irregulator, nx.lollipop_graph(3, 1), "bipartite"),
        (parity_irregulator, [(0, 1), (2, 3)], "connected"),
        (cut_irregulator, nx.empty_graph(1), "two vertices"),
        (cut_irregulator, [(0, 1), (2, 3)], "connected"),
        (tree_irregulator, nx.path_graph(5), "not a path"),
        (tree_irregulator, nx.empty_graph(0), "needs a tree"),
        (tree_irregulator, nx.complete_graph(4), "needs a tree"),
        (tree_irregulator, nx.disjoint_union(nx.cycle_graph(3), nx.star_graph(3)), "cycle"),
    ],
)
def test_says_which_hypothesis_fails(construction, G, cause):
    with pytest.raises(MethodNotApplicableError, match=cause):
        construction(G)
