import networkx as nx

from irregulator.kernels.minimum_cover import minimum_cover
from oracle import compact


def test_cover_is_minimum_and_refused_exactly_above_the_limit():
    for seed in range(150):
        G = nx.gnp_random_graph(3 + seed % 14, (1 + seed % 5) / 8, seed=seed)
        smallest = len(G) - max(map(len, nx.find_cliques(nx.complement(G))))
        for limit in (smallest, smallest + 3):
            cover = set(minimum_cover(compact(G), limit).tolist())
            assert len(cover) == smallest
            assert all(u in cover or v in cover for u, v in G.edges)
        assert not smallest or minimum_cover(compact(G), smallest - 1) is None


def test_hubs_are_taken_without_search():
    assert minimum_cover(compact(nx.complete_bipartite_graph(3, 500)), 5).tolist() == [0, 1, 2]
    assert minimum_cover(compact(nx.complete_bipartite_graph(6, 500)), 5) is None
