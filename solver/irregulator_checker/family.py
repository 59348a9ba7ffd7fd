"""A family of graphs that repeats a cell, and irregulators that serve infinitely many of its members."""

import numpy as np

from irregulator_checker.limits import require, room
from irregulator_checker.part import MOST_EDGES, MOST_VERTICES, StatedGraph
from irregulator_checker.reading import Flags, Ints, Reader


class StatedFamily:
    """The cell and the ends that a certificate states.

    The graph of m cells has `before` vertices, then `size` for each cell, and then `after`. Only the `first`
    and the `last` cells have other edges than the cells between them.
    """

    def __init__(self, reader: Reader) -> None:
        self.before, self.size, self.after = reader.ints("cell", 0, MOST_VERTICES, 3).tolist()
        require(self.size > 0, "cell: it has no vertex")
        self.links = _rows(reader, "links", 0, 3)
        self.spokes = _rows(reader, "spokes", 0, 2)
        self.ends = _rows(reader, "ends", -MOST_VERTICES, 2)
        require((self.links[:, :2] < self.size).all(), "links: a vertex that the cell has not")
        require((self.spokes < (self.before, self.size)).all(), "spokes: a hub or a vertex out of range")
        self.width = len(self.links) + len(self.spokes)
        self.reach = int(self.links[:, 2].max(initial=0))
        self.first = max(self.reach, (int(self.ends.max(initial=-1)) - self.before) // self.size + 1)
        self.last = max(self.reach, (-1 - int(self.ends.min(initial=0)) - self.after) // self.size + 1)

    def slots(self, m: int) -> tuple[Ints, Flags]:
        """The ends in each slot of the graph of m cells, and whether it holds an edge."""
        n = self.before + m * self.size + self.after
        require(n <= MOST_VERTICES and m * self.width <= MOST_EDGES, "a member is too large")
        room(8 * (m * (self.width + 1) + len(self.ends)))
        zeros = np.zeros(len(self.spokes), np.int64)
        cell = np.arange(m)[:, None]
        span = np.concatenate([self.links[:, 2], zeros])
        linked = self.before + (cell - self.links[:, 2]) * self.size + self.links[:, 0]
        earlier = np.concatenate([linked, 0 * cell + self.spokes[:, 0]], axis=1)
        later = self.before + cell * self.size + np.concatenate([self.links[:, 1], self.spokes[:, 1]])
        pairs = np.concatenate([np.stack([earlier, later], axis=2).reshape(-1, 2), self.ends % n])
        return pairs, np.concatenate([(cell >= span).ravel(), np.ones(len(self.ends), np.bool_)])

    def graph(self, m: int) -> StatedGraph:
        pairs, is_edge = self.slots(m)
        return StatedGraph(self.before + m * self.size + self.after, pairs[is_edge].ravel())


def _rows(reader: Reader, name: str, low: int, columns: int) -> Ints:
    numbers = reader.ints(name, low, MOST_VERTICES)
    require(len(numbers) % columns == 0, f"{name}: not a whole number of them")
    return numbers.reshape(-1, columns)


class StatedPattern:
    """An irregulator of `size` edges for m cells.

    It stays one with each copy of `length` cells, which adds `gain`.
    """

    def __init__(self, family: StatedFamily, fewest: int, reader: Reader) -> None:
        self._family = family
        self.m, self._start, self.length = reader.ints("pattern", 0, MOST_VERTICES, 3).tolist()
        require(self.m >= fewest, "pattern: too few cells")
        marks = reader.ints("deleted slots", 0, 1, self.m * family.width + len(family.ends)) > 0
        self._rows = marks[: self.m * family.width].reshape(self.m, family.width)
        self._ends = marks[self.m * family.width :]
        self._stretch = self._rows[self._start : self._start + self.length]
        self.size = int(marks.sum())
        self.gain = int(self._stretch.sum())
        kept, degree = self._verified(0)
        if self.length:
            is_typical = family.first <= self._start <= self.m - family.last - self.length
            require(is_typical, "pattern: the stretch reaches into the first or the last cells")
            for copies in range(1, 2 * family.reach // self.length + 2):
                kept, degree = self._verified(copies)
            growth = np.zeros(len(degree), np.int64)
            np.add.at(growth, family.spokes[:, 0], (~self._stretch[:, len(family.links) :]).sum(axis=0))
            closes = np.diff(degree[kept]) * np.diff(growth[kept]) < 0
            require(not closes.any(), "pattern: a hub is catching up with a neighbour")

    def _verified(self, copies: int) -> tuple[Ints, Ints]:
        """The kept edges and the final degrees, with so many further copies of the stretch."""
        m = self.m + copies * self.length
        pairs, is_edge = self._family.slots(m)
        rows = [self._rows[: self._start], *[self._stretch] * copies, self._rows[self._start :]]
        is_deleted = np.concatenate([np.concatenate(rows).ravel(), self._ends])
        require(is_edge[is_deleted].all(), "pattern: a slot with no edge is deleted")
        kept = pairs[is_edge & ~is_deleted]
        room(2 * (self._family.before + m * self._family.size + self._family.after))
        degree = np.bincount(kept.ravel(), minlength=self._family.before)
        require(np.diff(degree[kept]).all(), "pattern: a kept edge has ends of equal degree")
        return kept, degree
