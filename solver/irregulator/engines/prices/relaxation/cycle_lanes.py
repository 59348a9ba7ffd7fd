"""A cycle as a subproblem, in sixteen lanes at once: its prices, its feasible set and its exact minimum.

Each vertex of the cycle is a *corner*. It picks its level and the fates of its two cycle edges, `into` it and
`onward` from it. Both ends of an edge pick the same fate, and the ends of a kept edge differ in degree unless
one is at its top level. Every irregulator gives such a choice.

A corner has a price for each level, for each level above 0 with either edge deleted, and for level 2 with
both.
"""

from typing import NamedTuple, TypeVar

from irregulator.core.compiled import inlined
from irregulator.core.compiled.lanes import (
    DoublePacks,
    Pack,
    Packs,
    double_packs,
    doubled,
    greater,
    if_below,
    lesser,
    load,
    store,
)
from irregulator.core.graph import Ints
from irregulator.engines.prices.relaxation.stars import INFINITE

Count = TypeVar("Count", int, Ints)

# The packs that describe a corner: its star's degree and top, 1 if it has pairs, and the cycles through it.
DEGREE, TOP, PAIRED, CYCLES, FACTS = range(5)


class Ring(NamedTuple):
    """A cycle in each lane, all of one length and with fewer than `levels` as their tops.

    Corner i has `price_count(levels)` prices from `first + i * price_count(levels)`, and FACTS packs in
    `facts` from `first_fact + i * FACTS`.
    """

    length: int
    levels: int
    price: Packs
    first: int
    facts: Packs
    first_fact: int


class Tables(NamedTuple):
    """Work space. By corner: a value for each level and pair of fates, and which levels may be adjacent.

    The state of an edge is the level of the corner before it if it is kept, and `levels` if it is deleted.
    """

    cell: DoublePacks
    apart: DoublePacks
    forward: DoublePacks
    kept: DoublePacks
    backward: DoublePacks
    marginal: DoublePacks

    @classmethod
    def of(cls, length: int, levels: int) -> "Tables":
        cells = 4 * length * levels
        states = (length + 1) * (levels + 1)
        return cls(*map(double_packs, (cells, length * levels * levels, states, states, states, cells)))


@inlined
def price_count(levels: Count) -> Count:
    return 3 * levels - 1


@inlined
def level_price(level: int) -> int:
    """Where a corner's price of a level is. Above level 0, the next two are those of its edges there."""
    return max(0, 3 * level - 2)


@inlined
def fill_tables(ring: Ring, tables: Tables) -> None:
    """Fill `cell` with each choice's prices, or -INFINITE if no star makes it, and `apart` with 1 or 0."""
    levels = ring.levels
    for i in range(ring.length):
        at = ring.first + i * price_count(levels)
        facts = ring.first_fact + i * FACTS
        degree = load(ring.facts, facts + DEGREE)
        top = load(ring.facts, facts + TOP)
        for level in range(levels):
            own = at + level_price(level)
            cell = 4 * (i * levels + level)
            neither = if_below(top, level, -INFINITE, doubled(load(ring.price, own)))
            into = onward = both = doubled(-INFINITE)
            if level > 0:
                into, onward = neither + load(ring.price, own + 1), neither + load(ring.price, own + 2)
                both = into + load(ring.price, own + 2)
            if level == 1:
                both = if_below(1.0, top, -INFINITE, both)
            if level == 2:
                both += load(ring.price, at + price_count(levels) - 1)
            store(tables.cell, cell, if_below(degree, level + 2, -INFINITE, neither))
            store(tables.cell, cell + 1, if_below(degree, level + 1, -INFINITE, onward))
            store(tables.cell, cell + 2, if_below(degree, level + 1, -INFINITE, into))
            store(tables.cell, cell + 3, both)
        before = ring.first_fact + (i - 1) % ring.length * FACTS
        shift = degree - load(ring.facts, before + DEGREE)
        last_top = load(ring.facts, before + TOP)
        for level in range(levels):
            for last in range(levels):
                gap = shift - (level - last)
                apart = if_below(level, top, if_below(last, last_top, lesser(gap * gap, 1.0), 1.0), 1.0)
                store(tables.apart, (i * levels + level) * levels + last, apart)


@inlined
def least_cost(ring: Ring, tables: Tables) -> Pack:
    """Return minus the most that a choice is paid, by one pass over the tables from each first state."""
    levels = ring.levels
    best = doubled(-INFINITE)
    value = tables.forward
    for first in range(levels + 1):
        for state in range(levels + 1):
            store(value, state, 0.0 if state == first else -INFINITE)
        for i in range(ring.length):
            here = i * (levels + 1)
            deleted = doubled(-INFINITE)
            cut = load(value, here + levels)
            for level in range(levels):
                row = i * levels + level
                kept = doubled(-INFINITE)
                for last in range(levels):
                    kept = if_below(
                        0.0,
                        load(tables.apart, row * levels + last),
                        greater(kept, load(value, here + last)),
                        kept,
                    )
                onward = greater(kept + load(tables.cell, 4 * row), cut + load(tables.cell, 4 * row + 2))
                store(value, here + levels + 1 + level, onward)
                deleted = greater(
                    deleted,
                    greater(kept + load(tables.cell, 4 * row + 1), cut + load(tables.cell, 4 * row + 3)),
                )
            store(value, here + 2 * levels + 1, deleted)
        best = greater(best, load(value, ring.length * (levels + 1) + first))
    return 0.0 - best
