"""Edges as clusters. These rows alone make the relaxation a model of the whole problem.

Each edge has a block of rows. The first says that both ends agree on whether it is deleted. Then, for each
degree d that both ends track, from the highest down: at most one of "it is deleted", "it is kept and its
first end has degree d" and "it is kept and its second end has degree d" holds.
"""

import numpy as np

from irregulator.core.graph import Flags, Floats, Ints
from irregulator.engines.prices.ragged import offsets, spread
from irregulator.engines.prices.relaxation.cluster import Members, Paid
from irregulator.engines.prices.relaxation.rows import RowClusters, Rows
from irregulator.engines.prices.relaxation.stars import Solution, Stars


class Edges(RowClusters):
    """The rows of edge e are block[e] .. block[e + 1] - 1, and `slots[:, e]` are its first and second end."""

    block: Ints

    def __init__(self, stars: Stars) -> None:
        slot = np.empty(len(stars.edge) // 2, np.int64)
        slot[stars.edge] = np.arange(len(stars.edge))
        self.slots = np.array((slot, stars.mate[slot]))
        self.ends = stars.neighbour[self.slots[::-1]]
        super().__init__(stars)

    def write_rows(self) -> Rows:
        stars = self.stars
        highest = stars.degree[self.ends].min(axis=0)
        counts = 1 + np.maximum(0, highest - (stars.degree - stars.top)[self.ends].max(axis=0))
        self.block, (edge, place) = offsets(counts), spread(counts)
        is_equation = place == 0
        entry, coefficient = np.empty((2, 3, len(edge)), np.uint32), np.empty((2, 3, len(edge)), np.float32)
        for side, (end, slot) in enumerate(zip(self.ends, self.slots, strict=True)):
            vertex, column = end[edge], (1 + slot - stars.start[end])[edge]
            level = (stars.degree[end] - highest)[edge] + place - 1
            at_level = stars.level_entry(vertex, np.maximum(level, 0))
            # Half of "deleted", and "at this level" less "at this level and deleted".
            entry[side] = stars.base[vertex] + column, at_level, at_level + column
            coefficient[side, 0] = np.where(is_equation, 1 - 2 * side, 0.5)
            coefficient[side, 1] = ~is_equation
            coefficient[side, 2] = -1.0 * (~is_equation & (level > 0))
        entries, weights = entry.reshape(6, -1).T, coefficient.reshape(6, -1).T
        used = weights != 0
        return Rows(offsets(used.sum(axis=1)), entries[used], weights[used].astype(np.float64), is_equation)

    def move_to(self, stars: Stars) -> None:
        edge, place = spread(np.diff(self.block))
        old_multiplier, old_velocity = self.multiplier, self.velocity
        super().move_to(stars)
        self.multiplier, self.velocity = np.zeros((2, self.block[-1]))
        rows = self.block[edge] + place
        self.multiplier[rows], self.velocity[rows] = old_multiplier, old_velocity

    def members(self) -> Members:
        ends = np.repeat(self.ends.T, np.diff(self.block), axis=0)
        return Members(2 * np.arange(len(ends) + 1), ends.ravel())

    def pairs(self) -> Members:
        """The ends of each edge."""
        return Members(2 * np.arange(len(self.block)), self.ends.T.ravel())

    def paid(self, solution: Solution, truth: Flags) -> list[Paid]:
        return [Paid(self.pairs(), np.add.reduceat(self.slack(truth), self.block[:-1]))]

    def separate(self, marginal: Floats) -> None:
        """Every edge is there from the start."""

    def unload(self, vertices: Flags, price: Floats) -> None:
        """Move the prices of these vertices' edges to the other ends, so that no window needs the vertices.

        A hub in no inequality chooses each edge on its own, so for such hubs this cannot lower the bound.
        """
        entries = self.stars.deletion_entries()[self.slots]
        self.multiplier[self.block[:-1]] -= np.dot([1, -1], vertices[self.ends] * price[entries])
