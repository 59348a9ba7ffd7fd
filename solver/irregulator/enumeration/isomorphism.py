"""The automorphisms of a graph that keep marks on its edges, and those that take some marks to others.

Both come from `kernels.symmetry`, which follows McKay and Piperno, "Practical graph isomorphism, II" (2014).
"""

from __future__ import annotations

import numpy as np

from irregulator.core.errors import IncompleteError
from irregulator.core.graph import Graph, Ints, IntTable
from irregulator.enumeration.clock import check_clock
from irregulator.kernels.symmetry.group import Group
from irregulator.portfolio.deadline import Deadline

# A search cannot be interrupted, so it gets about a second, and is repeated with ever more up to some hours.
_WORK = [400_000_000 * 4**attempt for attempt in range(8)]
_MIXER = np.uint64(0x9E3779B97F4A7C15)


class Marked:
    """A graph with a positive mark on some edges. Each such edge is subdivided by a vertex of that colour."""

    def __init__(self, graph: Graph, mark: Ints) -> None:
        self._count = graph.vertex_count
        ends = graph.edges[mark > 0]
        middle = np.arange(len(ends)).repeat(2) + self._count
        edges = np.concatenate((graph.edges[mark == 0], np.column_stack((ends.ravel(), middle))))
        self._graph = Graph.of(self._count + len(ends), edges)
        self._colour = np.concatenate((np.zeros(self._count, np.int64), mark[mark > 0]))

    def automorphisms(self, deadline: Deadline) -> IntTable:
        """Generators of all the automorphisms that keep the marks."""
        return _generators(self._graph, self._colour, deadline)[:, : self._count]

    def invariant(self) -> int:
        """A hash of the colour refinement, which is equal for isomorphic ones."""
        value = self._colour.astype(np.uint64)
        tail, head = self._graph.edges.T
        classes = -1
        while classes < (classes := len(np.unique(value))):
            mixed = (value + _MIXER) * _MIXER
            mixed = (mixed ^ mixed >> np.uint64(29)) * _MIXER
            value = mixed ^ mixed >> np.uint64(32)
            np.add.at(value, tail, mixed[head])
            np.add.at(value, head, mixed[tail])
        return int(value.sum())

    def map_onto(self, other: Marked, deadline: Deadline) -> Ints | None:
        """The image of each vertex under an isomorphism, if there is one.

        Side by side, and each below an apex, the two are isomorphic exactly if some automorphism swaps the
        apexes. Then one of any set of generators does.
        """
        size = len(self._colour)
        total = len(self._colour) + len(other._colour)
        own = np.arange(self._count)
        spokes = np.column_stack((np.append(own, own + size), np.repeat([total, total + 1], self._count)))
        both = Graph.of(total + 2, np.concatenate((self._graph.edges, other._graph.edges + size, spokes)))
        generators = _generators(both, np.concatenate((self._colour, other._colour, [-1, -1])), deadline)
        swaps = generators[generators[:, total] != total]
        return swaps[0, : self._count] - size if len(swaps) else None


def _generators(graph: Graph, colour: Ints, deadline: Deadline) -> IntTable:
    """Generators of the whole group.

    A subgroup would split orbits, so only a search that has ended counts.
    """
    for work in _WORK:
        check_clock(deadline)
        if (group := Group.of(graph, colour, work)).order is not None:
            return group.generators
        if group.seconds < 1e-9 * work:  # It had no room for more generators, and more work is of no use.
            break
    raise IncompleteError("the graph has too many automorphisms for its size")
