"""A graph, and the statement of a part: its stars, its twins and its factors."""

import numpy as np

from irregulator_checker.cap_proofs import read_caps
from irregulator_checker.limits import require, room, spend
from irregulator_checker.reading import Ints, Reader, offsets, spread

MOST_VERTICES = MOST_EDGES = 2**22
HIGHEST_TOP = 60
LONGEST_CYCLE = 64
MOST_EXPLICIT_EDGES = 8
ONE = 55440
"""The right-hand side of an inequality. It is a multiple of 1, 2, ..., 12."""
DELETION = ONE * 2**18
"""What one deleted edge costs."""
INFINITE = 2**60
"""Above every cost. Costs stay below 2^59, so a few of either add up within 64 bits."""


class StatedGraph:
    """A simple graph. A vertex numbers its edges from 0 in the order of `ends`; `column` has them."""

    def __init__(self, n: int, ends: Ints) -> None:
        require(len(ends) % 2 == 0 and len(ends) <= 2 * MOST_EDGES, "edges: an odd or too long list")
        room(8 * (n + len(ends)))
        self.n = n
        self.ends = ends.reshape(-1, 2)
        self.degree: Ints = np.bincount(ends, minlength=n)
        self.start = offsets(self.degree)
        order = np.argsort(ends, kind="stable")
        self.neighbour = ends[order ^ 1]
        self.edge = order // 2
        self.column = np.argsort(order).reshape(-1, 2) - self.start[self.ends]
        arcs = ends * n + self.ends[:, ::-1].ravel()
        self._by_arc = np.argsort(arcs)
        self._arcs = arcs[self._by_arc]
        require(np.diff(self._arcs).all(), "edges: a loop or a repeat")

    def column_of(self, u: Ints, v: Ints) -> Ints:
        """The numbers that the vertices u give to their edges to the vertices v."""
        room(8 * u.size)
        spend(40 * u.size)
        wanted = u * self.n + v
        place = np.searchsorted(self._arcs, wanted)
        found = (place < len(self._arcs)).all() and (self._arcs[place] == wanted).all()
        require(found, "two vertices that must be adjacent are not")
        return self.column.ravel()[self._by_arc[place]]

    def is_like(self, other: "StatedGraph") -> bool:
        """Whether it has the same vertices and edges, in any order."""
        return self.n == other.n and np.array_equal(self._arcs, other._arcs)

    def neighbours(self, v: int) -> list[int]:
        spend(2000 + 100 * int(self.degree[v]))
        return list(self.neighbour[self.start[v] : self.start[v + 1]].tolist())

    def edges_at(self, v: int) -> list[int]:
        return list(self.edge[self.start[v] : self.start[v + 1]].tolist())


class Part(StatedGraph):
    """A component with its tops, twins, factors and multipliers, as the certificate states them.

    Class c has the members class_start[c] .. class_start[c + 1] - 1, and likewise a cycle its corners. The
    multipliers of edge, class or corner i begin at edge_first[i], class_first + i or corner_first[i]. A
    vertex's `follower` is its next twin, or itself. No possible set for the degree d has more than cap[d]
    members.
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
        # The nanoseconds that it takes to find what lies inside a window.
        self.scan = 20 * (n + len(self.ends)) + 50 * (len(self.member) + len(self.corner))
        self.cap = np.full(self.degree.max() + 1, n)
        self.symmetries = np.zeros((0, n), np.int64)
        if reader.version > 1:
            self.cap = read_caps(reader, self.ends, self.degree)
            self.symmetries = self.automorphisms(reader.ints("automorphisms", 0, n - 1))

    def automorphisms(self, numbers: Ints) -> Ints:
        """The rows that these numbers make, each with the image of every vertex."""
        require(len(numbers) % self.n == 0, "automorphisms: not a whole number of them")
        image = numbers.reshape(-1, self.n)
        room(8 * len(image) * (self.n + len(self.ends)))
        require((np.sort(image) == np.arange(self.n)).all(), "automorphisms: one is no permutation")
        self.column_of(image[:, self.ends[:, 0]], image[:, self.ends[:, 1]])
        return image

    def _read_twins(self, reader: Reader) -> None:
        self.twin = reader.ints("twins", 0, self.n - 1, self.n)
        require((self.twin[self.twin] == self.twin).all(), "twins: a leader that follows another")
        for v in np.flatnonzero(self.twin != np.arange(self.n)).tolist():
            u = int(self.twin[v])
            require({*self.neighbours(u)} - {v} == {*self.neighbours(v)} - {u}, f"{u} and {v} are no twins")
        order = np.argsort(self.twin, kind="stable")
        self.follower = np.arange(self.n)
        self.follower[order[:-1]] = np.where(np.diff(self.twin[order]) == 0, order[1:], order[:-1])

    def _read_classes(self, reader: Reader) -> None:
        sizes = reader.ints("class sizes", 1, self.n)
        self.class_start = offsets(sizes)
        self.class_of = spread(sizes)[0]
        final = reader.ints("class degrees", 0, self.n, len(sizes))
        self.member = reader.ints("members", 0, self.n - 1, len(self.class_of))
        self.height = reader.ints("heights", 0, ONE, len(self.member))
        self.slope = reader.ints("slopes", 0, ONE, len(self.member))
        self.level = self.degree[self.member] - final[self.class_of]
        require(np.diff(np.sort(self.class_of * self.n + self.member)).all(), "members: a repeat")
        require(((self.level >= 0) & (self.level < self.top[self.member])).all(), "members: not tracked")
        require(not self.slope[self.level == 0].any(), "slopes: one at level 0")

    def _read_cycles(self, reader: Reader) -> None:
        lengths = reader.ints("cycle lengths", 3, LONGEST_CYCLE)
        self.cycle_start = offsets(lengths)
        self.cycle_of, place = spread(lengths)
        self.corner = reader.ints("corners", 0, self.n - 1, len(place))
        require(np.diff(np.sort(self.cycle_of * self.n + self.corner)).all(), "corners: a repeat")
        first = self.cycle_start[self.cycle_of]
        length = lengths[self.cycle_of]
        self.before = self.corner[first + (place - 1) % length]
        self.into = self.column_of(self.corner, self.before)
        self.onward = self.column_of(self.corner, self.corner[first + (place + 1) % length])
