import networkx as nx
import pytest

from irregulator.core.errors import InputError
from irregulator.formats import graph6
from oracle import compact


@pytest.mark.parametrize("n", [0, 1, 2, 3, 4, 8, 16, 17, 28, 60, 62, 63, 64])
def test_agreement_with_networkx(read, n):
    for seed, density in enumerate([0, 0.03, 0.1, 0.2, 0.5, 1]):
        G = nx.gnp_random_graph(n, density, seed=seed)
        dense, sparse = nx.to_graph6_bytes(G, header=False), graph6.encode_sparse(compact(G)).encode()
        assert graph6.encode(compact(G)).encode() == dense.strip()
        assert nx.utils.graphs_equal(nx.Graph(nx.from_sparse6_bytes(sparse)), G)
        for line in (dense, sparse, nx.to_sparse6_bytes(G)):
            assert graph6.decode(line).edges.tolist() == sorted(map(sorted, G.edges))
            assert nx.utils.graphs_equal(read(line), G)


def test_spare_padding_in_sparse6_is_harmless():
    line = nx.to_sparse6_bytes(nx.cycle_graph(30)).strip()
    assert graph6.decode(line + b"~").edge_count == 30


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (b"", "truncated"),
        (b"~?", "truncated"),
        (b"Bww", "too long"),
        (b"B7", "cannot occur"),
        (b"Bx", "padding"),
    ],
)
def test_damage(line, message):
    with pytest.raises(InputError, match=message):
        graph6.decode(line)
