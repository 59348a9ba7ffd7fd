"""One test for each result of the paper, stated in its docstring and held against an exact engine."""

import random
from itertools import combinations, combinations_with_replacement
from math import ceil, comb

import networkx as nx
import pytest

from irregulator.api import solve
from irregulator.core.verifier import verify
from irregulator.generators import (
    kang_graph,
    subdivided_bistar,
    subdivided_star,
    tight_conflict_graph,
    triangular_graph,
    twice_subdivided,
)
from irregulator.paper.bounds import conflict_lower_bound, subdivision_lower_bound, touch_lower_bound
from irregulator.paper.constructions import cut_irregulator, parity_irregulator, tree_irregulator
from irregulator.paper.kernelization import kernelize
from oracle import brute_force, connected_graphs, is_locally_irregular
from paper_graphs import exact, few_conflicts, layered_tree, shuffled, small_cover


@pytest.fixture(scope="module")
def solved():
    """All connected graphs with up to six vertices, and their optima."""
    return [(G, brute_force(G)) for G in connected_graphs(6)]


def max_degree(G):
    return max(degree for _, degree in G.degree)


def conflicts(G):
    return [(u, v) for u, v in G.edges if G.degree[u] == G.degree[v]]


def by_method(G, method):
    result = solve(shuffled(G, len(G)), method=method, workers=1)
    assert result.status == "optimal"
    return result.size


def test_twice_subdivided_graphs():
    """A graph whose edges have all been subdivided twice has I >= m/3."""
    for H in connected_graphs(5):
        G = twice_subdivided(H)
        assert exact(G) >= subdivision_lower_bound(G) == G.number_of_edges() / 3


def test_conflict_bound(solved):
    """I >= ceil(conf / (2 Delta - 1))."""
    for G, optimum in solved:
        bound = ceil(len(conflicts(G)) / (2 * max_degree(G) - 1))
        assert optimum >= touch_lower_bound(G) >= conflict_lower_bound(G) == bound


@pytest.mark.parametrize("delta", range(2, 7))
def test_conflict_bound_is_tight(delta):
    """One deletion can remove 2 Delta - 1 conflicts."""
    G = tight_conflict_graph(delta)
    assert (len(conflicts(G)), max_degree(G)) == (2 * delta - 1, delta)
    assert exact(G) == conflict_lower_bound(G) == 1 and verify(G, [(0, 1)])


def test_distance_lemma():
    """Every edge of every optimal irregulator S lies within 2|S| - 1 of a conflict."""
    beyond_reach = 0
    for G in (G for seed in range(30) if 0 < exact(G := few_conflicts(seed)) <= 2 and G.size() < 60):
        k, edges = exact(G), list(G.edges)
        near = nx.multi_source_dijkstra_path_length(G, {v for e in conflicts(G) for v in e}, cutoff=2 * k - 1)
        optima = [S for S in combinations(edges, k) if is_locally_irregular(set(edges) - set(S))]
        assert optima and all(v in near for S in optima for edge in S for v in edge)
        beyond_reach += len(near) < len(G)
    assert beyond_reach >= 5


def test_kernel():
    """Whether I <= k has a kernel with O(k Delta^(2k + 2)) vertices."""
    smaller = 0
    for seed in range(40):
        G = shuffled(few_conflicts(seed), seed)
        optimum = exact(G)
        for k in {max(optimum - 1, 0), optimum}:
            kernel = kernelize(G, k)
            assert len(kernel.graph) <= max(2, 4 * k * max_degree(G) ** (2 * k + 2))
            best = solve(kernel.graph, method="maxsat", workers=1)
            assert (best.size <= kernel.k) == (k == optimum)
            if k == optimum:
                lifted = kernel.lift(best.deleted_edges)
                assert verify(G, lifted) and len(lifted) == optimum
                smaller += 0 < len(kernel.graph) < len(G)
    assert smaller >= 15


def test_vertex_cover_algorithm():
    """Guesses on G1 and modifiers for I2 give the optimum."""
    for seed in range(100, 130):
        assert by_method(small_cover(seed), "vertex-cover") == exact(small_cover(seed))


def test_splitting_into_pieces(solved):
    """I(G) <= |S| + the sum of I over the components of G - S. The bridge lemma is the case |S| = 1."""
    rng = random.Random(0)
    for _ in range(40):
        (G, first), (H, second) = rng.sample(solved, 2)
        S = {(rng.randrange(len(G)), len(G) + rng.randrange(len(H))) for _ in range(rng.randint(1, 2))}
        apart = nx.disjoint_union(G, H)
        joined = nx.Graph([*apart.edges, *S])
        assert verify(joined, [*S, *solve(apart).deleted_edges])
        assert exact(joined) <= len(S) + first + second


