"""Annealing of one window by alternating walks.

The temperature falls while the base weight of a conflict rises. On top of that, the weight of a conflict grows
while it lasts and fades afterwards, which lifts the search out of places that cost more than the base to mend.
"""

from __future__ import annotations

from typing import NamedTuple

from irregulator.compiled import leaf
from irregulator.graph import Ints
from irregulator.local.chance import EXPONENTIAL, QUANTILES, advance, fraction
from irregulator.local.crossover import cross
from irregulator.local.jit import inner, wide
from irregulator.local.state import UNIT, State, add_weight
from irregulator.local.walks import find_walk, make_walk

# Sweeps after the planned ones, in which only the remaining conflicts are attacked.
ENDGAME_SWEEPS = 40


class Cooling(NamedTuple):
    """One annealing run. Temperatures and weights are in deletions, and change linearly."""

    sweeps: int
    hot: float
    cold: float
    first_weight: float
    last_weight: float
    rise: float
    fade: float
    cross_from: float
    cross_every: int
    tries: int


@inner
def _reweigh(state: State, v: int, base: int, rise: int, fade: float) -> None:
    """Raise the weights of v's conflicts, and move all its weights this share of the way to `base`."""
    this = state.vertex[v]
    for i in range(this["full"]):
        here = state.slot[this["slots"] + i]
        w, kept = wide(here["neighbour"]), i < this["degree"]
        change = int((base - here["weight"]) * fade)
        if kept and state.vertex[w]["degree"] == this["degree"]:
            change += rise
        if change:
            here["weight"] += change
            state.slot[here["twin"]]["weight"] += change
            if kept:
                add_weight(state, v, w, change)
    state.totals[0]["work"] += 4 + 2 * this["full"]


@leaf
def anneal(state: State, window: Ints, path: Ints, queue: Ints, plan: Cooling, done: int, until: int) -> int:
    """Go on after `done` sweeps until the counted work is `until`. The sweeps done, or -1 at the end."""
    totals = state.totals[0]
    random = totals["random"]
    while totals["work"] < until:
        progress = min(1.0, done / plan.sweeps)
        endgame = done >= plan.sweeps
        temperature = UNIT * (plan.hot + (plan.cold - plan.hot) * progress)
        base = int(UNIT * (plan.first_weight + (plan.last_weight - plan.first_weight) * progress))
        rise = UNIT // 2 if endgame else int(UNIT * plan.rise)
        for v in window:
            this = state.vertex[v]
            troubled = state.load[this["loads"] + this["degree"]] > 0
            if done > 0 and not troubled and (endgame or this["degree"] == this["full"]):
                continue
            random = advance(random)
            if done == 0 or endgame or fraction(random) < 1 << 28:
                _reweigh(state, v, base, rise, 1.0 if done == 0 else plan.fade)
            path[0] = v
            for _ in range(30 if endgame else plan.tries if troubled else 1):
                random = advance(random)
                step = 1 if this["degree"] == 0 or (this["degree"] < this["full"] and random < 0) else -1
                threshold = int(EXPONENTIAL[fraction(random) >> 8 & QUANTILES - 1] * temperature)
                totals["work"] += 8
                length = find_walk(state, path, step, threshold, random ^ 0x5DEECE66D)
                if length:
                    make_walk(state, path, length)
                    break
        totals["work"] += 10 + len(window)
        done += 1
        valid = totals["penalty"] == 0
        over = done >= plan.sweeps + (0 if valid else ENDGAME_SWEEPS)
        if (
            over
            or (valid and totals["size"] < totals["best_size"])
            or (progress >= plan.cross_from and done % plan.cross_every == 0)
        ):
            cross(state, queue)
        if over:
            done = -1
            break
    totals["random"] = random
    return done
