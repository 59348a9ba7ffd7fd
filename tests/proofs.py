"""Certificates taken apart, and ones made at random, with no help from the solver."""

import zlib
from functools import cache
from itertools import combinations

import networkx as nx
import numpy as np

from irregulator.certificates.encoding import block, encoded
from irregulator_checker.part import ONE, Part
from irregulator_checker.reading import FIRST_LINES, Reader
from oracle import brute_force


def blocks_of(data):
    """The arrays of each block of a file in format 2."""
    reader, blocks = Reader(data), []
    while True:
        current = reader.whole_block() if blocks else reader.block
        blocks.append([])
        while not current.is_over():
            blocks[-1].append(current.ints("any", -(2**63), 2**63 - 1))
        if current.end == len(data):
            return blocks


def file_of_blocks(blocks):
    return FIRST_LINES[2] + b"".join(block(encoded(*arrays)) for arrays in blocks)


def file_of(arrays):
    """In format 1."""
    return FIRST_LINES[1] + zlib.compress(encoded(*arrays))


def reader_of(*arrays):
    return Reader(file_of(arrays))


def bare_part(G, top=None, classes=((),) * 5):
    """The arrays of a file in format 1 up to the kinds of window, for one part whose multipliers are 0."""
    n, degree = len(G), [G.degree[v] for v in range(len(G))]
    top, edges = top or [min(d, 60) for d in degree], list(G.edges)
    shared = (min(degree[u], degree[v]) - max(degree[u] - top[u], degree[v] - top[v]) for u, v in edges)
    rows = sum(1 + max(count, 0) for count in shared) + len(classes[0])
    head = [n, 0], edges, range(len(edges)), [1], [n], range(n)
    return [*head, edges, top, [0] * n, range(n), *classes, [], [], [0] * rows]


@cache
def optimum(edges):
    return brute_force(nx.Graph(edges))


def random_graph(rng):
    """Numbered from 0, with no isolated vertex."""
    n = rng.randint(3, 7)
    G = nx.Graph(rng.sample(list(combinations(range(n), 2)), rng.randint(2, min(11, n * (n - 1) // 2))))
    return nx.convert_node_labels_to_integers(G)


def random_part(G, rng, *, full_tops=False, cycles=True, scale=2**16):
    """With every kind of factor, all twins, and multipliers up to `scale`."""
    n, degree = len(G), [G.degree[v] for v in range(len(G))]
    top = [d if full_tops else rng.randint(1, d) for d in degree]
    paired = [cycles and t > 2 and rng.random() < 0.5 for t in top]
    twin = [next(u for u in range(n) if set(G[u]) - {v} == set(G[v]) - {u}) for v in range(n)]
    sizes, finals, members, heights, slopes = [], [], [], [], []
    for clique in nx.enumerate_all_cliques(G):
        final, k = rng.randint(1, max(degree)), rng.randint(1, 3)
        if len(clique) > 1 and all(0 <= degree[v] - final < top[v] for v in clique):
            sizes.append(len(clique))
            finals.append(final)
            members += clique
            heights += [2 * ONE // (k + 1)] * len(clique)
            slopes += [ONE // (k * (k + 1)) * (degree[v] > final) for v in clique]
    rings = list(nx.simple_cycles(G, 5))[:4] if cycles else []
    corners = [v for ring in rings for v in ring]
    multipliers = []
    for u, v in G.edges:
        shared = min(degree[u], degree[v]) - max(degree[u] - top[u], degree[v] - top[v])
        multipliers += [rng.randint(-scale, scale), *(rng.randint(0, scale) for _ in range(shared))]
    multipliers += [rng.randint(0, scale) for _ in sizes]
    multipliers += [rng.randint(-scale, scale) for v in corners for _ in range(1 + 3 * top[v] + paired[v])]
    classes = sizes, finals, members, heights, slopes
    rest = list(map(len, rings)), corners, multipliers
    return Part(n, reader_of(np.array(G.edges), top, paired, twin, *classes, *rest))
