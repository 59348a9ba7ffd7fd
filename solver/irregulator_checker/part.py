"""A graph, and the statement of a part: its stars, its twins and its clusters."""

import numpy as np

from irregulator_checker.reading import Ints, Reader, offsets, require, spread

MOST_VERTICES = MOST_EDGES = 2**22
HIGHEST_TOP, LONGEST_CYCLE = 60, 64
ONE = 55440
"""The right-hand side of an inequality. It is a multiple of 1, 2, ..., 12."""
DELETION = ONE * 2**18
"""What one deleted edge costs."""
INFINITE = 2**60
"""Above every cost. Costs stay below 2^59, so a few of either add up within 64 bits."""


class Graph:
    """A simple graph. A vertex numbers its edges from 0 in the order of `ends`; `column` has them."""

    def __init__(self, n: int, ends: Ints) -> None:
        require(len(ends) % 2 == 0 and len(ends) <= 2 * MOST_EDGES, "edges: an odd or too long list")
        self.n, self.ends = n, ends.reshape(-1, 2)
        self.degree: Ints = np.bincount(ends, minlength=n)
        self.start, order = offsets(self.degree), np.argsort(ends, kind="stable")
        self.neighbour, self.edge = ends[order ^ 1], order // 2
        self.column = np.argsort(order).reshape(-1, 2) - self.start[self.ends]
        arcs = ends * n + self.ends[:, ::-1].ravel()
        self._by_arc = np.argsort(arcs)
        self._arcs = arcs[self._by_arc]
        require(np.diff(self._arcs).all(), "edges: a loop or a repeat")

    def column_of(self, u: Ints, v: Ints) -> Ints:
        """The numbers that the vertices u give to their edges to the vertices v."""
        wanted = u * self.n + v
        place = np.searchsorted(self._arcs, wanted)
        found = (place < len(self._arcs)).all() and (self._arcs[place] == wanted).all()
        require(found, "two vertices that must be adjacent are not")
        return self.column.ravel()[self._by_arc[place]]

    def neighbours(self, v: int) -> list[int]:
        return list(self.neighbour[self.start[v] : self.start[v + 1]].tolist())


class Part(Graph):
    """Class c has the members class_start[c] .. class_start[c + 1] - 1, and likewise a cycle its corners.

    The multipliers of edge, class or corner i begin at edge_first[i], class_first + i or corner_first[i].
    """

    def __init__(self, n: int, reader: Reader) -> None:
        super().__init__(n, reader.ints("edges", 0, n - 1))
        self.top = reader.ints("tops", 1, HIGHEST_TOP, n)
        require((self.top <= self.degree).all(), "tops: one is above its vertex's degree")
        self.paired = reader.ints("paired", 0, 1, n)
        require((self.top[self.paired > 0] > 2).all(), "paired: a vertex whose top is below 3")
        self.entries = (self.top + 1) * (self.degree + 1) + self.paired * self.degree**2
        self._read_twins(reader)
        self._read_classes(reader)
        self._read_cycles(reader)
        shared = self.degree[self.ends].min(axis=1) - (self.degree - self.top)[self.ends].max(axis=1)
        self.edge_first = offsets(1 + np.maximum(shared, 0))
        self.class_first = int(self.edge_first[-1])
        prices = (1 + 3 * self.top + self.paired)[self.corner]
        self.corner_first = self.class_first + len(self.class_start) - 1 + offsets(prices)
        self.multiplier = reader.ints("multipliers", -(2**31), 2**31, int(self.corner_first[-1]))

    def _read_twins(self, reader: Reader) -> None:
        self.twin = reader.ints("twins", 0, self.n - 1, self.n)
        require((self.twin[self.twin] == self.twin).all(), "twins: a leader that follows another")
        for v in np.flatnonzero(self.twin != np.arange(self.n)).tolist():
            u = int(self.twin[v])
            require({*self.neighbours(u)} - {v} == {*self.neighbours(v)} - {u}, f"{u} and {v} are no twins")

    def _read_classes(self, reader: Reader) -> None:
        sizes = reader.ints("class sizes", 1, self.n)
        self.class_start, self.class_of = offsets(sizes), spread(sizes)[0]
        final = reader.ints("class degrees", 0, self.n, len(sizes))
        self.member = reader.ints("members", 0, self.n - 1, len(self.class_of))
        self.height = reader.ints("heights", 0, ONE, len(self.member))
        self.slope = reader.ints("slopes", 0, ONE, len(self.member))
        self.level = self.degree[self.member] - final[self.class_of]
        require(np.diff(np.sort(self.class_of * self.n + self.member)).all(), "members: a repeat")
        require(
            ((self.level >= 0) & (self.level < self.top[self.member])).all(), "members: not below the top"
        )
        require(not self.slope[self.level == 0].any(), "slopes: one at level 0")

    def _read_cycles(self, reader: Reader) -> None:
        lengths = reader.ints("cycle lengths", 3, LONGEST_CYCLE)
        self.cycle_start, (self.cycle_of, place) = offsets(lengths), spread(lengths)
        self.corner = reader.ints("corners", 0, self.n - 1, len(place))
        require(np.diff(np.sort(self.cycle_of * self.n + self.corner)).all(), "corners: a repeat")
        first, length = self.cycle_start[self.cycle_of], lengths[self.cycle_of]
        self.before = self.corner[first + (place - 1) % length]
        self.into = self.column_of(self.corner, self.before)
        self.onward = self.column_of(self.corner, self.corner[first + (place + 1) % length])
