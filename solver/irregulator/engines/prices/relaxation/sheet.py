"""Factors and their prices apart from any layout, so that they can pass from one relaxation to another."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from irregulator.core.graph import Floats, Ints
from irregulator.engines.prices.ragged import blocks, offsets
from irregulator.engines.prices.relaxation.cliques import Cuts
from irregulator.engines.prices.relaxation.cycle_lanes import price_count
from irregulator.engines.prices.relaxation.cycles import levels_of
from irregulator.engines.prices.relaxation.factors import Members

_OFFSETS = frozenset({"edge_start", "cut_start", "cycle_start", "price_start"})


class Sheet(NamedTuple):
    """Some edges with the multipliers of their rows, some clique cuts, and some cycles with their prices.

    A field that ends in `start` holds the offsets of the items in the fields that follow it. A cycle's prices
    go corner by corner, for the highest top on it.
    """

    edge: Ints
    edge_start: Ints
    edge_multiplier: Floats
    cut_multiplier: Floats
    cut_start: Ints
    cut_vertex: Ints
    cut_level: Ints
    cut_height: Floats
    cut_slope: Floats
    cycle_start: Ints
    cycle_vertex: Ints
    price_start: Ints
    cycle_price: NDArray[np.float32]

    @classmethod
    def of(
        cls,
        edges: tuple[Ints, Ints, Floats],
        cuts: tuple[Floats, Cuts],
        cycles: Members,
        prices: tuple[Ints, NDArray[np.float32]],
    ) -> Sheet:
        return cls._make((*edges, cuts[0], *cuts[1], *cycles, *prices))

    @property
    def cuts(self) -> Cuts:
        return Cuts(self.cut_start, self.cut_vertex, self.cut_level, self.cut_height, self.cut_slope)

    @property
    def cycles(self) -> Members:
        return Members(self.cycle_start, self.cycle_vertex)

    def select(self, edges: Ints, cuts: Ints, cycles: Ints) -> Sheet:
        """The arguments are places in this sheet."""
        return Sheet.of(
            (self.edge[edges], *blocks(self.edge_start, edges, self.edge_multiplier)),
            (self.cut_multiplier[cuts], self.cuts.select(cuts)),
            Members(*blocks(self.cycle_start, cycles, self.cycle_vertex)),
            blocks(self.price_start, cycles, self.cycle_price),
        )

    def with_cycles(self, cycles: Members, top: Ints) -> Sheet:
        """With these cycles too, at no price."""
        sizes = np.diff(cycles.start) * price_count(levels_of(cycles, top))
        none = self.select(*np.zeros((3, 0), np.int64))
        unpriced = Sheet(*none[:-4], *cycles, offsets(sizes), np.zeros(sizes.sum(), np.float32))
        return self.joined([self, unpriced])

    def into_part(self, vertices: Ints, edges: Ints) -> Sheet:
        """With its vertices and edges named by their places in these sorted lists."""
        return self._replace(
            edge=np.searchsorted(edges, self.edge),
            cut_vertex=np.searchsorted(vertices, self.cut_vertex),
            cycle_vertex=np.searchsorted(vertices, self.cycle_vertex),
        )

    def out_of_part(self, vertices: Ints, edges: Ints) -> Sheet:
        """The reverse of `into_part`."""
        return self._replace(
            edge=edges[self.edge],
            cut_vertex=vertices[self.cut_vertex],
            cycle_vertex=vertices[self.cycle_vertex],
        )

    @classmethod
    def joined(cls, sheets: list[Sheet]) -> Sheet:
        return cls._make(
            offsets(np.concatenate([*map(np.diff, parts)])) if name in _OFFSETS else np.concatenate(parts)
            for name, parts in zip(cls._fields, zip(*sheets, strict=True), strict=True)
        )
