"""Groups against nauty's counts, and against the orders and generators of BLISS."""

import lzma
import random
from collections import Counter
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
import pytest

from irregulator.core.graph import Graph
from irregulator.kernels.symmetry.group import Group, first_seconds, orbits
from irregulator.kernels.symmetry.subgroups import Subgroups
from oracle import compact
from symmetric import symmetric


def edge_set(edges):
    return {frozenset(edge) for edge in edges.tolist()}


def shuffled(G):
    edges = list(G.edges)
    random.Random(0).shuffle(edges)
    return compact(edges)


# From nauty's `countg --a`: each order of a group, and the number of graphs that have it.
BY_NAUTY = {
    "connected8": """
        1:3552 2:4098 4:1971 6:221 8:499 10:3 12:356 14:2 16:123 20:6 24:118 32:14 36:16 48:65 60:2 64:1
        72:16 96:12 120:5 128:1 144:12 192:4 240:8 384:1 576:1 720:4 1152:1 1440:3 5040:1 40320:1
    """,
    "cubic14": """
        1:103 2:159 4:117 6:4 8:62 12:7 14:1 16:35 24:2 28:2 32:11 48:1 64:2 96:1 128:1 336:1
    """,
}


@pytest.mark.parametrize("family", BY_NAUTY)
def test_the_orders_in_a_family_are_those_of_nauty(family):
    lines = lzma.decompress((Path(__file__).parents[1] / f"survey/data/{family}.g6.xz").read_bytes()).split()
    orders = Counter(
        Group.of(Graph.of(len(G), list(G.edges))).order for G in map(nx.from_graph6_bytes, lines)
    )
    assert [f"{order}:{count}" for order, count in sorted(orders.items())] == BY_NAUTY[family].split()


def furer_gadgets(base):
    """The graph of Cai, Fürer and Immerman, in which refinement tells nothing apart."""
    G = nx.Graph()
    for v in base:
        edges = [frozenset(edge) for edge in base.edges(v)]
        for bits in (bits for bits in range(2 ** len(edges)) if bits.bit_count() % 2 == 0):
            G.add_edges_from(((v, bits), (edge, bits >> i & 1)) for i, edge in enumerate(edges))
    return G


def latin_square(n, seed):
    """A strongly regular graph with a small group."""
    rng, square = random.Random(seed), np.add.outer(range(n), range(n)) % n
    for _ in range(n):
        rows, columns = (np.array([0, n // 2]) + rng.randrange(n // 2) for _ in range(2))
        block = square[np.ix_(rows, columns)]
        if block[0, 0] == block[1, 1] and block[0, 1] == block[1, 0]:
            square[np.ix_(rows, columns)] = block[::-1]
    cells = [(r, c, square[r, c]) for r in range(n) for c in range(n)]
    return nx.Graph((a, b) for a in cells for b in cells if a < b and any(np.equal(a, b)))


@pytest.mark.parametrize(
    "G",
    [
        nx.hoffman_singleton_graph(),
        nx.hypercube_graph(7),
        nx.kneser_graph(9, 3),
        nx.paley_graph(61).to_undirected(),
        nx.complete_multipartite_graph(3, 3, 4, 5),
        nx.balanced_tree(3, 3),
        nx.disjoint_union_all([nx.petersen_graph()] * 3 + [nx.circular_ladder_graph(5)]),
        nx.grid_2d_graph(12, 12, periodic=True),
        nx.random_regular_graph(3, 60, 1),
        furer_gadgets(nx.petersen_graph()),
        *(latin_square(8, seed) for seed in range(3)),
    ],
)
def test_the_order_is_that_of_bliss(G):
    graph = shuffled(G)
    assert Group.of(graph, work=10**9).order == igraph.Graph(graph.edges.tolist()).count_automorphisms()


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.parametrize("marked", [0, 2])
def test_orbits_are_those_of_the_automorphisms_that_keep_the_colours(seed, marked):
    graph = symmetric(seed)
    colour = np.zeros(graph.vertex_count, np.int64)
    colour[random.Random(seed).sample(range(graph.vertex_count), marked)] = -7
    other, marks = igraph.Graph(graph.edges.tolist()), (colour // -7).tolist()
    maps = [range(graph.vertex_count), *other.automorphism_group(color=marks)]
    moves = nx.Graph(pair for image in maps for pair in enumerate(image))
    group = Group.of(graph, colour)
    assert group.order == other.count_automorphisms(color=marks)
    assert group.orbit.tolist() == [min(nx.node_connected_component(moves, v)) for v in maps[0]]
    for vertices, edges in zip(group.generators, group.on_edges, strict=True):
        assert (np.sort(vertices[graph.edges]) == np.sort(graph.edges[edges])).all()


@pytest.mark.parametrize("work", [0, 3000, 20_000, 60_000])
def test_a_search_that_is_cut_short_claims_no_order_and_only_automorphisms(work):
    graph = shuffled(latin_square(8, 1))
    group = Group.of(graph, work=work)
    assert group.order in (None, Group.of(graph, work=10**9).order) and (work or group.order is None)
    assert all(edge_set(image[graph.edges]) == edge_set(graph.edges) for image in group.generators)


def test_a_graph_with_no_symmetry_keeps_to_its_budget():
    graph = compact(nx.random_regular_graph(3, 5000, 1))
    group = Group.of(graph)
    assert len(group.generators) == 0 and group.seconds < 1.2 * first_seconds(graph)


@pytest.mark.parametrize("seed", range(0, 24, 4))
def test_a_subgroups_orbits_of_edges_meet_each_vertex_of_an_orbit_equally(seed):
    graph = symmetric(seed, 20, 60)
    subgroups = Subgroups(Group.of(graph), random.Random(seed))
    drawn = [subgroups.draw(1 + i % 2) for i in range(10)]
    assert any(len(set(vertex)) < graph.vertex_count for vertex, _ in drawn)
    for vertex, edge in drawn:
        for name in set(edge):
            ends = np.bincount(graph.edges[edge == name].ravel(), minlength=graph.vertex_count)
            assert (ends == ends[vertex]).all()


def test_orbits_are_named_by_their_least_points():
    assert orbits(np.array([[1, 0, 2, 3, 4], [0, 4, 2, 3, 1]])).tolist() == [0, 0, 2, 3, 0]
