from itertools import combinations

import networkx as nx
import pytest

from irregulator import certify, check, generators, verify
from irregulator.core.errors import InputError


def test_shapes():
    assert nx.is_isomorphic(generators.twice_subdivided(nx.cycle_graph(4)), nx.cycle_graph(12))
    assert nx.is_isomorphic(generators.triangular_graph(4), nx.complete_multipartite_graph(1, 2, 3, 4))
    assert nx.is_isomorphic(generators.subdivided_star([2, 3]), nx.path_graph(6))
    bistar = generators.subdivided_bistar([1, 2], [3, 1, 1], bridge=4)
    assert nx.is_tree(bistar) and (bistar.size(), bistar.degree[0], bistar.degree[4]) == (12, 3, 4)


@pytest.mark.parametrize("t", [1, 2, 3, 5, 50])
def test_the_ring_is_planar_and_subcubic_with_ratio_four_elevenths(t):
    G = generators.kang_ring(t)
    assert nx.is_connected(G) and nx.is_planar(G) and max(degree for _, degree in G.degree) == 3
    deleted = []
    for block in range(t):
        hub, (a, b, _, d, _, y) = 3 * block, range(3 * t + 6 * block, 3 * t + 6 * block + 6)
        deleted += [(a, b), (a, d), (y, hub), (hub, hub + 1)]
    assert G.size() == 11 * t and verify(G, deleted).valid
    verdict = check(G, certify(G))
    assert (verdict.valid, verdict.lower_bound, verdict.size) == (True, 4 * t, 4 * t)


def test_two_deletions_leave_a_conflict_in_a_block_away_from_its_hub():
    block = generators.kang_ring(1).subgraph([0, *range(3, 9)])
    for size in range(3):
        for deleted in combinations(block.edges, size):
            rest = nx.restricted_view(block, [], deleted)
            assert any(rest.degree[u] == rest.degree[v] for u, v in rest.edges if 0 not in (u, v))


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("kang_graph", [1]),
        ("kang_ring", [0]),
        ("triangular_graph", [0]),
        ("triangular_graph", [2.5]),
        ("tight_conflict_graph", [1]),
        ("subdivided_star", [[1, 0]]),
        ("subdivided_star", [3]),
        ("subdivided_bistar", [[1], [1], 0]),
    ],
)
def test_bad_arguments(name, arguments):
    with pytest.raises(InputError, match="must be"):
        getattr(generators, name)(*arguments)
