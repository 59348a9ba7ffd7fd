"""The ascent of `relaxation`, for sixteen nodes of a search tree at once.

The nodes differ in their costs and multipliers. Single precision is enough, because each bound is
lowered by the most that its rounding errors can come to.
"""

from typing import NamedTuple

import numpy as np

from irregulator.compiled import inlined
from irregulator.graph import Ints
from irregulator.prices.lanes import (
    Pack,
    Packs,
    any_below,
    greater,
    if_below,
    lesser,
    load,
    packs,
    rough_exp,
    splat,
    store,
)
from irregulator.prices.rows import BRAKE, MOMENTUM, STEP
from irregulator.prices.stars import Floats

FORBIDDEN = 1e4
BOUND, TEMPERATURE, OFFSET = range(3)
_NEGLIGIBLE = 10.0
_RECHECK_EVERY = 6


class Model(NamedTuple):
    """The stars and rows of one window, in single precision. Equations are the rows with `limit` 0.

    `level_start` numbers the levels of all stars, and `error` bounds the rounding error of a bound for
    each unit of each row's multiplier.
    """

    degree: Ints
    top: Ints
    base: Ints
    level_start: Ints
    start: Ints
    entry: Ints
    coefficient: Packs
    limit: Packs
    error: Packs


class Batch(NamedTuple):
    """Packs by entry, by row, by level and by star, and work space."""

    cost: Packs
    price: Packs
    chance: Packs
    multiplier: Packs
    velocity: Packs
    curvature: Packs
    level_cost: Packs
    least: Packs
    pivot: Packs
    weight: Packs
    before: Packs
    after: Packs
    lane: Packs

    @classmethod
    def of(cls, model: Model) -> "Batch":
        entries, rows, levels, top = (
            model.base[-1],
            len(model.limit),
            model.level_start[-1],
            model.top.max() + 2,
        )
        sizes = (
            *[entries] * 3,
            *[rows] * 3,
            levels,
            len(model.top),
            top,
            model.degree.max(),
            np.diff(model.base).max(),
            top,
            3,
        )
        return cls(*map(packs, sizes))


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
def _add(total: Pack, carry: Pack, value: Pack) -> tuple[Pack, Pack]:
    """Compensated summation, whose error does not grow with the number of terms."""
    corrected = value - carry
    result = total + corrected
    return result, (result - total) - corrected


@inlined
def _cheapest(batch: Batch, base: int, row: int, degree: int, level: int, floor: float) -> tuple[Pack, Pack]:
    """The sum and the largest of the `level` least prices, after taking all that lies below `floor`."""
    total, first, second, third = splat(0.0), splat(FORBIDDEN), splat(FORBIDDEN), splat(FORBIDDEN)
    for k in range(3, level):
        store(batch.after, k, FORBIDDEN)
    for i in range(1, degree + 1):
        price = load(batch.price, base + i) + load(batch.price, row + i)
        value = greater(price, floor)
        total += price - value
        first, value = lesser(first, value), greater(first, value)
        second, value = lesser(second, value), greater(second, value)
        third, value = lesser(third, value), greater(third, value)
        for k in range(3, level):
            held = load(batch.after, k)
            store(batch.after, k, lesser(held, value))
            value = greater(held, value)
    if level <= 2:
        return (total + first, first) if level == 1 else (total + first + second, second)
    total, last = total + first + second + third, third
    for k in range(3, level):
        last = load(batch.after, k)
        total += last
    return total, last


@inlined
def _level_costs(batch: Batch, base: int, degree: int, top: int, first: int) -> Pack:
    """Fill in one star's `level_cost` and `pivot`, and return its least cost."""
    least = load(batch.price, base)
    store(batch.level_cost, first, least)
    for level in range(1, top + 1):
        row = base + level * (degree + 1)
        cost = load(batch.price, row)
        if any_below(cost, FORBIDDEN / 2):
            edges, pivot = _cheapest(batch, base, row, degree, level, 0.0 if level == top else -FORBIDDEN)
            store(batch.pivot, level, pivot)
            cost += edges
            least = lesser(least, cost)
        store(batch.level_cost, first + level, cost)
    return least


