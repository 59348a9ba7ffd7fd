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
    doubled,
    greater,
    if_below,
    load,
    packs,
    splat,
    store,
)
from irregulator.core.graph import Ints
from irregulator.engines.prices.branching.rings import ABSENT, Rings, ring_at
from irregulator.engines.prices.relaxation.cycle_lanes import Tables, fill_tables, least_cost
from irregulator.engines.prices.relaxation.star_lanes import FORBIDDEN, Choices, Star

Singles = NDArray[np.float32]

# Larger multipliers are never of use, and below this no sum can overflow.
_LARGEST_MULTIPLIER = 1e3
# A cycle is kept off a forbidden level by this price, more than it could gain there.
_DETERRENT = -4.0
# The packs in `Batch.node`: its bound, the constant in its objective, and its share of the temperature.
BOUND, CONSTANT, WARMTH = range(3)


class Model(NamedTuple):
    """The stars and rows of one window. Equations are the rows with `limit` 0.

    `level_start` numbers the levels of all stars, and `error` bounds the rounding error of a bound for each
    unit of each row's multiplier, as `ring_error` does for a cycle's price.
    """

    degree: Ints
    top: Ints
    base: Ints
    pairs: Ints
    level_start: Ints
    start: Ints
    entry: Ints
    coefficient: Singles
    limit: Singles
    error: Singles
    rings: Rings
    ring_error: float


class Batch(NamedTuple):
    """Packs by entry (`cost`), by row or cycle's price (`multiplier`), by star (`least`) and by node."""

    cost: Packs
    multiplier: Packs
    choices: Choices
    least: Packs
    node: Packs
    tables: Tables

    @classmethod
    def of(cls, model: Model) -> "Batch":
        entries = model.base[-1]
        levels = model.top.max() + 2
        choices = Choices(*map(packs, (entries, model.level_start[-1], levels, levels)))
        tables = Tables.of(model.rings.length.max(initial=0), model.rings.levels.max(initial=0))
        return cls(
            packs(entries), packs(model.rings.first[-1]), choices, packs(len(model.top)), packs(3), tables
        )


@inlined
def star_of(model: Model, v: int) -> Star:
    return Star(model.base[v], model.level_start[v], model.degree[v], model.top[v], model.pairs[v])


@inlined
def add(total: Pack, carry: Pack, value: Pack) -> tuple[Pack, Pack]:
    """Add by Kahan's compensated summation, whose error does not grow with the number of terms."""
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
    constant = load(batch.node, CONSTANT)
    carry = splat(0.0)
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
    sizes = splat(0.0)
    for k, entry in enumerate(model.rings.entry):
        value = load(batch.multiplier, len(model.limit) + k) if entry != ABSENT else splat(0.0)
        value = if_below(greater(value, 0.0 - value), _LARGEST_MULTIPLIER, value, 0.0)
        if entry != ABSENT:
            sizes += if_below(load(batch.cost, entry), FORBIDDEN / 2, greater(value, 0.0 - value), 0.0)
            value = if_below(load(batch.cost, entry), FORBIDDEN / 2, value, _DETERRENT)
            store(price, entry, load(price, entry) + value)
        store(batch.multiplier, len(model.limit) + k, value)
    return add(constant, carry, 0.0 - sizes * model.ring_error)[0]


@inlined
def ring_minima(model: Model, batch: Batch) -> Pack:
    """Sum the cycles' least costs, in double precision."""
    total = doubled(0.0)
    for cycle in range(len(model.rings.length)):
        ring = ring_at(model.rings, batch.multiplier, cycle)
        fill_tables(ring, batch.tables)
        total += least_cost(ring, batch.tables)
    return total
