"""A relaxation cut into tiles, each of which can be priced anew by itself: block-coordinate ascent.

A *tile* is a set of vertices. It owns their stars and the factors that lie wholly inside it. All other
factors form the *seam*, and keep their prices, which are then only constants in the costs of the tile's
entries. The bound is a sum of minima, and those that one tile owns depend on no price of another. So whatever
the tiles gain adds up.

An edge of the seam ends, within a tile, in a *stub*: a leaf with no costs. If their equation takes λ off the
price at the edge's real end, the stub's minimum is min(0, λ). So forgetting both never lowers the bound.
"""

from __future__ import annotations

import os
from typing import Any, NamedTuple

import numpy as np

from irregulator.core.errors import InternalError
from irregulator.core.graph import Flags, Floats, Graph, Ints, IntTable
from irregulator.engines.crew.slices import Split
from irregulator.engines.prices.ragged import all_of, blocks, grouped
from irregulator.engines.prices.relaxation.dual import Relaxation
from irregulator.engines.prices.relaxation.factors import Factors, Members
from irregulator.engines.prices.relaxation.pages import Sheet, joined, renumbered, selected
from irregulator.engines.prices.relaxation.stars import HIGHEST_TOP

# Two sums of the same prices in another order differ by less than this.
_ROUNDING = 1e-13


class Cutout(NamedTuple):
    """All that a tile needs of the whole, in the whole's numbers, with `vertices` and `edges` sorted.

    `price` is that of its entries. `held` marks the vertices on cycles of the seam, and `cover` counts those
    cycles on each edge. `stamp` names the mosaic and the tile.
    """

    stamp: tuple[bytes, int]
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

    stamp: tuple[bytes, int]
    top: Ints
    sheet: Sheet
    gain: float


class Tile(Relaxation):
    """The relaxation of one tile. Its `bound` is what it owns of the whole's.

    Its vertices keep their order, and the stubs come last. No top may rise above `limit`, since the seam's
    cycles have prices for the present levels only.
    """

    def __init__(self, cutout: Cutout) -> None:
        vertices = cutout.vertices
        count = len(vertices)
        ends = np.searchsorted(vertices, cutout.ends)
        is_stub = vertices[np.minimum(ends, count - 1)] != cutout.ends
        stubs = np.ones(int(is_stub.sum()), np.int64)
        ends[is_stub] = count + np.arange(len(stubs))
        self.cutout = cutout
        self.is_inner = ~is_stub.any(axis=1)
        self.limit = np.append(np.where(cutout.held, cutout.top, HIGHEST_TOP), stubs)
        self._seam = np.arange(0), np.arange(0), np.zeros(0)
        graph = Graph.of(count + len(stubs), ends)
        super().__init__(graph, np.append(cutout.top, stubs), _into_tile(cutout, cutout.sheet))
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
        """Return its tops and factors for the whole, with what they have gained."""
        cutout = self.cutout
        top = self.stars.top[: len(cutout.vertices)]
        if (self.stars.top > self.limit).any() or (top < cutout.top).any():
            raise InternalError("a tile has changed a top that its seam depends on")
        sheet = self.sheet()
        sheet[self.edges.name] = selected(sheet[self.edges.name], np.flatnonzero(self.is_inner))
        # A factor on a stub has no vertex to go to, and raises an IndexError.
        sheet = renumbered(sheet, cutout.vertices.take, cutout.edges.take)
        return Repriced(cutout.stamp, top, sheet, self.bound - self._first_bound)

    def take_over(self, top: Ints, sheet: Sheet) -> None:
        """Start again from tops and factors that are given in the whole's numbers."""
        self.take(np.append(top, self.stars.top[len(top) :]), _into_tile(self.cutout, sheet))

    def _drop_foreign_factors(self) -> None:
        """Drop the factors that a search has put on stubs, whose degrees are not those of the whole."""
        for kind in self.in_use:
            if kind is not self.edges and not (is_own := self._is_own(kind)).all():
                kind.load(selected(kind.page(), np.flatnonzero(is_own)))

    def _is_own(self, kind: Factors) -> Flags:
        start, vertex = kind.members()
        return all_of(start, vertex < len(self.cutout.vertices))

    def _paired(self, corners: Ints) -> Ints:
        return np.append(corners, np.flatnonzero(self.cutout.held))

    def _covered(self) -> Flags:
        covered: Flags = super()._covered() | (self.cutout.cover > 0) | ~self.is_inner
        return covered

    def _costs(self) -> Floats:
        cost = super()._costs()
        base = self.stars.base
        owner, place, price = self._seam
        cost[base[len(self.cutout.vertices)] :] = 0
        cost[base[owner] + place] += price
        return cost


