"""Orbital branching and fixing, at every node of a tree on a whole graph.

A node's *assignment* is the set of its vertices that have one level left. Call "v is at level l" the left
child of a branch. Each level that a node has ruled out then has this property: an irregulator that agrees
with the assignment and has that level either misses the target, or has an image further to the left in the
tree. An automorphism that keeps the assignment hands the property on to the same level of the vertex's whole
orbit, which is therefore ruled out too. The leftmost image of any irregulator is never cut off.

The rule reads nothing but the node itself, so it holds on any core and after a checkpoint. It is not used
below a decision on an edge. The automorphisms keep the tops, so that they keep levels, and they map each
twin's successor to its image's, so that they keep the order on twins.

The source is Ostrowski, Linderoth, Rossi and Smriglio, "Orbital branching",
Mathematical Programming 126, 2011.
"""

from typing import NamedTuple

import numpy as np

from irregulator.core.compiled import compiled, inlined
from irregulator.core.compiled.bits import count, lowest
from irregulator.core.graph import Graph, Ints, IntTable
from irregulator.kernels.symmetry.automorphisms import Finder, find_generators

# A search may cost about as much as bounding a few nodes. Most end after one refinement, far sooner.
_WORK_PER_EDGE = 1500
_MOST_GENERATORS = 64
# A level, or a top, is below this.
_LEVELS = 64


class Orbits(NamedTuple):
    """`fixed` has the colours that every node keeps, and is empty if symmetry is not used.

    After `find_orbits`, `size` has that of each orbit at its least vertex. The rest is work space.
    """

    finder: Finder
    fixed: Ints
    colour: Ints
    size: Ints
    budget: int

    @classmethod
    def of(cls, graph: Graph, top: Ints, twins: IntTable) -> "Orbits":
        follower = np.arange(graph.vertex_count)
        follower[twins[:, 0]] = twins[:, 1]
        finder = Finder.of(graph, _MOST_GENERATORS, follower)
        fixed = twin_ranks(len(top), twins) * _LEVELS + top
        return cls(finder, fixed, np.zeros_like(top), np.zeros_like(top), _WORK_PER_EDGE * graph.edge_count)

    @classmethod
    def unused(cls) -> "Orbits":
        empty = np.zeros(0, np.int64)
        return cls(Finder.of(Graph.of(0, []), 0), empty, empty, empty, 0)


def twin_ranks(n: int, twins: IntTable) -> Ints:
    """Find each vertex's place in its class, from the pairs of successive twins."""
    rank = np.zeros(n, np.int64)
    for u, v in twins.tolist():
        rank[v] = rank[u] + 1
    return rank


def stabiliser(orbits: Orbits, levels: Ints) -> IntTable:
    """Return the automorphisms behind `find_orbits`."""
    return orbits.finder.generator[: find_orbits(orbits, levels)].copy()


@compiled
def find_orbits(orbits: Orbits, levels: Ints) -> int:
    """Find the orbits of the automorphisms that keep a node's assignment, and count their generators."""
    for v in range(len(orbits.fixed)):
        orbits.colour[v] = orbits.fixed[v] * _LEVELS + (1 + lowest(levels[v]) if count(levels[v]) == 1 else 0)
        orbits.size[v] = 0
    found, _ = find_generators(orbits.finder, orbits.colour, orbits.budget, 0, orbits.budget)
    for v in range(len(orbits.fixed)):
        orbits.size[orbits.finder.orbit[v]] += 1
    return found


@inlined
def share_exclusions(orbits: Orbits, levels: Ints) -> bool:
    """Rule out in each orbit what is ruled out at any of its vertices. False if no level is left."""
    orbit = orbits.finder.orbit
    n = len(orbits.fixed)
    for v in range(n):
        levels[orbit[v]] &= levels[v]
    for v in range(n):
        levels[v] = levels[orbit[v]]
        if levels[v] == 0:
            return False
    return True
