"""The ascent of `relaxation`, for sixteen nodes of a search tree at once.

The nodes differ in their costs and multipliers. Single precision is enough, because each bound is
lowered by the most that its rounding errors can come to.
"""

from typing import NamedTuple

import numpy as np

from irregulator.compiled import leaf
from irregulator.graph import Ints
from irregulator.prices.lanes import Pack, Packs, any_below, greater, if_below, lesser, load, packs, rough_exp, splat, store
from irregulator.prices.rows import BRAKE, MOMENTUM, STEP
from irregulator.prices.stars import Floats

FORBIDDEN = 1e4
BOUND, TEMPERATURE, OFFSET = range(3)
_NEGLIGIBLE = 10.0
_RECHECK_EVERY = 4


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
    """Packs by entry, by row and by level, and work space. `excess` is a level's cost above its star's least."""

    cost: Packs
    price: Packs
    chance: Packs
    pull: Packs
    multiplier: Packs
    velocity: Packs
    excess: Packs
    pivot: Packs
    weight: Packs
    before: Packs
    after: Packs
    lane: Packs

    @classmethod
    def of(cls, model: Model) -> "Batch":
        entries, rows, levels, top = model.base[-1], len(model.limit), model.level_start[-1], model.top.max() + 2
        sizes = *[entries] * 4, rows, rows, levels, top, model.degree.max(), np.diff(model.base).max(), top, 3
        return cls(*map(packs, sizes))


@leaf
def _set_prices(model: Model, batch: Batch) -> Pack:
    """Price the entries, and return the bound's constant less its allowance for rounding."""
    price, pull = batch.price, batch.pull
    for j in range(len(price)):
        store(price, j, load(batch.cost, j))
        store(pull, j, 0.0)
    constant, carry = load(batch.lane, OFFSET), splat(0.0)
    for i in range(len(model.limit)):
        value = load(batch.multiplier, i)
        size = greater(value, 0.0 - value)
        if any_below(0.0, size):
            constant, carry = _add(constant, carry, 0.0 - value * model.limit[i] - size * model.error[i])
            active = if_below(0.0, size, 1.0, 0.0)
            for k in range(np.uint64(model.start[i]), np.uint64(model.start[i + 1])):
                j, coefficient = model.entry[k], model.coefficient[k]
                store(price, j, load(price, j) + value * coefficient)
                store(pull, j, load(pull, j) + active * abs(coefficient))
    return constant


@leaf
def _add(total: Pack, carry: Pack, value: Pack) -> tuple[Pack, Pack]:
    """Compensated summation, whose error does not grow with the number of terms."""
    corrected = value - carry
    result = total + corrected
    return result, (result - total) - corrected


@leaf
def _level_costs(batch: Batch, base: int, degree: int, top: int, first: int) -> Pack:
    """Fill in one star's `excess` and `pivot`, and return its least cost."""
    price, cheapest = batch.price, batch.after
    least = load(price, base)
    store(batch.excess, first, least)
    for level in range(1, top + 1):
        row = base + level * (degree + 1)
        cost = load(price, row)
        if any_below(cost, FORBIDDEN / 2):
            for k in range(level):
                store(cheapest, k, FORBIDDEN)
            for i in range(1, degree + 1):
                value = load(price, base + i) + load(price, row + i)
                if level == top:
                    cost, value = cost + lesser(value, 0.0), greater(value, 0.0)
                for k in range(level):
                    held = load(cheapest, k)
                    store(cheapest, k, lesser(held, value))
                    value = greater(held, value)
            for k in range(level):
                cost += load(cheapest, k)
            store(batch.pivot, level, load(cheapest, level - 1))
            least = lesser(least, cost)
        store(batch.excess, first + level, cost)
    for level in range(top + 1):
        store(batch.excess, first + level, load(batch.excess, first + level) - least)
    return least


@leaf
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
            store(before, here + level + 1 + k, load(before, here + k) + load(weight, i) * load(before, here + k - 1))
    store(out, row, factor * load(before, degree * (level + 1) + level))
    for i in range(degree - 1, -1, -1):
        others = splat(0.0)
        for k in range(level):
            others += load(before, i * (level + 1) + k) * load(after, level - 1 - k)
        for k in range(level - 1, 0, -1):
            store(after, k, load(after, k) + load(weight, i) * load(after, k - 1))
        store(out, row + 1 + i, others * load(weight, i))


