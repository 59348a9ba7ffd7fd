"""Annealing on target degrees: heat-bath leaps, and leaps that push a neighbour out of the way."""

from __future__ import annotations

from typing import NamedTuple

from irregulator.compiled import leaf
from irregulator.local.chance import advance, fraction
from irregulator.local.jit import inner, wide
from irregulator.local.state import UNIT
from irregulator.local.targets import Targets, draw_target, price_targets, rematch, retarget

# How far down a vertex looks. One with too many forced edges may have to pass a long run of full degrees.
_LEAP, _ESCAPE = 4, 32
# The last share of a run drives out first the surplus of forced edges, then the gaps.
_ENDGAME = 0.1


class Leaping(NamedTuple):
    """One run. Vertices of fewer than `least_degree` edges move only to close a gap."""

    sweeps: int
    least_degree: int
    hot: float
    cold: float
    first_price: float
    last_price: float
    weight: float
    rise: float
    fade: float


@inner
def _leap(state: Targets, v: int, temperature: float, price: int, random: int) -> None:
    """Draw a target for v. If it stays, try a neighbour's target, with that neighbour moving away."""
    aim, option, this = state.aim, state.option, state.aim[v]
    old = wide(this["target"])
    lowest = max(0, old - (_ESCAPE if this["forced"] > this["full"] - old else _LEAP))
    price_targets(state, v, lowest, price)
    new = draw_target(state, v, lowest, temperature, random)
    random = advance(random ^ 0x5DEECE66D)
    w = wide(state.neighbour[this["first"] + (fraction(random) * this["full"] >> 32)])
    there = wide(aim[w]["target"])
    if new != old:
        retarget(state, v, new)
    elif there != old and lowest <= there <= this["full"] and old <= aim[w]["full"]:
        cost = option[there]["cost"] - option[old]["cost"]
        retarget(state, v, there)
        lowest = max(0, min(old, there - _LEAP))
        price_targets(state, w, lowest, price)
        # For w to stay stands for undoing the whole move.
        option[there]["cost"] -= cost
        pushed = draw_target(state, w, lowest, temperature, random)
        if pushed == there:
            retarget(state, v, old)
        else:
            retarget(state, w, pushed)
            rematch(state, w, random << 12)
    if this["target"] != old or this["gap"] != 0:
        rematch(state, v, random << 8)


@leaf
def anneal_targets(state: Targets, plan: Leaping, done: int, until: int) -> int:
    """Go on after `done` sweeps until the counted work is `until` or `deleted` is a record. The sweeps done."""
    totals = state.totals[0]
    while done < plan.sweeps and totals["work"] < until:
        progress = done / plan.sweeps
        ending = max(0.0, 1 - (1 - progress) / _ENDGAME)
        temperature = UNIT * (plan.hot + (plan.cold - plan.hot) * progress)
        price = (
            plan.first_price + (plan.last_price - plan.first_price) * progress + 0.8 * max(0.0, ending - 0.5)
        )
        base, rise = UNIT * (plan.weight + 4 * min(0.5, ending)), int(UNIT * (plan.rise + 2 * ending))
        for v in range(len(state.aim)):
            this = state.aim[v]
            loss = this["full"] - this["target"]
            if this["gap"] == 0 and this["full"] < plan.least_degree:
                continue
            totals["random"] = advance(advance(totals["random"]))
            if loss == 0 and this["gap"] == 0 and fraction(totals["random"]) >= 1 << 29:
                continue
            this["weight"] += rise if this["forced"] > loss else int((base - this["weight"]) * plan.fade)
            _leap(state, v, temperature, int(UNIT * price), totals["random"] ^ 0x2545F4914F6CDD1D)
        done += 1
        totals["work"] += 10 + 2 * len(state.aim)
        gaps = losses = 0
        for v in range(len(state.aim)):
            gaps |= state.aim[v]["gap"]
            losses += state.aim[v]["full"] - state.aim[v]["target"]
        if gaps == 0 and losses < 2 * totals["best_size"]:
            break
    return done