@inlined
def _subsets(batch: Batch, row: int, degree: int, level: int, factor: Pack) -> None:
    """`factor` times the weight of all subsets of this size, and of those with each edge."""
    weight, before, after, out = batch.weight, batch.before, batch.after, batch.chance
    if level <= 2:
        total, pairs, rest = splat(0.0), splat(0.0), splat(0.0)
        for i in range(degree):
            store(before, i, total)
            pairs += total * load(weight, i)
            total += load(weight, i)
        store(out, row, factor * (total if level == 1 else pairs))
        for i in range(degree - 1, -1, -1):
            others = factor if level == 1 else factor * (load(before, i) + rest)
            store(out, row + 1 + i, others * load(weight, i))
            rest += load(weight, i)
        return
    for k in range(level + 1):
        store(before, k, 1.0 if k == 0 else 0.0)
        store(after, k, factor if k == 0 else splat(0.0))
    for i in range(degree):
        here = i * (level + 1)
        store(before, here + level + 1, 1.0)
        for k in range(1, level + 1):
            store(
                before,
                here + level + 1 + k,
                load(before, here + k) + load(weight, i) * load(before, here + k - 1),
            )
    store(out, row, factor * load(before, degree * (level + 1) + level))
    for i in range(degree - 1, -1, -1):
        others = splat(0.0)
        for k in range(level):
            others += load(before, i * (level + 1) + k) * load(after, level - 1 - k)
        for k in range(level - 1, 0, -1):
            store(after, k, load(after, k) + load(weight, i) * load(after, k - 1))
        store(out, row + 1 + i, others * load(weight, i))


@inlined
def _marginals(
    batch: Batch, base: int, degree: int, top: int, first: int, least: Pack, coldness: Pack
) -> None:
    """One star's probabilities."""
    price, chance = batch.price, batch.chance
    mass = zero = rough_exp(greater((least - load(batch.level_cost, first)) * coldness, -30.0))
    likely = 0
    for level in range(1, top + 1):
        excess, row = (load(batch.level_cost, first + level) - least) * coldness, base + level * (degree + 1)
        if not any_below(excess, _NEGLIGIBLE):
            if any_below(0.0, load(chance, row)):
                for j in range(row, row + degree + 1):
                    store(chance, j, 0.0)
            continue
        likely |= 1 << level
        pivot, cap, floor = (
            load(batch.pivot, level),
            min(_NEGLIGIBLE, 50 / level),
            0.0 if level == top else -FORBIDDEN,
        )
        scale = 0.0 - excess
        for i in range(degree):
            value = greater(load(price, base + 1 + i) + load(price, row + 1 + i), floor)
            exponent = lesser((pivot - value) * coldness, cap)
            scale -= greater(exponent, 0.0)
            store(batch.weight, i, if_below(exponent, -_NEGLIGIBLE, 0.0, rough_exp(greater(exponent, -20.0))))
        _subsets(
            batch, row, degree, level, if_below(excess, _NEGLIGIBLE, rough_exp(greater(scale, -70.0)), 0.0)
        )
        mass += load(chance, row)
    share = 1.0 / mass
    store(chance, base, zero * share)
    for j in range(base + 1, base + degree + 1):
        store(chance, j, 0.0)
    for level in range(1, top + 1):
        if likely >> level & 1:
            row = base + level * (degree + 1)
            whole = load(chance, row) * share
            store(chance, row, whole)
            for i in range(1, degree + 1):
                own = load(chance, row + i) * share
                if level == top:
                    own = if_below(load(price, base + i) + load(price, row + i), 0.0, whole, own)
                store(chance, row + i, own)
                store(chance, base + i, load(chance, base + i) + own)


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
            least = _level_costs(batch, base, degree, top, first)
            store(batch.least, v, least)
            bound, carry = _add(bound, carry, least)
            _marginals(batch, base, degree, top, first, least, coldness)
        store(batch.lane, BOUND, bound)
