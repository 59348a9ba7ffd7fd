"""The cell that the members of a family repeat, and the graphs that it makes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from irregulator.core.graph import Flags, Graph, Ints, IntTable
from irregulator.formulas.families import in_order


@dataclass(frozen=True, eq=False)
class Cell:
    """The piece that a family repeats, and what lies at its two ends.

    The graph of m cells has `before` vertices, then `size` for each cell, and then `after`.

    Its edges have *slots*: `width` for each cell, of the links that end there and then of its spokes, and
    after those one for each of the `ends`.

    Attributes
    ----------
    links
        Rows (a, b, s), which join vertex a of each cell to vertex b of the cell s further on.
    spokes
        Rows (h, a), which join the *hub* h to vertex a of every cell.
    ends
        All other edges. A negative vertex counts from the last, so these can close a ring.
    """

    before: int
    size: int
    after: int
    links: IntTable
    spokes: IntTable
    ends: IntTable

    @property
    def width(self) -> int:
        return len(self.links) + len(self.spokes)

    @property
    def reach(self) -> int:
        return int(self.links[:, 2].max(initial=0))

    @property
    def margins(self) -> tuple[int, int]:
        """How many of the first and of the last cells have other edges than those in between."""
        first = -((self.before - 1 - int(self.ends.max(initial=-1))) // self.size)
        last = -((self.after + int(self.ends.min(initial=0))) // self.size)
        return max(first, self.reach), max(last, self.reach)

    @property
    def fewest(self) -> int:
        """The fewest cells with one whose edges all join vertices between the margins."""
        return sum(self.margins) + self.reach + 1

    @property
    def is_ring(self) -> bool:
        """Whether some edge joins its two ends, other than at a hub."""
        ends = self.ends[~np.isin(self.ends, self.spokes[:, 0]).any(axis=1)]
        return bool(((ends < 0).sum(axis=1) == 1).any())

    def vertex_count(self, m: int) -> int:
        return self.before + m * self.size + self.after

    def growth(self, m: int) -> Ints:
        """For each vertex, the edges that it gains with each further cell."""
        return np.bincount(self.spokes[:, 0], minlength=self.vertex_count(m))

    def slots(self, m: int) -> tuple[IntTable, Flags]:
        """The two ends in each slot, and whether it has an edge.

        A link into one of the first cells has none.
        """
        first = self.before + self.size * np.arange(m)[:, None]
        a, b, s = self.links.T
        hubs = np.tile(self.spokes[:, 0], (m, 1))
        tails = np.hstack([first - s * self.size + a, hubs])
        heads = np.hstack([first + b, first + self.spokes[:, 1]])
        exists = np.hstack([np.arange(m)[:, None] >= s, hubs >= 0])
        pairs = np.vstack(
            [np.stack([tails.ravel(), heads.ravel()], axis=1), self.ends % self.vertex_count(m)]
        )
        return pairs, np.append(exists, np.ones(len(self.ends), np.bool_))

    def graph(self, m: int) -> Graph:
        """The graph of m cells. Its edges are in the order of their slots."""
        pairs, exists = self.slots(m)
        return Graph.of(self.vertex_count(m), pairs[exists])

    def is_like(self, other: Cell) -> bool:
        """Whether it has the same vertices, links, spokes and ends, in any order."""

        def parts(cell: Cell) -> list[object]:
            rows = (sorted(rows.tolist()) for rows in (cell.links, cell.spokes, np.sort(cell.ends)))
            return [cell.before, cell.size, cell.after, *rows]

        return parts(self) == parts(other)

    def gives(self, m: int, graph: Graph) -> bool:
        """Whether this graph, whose edges are `in_order`, is that of m cells."""
        if m < 1 or self.vertex_count(m) != graph.vertex_count:
            return False
        return np.array_equal(in_order(self.graph(m).edges), graph.edges)
