"""A greedy repair, which gives every piece its first solution.

Degrees are settled from the highest down. At each level an independent set of the vertices stays, and each
of the others loses an edge to a vertex of this level or a lower one. Such an edge exists, namely the
conflict itself. No settled degree changes again and no vertex rises, so one sweep leaves no conflict.
"""

from __future__ import annotations

from array import array

import numpy as np

from irregulator.core.graph import Flags, Graph, Ints


def repair(graph: Graph, deleted: Ints | None = None) -> Ints:
    """Extend a set of edge ids to an irregulator. A valid set comes back as it is, sorted.

    Examples
    --------
    >>> len(repair(Graph.of(4, [(0, 1), (1, 2), (2, 3)])))
    1
    """
    gone = np.zeros(graph.edge_count, np.bool_)
    if deleted is not None:
        gone[deleted] = True
    conflicts = graph.conflicts(np.flatnonzero(gone))
    if len(conflicts):
        gone[_Sweep(graph, gone, conflicts).run()] = True
    return np.flatnonzero(gone)


def _packed(values: Ints) -> array[int]:
    """Nearly as quick to index as a list, and small enough for the cache."""
    return array("i", values.astype(np.intc).tobytes())


class _Sweep:
    """The kept graph as plain arrays. A deleted edge leads to a dummy vertex of degree -1.

    Every conflict has an end in `pending` at its degree.
    """

    def __init__(self, graph: Graph, gone: Flags, conflicts: Ints) -> None:
        start, neighbour, self.edge = graph.adjacency
        self.dummy = graph.vertex_count
        degree = np.bincount(graph.edges[~gone].ravel(), minlength=self.dummy + 1)
        degree[self.dummy] = -1
        troubled = np.zeros(self.dummy + 1, np.bool_)
        troubled[graph.edges[conflicts]] = True
        self.start = _packed(start)
        self.neighbour = _packed(np.where(gone[self.edge], self.dummy, neighbour))
        self.degree = _packed(degree)
        self.troubled = bytearray(troubled.tobytes())
        self.pending: list[list[int]] = [[] for _ in range(int(degree[troubled].max()) + 1)]
        load = np.bincount(graph.edges[conflicts].ravel())
        for v in np.argsort(load, kind="stable")[np.count_nonzero(load == 0) :].tolist():
            self.pending[self.degree[v]].append(v)
        self.cut_slots: list[int] = []

    def run(self) -> Ints:
        """The further edges to delete."""
        for level in range(len(self.pending) - 1, 0, -1):
            if self.pending[level]:
                self._lower(self._losers(level), level)
        return self.edge[self.cut_slots]

    def _losers(self, level: int) -> dict[int, None]:
        """A vertex cover of the conflicts at this level, in the order found."""
        start, neighbour, degree = self.start, self.neighbour, self.degree
        losers: dict[int, None] = {}
        for v in self.pending[level]:
            if degree[v] == level and v not in losers:
                rivals = [w for w in neighbour[start[v] : start[v + 1]] if degree[w] == level]
                # A newcomer that pushed several vertices down would start an avalanche.
                if len(rivals) > 1 and not self.troubled[v] and sum(w not in losers for w in rivals) > 1:
                    losers[v] = None
                else:
                    for w in rivals:
                        losers[w] = None
        return losers

    def _lower(self, losers: dict[int, None], level: int) -> None:
        """Take an edge from each loser that is still in conflict, if possible one that serves two."""
        start, neighbour, degree, troubled = self.start, self.neighbour, self.degree, self.troubled
        for v in losers:
            if degree[v] != level:
                continue
            around = neighbour[start[v] : start[v + 1]]
            partner, merit, in_conflict = -1, 0, False
            for w in around:
                other = degree[w]
                if other == level:
                    in_conflict = True
                    value = 5 if w in losers else 1
                elif other == level - 1:
                    value = 4  # v is about to clash with w, unless their edge goes.
                elif 0 < other < level:
                    value = 3 if troubled[w] else 2
                else:
                    continue
                if value > merit:
                    partner, merit = w, value
            if merit == 1:
                partner = self._sacrifice([w for w in around if degree[w] == level], level)
            if in_conflict:
                slot = start[v] + around.index(partner)
                neighbour[slot] = neighbour[neighbour.index(v, start[partner])] = self.dummy
                self.cut_slots.append(slot)
                for end in (v, partner):
                    degree[end] -= 1
                    troubled[end] = False
                    self.pending[degree[end]].append(end)

    def _sacrifice(self, rivals: list[int], level: int) -> int:
        """The rival with most rivals of its own: it has to fall, so let it serve as many as it can."""
        start, neighbour, degree = self.start, self.neighbour, self.degree
        if len(rivals) == 1:
            return rivals[0]
        return max(
            rivals,
            key=lambda w: [degree[x] for x in neighbour[start[w] : start[w + 1]]].count(level),
        )
