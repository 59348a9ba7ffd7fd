"""Orbital branching: the first decisions of a search on a whole graph that has automorphisms.

Let some automorphisms keep a node's decisions and map v onto each vertex of an orbit. If a solution of the
node has a vertex of the orbit at level l, one of them turns it into a solution of the same size with v at
level l. So the children "v is at level l" and "no vertex of the orbit is" keep an optimum. Only levels below
every top are used, so that a level is a loss. This must not be combined with an order on twins.
"""

from collections import deque

import numpy as np

from irregulator.core.graph import Graph, Ints, IntTable
from irregulator.kernels.automorphisms import Automorphisms

# The decisions are made without prices, so a few dozen are all that pay. Each needs some refinements.
_MOST_ROOTS, _REFINEMENTS = 64, 1500
# Measured on graphs of about a hundred vertices.
_SECONDS_PER_REFINEMENT = 1.5e-4


def orbital_roots(graph: Graph, top: Ints) -> tuple[IntTable, float]:
    """Nodes that together hold an optimum, each as a bit for each allowed level, and the nominal seconds."""
    automorphisms = Automorphisms(graph, _REFINEMENTS)
    waiting, roots = deque([np.zeros(graph.vertex_count, np.int64)]), list[Ints]()
    while waiting:
        banned = waiting.popleft()
        choice = (
            _choose(graph, top, automorphisms, banned) if len(waiting) + len(roots) < _MOST_ROOTS else None
        )
        if choice is None:
            roots.append((2 << top) - 1 & ~banned)
            continue
        v, level, orbit = choice
        at_level, avoided = banned.copy(), banned.copy()
        at_level[v] = ~(1 << level)
        avoided[orbit] |= 1 << level
        if level == 0:
            # All its edges are kept, so no neighbour has its degree.
            start, neighbour, _ = graph.adjacency
            rivals = neighbour[start[v] : start[v + 1]]
            at_level[rivals[graph.degree[rivals] == graph.degree[v]]] |= 1
        waiting += [at_level, avoided]
    return np.array(roots[::-1]), automorphisms.work * _SECONDS_PER_REFINEMENT


def _choose(
    graph: Graph, top: Ints, automorphisms: Automorphisms, banned: Ints
) -> tuple[int, int, Ints] | None:
    """A vertex of the largest cell, its lowest open level and its orbit; None if that has no other vertex."""
    colour, undecided = automorphisms.refined(banned), (banned >= 0) & (banned < 3)
    _, cell, size = np.unique(colour, return_inverse=True, return_counts=True)
    v = int(np.argmax(size[cell] * undecided * np.where(banned & 1, 1, 4)))
    if not undecided[v] or size[cell[v]] == 1:
        return None
    level, orbit = int(banned[v] & 1), automorphisms.orbit(banned, v)
    return (v, level, orbit) if len(orbit) > 1 and top[orbit].min() > level else None
