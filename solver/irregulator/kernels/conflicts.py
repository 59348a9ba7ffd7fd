"""Lower bounds from the conflicts of the untouched graph.

An edge *touches* a conflict when the two share an end. A conflict that no deleted edge touches is still
there afterwards, so an irregulator touches every conflict.

`conflict_bound` is from the paper, Bensmail, Catherinot, Fioravantes, Marcille and Oijid, "Graph Irregularity
via Edge Deletions".
"""

import math

import numpy as np

from irregulator.core.graph import Graph

_ROUNDS = 4
# Far above the relative rounding error of the sums, so that rounding can only weaken the bound.
_TOLERANCE = 1e-8


def conflict_bound(graph: Graph) -> int:
    """The paper's bound: one edge touches at most 2 Delta - 1 conflicts."""
    conflicts = len(graph.conflicts())
    return -(-conflicts // (2 * int(graph.degree.max()) - 1)) if conflicts else 0


def touch_bound(graph: Graph) -> int:
    """A bound from the conflicts that each edge really touches; never below `conflict_bound`.

    Weigh the conflicts so that no edge touches more than weight 1. An irregulator touches all the weight,
    so it has at least that many edges. Dividing each weight by the heaviest load among the edges that
    touch it gives such a weighting from any start, and repeating that only raises the weights.
    """
    conflicts = graph.conflicts()
    if not len(conflicts):
        return 0
    n = graph.vertex_count
    a, b = graph.edges[conflicts].T.copy()
    in_conflict = np.zeros(n, np.bool_)
    in_conflict[a] = in_conflict[b] = True
    touching = np.flatnonzero(in_conflict[graph.edges[:, 0]] | in_conflict[graph.edges[:, 1]])
    u, v = graph.edges[touching].T.copy()
    own = np.searchsorted(touching, conflicts)
    weight = np.ones(len(conflicts))
    for _ in range(_ROUNDS):
        at_vertex = np.bincount(a, weight, n) + np.bincount(b, weight, n)
        load = at_vertex[u] + at_vertex[v]
        load[own] -= weight
        heaviest = np.zeros(n)
        np.maximum.at(heaviest, u, load)
        np.maximum.at(heaviest, v, load)
        weight /= np.maximum(heaviest[a], heaviest[b])
    return max(math.ceil(weight.sum() * (1 - _TOLERANCE)), conflict_bound(graph))
