"""Irregulators for all members of a family, from the walks back through its tables.

The walk of a long graph goes round the period until it comes to the same cell of the same table again. The
cells of the graph that it has passed in between are a *stretch*, which can be repeated any number of times.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from irregulator.core.compiled.byte_lanes import Bytes
from irregulator.core.graph import Ints
from irregulator.core.verifier import is_irregulator
from irregulator.formulas.cells import Cell
from irregulator.formulas.sample_steps import Sample
from irregulator.formulas.transfer import Transfer


class Pattern(NamedTuple):
    """The deleted slots of a graph: a row for each cell, and those of the ends. The stretch may be empty."""

    rows: Bytes
    ends: Bytes
    stretch: range = range(0)

    @property
    def cells(self) -> int:
        return len(self.rows)

    @property
    def slots(self) -> Bytes:
        return np.append(self.rows, self.ends)

    @property
    def turn(self) -> int:
        """The fewest cells that its stretch repeats."""
        rows = self.rows[self.stretch.start : self.stretch.stop]
        return next(
            cells for cells in range(1, len(rows) + 1) if np.array_equal(np.roll(rows, cells, 0), rows)
        )

    def serves(self, cells: int) -> bool:
        more = cells - self.cells
        return more == 0 or (more > 0 and len(self.stretch) > 0 and more % len(self.stretch) == 0)

    def lengthened(self, repeats: int) -> Pattern:
        """The pattern with so many more copies of its stretch."""
        start, stop = self.stretch.start, self.stretch.stop
        copies = np.tile(self.rows[start:stop], (repeats, 1))
        return self._replace(rows=np.vstack([self.rows[:stop], copies, self.rows[stop:]]))

    def edges(self, cell: Cell) -> Ints:
        """The deleted edges of `cell.graph`."""
        return np.flatnonzero(self.slots[cell.slots(self.cells)[1]])

    def is_valid(self, cell: Cell) -> bool:
        """Whether it is an irregulator, and stays one with any number of copies of its stretch.

        A conflict depends on 2 * reach + 1 rows that follow each other. Once the copies are longer than that,
        another one brings nothing new, but for the degrees of the hubs.
        """
        enough = -(-(2 * cell.reach + 1) // len(self.stretch)) if self.stretch else 0
        longer = [self.lengthened(repeats) for repeats in range(enough + 1)]
        if not all(is_irregulator(cell.graph(pattern.cells), pattern.edges(cell)) for pattern in longer):
            return False
        return not self.stretch or longer[-1]._do_hubs_stay_apart(cell)

    def _do_hubs_stay_apart(self, cell: Cell) -> bool:
        """Whether at each kept edge, the end that gains more with each copy is ahead already."""
        graph = cell.graph(self.cells)
        kept = np.delete(graph.edges, self.edges(cell), axis=0)
        degree = np.bincount(kept.ravel(), minlength=graph.vertex_count)
        spokes_kept = 1 - self.rows[self.stretch.start : self.stretch.stop, len(cell.links) :]
        gain = np.bincount(cell.spokes[:, 0], spokes_kept.sum(axis=0), graph.vertex_count)
        u, v = kept.T
        return bool(((degree[u] - degree[v]) * (gain[u] - gain[v]) >= 0).all())


def walk(transfer: Transfer, sample: Sample, k: int) -> Pattern:
    """The pattern that the tables give for k bodies, with the first stretch that the walk comes round."""
    width = sample.cell.width
    middle = sample.middle
    body = slice(middle * width, (middle + 1) * width)
    tail = transfer.tails[transfer.place(k)]
    cell = tail.cell
    bodies = np.zeros((k, width), np.uint8)
    seen: dict[tuple[int, int], int] = {}
    stretch = range(0)
    for left in range(k, 0, -1):
        place = transfer.place(left)
        if not stretch and (earlier := seen.setdefault((place, cell), left)) > left:
            stretch = range(middle + left, middle + earlier)
        cell, deleted = transfer.leg(left, cell)
        bodies[left - 1] = deleted[body]
    rest = transfer.legs[0][cell].deleted | tail.deleted
    rows, ends = np.split(rest, [sample.cells * width])
    before, _, after = np.split(rows.reshape(sample.cells, width), [middle, middle + 1])
    return Pattern(np.vstack([before, bodies, after]), ends, stretch)
