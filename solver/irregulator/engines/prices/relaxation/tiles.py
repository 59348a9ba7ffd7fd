"""A relaxation cut into tiles, each of which can be priced anew by itself: block-coordinate ascent.

A *tile* is a set of vertices. It owns their stars and the factors that lie wholly inside it. All other
factors form the *seam*, and keep their prices, which are then only constants in the costs of the tile's
entries. The bound is a sum of minima, and those that one tile owns depend on no price of another. So whatever
the tiles gain adds up.

An edge of the seam ends, within a tile, in a *stub*: a leaf with no costs. If their equation takes λ off the
price at the edge's real end, the stub's minimum is min(0, λ). So forgetting both never lowers the bound.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from irregulator.core.errors import InternalError
from irregulator.core.graph import Flags, Floats, Graph, Ints, IntTable
from irregulator.engines.crew.slices import Split
from irregulator.engines.prices.ragged import blocks, grouped
from irregulator.engines.prices.relaxation.dual import Relaxation
from irregulator.engines.prices.relaxation.factors import Members
from irregulator.engines.prices.relaxation.sheet import Sheet
from irregulator.engines.prices.relaxation.stars import HIGHEST_TOP

# Two sums of the same prices in another order differ by less than this.
_ROUNDING = 1e-13


class Cutout(NamedTuple):
    """All that a tile needs of the whole, in the whole's numbers, with `vertices` and `edges` sorted.

    `price` is that of its entries. `held` marks the vertices on cycles of the seam, and `cover` counts those
    cycles on each edge.
    """

    vertices: Ints
    top: Ints
    held: Flags
    price: Floats
    edges: Ints
    ends: IntTable
    cover: Ints
    sheet: Sheet


class Repriced(NamedTuple):
    """A tile's new tops and factors, in the whole's numbers, and what they add to the bound."""

    top: Ints
    sheet: Sheet
    gain: float


class Tile(Relaxation):
    """Its `bound` is what it owns of the whole's. Its vertices keep their order, and the stubs come last.

    No top may rise above `limit`, since the seam's cycles have prices for the present levels only.
    """

    def __init__(self, cutout: Cutout) -> None:
        vertices, count = cutout.vertices, len(cutout.vertices)
        ends = np.searchsorted(vertices, cutout.ends)
        is_stub = vertices[np.minimum(ends, count - 1)] != cutout.ends
        stubs = np.ones(int(is_stub.sum()), np.int64)
        ends[is_stub] = count + np.arange(len(stubs))
        self.cutout, self.is_inner = cutout, ~is_stub.any(axis=1)
        self.limit = np.append(np.where(cutout.held, cutout.top, HIGHEST_TOP), stubs)
        self._seam = np.arange(0), np.arange(0), np.zeros(0)
        graph = Graph.of(count + len(stubs), ends)
        super().__init__(graph, np.append(cutout.top, stubs), cutout.sheet.into_part(vertices, cutout.edges))
        base = self.stars.base
        if base[count] != len(cutout.price):
            raise InternalError("a tile's entries are not those of the whole")
        # New levels come after a star's old entries, so a place within a star keeps its meaning.
        outside = cutout.price - self.price[: base[count]]
        entries = np.flatnonzero(np.abs(outside) > _ROUNDING)
        owner = np.searchsorted(base, entries, "right") - 1
        self._seam = owner, entries - base[owner], outside[entries]
        self._lay_out()
        self._first_bound = self.bound

    def repriced(self) -> Repriced:
        """It must be evaluated."""
        cutout, sheet = self.cutout, self.sheet()
        if (self.stars.top > self.limit).any():
            raise InternalError("a tile has raised a top that its seam depends on")
        cuts, cycles = np.arange(len(sheet.cut_multiplier)), np.arange(len(sheet.cycle_start) - 1)
        own = sheet.select(np.flatnonzero(self.is_inner), cuts, cycles)
        top, gain = self.stars.top[: len(cutout.vertices)], self.bound - self._first_bound
        return Repriced(top, own.out_of_part(cutout.vertices, cutout.edges), gain)

    def _paired(self, corners: Ints) -> Ints:
        return np.append(corners, np.flatnonzero(self.cutout.held))

    def _covered(self) -> Flags:
        covered: Flags = super()._covered() | (self.cutout.cover > 0) | ~self.is_inner
        return covered

    def _costs(self) -> Floats:
        cost, base, (owner, place, price) = super()._costs(), self.stars.base, self._seam
        cost[base[len(self.cutout.vertices)] :] = 0
        cost[base[owner] + place] += price
        return cost


class Mosaic:
    """A relaxation whose tiles are out. It must not change until `close`. `bound` is proved meanwhile.

    `label` gives each vertex its tile, from 0 up, and no tile is empty.
    """

    def __init__(self, relaxation: Relaxation, label: Ints) -> None:
        self.relaxation, self.label, self.bound = relaxation, label, relaxation.bound
        self.back: dict[int, Repriced | None] = {}
        seam, self._sheet = int(label.max()) + 1, relaxation.sheet()
        self.tiles = grouped(label, seam)
        kinds = relaxation.edges.pairs(), relaxation.cliques.members(), self._sheet.cycles
        owners = [_owners(members, label, seam) for members in kinds]
        self._owned = [*zip(*(grouped(owner, seam + 1) for owner in owners), strict=True)]
        corners = relaxation.cycles.corners
        on_seam = np.repeat(owners[-1] == seam, np.diff(corners.start))
        self._held = np.bincount(corners.vertex[on_seam], minlength=len(label)) > 0
        self._cover = np.bincount(relaxation.stars.edge[corners.onward[on_seam]], minlength=len(owners[0]))

    def cut_out(self, tile: int) -> Cutout:
        relaxation, vertices = self.relaxation, self.tiles[tile]
        stars = relaxation.stars
        slots = np.sort(blocks(stars.start, vertices, stars.edge)[1])
        edges, price = (
            slots[np.diff(slots, prepend=-1) > 0],
            blocks(stars.base, vertices, relaxation.price)[1],
        )
        by_vertex = vertices, stars.top[vertices], self._held[vertices], price
        by_edge = edges, relaxation.graph.edges[edges], self._cover[edges]
        return Cutout(*by_vertex, *by_edge, self._sheet.select(*self._owned[tile]))

    def put_back(self, tile: int, repriced: Repriced | None) -> None:
        """A tile that has gained nothing keeps its old prices."""
        if tile not in self.back:
            self.back[tile] = repriced if repriced and repriced.gain > 0 else None
            self.bound += max(repriced.gain, 0.0) if repriced else 0.0
            self.relaxation.proved = max(self.relaxation.proved, self.bound)

    def close(self, split: Split) -> None:
        """Give the relaxation the new prices. Its own evaluation of them confirms the tiles' gains."""
        top, sheets = self.relaxation.stars.top.copy(), []
        for tile, owned in enumerate(self._owned):
            if repriced := self.back.get(tile):
                top[self.tiles[tile]] = repriced.top
            sheets.append(repriced.sheet if repriced else self._sheet.select(*owned))
        self.relaxation.take(top, Sheet.joined(sheets), split)
        # No more than `round_up` forgives.
        if not self.relaxation.bound >= self.bound - 1e-7 - 1e-9 * abs(self.bound):
            raise InternalError("the prices of the tiles do not give the sum of their gains")


def _owners(members: Members, label: Ints, seam: int) -> Ints:
    """For each set, the tile that holds all of it, or else `seam`."""
    labels, first = label[members.vertex], members.start[:-1]
    lowest = np.minimum.reduceat(labels, first)
    return np.where(lowest == np.maximum.reduceat(labels, first), lowest, seam)
