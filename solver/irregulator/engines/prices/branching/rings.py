"""The cycles inside a window, priced anew at each node like the rows."""

from typing import NamedTuple

import numpy as np

from irregulator.core.compiled import inlined
from irregulator.core.compiled.lanes import LANES, Packs, packs
from irregulator.core.graph import Floats, Ints
from irregulator.engines.prices.ragged import offsets, spread
from irregulator.engines.prices.relaxation.cycle_lanes import FACTS, Ring, price_count
from irregulator.engines.prices.relaxation.cycles import Cycles

ABSENT = -1


class Rings(NamedTuple):
    """Cycle c has the multipliers first[c] .. first[c + 1] - 1, which follow those of the rows.

    `entry` holds the window's entry for each of them from first[0] on, or ABSENT.
    """

    length: Ints
    levels: Ints
    first: Ints
    first_fact: Ints
    facts: Packs
    entry: Ints

    @classmethod
    def of(cls, cycles: Cycles, chosen: Ints, entries: Ints, rows: int) -> tuple["Rings", Floats]:
        """Lay the chosen cycles out on these entries of the whole graph, and return their prices too."""
        packing = cycles.packing
        pack = cycles.pack[chosen]
        lane = cycles.lane[chosen]
        length, levels = packing.length[pack], packing.levels[pack]
        cycle, place = spread(length * FACTS)
        facts = packs(len(cycle))
        facts[:] = (
            packing.facts[packing.first_fact[pack][cycle] + place, lane[cycle]]
            .repeat(LANES)
            .reshape(-1, LANES)
        )
        cycle, place = spread(length * price_count(levels))
        where = packing.first[pack][cycle] + place, lane[cycle]
        entry = np.where(packing.exists[where], np.searchsorted(entries, packing.entry[where]), ABSENT)
        first = rows + offsets(length * price_count(levels))
        return cls(length, levels, first, offsets(length * FACTS), facts, entry), cycles.multiplier[
            where
        ].astype(np.float64)


@inlined
def ring_at(rings: Rings, multiplier: Packs, cycle: int) -> Ring:
    return Ring(
        rings.length[cycle],
        rings.levels[cycle],
        multiplier,
        rings.first[cycle],
        rings.facts,
        rings.first_fact[cycle],
    )
