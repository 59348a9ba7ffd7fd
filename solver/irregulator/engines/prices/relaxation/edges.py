"""Edges as factors. These rows alone make the relaxation a model of the whole problem.

Each edge has a block of rows. The first says that both ends agree on whether it is deleted. Then, for each
degree d that both ends track, from the highest down: at most one of "it is deleted", "it is kept and its
first end has degree d" and "it is kept and its second end has degree d" holds. A cycle through the edge
implies these inequalities, so an edge that is *covered* by one goes without them.
"""

import numpy as np

from irregulator.core.compiled import compiled, inlined
from irregulator.core.graph import Flags, Floats, Ints
from irregulator.engines.prices.ragged import offsets, spread
from irregulator.engines.prices.relaxation.factors import Members, Paid, Statement
from irregulator.engines.prices.relaxation.pages import Page
from irregulator.engines.prices.relaxation.rows import RowFactors, Rows
from irregulator.engines.prices.relaxation.stars import Solution, Stars


class Edges(RowFactors):
    """All edges as factors.

    The rows of edge e are block[e] .. block[e + 1] - 1, and `slots[:, e]` are its first and second end.
    """

    name = "edges"
    block: Ints

    def __init__(self, stars: Stars) -> None:
        super().__init__(stars)
        slot = np.empty(len(stars.edge) // 2, np.int64)
        slot[stars.edge] = np.arange(len(stars.edge))
        self.slots = np.array((slot, stars.mate[slot]))
        self.ends = stars.neighbour[self.slots[::-1]]
        self.covered = np.zeros(len(slot), np.bool_)
        self._start_at(0.0)

    def write_rows(self) -> Rows:
        return edge_rows(self.stars, self.slots[0], self.covered)[0]

    def move_to(self, stars: Stars) -> None:
        edge, place = spread(np.diff(self.block))
        self.stars = stars
        self.block = _blocks(stars, self.slots[0], self.covered)
        old = np.flatnonzero((place == 0) | ~self.covered[edge])
        self.carry_over(old, self.block[edge[old]] + place[old], self.block[-1])

    def members(self) -> Members:
        """The ends of each edge."""
        return Members(2 * np.arange(len(self.block)), self.ends.T.ravel())

    def page(self) -> Page:
        edge = np.arange(len(self.covered))
        return {"edge": edge, "edge_start": self.block, "edge_multiplier": self.multiplier}

    def load(self, page: Page) -> None:
        """Give the page's edges their multipliers, as far as they have rows. All edges stay."""
        self._start_at(0.0)
        edges = page["edge"]
        start = page["edge_start"]
        item, place = spread(np.minimum(np.diff(start), np.diff(self.block)[edges]))
        self.multiplier[self.block[edges][item] + place] = page["edge_multiplier"][start[item] + place]

    def state(self) -> Floats:
        return self.multiplier

    def restore(self, state: Floats) -> None:
        self._start_at(state)

    def write_to(self, statement: Statement) -> None:
        """State the multipliers, with zeros for the inequalities that are left to a cycle."""
        first = _blocks(self.stars, self.slots[0], np.zeros_like(self.covered))
        edge, place = spread(np.diff(self.block))
        multiplier = np.zeros(first[-1])
        multiplier[first[edge] + place] = self.multiplier
        statement.add_edges(self.ends.T, multiplier)

    def unswept(self) -> Members:
        return Members.none()

    def paid(self, solution: Solution, truth: Flags) -> list[Paid]:
        return [Paid(self.members(), np.add.reduceat(self.slack(truth), self.block[:-1]))]

    def separate(self, marginal: Floats) -> None:
        """Do nothing, as every edge is there from the start."""

    def unload(self, vertices: Flags, price: Floats) -> None:
        """Move the prices of these vertices' edges to the other ends, so that no window needs the vertices.

        A hub in no inequality chooses each edge on its own, so for such hubs this cannot lower the bound.
        """
        entries = self.stars.deletion_entries()[self.slots]
        self.multiplier[self.block[:-1]] -= np.dot([1, -1], vertices[self.ends] * price[entries])

    def _start_at(self, multiplier: Floats | float) -> None:
        self.block = _blocks(self.stars, self.slots[0], self.covered)
        self.start_with(multiplier, self.block[-1])


def _blocks(stars: Stars, slots: Ints, covered: Flags) -> Ints:
    """Where the rows of each edge begin, given the slots of their first ends."""
    u, v = stars.neighbour[stars.mate[slots]], stars.neighbour[slots]
    floor = stars.degree - stars.top
    shared = np.minimum(stars.degree[u], stars.degree[v]) - np.maximum(floor[u], floor[v])
    return offsets(1 + np.maximum(shared, 0) * ~covered)


def edge_rows(stars: Stars, slots: Ints, covered: Flags) -> tuple[Rows, Ints]:
    """The rows of the edges that have their first ends in these slots, and where each edge's block begins."""
    block = _blocks(stars, slots, covered)
    room = 6 * block[-1] - 4 * len(slots)
    rows = Rows(
        np.zeros(block[-1] + 1, np.int64),
        np.empty(room, np.uint32),
        np.empty(room),
        np.zeros(block[-1], np.bool_),
    )
    _write_rows(stars, slots, block, rows)
    end = rows.start[-1]
    return rows._replace(entry=rows.entry[:end], coefficient=rows.coefficient[:end]), block


@inlined
def _append(rows: Rows, k: int, entry: int, coefficient: float) -> int:
    rows.entry[k] = entry
    rows.coefficient[k] = coefficient
    return k + 1


@compiled
def _write_rows(stars: Stars, slots: Ints, block: Ints, rows: Rows) -> None:
    k = 0
    for edge, first in enumerate(slots):
        highest = min(stars.degree[stars.neighbour[first]], stars.degree[stars.neighbour[stars.mate[first]]])
        for place in range(block[edge + 1] - block[edge]):
            for slot in (first, stars.mate[first]):
                v = stars.neighbour[stars.mate[slot]]
                column = 1 + slot - stars.start[v]
                level = stars.degree[v] - highest + place - 1
                if place == 0:
                    k = _append(rows, k, stars.base[v] + column, 1.0 if slot == first else -1.0)
                    continue
                # Half of "deleted", and "at this level" less "at this level and deleted".
                at_level = stars.base[v] + level * (stars.degree[v] + 1)
                k = _append(rows, _append(rows, k, stars.base[v] + column, 0.5), at_level, 1.0)
                if level > 0:
                    k = _append(rows, k, at_level + column, -1.0)
            rows.start[block[edge] + place + 1] = k
            rows.is_equation[block[edge] + place] = place == 0
