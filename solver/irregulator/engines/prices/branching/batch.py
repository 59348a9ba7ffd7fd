"""The relaxation of one window, for sixteen nodes of a search tree at once: one node to each lane.

The nodes differ in their costs and multipliers. Single precision is enough, because each bound is lowered by
the most that its rounding errors can come to.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from irregulator.core.compiled import inlined
from irregulator.core.compiled.lanes import (
    Pack,
    Packs,
    any_below,
    greater,
    if_below,
    lesser,
    load,
    packs,
    splat,
    store,
)
from irregulator.core.graph import Ints

Singles = NDArray[np.float32]

# The cost of a level that a node has ruled out. Any finite cost relaxes that decision, which is sound.
FORBIDDEN = 1e4
# Larger multipliers are never of use, and below this no sum can overflow.
_LARGEST_MULTIPLIER = 1e3
# The packs in `Batch.node`: its bound, the constant in its objective, and its share of the temperature.
BOUND, CONSTANT, WARMTH = range(3)


class Model(NamedTuple):
    """The stars and rows of one window. Equations are the rows with `limit` 0.

    `level_start` numbers the levels of all stars, and `error` bounds the rounding error of a bound for each
    unit of each row's multiplier.
    """

    degree: Ints
    top: Ints
    base: Ints
    level_start: Ints
    start: Ints
    entry: Ints
    coefficient: Singles
    limit: Singles
    error: Singles


class Star(NamedTuple):
    """Where one star's entries and levels begin, and its shape."""

    base: int
    first_level: int
    degree: int
    top: int


class Choices(NamedTuple):
    """The stars' prices by entry, and what follows from them: each level's least cost.

    `pivot` holds the price of the last edge that each level of one star deletes, and `sorted` is work space.
    """

    price: Packs
    level_cost: Packs
    pivot: Packs
    sorted: Packs


class Batch(NamedTuple):
    """Packs by entry (`cost`), by row (`multiplier`), by star (`least`) and for the whole node."""

    cost: Packs
    multiplier: Packs
    choices: Choices
    least: Packs
    node: Packs

    @classmethod
    def of(cls, model: Model) -> "Batch":
        entries, levels = model.base[-1], model.top.max() + 2
        choices = Choices(*map(packs, (entries, model.level_start[-1], levels, levels)))
        return cls(packs(entries), packs(len(model.limit)), choices, packs(len(model.top)), packs(3))


@inlined
def star_of(model: Model, v: int) -> Star:
    return Star(model.base[v], model.level_start[v], model.degree[v], model.top[v])


@inlined
def add(total: Pack, carry: Pack, value: Pack) -> tuple[Pack, Pack]:
    """Compensated summation, whose error does not grow with the number of terms."""
    corrected = value - carry
    result = total + corrected
    return result, (result - total) - corrected


@inlined
def set_prices(model: Model, batch: Batch) -> Pack:
    """Price the entries, and return the bound's constant less its allowance for rounding.

    The ascent's weights can overflow at degrees in the hundreds, and leave multipliers that are NaN. Those,
    and any that is out of range, become 0 here, so that nothing but finite numbers enters a bound.
    """
    price = batch.choices.price
    for j in range(len(price)):
        store(price, j, load(batch.cost, j))
    constant, carry = load(batch.node, CONSTANT), splat(0.0)
    for i in range(len(model.limit)):
        value = load(batch.multiplier, i)
        size = greater(value, 0.0 - value) if model.limit[i] == 0 else greater(value, 0.0)
        size = if_below(size, _LARGEST_MULTIPLIER, size, 0.0)
        value = if_below(0.0, size, value, 0.0)
        store(batch.multiplier, i, value)
        if any_below(0.0, size):
            constant, carry = add(constant, carry, 0.0 - value * model.limit[i] - size * model.error[i])
            for k in range(np.uint64(model.start[i]), np.uint64(model.start[i + 1])):
                store(price, model.entry[k], load(price, model.entry[k]) + value * model.coefficient[k])
    return constant


@inlined
def _cheapest(choices: Choices, star: Star, level: int) -> tuple[Pack, Pack]:
    """The least price of a level's edges, and that of the last one, by a sorting network."""
    row, floor = star.base + level * (star.degree + 1), 0.0 if level == star.top else -FORBIDDEN
    total, first, second, third = splat(0.0), splat(FORBIDDEN), splat(FORBIDDEN), splat(FORBIDDEN)
    for k in range(3, level):
        store(choices.sorted, k, FORBIDDEN)
    for i in range(1, star.degree + 1):
        price = load(choices.price, star.base + i) + load(choices.price, row + i)
        value = greater(price, floor)
        total += price - value
        first, value = lesser(first, value), greater(first, value)
        second, value = lesser(second, value), greater(second, value)
        third, value = lesser(third, value), greater(third, value)
        for k in range(3, level):
            held = load(choices.sorted, k)
            store(choices.sorted, k, lesser(held, value))
            value = greater(held, value)
    if level <= 2:
        return (total + first, first) if level == 1 else (total + first + second, second)
    total, last = total + first + second + third, third
    for k in range(3, level):
        last = load(choices.sorted, k)
        total += last
    return total, last


@inlined
def level_costs(choices: Choices, star: Star) -> Pack:
    """Fill in one star's `level_cost` and `pivot`, and return its least cost.

    A level that every lane has ruled out does not count.
    """
    least = load(choices.price, star.base)
    store(choices.level_cost, star.first_level, least)
    for level in range(1, star.top + 1):
        cost = load(choices.price, star.base + level * (star.degree + 1))
        if any_below(cost, FORBIDDEN / 2):
            edges, pivot = _cheapest(choices, star, level)
            store(choices.pivot, level, pivot)
            cost += edges
            least = lesser(least, cost)
        store(choices.level_cost, star.first_level + level, cost)
    return least
