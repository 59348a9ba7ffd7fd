"""The ascent on the rows' multipliers, in every lane of a batch."""

from typing import NamedTuple

import numpy as np

from irregulator.core.compiled import inlined
from irregulator.core.compiled.lanes import (
    Pack,
    Packs,
    any_below,
    greater,
    if_below,
    load,
    packs,
    splat,
    store,
)
from irregulator.core.graph import Floats
from irregulator.engines.prices.branching.batch import WARMTH, Batch, Model
from irregulator.engines.prices.branching.rings import ABSENT, ring_at
from irregulator.engines.prices.relaxation.cycles import LOAD, ring_seconds
from irregulator.engines.prices.steering.ascent.cycle_steps import Pull, climb_ring
from irregulator.engines.prices.steering.ascent.marginals import Boltzmann

# The constants of the step were tuned together, for the time of whole trees on regular and clustered graphs.
# A child starts from its parent's multipliers, so a short, cool schedule recovers most of its bound. They
# travel while it is warm, so it cools slowly at first.
_SCHEDULE = 0.032 * (0.0027 / 0.032) ** (np.linspace(0, 1, 36) ** 1.65)
# Cycles make a step several times dearer, and are colder than the stars already.
_CYCLE_SCHEDULE = np.geomspace(0.02, 0.002, 25)
# Curvatures and the set of active rows change slowly, so they are renewed only this often.
_RENEW_EVERY = 7
# Marginals respond exponentially, so a large excess takes a clipped step, and a tiny one none.
_CLIPPING, _LEAST_CURVATURE = 1.5, 0.013
# Shares of a Newton step. Few inequalities are active at once, so they get in each other's way less.
_INEQUALITY_STEP, _EQUATION_STEP = 0.85, 0.5
# In so few steps momentum need not fade. A multiplier that has overshot keeps this much of its speed, and
# each looks ahead by this much of its step, as in Nesterov's method.
_BRAKE, _LOOK_AHEAD = 0.68, 0.6
# Measured, for one step of all lanes.
_SECONDS_PER_ENTRY, _SECONDS_PER_COEFFICIENT = 1e-8, 3e-9


class Guide(NamedTuple):
    """The temperatures of a node's steps, the stars' marginals, and each row's velocity and curvature."""

    schedule: Floats
    boltzmann: Boltzmann
    velocity: Packs
    curvature: Packs
    pull: Pull
    cycle_load: Floats

    @classmethod
    def of(cls, model: Model) -> "Guide":
        boltzmann = Boltzmann.of(model.base[-1], np.diff(model.base).max())
        rings, velocity = model.rings, packs(model.rings.first[-1])
        pull = Pull(packs(np.diff(rings.first).max(initial=0)), velocity)
        cycle_load = LOAD * np.bincount(rings.entry[rings.entry != ABSENT], minlength=model.base[-1])
        schedule = _CYCLE_SCHEDULE if len(rings.entry) else _SCHEDULE
        return cls(
            schedule, boltzmann, velocity, packs(len(model.limit)), pull, cycle_load.astype(np.float64)
        )


def round_seconds(model: Model) -> float:
    """The nominal cost of one batch of nodes."""
    return len(_SCHEDULE) * float(
        _SECONDS_PER_ENTRY * model.base[-1]
        + _SECONDS_PER_COEFFICIENT * len(model.entry)
        + ring_seconds(model.rings.length, model.rings.levels)
    )


@inlined
def climb(model: Model, batch: Batch, guide: Guide, step: int) -> Pack:
    """Move the multipliers, except at step 0, which has no marginals yet. Returns 1 / temperature."""
    temperature, renew = load(batch.node, WARMTH) * guide.schedule[step], step % _RENEW_EVERY == 1
    if renew:
        _measure_curvature(model, batch, guide)
    for i in range(len(model.limit)):
        value, limit = load(batch.multiplier, i), model.limit[i]
        if step == 0:
            store(guide.velocity, i, 0.0)
        elif renew or limit == 0 or any_below(0.0, value):
            excess = splat(-limit)
            for k in range(np.uint64(model.start[i]), np.uint64(model.start[i + 1])):
                excess += load(guide.boltzmann.marginal, model.entry[k]) * model.coefficient[k]
            curvature = load(guide.curvature, i) + _CLIPPING * greater(excess, 0.0 - excess)
            move = temperature * excess * (_INEQUALITY_STEP if limit > 0 else _EQUATION_STEP) / curvature
            velocity = load(guide.velocity, i)
            speed = if_below(velocity * move, 0.0, _BRAKE * velocity, velocity) + move
            value += speed + _LOOK_AHEAD * move
            store(batch.multiplier, i, value)
            store(guide.velocity, i, if_below(value, 0.0, 0.0, speed) if limit > 0 else speed)
    rings = model.rings
    for cycle in range(len(rings.length)):
        for k in range(rings.first[cycle], rings.first[cycle + 1]):
            entry = rings.entry[k - rings.first[0]]
            seen = load(guide.boltzmann.marginal, entry) if entry != ABSENT else splat(0.0)
            store(guide.pull.seen, k - rings.first[cycle], seen)
            if step == 0:
                store(guide.velocity, k, 0.0)
        if step:
            climb_ring(ring_at(rings, batch.multiplier, cycle), batch.tables, guide.pull, temperature)
    return 1.0 / temperature


@inlined
def _measure_curvature(model: Model, batch: Batch, guide: Guide) -> None:
    """This uses the prices as work space; they are set anew before they are read."""
    by_entry = batch.choices.price
    for j in range(len(by_entry)):
        store(by_entry, j, guide.cycle_load[j])
    for i in range(len(model.limit)):
        active = if_below(0.0, load(batch.multiplier, i), 1.0, 1.0 - model.limit[i])
        if any_below(0.0, active):
            for k in range(np.uint64(model.start[i]), np.uint64(model.start[i + 1])):
                store(
                    by_entry,
                    model.entry[k],
                    load(by_entry, model.entry[k]) + active * abs(model.coefficient[k]),
                )
    for j in range(len(by_entry)):
        share = load(guide.boltzmann.marginal, j)
        store(by_entry, j, greater(load(by_entry, j), 1.0) * greater(share - share * share, 0.0))
    for i in range(len(model.limit)):
        curvature = splat(_LEAST_CURVATURE)
        for k in range(np.uint64(model.start[i]), np.uint64(model.start[i + 1])):
            curvature += load(by_entry, model.entry[k]) * abs(model.coefficient[k])
        store(guide.curvature, i, curvature)
