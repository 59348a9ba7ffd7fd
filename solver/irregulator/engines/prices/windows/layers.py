"""The layers of a relaxed decision diagram, of which only the last two are kept.

A node's key packs the states of the stars on the frontier into two words. When a layer is too wide, its
dearest nodes are merged into one in which every star is relaxed, at the cost of the cheapest of them.
Whatever they could have done, it can do for no more. A *restricted* diagram drops them instead, and so holds
only solutions.
"""

from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from irregulator.core.compiled import inlined, subroutine
from irregulator.core.graph import Floats, Ints
from irregulator.engines.prices.relaxation.stars import INFINITE

# A layer may grow to this many times the width when a vertex opens, since its edges then prune it again.
HEADROOM = 6
# 320 MB of address space, touched only as far as it is used. A longer search still has its bound.
_MOST_ARCS = 40_000_000
# In place of an arc: the root, and the mark of a path that cannot be followed back.
ROOT = -1
LOST = -2
# Costs are ranked by a histogram, which is linear in time and fine enough to choose the dearest.
_BINS = 256

# The nodes in the current layer, the layers so far, and the arcs recorded.
COUNTS = np.dtype([(name, np.int64) for name in ("nodes", "layers", "arcs")], align=True)


class Layer(NamedTuple):
    """For each node: its key, the cost of its shortest path, and the last recorded arc on that path."""

    low: Ints
    high: Ints
    cost: Floats
    arc: NDArray[np.int32]


class Arcs(NamedTuple):
    """Only deletions and openings above level 0 are recorded: the arc before, and the decision."""

    previous: NDArray[np.int32]
    decision: NDArray[np.int32]


class Layers(NamedTuple):
    """Two layers that take turns, a hash table that finds equal nodes, and the recorded arcs."""

    even: Layer
    odd: Layer
    table: NDArray[np.int32]
    histogram: Ints
    arcs: Arcs
    counts: Annotated[NDArray[Any], COUNTS]

    @classmethod
    def of(cls, width: int) -> "Layers":
        room = HEADROOM * width + 2
        types = np.int64, np.int64, np.float64, np.int32
        even, odd = (Layer(*(np.empty(room, kind) for kind in types)) for _ in range(2))  # type: ignore[arg-type]
        table = np.empty(8 * room, np.int32)
        histogram = np.empty(_BINS + 1, np.int64)
        return cls(
            even, odd, table, histogram, Arcs(*np.empty((2, _MOST_ARCS), np.int32)), np.zeros(1, COUNTS)
        )


@inlined
def current_and_next(layers: Layers) -> tuple[Layer, Layer]:
    return (layers.odd, layers.even) if layers.counts[0]["layers"] % 2 else (layers.even, layers.odd)


@inlined
def put(layer: Layer, i: int, low: int, high: int, cost: float, arc: int) -> None:
    layer.low[i] = low
    layer.high[i] = high
    layer.cost[i] = cost
    layer.arc[i] = arc


@inlined
def place_of(layer: Layer, table: NDArray[np.int32], count: int, low: int, high: int) -> int:
    """Find the node with this key; `count` if it is new. The table's length is a power of two."""
    mask = len(table) - 1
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
def narrow(layer: Layer, count: int, width: int, histogram: Ints) -> tuple[int, float]:
    """Keep the `width` cheapest nodes, roughly ranked. Returns how many, and the least cost of the others."""
    least = INFINITE
    most = 0.0
    for i in range(count):
        least, most = min(least, layer.cost[i]), max(most, layer.cost[i])
    scale = _BINS / (most - least + 1e-9)
    for b in range(_BINS + 1):
        histogram[b] = 0
    for i in range(count):
        histogram[int((layer.cost[i] - least) * scale)] += 1
    last = 0
    quota = width
    while last < _BINS and histogram[last] <= quota:
        quota -= histogram[last]
        last += 1
    kept = 0
    dropped = INFINITE
    for i in range(count):
        b = int((layer.cost[i] - least) * scale)
        if b < last or (b == last and quota > 0):
            quota -= b == last
            put(layer, kept, layer.low[i], layer.high[i], layer.cost[i], layer.arc[i])
            kept += 1
        else:
            dropped = min(dropped, layer.cost[i])
    return kept, dropped


@inlined
def record(arcs: Arcs, count: int, previous: int, decision: int) -> tuple[int, int]:
    """Extend a path by a decision. Returns its new last arc, and the number of arcs."""
    if previous == LOST or count == len(arcs.decision):
        return LOST, count
    arcs.previous[count] = previous
    arcs.decision[count] = decision
    return count, count + 1