@leaf
def _marginals(batch: Batch, base: int, degree: int, top: int, first: int, coldness: Pack) -> None:
    """One star's probabilities, and in `pull` the curvature that each entry lends to its rows."""
    price, chance = batch.price, batch.chance
    mass = rough_exp(greater(0.0 - load(batch.excess, first) * coldness, -30.0))
    store(chance, base, mass)
    for j in range(base + 1, base + (top + 1) * (degree + 1)):
        store(chance, j, 0.0)
    for level in range(1, top + 1):
        excess = load(batch.excess, first + level) * coldness
        if not any_below(excess, _NEGLIGIBLE):
            continue
        row, pivot, cap = base + level * (degree + 1), load(batch.pivot, level), min(_NEGLIGIBLE, 50 / level)
        scale = 0.0 - excess
        for i in range(degree):
            value = load(price, base + 1 + i) + load(price, row + 1 + i)
            exponent = lesser((pivot - (greater(value, 0.0) if level == top else value)) * coldness, cap)
            scale -= greater(exponent, 0.0)
            store(batch.weight, i, if_below(exponent, -_NEGLIGIBLE, 0.0, rough_exp(greater(exponent, -20.0))))
        _subsets(batch, row, degree, level, if_below(excess, _NEGLIGIBLE, rough_exp(greater(scale, -70.0)), 0.0))
        mass += load(chance, row)
        for i in range(1, degree + 1):
            own = load(chance, row + i)
            if level == top:
                own = if_below(load(price, base + i) + load(price, row + i), 0.0, load(chance, row), own)
                store(chance, row + i, own)
            store(chance, base + i, load(chance, base + i) + own)
    share = 1.0 / mass
    for j in range(base, base + (top + 1) * (degree + 1)):
        value = load(chance, j) * share
        store(chance, j, value)
        store(batch.pull, j, greater(load(batch.pull, j), 1.0) * greater(value - value * value, 0.0))


@leaf
def _climb(model: Model, batch: Batch, temperature: Pack, all_rows: bool) -> None:
    for i in range(len(model.limit)):
        value, limit = load(batch.multiplier, i), model.limit[i]
        if not (all_rows or limit == 0 or any_below(0.0, value)):
            continue
        excess, curvature = splat(-limit), splat(0.01)
        for k in range(np.uint64(model.start[i]), np.uint64(model.start[i + 1])):
            excess += load(batch.chance, model.entry[k]) * model.coefficient[k]
            curvature += load(batch.pull, model.entry[k]) * abs(model.coefficient[k])
        step = STEP * temperature * excess / (curvature + greater(excess, 0.0 - excess))
        speed = load(batch.velocity, i)
        speed = speed * if_below(speed * step, 0.0, MOMENTUM * BRAKE, MOMENTUM) + step
        value += MOMENTUM * speed + step
        if limit > 0:
            speed, value = if_below(value, 0.0, 0.0, speed), greater(value, 0.0)
        store(batch.multiplier, i, value)
        store(batch.velocity, i, speed)


@leaf
def ascend_batch(model: Model, batch: Batch, schedule: Floats) -> None:
    """One step at each relative temperature. The lanes' BOUND and `excess` belong to the final multipliers."""
    for step in range(len(schedule)):
        temperature = load(batch.lane, TEMPERATURE) * schedule[step]
        if step:
            _climb(model, batch, temperature, step % _RECHECK_EVERY == 1)
        bound, carry, coldness = _set_prices(model, batch), splat(0.0), 1.0 / temperature
        for v in range(len(model.degree)):
            base, degree, top, first = model.base[v], model.degree[v], model.top[v], model.level_start[v]
            least = _level_costs(batch, base, degree, top, first)
            bound, carry = _add(bound, carry, least)
            _marginals(batch, base, degree, top, first, coldness)
        store(batch.lane, BOUND, bound)
