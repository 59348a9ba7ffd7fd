"""Annealing of one window by alternating walks.

The temperature falls while the base weight of a conflict rises. On top of that, the weight of a conflict
grows while it lasts and fades afterwards, which lifts the search out of places that cost more than the base
to mend.

Source: Kirkpatrick, Gelatt and Vecchi, "Optimization by simulated annealing" (1983).
"""

from __future__ import annotations

from typing import NamedTuple

from irregulator.core.compiled import compiled, inlined, wide
from irregulator.core.graph import Ints
from irregulator.engines.local.chance import advance, fraction
from irregulator.engines.local.crossover import cross
from irregulator.engines.local.state import UNIT, State, add_weight
from irregulator.engines.local.walks import try_walks

# Sweeps after the planned ones, in which only the remaining conflicts are attacked.
_ENDGAME_SWEEPS = 40
# Walks tried at each visit to a vertex in conflict. Any other vertex that has lost an edge gets one.
_TRIES = 5
# The endgame visits few vertices, so each can have more.
_ENDGAME_TRIES = 30
# Reweighing scans all of a vertex's edges, so only one visit in 16 does it.
_REWEIGH_ODDS = 2**32 // 16
# A crossover scans all that has changed, so it comes only after this many sweeps.
_CROSS_EVERY = 8


class Cooling(NamedTuple):
    """How to anneal. Temperatures and weights are in deletions, and go linearly from first to last.

    Now and then the weights at a vertex move the share `fade` of the way to the base weight, and those of
    its conflicts gain `rise`.
    """

    hot: float
    cold: float
    first_weight: float
    last_weight: float
    rise: float
    fade: float


@inlined
def _reweigh(state: State, v: int, base: int, rise: int, fade: float) -> None:
    """Raise the weights of v's conflicts, and move all its weights this share of the way to `base`."""
    this = state.vertex[v]
    for i in range(this["full"]):
        here = state.slot[this["slots"] + i]
        w = wide(here["neighbour"])
        kept = i < this["degree"]
        change = int((base - here["weight"]) * fade)
        if kept and state.vertex[w]["degree"] == this["degree"]:
            change += rise
        if change:
            here["weight"] += change
            state.slot[here["twin"]]["weight"] += change
            if kept:
                add_weight(state, v, w, change)
    state.totals[0]["work"] += 4 + 2 * this["full"]


@compiled
def anneal(
    state: State, window: Ints, scratch: Ints, plan: Cooling, sweeps: int, place: int, until: int
) -> int:
    """Anneal the window from `place` until the counted work is `until`.

    Returns the place to go on from, or -1 at the end. A run starts at place 0. It can pause within a sweep,
    in which every neighbour of a hub may scan that hub.
    """
    totals = state.totals[0]
    stride = len(window) + 1
    done, first = divmod(place, stride)
    while totals["work"] < until:
        progress = min(1.0, done / sweeps)
        temperature = UNIT * (plan.hot + (plan.cold - plan.hot) * progress)
        base = int(UNIT * (plan.first_weight + (plan.last_weight - plan.first_weight) * progress))
        endgame = done >= sweeps
        rise = UNIT // 2 if endgame else int(UNIT * plan.rise)
        for k in range(first, len(window)):
            v = window[k]
            this = state.vertex[v]
            troubled = state.load[this["loads"] + this["degree"]] > 0
            if done > 0 and not troubled and (endgame or this["degree"] == this["full"]):
                continue
            random = totals["random"] = advance(totals["random"])
            if done == 0 or endgame or fraction(random) < _REWEIGH_ODDS:
                _reweigh(state, v, base, rise, 1.0 if done == 0 else plan.fade)
            tries = _ENDGAME_TRIES if endgame else _TRIES if troubled else 1
            try_walks(state, scratch, v, tries, temperature)
            if totals["work"] >= until:
                return done * stride + k + 1
        totals["work"] += 10 + len(window)
        done += 1
        first = 0
        valid = totals["penalty"] == 0
        over = done >= sweeps + (0 if valid else _ENDGAME_SWEEPS)
        if over or done % _CROSS_EVERY == 0 or (valid and totals["size"] < totals["best_size"]):
            cross(state, scratch)
        if over:
            return -1
    return done * stride + first
