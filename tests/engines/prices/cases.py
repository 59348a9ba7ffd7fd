"""Small graphs on which an unsound bound shows, all their irregulators, and relaxations to try on them."""

import random
from copy import deepcopy
from functools import cache
from itertools import combinations

import networkx as nx
import numpy as np

from irregulator.engines.prices.relaxation.cliques import local_cuts
from irregulator.engines.prices.relaxation.dual import Relaxation
from irregulator.engines.prices.relaxation.stars import Solution
from irregulator.engines.prices.steering.ascent.local_separation import Weighing
from irregulator.engines.prices.steering.ascent.smoothed_ascent import Ascent
from oracle import compact


def with_twins(rng):
    """A few classes, each a clique or an independent set, joined at random."""
    classes = [[(i, j) for j in range(rng.randint(1, 4))] for i in range(rng.randint(2, 4))]
    G = nx.Graph()
    for members in classes:
        G.add_edges_from(combinations(members, 2) if rng.random() < 0.7 else [])
    for first, second in combinations(classes, 2):
        G.add_edges_from([(u, v) for u in first for v in second] if rng.random() < 0.5 else [])
    return G


def overlapping_cliques(rng):
    return nx.compose_all(nx.complete_graph(rng.sample(range(8), rng.randint(2, 5))) for _ in range(3))


def with_hubs(rng):
    G = nx.complete_graph(rng.randint(2, 3))
    for hub in list(G):
        for child in range(3):
            nx.add_path(G, [hub, *((hub, child, depth) for depth in range(rng.choice([1, 1, 2, 3])))])
    return G


def with_cycles(rng):
    shapes = nx.grid_2d_graph(3, 4), nx.wheel_graph(7), nx.circulant_graph(rng.randint(6, 8), [1, 2])
    G = nx.Graph(rng.choice([*shapes, nx.petersen_graph(), nx.triangular_lattice_graph(2, 4)]))
    G.remove_edges_from(rng.sample(list(G.edges), rng.randint(0, 2)))
    return G


def unstructured(rng):
    return nx.gnm_random_graph(rng.randint(5, 10), rng.randint(6, 15), rng.randrange(10**6))


@cache
def small(seed, most_edges=17):
    """A graph with a conflict, numbered at random."""
    rng = random.Random(seed)
    family = [with_twins, overlapping_cliques, with_hubs, with_cycles, unstructured][seed % 5]
    while True:
        edges = list(family(rng).edges)
        rng.shuffle(edges)
        if 3 <= len(edges) <= most_edges and len(compact(edges).conflicts()):
            return compact(edges)


@cache
def irregulators(graph):
    """All of them by brute force, as a table of flags with one row each, smallest first."""
    deleted = (np.arange(2**graph.edge_count)[:, None] >> np.arange(graph.edge_count) & 1).astype(bool)
    degree = ~deleted @ (graph.edges[:, :, None] == np.arange(graph.vertex_count)).any(axis=1).astype(
        np.float32
    )
    valid = deleted[(deleted | (degree[:, graph.edges[:, 0]] != degree[:, graph.edges[:, 1]])).all(axis=1)]
    return valid[np.argsort(valid.sum(axis=1), kind="stable")]


def optimum(graph):
    return int(irregulators(graph)[0].sum())


def some_irregulators(graph, count=60):
    """The smallest ones, where a bound is tight, and a sample of the rest."""
    table = irregulators(graph)
    return [Solution.of(graph, row) for row in (*table[:count], *table[:: 1 + len(table) // count])]


def everything(graph):
    return Solution.of(graph, np.arange(graph.edge_count))


def priced(graph, top, rounds=4, temperature=0.01, techniques=("cliques", "cycles")):
    """A relaxation with every kind of factor, and good prices."""
    relaxation = Relaxation(graph, np.broadcast_to(top, graph.vertex_count))
    ascent = Ascent(relaxation, 0.1)
    for _ in range(rounds):
        ascent.run(10, 0.05)
        relaxation.separate(ascent.marginal(), techniques, relaxation.stars.top)
    ascent.run(30, temperature)
    return relaxation


def any_weighing(stars, rng):
    """For each degree, some of the vertices that track it, with any weights."""
    degrees, clusters = [], []
    for degree in range(stars.degree.max() + 1):
        tracking = np.flatnonzero((stars.degree >= degree) & (stars.degree - degree < stars.top))
        if len(tracking):
            degrees.append(degree)
            clusters.append(rng.permutation(tracking)[: rng.integers(2, 9)])
    vertex = np.concatenate(clusters)
    start = np.cumsum([0, *map(len, clusters)])
    return Weighing(start, np.array(degrees), vertex, rng.integers(1, 5, len(vertex)))


def shaken(graph, seed, cuts_locally=False):
    """A relaxation with uneven tops and prices that are far from converged."""
    rng = np.random.default_rng(seed)
    top = rng.integers(1, 6, graph.vertex_count) if seed % 2 else 2 + seed % 3
    relaxation = priced(graph, top, techniques=("cliques", "cycles")[: 1 + (seed % 4 > 0)])
    if cuts_locally:
        relaxation.cliques.add(local_cuts(relaxation.stars, any_weighing(relaxation.stars, rng)))
    for kind in relaxation.factors:
        kind.multiplier += rng.normal(0, 0.05, kind.multiplier.shape)
    relaxation.evaluate()
    return relaxation


def restored(relaxation):
    """Another relaxation, made from this one's state."""
    return Relaxation.from_state(relaxation.graph, deepcopy(relaxation.state()))


def finish(generator):
    try:
        while True:
            next(generator)
    except StopIteration as end:
        return end.value