def test_paths_and_cycles():
    """I(P_n) is ceil((n - 1)/3) if n = 2 mod 3, else floor((n - 1)/3); and I(C_n) = I(P_n) + 1."""
    for n in range(2, 26):
        value = (n - 1) // 3 + (n % 3 == 2)
        assert exact(nx.path_graph(n)) == by_method(nx.path_graph(n), "closed-form") == value
        if n >= 3:
            assert exact(nx.cycle_graph(n)) == by_method(nx.cycle_graph(n), "closed-form") == value + 1


def test_complete_bipartite_graphs():
    """I(K_{a,b}) is a if a = b, and 0 otherwise."""
    for a, b in combinations_with_replacement(range(1, 6), 2):
        G = nx.complete_bipartite_graph(a, b)
        assert exact(G) == by_method(G, "closed-form") == (a if a == b else 0)


def test_parity_construction():
    """A connected bipartite graph of minimum degree 1 has I <= n - 1."""
    for seed in range(60):
        G = nx.bipartite.random_graph(1 + seed % 5, 1 + seed % 7, 0.6, seed=seed)
        G.add_edge(0, "leaf")
        G = shuffled(G.subgraph(nx.node_connected_component(G, 0)), seed)
        edges = parity_irregulator(G)
        assert verify(G, edges) and exact(G) <= len(edges) <= len(G) - 1


def test_cut_construction(solved):
    """A connected graph with n >= 2 has I <= floor(m/2) + n + Delta - 2."""
    for G, optimum in solved:
        edges = cut_irregulator(G)
        assert verify(G, edges) and optimum <= len(edges) <= G.size() // 2 + len(G) + max_degree(G) - 2


def test_subdivided_stars_and_bistars():
    """A subdivided star or bistar, with centres of degree 3 or more, has I <= m/3."""
    stars = [subdivided_star(lengths) for lengths in combinations_with_replacement(range(1, 6), 3)]
    sides = combinations_with_replacement(combinations_with_replacement(range(1, 4), 2), 2)
    bistars = [subdivided_bistar(*pair, bridge) for pair in sides for bridge in (1, 2, 3, 4)]
    for T in stars + bistars:
        assert exact(T) == len(tree_irregulator(T)) <= T.size() / 3


def test_trees():
    """A tree that is not a path has I <= m/3."""
    for T in (T for n in range(4, 12) for T in nx.nonisomorphic_trees(n) if max_degree(T) > 2):
        edges = tree_irregulator(T)
        assert verify(T, edges) and brute_force(T) == len(edges) <= T.size() / 3


def test_tree_algorithm():
    """The dynamic programme gives the optimum of a tree."""
    for seed in range(100, 115):
        for T in (nx.random_labeled_tree(60, seed=seed), layered_tree(seed)):
            assert by_method(T, "tree") == exact(T)


@pytest.mark.parametrize("k", range(1, 9))
def test_triangular_orders(k):
    """For n = t_k, no locally irregular graph has more than the m_k edges of T_k: I(K_n) = C(n, 2) - m_k."""
    n, most = k * (k + 1) // 2, k * (k + 1) * (k - 1) * (3 * k + 2) // 24
    T, K = triangular_graph(k), nx.complete_graph(n)
    assert (len(T), T.size()) == (n, most) and is_locally_irregular(T.edges)
    assert by_method(K, "classes") == by_method(K, "closed-form") == comb(n, 2) - most
    assert k > 3 or brute_force(K) == comb(n, 2) - most


def test_treewidth_algorithm():
    """A dynamic programme over a tree decomposition, with degrees as states, gives the optimum."""
    narrow = [nx.ladder_graph(n) for n in range(2, 9)] + [few_conflicts(seed) for seed in range(15)]
    for G in narrow:
        assert by_method(G, "treewidth") == exact(G)


@pytest.mark.parametrize("t", [2, 3, 4, 6])
def test_the_conjecture_fails(t):
    """Kang's connected graphs have I = 3m/8, so no constant c gives I <= m/3 + c."""
    G = kang_graph(t)
    assert nx.is_connected(G) and (G.size(), exact(G)) == (8 * t, 3 * t)