class Mosaic:
    """A relaxation whose tiles are out, until `close`. `bound` is proved meanwhile.

    `label` gives each vertex its tile, from 0 up, and no tile is empty.
    """

    def __init__(self, relaxation: Relaxation, label: Ints) -> None:
        self.relaxation = relaxation
        self.label = label.copy()
        self.bound = relaxation.bound
        self.back: dict[int, Repriced | None] = {}
        self._name = os.urandom(16)
        self._moves = relaxation.moves
        self._stars = relaxation.stars
        self._sheet = relaxation.sheet()
        seam = int(label.max()) + 1
        self.tiles = grouped(label, seam)
        owners = {kind.name: _owners(kind.members(), label, seam) for kind in relaxation.factors}
        self._owned = {name: grouped(owner, seam + 1) for name, owner in owners.items()}
        corners = relaxation.cycles.corners
        on_seam = np.repeat(owners[relaxation.cycles.name] == seam, np.diff(corners.start))
        self._held = np.bincount(corners.vertex[on_seam], minlength=len(label)) > 0
        seam_edges = self._stars.edge[corners.onward[on_seam]]
        self._cover = np.bincount(seam_edges, minlength=relaxation.graph.edge_count)

    def cut_out(self, tile: int) -> Cutout:
        """Gather all that this tile needs."""
        relaxation = self.relaxation
        stars = self._stars
        if relaxation.moves != self._moves or relaxation.stars is not stars:
            raise InternalError("a relaxation has changed while its tiles were out")
        if not 0 <= tile < len(self.tiles):
            raise InternalError("a tile was asked for that does not exist")
        vertices = self.tiles[tile]
        slots = np.sort(blocks(stars.start, vertices, stars.edge)[1])
        edges = slots[np.diff(slots, prepend=-1) > 0]
        price = blocks(stars.base, vertices, relaxation.price)[1]
        by_vertex = vertices, stars.top[vertices], self._held[vertices], price
        by_edge = edges, relaxation.graph.edges[edges], self._cover[edges]
        return Cutout((self._name, tile), *by_vertex, *by_edge, self._sheet_of(tile))

    def put_back(self, tile: int, repriced: Repriced | None) -> None:
        """Count a tile's gain, once. A tile that has gained nothing keeps its old prices."""
        if repriced and repriced.stamp != (self._name, tile):
            raise InternalError("prices were put back in another tile than theirs")
        if tile in self.back:
            return
        self.back[tile] = None
        if repriced and repriced.gain > 0:
            self.back[tile] = repriced
            self.bound += repriced.gain
            self.relaxation.proved = max(self.relaxation.proved, self.bound)

    def close(self, split: Split) -> None:
        """Give the relaxation the new prices. Its own evaluation of them confirms the tiles' gains."""
        top = self._stars.top.copy()
        sheets = []
        for tile in range(len(self.tiles) + 1):
            if repriced := self.back.get(tile):
                top[self.tiles[tile]] = repriced.top
            sheets.append(repriced.sheet if repriced else self._sheet_of(tile))
        whole = {name: joined([sheet[name] for sheet in sheets]) for name in self._sheet}
        self.relaxation.take(top, whole, split)
        # No more than `round_up` forgives.
        if not self.relaxation.bound >= self.bound - 1e-7 - 1e-9 * abs(self.bound):
            raise InternalError("the prices of the tiles do not give the sum of their gains")

    def state(self) -> dict[str, Any]:
        """What a checkpoint holds: the partition, and the tiles that are back."""
        back = [{"tile": tile, "repriced": new and _saved(new)} for tile, new in self.back.items()]
        return {"label": self.label, "back": back}

    def restore(self, state: dict[str, Any]) -> None:
        """Put back the tiles of a checkpoint. None counts for more than it gains on the present prices."""
        if not np.array_equal(state["label"], self.label):
            raise InternalError("saved tiles were put back in another partition than theirs")
        for saved in state["back"]:
            tile = saved["tile"]
            self.put_back(tile, saved["repriced"] and self._restored(tile, saved["repriced"]))

    def _restored(self, tile: int, saved: dict[str, Any]) -> Repriced:
        """Evaluate a saved tile again. If it has no page of some kind, those factors are as they were."""
        cutout = self.cut_out(tile)
        sheet = {
            kind: {name: saved["sheet"].get(name, array) for name, array in page.items()}
            for kind, page in cutout.sheet.items()
        }
        relaxation = Tile(cutout)
        relaxation.take_over(saved["top"], sheet)
        repriced = relaxation.repriced()
        return repriced._replace(gain=min(repriced.gain, saved["gain"]))

    def _sheet_of(self, tile: int) -> Sheet:
        """The factors that a tile owns. The number after the last tile is the seam's."""
        return {name: selected(page, self._owned[name][tile]) for name, page in self._sheet.items()}


def _into_tile(cutout: Cutout, sheet: Sheet) -> Sheet:
    return renumbered(sheet, cutout.vertices.searchsorted, cutout.edges.searchsorted)


def _saved(repriced: Repriced) -> dict[str, Any]:
    arrays = {name: array for page in repriced.sheet.values() for name, array in page.items()}
    return {"top": repriced.top, "gain": repriced.gain, "sheet": arrays}


def _owners(members: Members, label: Ints, seam: int) -> Ints:
    """For each set, the tile that holds all of it, or else `seam`."""
    labels = label[members.vertex]
    first = members.start[:-1]
    lowest = np.minimum.reduceat(labels, first)
    return np.where(lowest == np.maximum.reduceat(labels, first), lowest, seam)
