"""Annealing on target degrees: heat-bath leaps, and leaps that push a neighbour out of the way."""

from __future__ import annotations

import math
from typing import NamedTuple

from irregulator.core.compiled import compiled, inlined, wide
from irregulator.engines.local.chance import advance, fraction
from irregulator.engines.local.state import UNIT
from irregulator.engines.local.targets import (
    SPARSE_DEGREE,
    Targets,
    draw_target,
    price_targets,
    rematch,
    retarget,
)

# How far down a vertex looks for a target. Lower ones cost too much to be drawn.
_LEAP = 4
# One with too many forced edges may have to pass a long run of full degrees, and looks this far.
_ESCAPE = 32
# The last share of a run drives out first the surplus of forced edges, then the gaps.
_ENDGAME = 0.1
# Sweeps after the planned ones, in which only vertices with a gap move.
_OVERTIME = 100
# A gap that outlasts half of them has no free way to close, so its price then rises by this in each sweep.
# One that is left would be mended by deletions that upset a whole staircase of degrees.
_OVERTIME_RISE = 0.1
# The weight of a surplus of forced edges rests at what one more lost edge costs a vertex.
_WEIGHT = 0.5
# It rises by this in each sweep that has one. Weights that move fast keep the targets nearly feasible.
_RISE = 0.1
# In any other sweep it goes this share of the way back.
_FADE = 0.02
# A vertex that has lost nothing seldom wants to, so it is visited this often.
_IDLE_ODDS = 2**32 // 8


class Leaping(NamedTuple):
    """One run. Temperatures and the price of a gap are in deletions; the price rises from zero.

    `stiffness` is a factor on the weights. Vertices of fewer than `least_degree` edges move only to close a
    gap.
    """

    sweeps: int
    least_degree: int
    hot: float
    cold: float
    price: float
    stiffness: float = 1.0


@inlined
def _leap(state: Targets, v: int, temperature: float, price: int, random: int) -> None:
    """Draw a target for v. If it stays, try a neighbour's target, with that neighbour moving away."""
    aim = state.aim
    option = state.option
    this = state.aim[v]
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


@inlined
def _reweigh(state: Targets, v: int, stiffness: float, ending: float) -> None:
    """Move the weight of v's surplus. `ending` is the share of the endgame that has passed."""
    this = state.aim[v]
    if this["forced"] > this["full"] - this["target"]:
        this["weight"] += int(UNIT * (_RISE * stiffness + 2 * ending))
    else:
        rest = UNIT * (_WEIGHT * stiffness + 4 * min(0.5, ending))
        this["weight"] += int((rest - this["weight"]) * _FADE)


@inlined
def _survey(state: Targets) -> tuple[int, float]:
    """The gaps, and the total loss that may be left when they are closed; infinite if they cannot be."""
    gaps = 0
    losses = 0.0
    for v in range(len(state.aim)):
        this = state.aim[v]
        loss = this["full"] - this["target"]
        gaps += abs(this["gap"])
        losses += loss + abs(this["gap"]) * SPARSE_DEGREE / max(SPARSE_DEGREE, this["full"])
        if this["forced"] > loss:
            losses = math.inf
    return gaps, losses


@compiled
def anneal_targets(state: Targets, plan: Leaping, place: int, until: int) -> tuple[int, bool]:
    """Anneal from `place`, at first 0, until the counted work is `until` or the targets promise a record.

    Returns the place to go on from, which may lie within a sweep, or -1 at the end, and whether they do.
    """
    totals = state.totals[0]
    stride = len(state.aim) + 1
    done, first = divmod(place, stride)
    while totals["work"] < until:
        progress = min(1.0, done / plan.sweeps)
        ending = max(0.0, 1 - (1 - progress) / _ENDGAME)
        temperature = UNIT * (plan.hot + (plan.cold - plan.hot) * progress)
        overdue = max(0, done - plan.sweeps - _OVERTIME // 2)
        price = int(UNIT * (plan.price * progress + 0.8 * max(0.0, ending - 0.5) + _OVERTIME_RISE * overdue))
        for v in range(first, len(state.aim)):
            this = state.aim[v]
            if this["gap"] == 0 and (this["full"] < plan.least_degree or done >= plan.sweeps):
                continue
            loss = this["full"] - this["target"]
            random = totals["random"] = advance(totals["random"])
            if loss > 0 or this["gap"] != 0 or fraction(random) < _IDLE_ODDS:
                _reweigh(state, v, plan.stiffness, ending)
                _leap(state, v, temperature, price, random ^ 0x2545F4914F6CDD1D)
                if totals["work"] >= until:
                    return done * stride + v + 1, False
        done += 1
        first = 0
        totals["work"] += 10 + 2 * len(state.aim)
        gaps, promise = _survey(state)
        record = promise < 2 * totals["best_size"] - 1
        if done >= plan.sweeps + (_OVERTIME if gaps else 0):
            return -1, record
        if record:
            return done * stride, True
    return done * stride + first, False
