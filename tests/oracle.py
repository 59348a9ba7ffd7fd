"""Brute force and small graphs for the tests. The searches here share no code with the solver."""

import math
import random
from collections import Counter
from itertools import combinations, count, product

import networkx as nx
import numpy as np
from hypothesis import strategies as st

from irregulator.core.labels import labelled
from irregulator_encodings import Deletion, Subproblem


def is_locally_irregular(edges):
    degree = Counter(end for edge in edges for end in edge)
    return all(degree[u] != degree[v] for u, v in edges)


def brute_force(G):
    """I(G), by trying all edge sets in order of size."""
    edges = list(G.edges)
    return next(
        k for k in count() if any(is_locally_irregular(kept) for kept in combinations(edges, len(edges) - k))
    )


def rooted_brute_force(G, roots):
    def works(kept):
        degree = Counter(end for edge in kept for end in edge)
        return all(degree[u] != degree[v] or u in roots or v in roots for u, v in kept)

    return next(k for k in count() if any(map(works, combinations(G.edges, len(G.edges) - k))))


def subproblem_solutions(problem):
    """Every solution of a tiny subproblem, as (deleted edge ids, modifiers)."""
    edges = problem.edges.tolist()
    for size in range(len(edges) + 1):
        for deleted in combinations(range(len(edges)), size):
            lost = Counter(end for e in deleted for end in edges[e])
            watched = [edge for e, edge in enumerate(edges) if problem.enforced[e] and e not in deleted]
            for modifiers in product(*(range(free + 1) for free in problem.free)):
                loss = [lost[v] + modifier for v, modifier in enumerate(modifiers)]
                if all(x <= cap for x, cap in zip(loss, problem.max_loss, strict=True)) and all(
                    problem.degree[u] - loss[u] != problem.degree[v] - loss[v]
                    or loss[u] > problem.tracked_loss[u]
                    or loss[v] > problem.tracked_loss[v]
                    for u, v in watched
                ):
                    yield deleted, modifiers


def subproblem_optimum(problem):
    """The optimum of a tiny subproblem; infinite if it has no solution."""
    return min((len(d) + sum(m) for d, m in subproblem_solutions(problem)), default=math.inf)


def random_subproblem(seed):
    rng = random.Random(seed)
    n = rng.randint(2, 5)
    edges = np.array(nx.gnm_random_graph(n, rng.randint(1, 7), seed=seed).edges).reshape(-1, 2)
    free = np.array([rng.choice([0, 0, 1, 2]) for _ in range(n)])
    degree = np.bincount(edges.ravel(), minlength=n) + free
    max_loss = np.array([d if rng.random() < 0.8 else rng.randint(0, d) for d in degree])
    tracked = np.array([d if rng.random() < 0.7 else rng.randint(0, d) for d in max_loss])
    return Subproblem(edges, np.array([rng.random() < 0.85 for _ in edges]), free, max_loss, tracked)


def connected_graphs(max_vertices):
    """All connected graphs with at least one edge and at most `max_vertices` <= 7 vertices."""
    return [G for G in nx.graph_atlas_g() if 2 <= len(G) <= max_vertices and nx.is_connected(G)]


def compact(G):
    return labelled(G).graph


@st.composite
def small_graphs(draw, max_vertices=9, max_edges=14):
    n = draw(st.integers(2, max_vertices))
    G = nx.empty_graph(n)
    pairs = st.sampled_from(list(combinations(range(n), 2)))
    G.add_edges_from(draw(st.lists(pairs, min_size=1, max_size=max_edges, unique=True)))
    return G


class RecordedTurn:
    """A turn that runs an engine in this process and checks each solution."""

    threads = 1

    def __init__(self, problem, effort=math.inf, cutoff=None, incumbent=None):
        self.problem, self.effort, self.incumbent, self.lower_bound = problem, effort, incumbent, 0
        everything = problem.edge_count + int(problem.free.sum()) + 1
        self.cutoff = cutoff if cutoff is not None else incumbent.size if incumbent else everything

    def seconds_left(self):
        return math.inf

    def stopped(self):
        return self.lower_bound >= self.cutoff

    def found(self, deletion: Deletion):
        assert self.problem.accepts(deletion)
        if self.incumbent is None or deletion.size < self.incumbent.size:
            self.incumbent = deletion
        self.cutoff = min(self.cutoff, deletion.size)

    def proved(self, bound):
        self.lower_bound = max(self.lower_bound, bound)
