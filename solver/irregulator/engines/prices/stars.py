"""The stars of the relaxation, and the flat vector that holds their prices or their probabilities.

Left alone, a vertex picks a *level* (how many edges it loses) and which edges those are. Its top level
stands for that loss or more and conflicts with nobody, which only relaxes the problem and keeps hubs
small. A vertex of degree D owns one row of D + 1 entries for each level:

    row l, entry 0        it is at level l
    row 0, entry 1 + i    it deletes its i-th edge, at any level
    row l, entry 1 + i    it is at level l > 0 and deletes its i-th edge
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from irregulator.core.graph import Graph, Ints

Floats = NDArray[np.float64]


class Stars(NamedTuple):
    """Adjacency lists, with `mate` for the same edge seen from its other end, and each vertex's rows."""

    start: Ints
    neighbour: Ints
    edge: Ints
    mate: Ints
    degree: Ints
    top: Ints
    base: Ints

    @classmethod
    def of(cls, graph: Graph, top: Ints) -> "Stars":
        start, neighbour, edge = graph.adjacency
        slots = np.arange(len(edge))
        mate = np.bincount(edge, slots).astype(np.int64)[edge] - slots
        return cls(start, neighbour, edge, mate, graph.degree, top, top).with_top(top)

    def with_top(self, top: Ints) -> "Stars":
        top = np.minimum(np.maximum(top, 1), self.degree)
        return self._replace(top=top, base=offsets((top + 1) * (self.degree + 1)))

    def row(self, vertex: Ints, level: Ints | int) -> Ints:
        """Where these vertices' rows for these levels begin."""
        return self.base[vertex] + level * (self.degree[vertex] + 1)

    def owners(self) -> Ints:
        """The vertex of each adjacency slot."""
        return self.neighbour[self.mate]

    def deletion_entries(self) -> Ints:
        """For each adjacency slot, the entry that says "this edge is deleted"."""
        return (self.base[:-1] + 1 - self.start[:-1])[self.owners()] + np.arange(len(self.edge))


def offsets(counts: Ints) -> Ints:
    """Where each of several consecutive blocks begins, and where the last one ends."""
    result = np.zeros(len(counts) + 1, np.int64)
    np.cumsum(counts, out=result[1:])
    return result


def spread(counts: Ints) -> tuple[Ints, Ints]:
    """All pairs (i, j) with j < counts[i], in order."""
    first = np.repeat(np.arange(len(counts)), counts)
    return first, np.arange(len(first)) - offsets(counts)[first]
