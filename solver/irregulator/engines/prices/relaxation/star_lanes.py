"""The least cost of each level of a star, in sixteen lanes at once and in either precision."""

from typing import NamedTuple

from irregulator.core.compiled import inlined
from irregulator.core.compiled.lanes import (
    DoublePacks,
    Pack,
    Packs,
    any_below,
    greater,
    lesser,
    load,
    splat,
    store,
)

# The cost of a level that is ruled out, or of an edge that does not exist.
FORBIDDEN = 1e4


class Star(NamedTuple):
    """Where one star's entries and levels begin, its shape, and where its pairs begin, or 0."""

    base: int
    first_level: int
    degree: int
    top: int
    pairs: int


class Choices(NamedTuple):
    """The stars' prices by entry, and what follows from them: each level's least cost.

    `pivot` holds the price of the last edge that each level of one star deletes, and `sorted` is work space.
    """

    price: Packs
    level_cost: Packs
    pivot: Packs
    sorted: Packs


class DoubleChoices(NamedTuple):
    """The same in double precision."""

    price: DoublePacks
    level_cost: DoublePacks
    pivot: DoublePacks
    sorted: DoublePacks


@inlined
def edge_price(choices: Choices | DoubleChoices, star: Star, level: int, i: int) -> Pack:
    """The price of deleting the i-th edge at this level."""
    return load(choices.price, star.base + 1 + i) + load(
        choices.price, star.base + level * (star.degree + 1) + 1 + i
    )


@inlined
def _cheapest_pair(choices: Choices | DoubleChoices, star: Star) -> Pack:
    least = splat(FORBIDDEN)
    pair = star.pairs
    for j in range(star.degree):
        second = edge_price(choices, star, 2, j)
        for i in range(j):
            least = lesser(least, edge_price(choices, star, 2, i) + second + load(choices.price, pair + i))
        pair += j
    return least


@inlined
def _cheapest(choices: Choices | DoubleChoices, star: Star, level: int) -> tuple[Pack, Pack]:
    """The least price of a level's edges, and that of the last one, by a sorting network."""
    floor = 0.0 if level == star.top else -FORBIDDEN
    total = splat(0.0)
    first = splat(FORBIDDEN)
    second = splat(FORBIDDEN)
    third = splat(FORBIDDEN)
    for k in range(3, level):
        store(choices.sorted, k, FORBIDDEN)
    for i in range(star.degree):
        price = edge_price(choices, star, level, i)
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
    total = total + first + second + third
    last = third
    for k in range(3, level):
        last = load(choices.sorted, k)
        total += last
    return total, last


@inlined
def level_costs(choices: Choices | DoubleChoices, star: Star) -> Pack:
    """Fill in one star's `level_cost` and `pivot`, and return its least cost.

    A level that every lane has ruled out does not count.
    """
    least = load(choices.price, star.base)
    store(choices.level_cost, star.first_level, least)
    for level in range(1, star.top + 1):
        cost = load(choices.price, star.base + level * (star.degree + 1))
        if any_below(cost, FORBIDDEN / 2):
            if level == 2 and star.pairs:
                cost += _cheapest_pair(choices, star)
            else:
                edges, pivot = _cheapest(choices, star, level)
                store(choices.pivot, level, pivot)
                cost += edges
            least = lesser(least, cost)
        store(choices.level_cost, star.first_level + level, cost)
    return least
