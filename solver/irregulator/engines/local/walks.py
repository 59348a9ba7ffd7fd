"""The move of the annealer: an alternating walk.

A walk deletes and restores edges in turn, so only its two ends change degree. It is made at the first length
whose cost, deletions plus weighted conflicts, is under a threshold.
"""

from __future__ import annotations

from irregulator.core.compiled import inlined, wide
from irregulator.core.graph import Ints
from irregulator.engines.local.chance import EXPONENTIAL, QUANTILES, advance, fraction
from irregulator.engines.local.state import UNIT, State, flip

LONGEST_WALK = 7


@inlined
def _kept_weight(state: State, u: int, v: int) -> int:
    """The weight of uv if that is a kept edge, else 0."""
    this = state.vertex[u]
    weight = 0
    for i in range(this["slots"], this["slots"] + this["degree"]):
        if state.slot[i]["neighbour"] == v:
            weight = state.slot[i]["weight"]
    state.totals[0]["work"] += 4 + this["degree"] // 3
    return weight


@inlined
def _find_walk(state: State, path: Ints, step: int, threshold: int, random: int) -> int:
    """Extend path[0], whose degree is to change by `step`, to a walk that passes. Its length, or 0."""
    vertex = state.vertex
    load = state.load
    totals = state.totals[0]
    first = vertex[path[0]]
    old = wide(first["degree"])
    new = old + step
    blocked = load[first["loads"] + new]
    # Invariant: `cost` covers the edges walked and the first end, with the last end not yet moved.
    cost = blocked - load[first["loads"] + old]
    # The far end is trusted to gain one unit at most. A walk that gains more is found from that end.
    if cost > threshold + (2 * UNIT if step > 0 else UNIT):
        return 0
    head = first
    here = old
    for length in range(1, LONGEST_WALK + 1):
        choices = head["full"] - here if step > 0 else here
        if choices == 0:
            break
        totals["work"] += 8
        random = advance(random)
        edge = state.slot[head["slots"] + (here if step > 0 else 0) + (fraction(random) * choices >> 32)]
        w = wide(edge["neighbour"])
        weight = step * edge["weight"]
        head = vertex[w]
        barred = head["window"] != first["window"]
        for k in range(length):
            barred |= path[k] == w
        if barred:
            break
        path[length] = w
        there = wide(head["degree"])
        cost += weight * ((new if length == 1 else here) == there) - step * UNIT
        ending = load[head["loads"] + there + step]
        total = (
            cost + ending - load[head["loads"] + there] + weight * ((here == there + step) - (here == there))
        )
        # Each end was priced as if the other stood still. If they are adjacent, this many weights mend that.
        overlap = (old == there) + (new == there + step) - (new == there) - (old == there + step)
        if length == 1:
            total += overlap * max(weight, 0)
        elif (total <= threshold) != (
            total + overlap * (blocked if new == there else ending) <= threshold
        ) or (overlap > 0 and total <= threshold):
            total += overlap * _kept_weight(state, w, path[0])
        if total <= threshold:
            return length
        here, step = there, -step
    return 0


@inlined
def try_walks(state: State, path: Ints, v: int, tries: int, temperature: float) -> None:
    """Make the first walk from v that passes the Metropolis test, if any. `path` is scratch space."""
    this = state.vertex[v]
    totals = state.totals[0]
    path[0] = v
    for _ in range(tries):
        random = totals["random"] = advance(totals["random"])
        step = 1 if (this["degree"] == 0) | ((this["degree"] < this["full"]) & (random < 0)) else -1
        threshold = int(EXPONENTIAL[(fraction(random) >> 8) % QUANTILES] * temperature)
        totals["work"] += 8
        length = _find_walk(state, path, wide(step), threshold, random ^ 0x5DEECE66D)
        for k in range(length):
            at = first = wide(state.vertex[path[k]]["slots"])
            while state.slot[at]["neighbour"] != path[k + 1]:
                at += 1
            totals["work"] += (at - first) // 3
            flip(state, path[k], at)
        if length:
            break
