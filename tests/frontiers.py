"""Random relaxations and schedules for the tables on a frontier, and what brute force says of them."""

import random
from collections import Counter
from itertools import combinations, count

import networkx as nx
import numpy as np

from irregulator.engines.crew.crew import Crew
from irregulator.engines.frontier.axis_states import RelaxedStar
from irregulator.engines.frontier.filling import TableFiller, empty_table
from irregulator.engines.frontier.passage import Passage
from irregulator.engines.frontier.steps import JOIN, OPEN, StepPlanner, next_turns
from oracle import compact


def finished(work):
    while True:
        try:
            next(work)
        except StopIteration as end:
            return end.value


def shuffled(G, seed, share_removed=0.0):
    """Under other labels, with its edges in another order."""
    rng = random.Random(seed)
    label = dict(zip(G, rng.sample(range(len(G)), len(G)), strict=True))
    edges = rng.sample([(label[u], label[v]) for u, v in G.edges], G.size())
    return nx.Graph(edges[round(share_removed * len(edges)) :])


def random_stars(graph, rng):
    """Each vertex is exact, poses, or has a lower top."""
    stars = []
    for degree in graph.degree.tolist():
        kind = rng.choice(["exact", "poses", "poses", "top"])
        top = rng.randint(0, degree) if kind == "top" else degree
        stars.append(RelaxedStar(degree, top, kind == "poses" and degree >= 3))
    return stars


def random_schedule(edges, rng):
    if len(edges) < 2 or rng.random() < 0.3:
        return edges
    cut, rest = sorted(rng.randint(0, len(edges)) for _ in range(2))
    if cut == len(edges) or rest - cut == len(edges):
        return edges
    return [
        *random_schedule(edges[:cut], rng),
        OPEN,
        *random_schedule(edges[cut:rest], rng),
        JOIN,
        *edges[rest:],
    ]


def random_case(seed):
    """A small graph, a relaxation and a schedule with joins."""
    rng = random.Random(seed)
    n = rng.randint(2, 7)
    graph = compact(nx.Graph(nx.gnm_random_graph(n, rng.randint(1, 11), seed=seed).edges))
    edges = rng.sample(range(graph.edge_count), graph.edge_count)
    return graph, random_stars(graph, rng), np.array(random_schedule(edges, rng))


def run_tables(graph, stars, schedule, kept=1000, crew=None):
    """The bound and the edges that are traced back."""
    steps = [*StepPlanner(graph, stars, next_turns(graph, schedule[schedule >= 0])).steps(schedule)]
    tables = TableFiller(max(step.action.cells for step in steps), crew or Crew())
    passage = Passage(tables, steps, empty_table(), kept)
    bound = finished(passage.forward()).bound
    deleted = finished(passage.backward(np.zeros(1, np.int64))).deleted[:, 0]
    return bound, np.array([step.edge for step, gone in zip(steps, deleted, strict=True) if gone], np.int64)


def is_allowed(kept, stars):
    """Whether the relaxation admits these kept edges.

    A leaf that poses may be of degree 2 or 3, and not of 1.
    """
    degree = Counter(end for edge in kept for end in edge)

    def claims(v):
        if stars[v].degree - degree[v] >= stars[v].top:
            return [("wild", v)]
        return [2, 3] if stars[v].poses and degree[v] == 1 else [degree[v]]

    return all(any(a != b for a in claims(u) for b in claims(v)) for u, v in kept)


def relaxed_optimum(graph, stars):
    edges = graph.edges.tolist()
    return next(
        k for k in count() if any(is_allowed(kept, stars) for kept in combinations(edges, len(edges) - k))
    )


def needy_leaf(degree, neighbour_degree):
    """A graph, and a relaxation whose one optimum leaves vertex 0 a leaf beside a vertex of that degree.

    Each other edge of vertex 0 leads to a vertex with two conflicts, which no other one deletion ends.
    """
    G = nx.Graph([(0, 1), *((1, ("leaf", i)) for i in range(neighbour_degree - 1))])
    for arm in range(degree - 1):
        G.add_edge(0, ("arm", arm))
        for side in range(2):
            G.add_edge(("arm", arm), ("side", arm, side))
            for tip in range(2):
                nx.add_path(G, [("side", arm, side), ("tip", arm, side, tip), ("end", arm, side, tip)])
    graph = compact(G)
    return graph, [RelaxedStar(d, d, v == 0) for v, d in enumerate(graph.degree.tolist())]
