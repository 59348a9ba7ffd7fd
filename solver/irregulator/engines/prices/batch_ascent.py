"""The ascent of `rows`, in every lane of a batch."""

import numpy as np

from irregulator.core.compiled import inlined
from irregulator.core.compiled.lanes import (
    Pack,
    any_below,
    greater,
    if_below,
    load,
    splat,
    store,
)
from irregulator.engines.prices.batch import BOUND, OFFSET, TEMPERATURE, Batch, Model
from irregulator.engines.prices.batch_response import level_costs, marginals
from irregulator.engines.prices.rows import BRAKE, MOMENTUM, STEP
from irregulator.engines.prices.stars import Floats

_RECHECK_EVERY = 6


@inlined
def _add(total: Pack, carry: Pack, value: Pack) -> tuple[Pack, Pack]:
    """Compensated summation, whose error does not grow with the number of terms."""
    corrected = value - carry
    result = total + corrected
    return result, (result - total) - corrected


@inlined
def _set_prices(model: Model, batch: Batch) -> Pack:
    """Price the entries, and return the bound's constant less its allowance for rounding."""
    price = batch.price
    for j in range(len(price)):
        store(price, j, load(batch.cost, j))
    constant, carry = load(batch.lane, OFFSET), splat(0.0)
    for i in range(len(model.limit)):
        value = load(batch.multiplier, i)
        size = greater(value, 0.0 - value)
        if any_below(0.0, size):
            constant, carry = _add(constant, carry, 0.0 - value * model.limit[i] - size * model.error[i])
            for k in range(np.uint64(model.start[i]), np.uint64(model.start[i + 1])):
                store(price, model.entry[k], load(price, model.entry[k]) + value * model.coefficient[k])
    return constant


@inlined
def _measure_curvature(model: Model, batch: Batch) -> None:
    """Each row's curvature. It changes slowly, so it serves several steps. This overwrites `price`."""
    pull = batch.price
    for j in range(len(pull)):
        store(pull, j, 0.0)
    for i in range(len(model.limit)):
        active = if_below(0.0, load(batch.multiplier, i), 1.0, 1.0 - model.limit[i])
        if any_below(0.0, active):
            for k in range(np.uint64(model.start[i]), np.uint64(model.start[i + 1])):
                store(pull, model.entry[k], load(pull, model.entry[k]) + active * abs(model.coefficient[k]))
    for j in range(len(pull)):
        chance = load(batch.chance, j)
        store(pull, j, greater(load(pull, j), 1.0) * greater(chance - chance * chance, 0.0))
    for i in range(len(model.limit)):
        curvature = splat(0.03)
        for k in range(np.uint64(model.start[i]), np.uint64(model.start[i + 1])):
            curvature += load(pull, model.entry[k]) * abs(model.coefficient[k])
        store(batch.curvature, i, curvature)


@inlined
def _climb(model: Model, batch: Batch, temperature: Pack, all_rows: bool) -> None:
    for i in range(len(model.limit)):
        value, limit = load(batch.multiplier, i), model.limit[i]
        if not (all_rows or limit == 0 or any_below(0.0, value)):
            continue
        excess = splat(-limit)
        for k in range(np.uint64(model.start[i]), np.uint64(model.start[i + 1])):
            excess += load(batch.chance, model.entry[k]) * model.coefficient[k]
        step = STEP * temperature * excess / (load(batch.curvature, i) + greater(excess, 0.0 - excess))
        speed = load(batch.velocity, i)
        speed = speed * if_below(speed * step, 0.0, MOMENTUM * BRAKE, MOMENTUM) + step
        value += MOMENTUM * speed + step
        if limit > 0:
            speed, value = if_below(value, 0.0, 0.0, speed), greater(value, 0.0)
        store(batch.multiplier, i, value)
        store(batch.velocity, i, speed)


@inlined
def ascend_batch(model: Model, batch: Batch, schedule: Floats) -> None:
    """One step at each temperature. BOUND, `least` and `level_cost` belong to the final multipliers."""
    for step in range(len(schedule)):
        temperature, recheck = load(batch.lane, TEMPERATURE) * schedule[step], step % _RECHECK_EVERY == 1
        if recheck:
            _measure_curvature(model, batch)
        if step:
            _climb(model, batch, temperature, recheck)
        bound, carry, coldness = _set_prices(model, batch), splat(0.0), 1.0 / temperature
        for v in range(len(model.degree)):
            base, degree, top, first = model.base[v], model.degree[v], model.top[v], model.level_start[v]
            least = level_costs(batch, base, degree, top, first)
            store(batch.least, v, least)
            bound, carry = _add(bound, carry, least)
            marginals(batch, base, degree, top, first, least, coldness)
        store(batch.lane, BOUND, bound)
