"""The ascent on the rows' multipliers, in every lane of a batch.

It is the accelerated ascent of Nesterov, "Smooth minimization of non-smooth functions", 2005.
"""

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
from irregulator.engines.prices.branching.batch import Model
from irregulator.engines.prices.branching.rings import ABSENT, ring_at
from irregulator.engines.prices.relaxation.cycle_lanes import Tables
from irregulator.engines.prices.relaxation.cycles import LOAD, ring_seconds
from irregulator.engines.prices.steering.ascent.boltzmann import Boltzmann
from irregulator.engines.prices.steering.ascent.cycle_steps import Pull, climb_ring
from irregulator.engines.prices.steering.branching.tree_parameters import NODE

_COOLED = np.linspace(0, 1, NODE.steps) ** NODE.cooling_power
_SCHEDULE = NODE.first_temperature * (NODE.last_temperature / NODE.first_temperature) ** _COOLED
_CYCLE_SCHEDULE = np.geomspace(
    NODE.first_temperature_with_cycles, NODE.last_temperature_with_cycles, NODE.steps_with_cycles
)
# Measured, for one step of all lanes.
_SECONDS_PER_ENTRY = 1e-8
_SECONDS_PER_COEFFICIENT = 3e-9


class Guide(NamedTuple):
    """The temperatures of a node's steps, the stars' marginals, and each row's velocity and curvature.

    The last three are all that it gets of a batch: the multipliers, and work space by entry and for a cycle.
    """

    schedule: Floats
    boltzmann: Boltzmann
    velocity: Packs
    curvature: Packs
    pull: Pull
    cycle_load: Floats
    multiplier: Packs
    by_entry: Packs
    tables: Tables

    @classmethod
    def of(cls, model: Model, multiplier: Packs, by_entry: Packs, tables: Tables) -> "Guide":
        boltzmann = Boltzmann.of(model.base[-1], np.diff(model.base).max())
        rings = model.rings
        velocity = packs(model.rings.first[-1])
        pull = Pull(packs(np.diff(rings.first).max(initial=0)), velocity)
        cycle_load = LOAD * np.bincount(rings.entry[rings.entry != ABSENT], minlength=model.base[-1])
        schedule = _CYCLE_SCHEDULE if len(rings.entry) else _SCHEDULE
        curvature = packs(len(model.limit))
        cycle_load = cycle_load.astype(np.float64)
        return cls(schedule, boltzmann, velocity, curvature, pull, cycle_load, multiplier, by_entry, tables)


def round_seconds(model: Model) -> float:
    """Return the nominal cost of one batch of nodes."""
    return len(_SCHEDULE) * float(
        _SECONDS_PER_ENTRY * model.base[-1]
        + _SECONDS_PER_COEFFICIENT * len(model.entry)
        + ring_seconds(model.rings.length, model.rings.levels)
    )


@inlined
def climb(model: Model, guide: Guide, warmth: Pack, step: int) -> Pack:
    """Move the multipliers, except at step 0, which has no marginals yet. Returns 1 / temperature."""
    temperature = warmth * guide.schedule[step]
    renew = step % NODE.renew_every == 1
    if renew:
        _measure_curvature(model, guide)
    for i in range(len(model.limit)):
        value = load(guide.multiplier, i)
        limit = model.limit[i]
        if step == 0:
            store(guide.velocity, i, 0.0)
        elif renew or limit == 0 or any_below(0.0, value):
            excess = splat(-limit)
            for k in range(np.uint64(model.start[i]), np.uint64(model.start[i + 1])):
                excess += load(guide.boltzmann.marginal, model.entry[k]) * model.coefficient[k]
            curvature = load(guide.curvature, i) + NODE.clipping * greater(excess, 0.0 - excess)
            share = NODE.inequality_step if limit > 0 else NODE.equation_step
            move = temperature * excess * share / curvature
            velocity = load(guide.velocity, i)
            speed = if_below(velocity * move, 0.0, NODE.brake * velocity, velocity) + move
            value += speed + NODE.look_ahead * move
            store(guide.multiplier, i, value)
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
            climb_ring(ring_at(rings, guide.multiplier, cycle), guide.tables, guide.pull, temperature)
    return 1.0 / temperature


@inlined
def _measure_curvature(model: Model, guide: Guide) -> None:
    """Estimate each row's curvature from the variances of its entries, and from the rows that share them."""
    by_entry = guide.by_entry
    for j in range(len(by_entry)):
        store(by_entry, j, guide.cycle_load[j])
    for i in range(len(model.limit)):
        active = if_below(0.0, load(guide.multiplier, i), 1.0, 1.0 - model.limit[i])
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
        curvature = splat(NODE.least_curvature)
        for k in range(np.uint64(model.start[i]), np.uint64(model.start[i + 1])):
            curvature += load(by_entry, model.entry[k]) * abs(model.coefficient[k])
        store(guide.curvature, i, curvature)
