"""The choice of the next window: a ball around a vertex that has waited long, above all a doubtful one."""

from __future__ import annotations

from irregulator.core.compiled import compiled
from irregulator.core.graph import Ints
from irregulator.engines.local.chance import advance, fraction
from irregulator.engines.local.state import State

_CANDIDATES = 24
# Where the last annealing ended away from the best solution, the next is due this many times sooner.
_DOUBT = 4
# A window's rim can hardly move, so it grows until this share is interior. In an expander, that is far.
_INTERIOR = 0.6


@compiled
def open_window(state: State, window: Ints, size: int, number: int) -> int:
    """Put a ball of about `size` vertices or more in `window`, mark them `number`, and count them."""
    vertex = state.vertex
    totals = state.totals[0]
    urgency = -1
    for _ in range(_CANDIDATES):
        totals["random"] = advance(totals["random"])
        v = fraction(totals["random"]) * len(vertex) >> 32
        this = vertex[v]
        wait = (number - this["window"]) * (this["full"] - this["best_degree"])
        wait *= _DOUBT if this["doubt"] == this["window"] else 1
        if wait > urgency:
            window[0] = v
            urgency = wait
    vertex[window[0]]["window"] = number
    head = 0
    count = 1
    while head < count and (count < size or head < _INTERIOR * count):
        this = vertex[window[head]]
        head += 1
        for i in range(this["slots"], this["slots"] + this["full"]):
            w = state.slot[i]["neighbour"]
            if vertex[w]["window"] != number:
                vertex[w]["window"] = number
                window[count] = w
                count += 1
    totals["work"] += 4 * _CANDIDATES + 20 * count
    return count
