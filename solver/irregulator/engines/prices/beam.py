"""Layers of dynamic-programming states, with a limit on their width that keeps the bound valid.

A state packs the automaton states of the stars on the frontier into two words. When a layer is too wide
its dearest states are replaced by one state of wildcards, at the cost of the cheapest of them. Whatever
they could have done, it can do for no more.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from irregulator.core.compiled import inlined, subroutine
from irregulator.core.graph import Ints
from irregulator.engines.prices.response import INFINITE
from irregulator.engines.prices.stars import Floats

# The states of a layer may outnumber the width by this factor while a vertex is being added.
HEADROOM = 6
LONGEST_TRAIL = 40_000_000
# Places in the trail: its start, and the mark of a path that cannot be followed back.
START, LOST = -1, -2
_BINS = 256


class Layer(NamedTuple):
    """For each state: its key, its cost, and the place in the trail that tells how it was reached."""

    low: Ints
    high: Ints
    cost: Floats
    trail: NDArray[np.int32]


class Beam(NamedTuple):
    """Two layers that take turns, a hash table for merging states, and the trail.

    Only deletions and openings leave a record in the trail: its predecessor, and the event.
    """

    even: Layer
    odd: Layer
    table: NDArray[np.int32]
    counts: Ints
    previous: NDArray[np.int32]
    event: NDArray[np.int32]

    @classmethod
    def of(cls, width: int) -> "Beam":
        room = HEADROOM * width + 2048
        even, odd = (
            Layer(
                np.empty(room, np.int64), np.empty(room, np.int64), np.empty(room), np.empty(room, np.int32)
            )
            for _ in range(2)
        )
        table, counts = np.empty(8 * room, np.int32), np.empty(_BINS + 1, np.int64)
        return cls(
            even, odd, table, counts, np.empty(LONGEST_TRAIL, np.int32), np.empty(LONGEST_TRAIL, np.int32)
        )


@inlined
def put(layer: Layer, i: int, low: int, high: int, cost: float, trail: int) -> None:
    layer.low[i], layer.high[i], layer.cost[i], layer.trail[i] = low, high, cost, trail


@inlined
def place_of(layer: Layer, table: NDArray[np.int32], mask: int, count: int, low: int, high: int) -> int:
    """The index of the state with this key; `count` if it is new."""
    mixed = (low ^ low >> 31 ^ high * 0x3C6EF372FE94F82B ^ high >> 29) * 0x2545F4914F6CDD1D
    probe = mixed >> 36 & mask
    while table[probe] >= 0:
        i = table[probe]
        if layer.low[i] == low and layer.high[i] == high:
            return int(i)
        probe = probe + 1 & mask
    table[probe] = count
    return count


@subroutine
def narrow(layer: Layer, count: int, width: int, counts: Ints) -> tuple[int, float]:
    """Keep about the `width` cheapest states. Returns how many, and the least cost among the others."""
    least, most = INFINITE, 0.0
    for i in range(count):
        least, most = min(least, layer.cost[i]), max(most, layer.cost[i])
    scale = _BINS / (most - least + 1e-9)
    for b in range(_BINS + 1):
        counts[b] = 0
    for i in range(count):
        counts[int((layer.cost[i] - least) * scale)] += 1
    last, quota = 0, width
    while last < _BINS and counts[last] <= quota:
        quota -= counts[last]
        last += 1
    kept, dropped = 0, INFINITE
    for i in range(count):
        b = int((layer.cost[i] - least) * scale)
        if b < last or (b == last and quota > 0):
            quota -= b == last
            put(layer, kept, layer.low[i], layer.high[i], layer.cost[i], layer.trail[i])
            kept += 1
        else:
            dropped = min(dropped, layer.cost[i])
    return kept, dropped


@inlined
def record(beam: Beam, trail: int, event: int, records: int) -> tuple[int, int]:
    """Extend a path by an event. Returns its new end, and the number of records."""
    if trail == LOST or records == len(beam.event):
        return LOST, records
    beam.previous[records], beam.event[records] = trail, event
    return records, records + 1
