"""Compiled functions that exercise the mechanism. The compiler's process imports them from here."""

from typing import NamedTuple

from irregulator.core.compiled import compiled
from irregulator.core.compiled.bits import count, highest, lowest
from irregulator.core.compiled.byte_lanes import (
    ROW,
    Bytes,
    least_in_row,
    load_row,
    row_lowered,
    row_minimum,
    row_of,
    row_sum,
    store_row,
    transpose_tile,
)
from irregulator.core.compiled.lanes import (
    Packs,
    ShortPacks,
    any_below,
    greater,
    if_below,
    if_equal,
    lesser,
    load,
    rough_exp,
    scaled,
    short,
    splat,
    store,
    union,
    which_below,
)
from irregulator.core.graph import Floats, Ints, IntTable


class Pair(NamedTuple):
    table: IntTable
    weight: float


@compiled
def weighed(values: Ints, pair: Pair, shift: int, negate: bool) -> tuple[float, int]:
    total = (values[0] + pair.table[1, 0] + shift) * pair.weight
    return -total if negate else total, len(values)


@compiled
def on_bits(bits: int) -> tuple[int, int, int]:
    return count(bits), lowest(bits), highest(bits)


@compiled
def on_lanes(given: Packs, number: float, out: Packs) -> bool:
    a, b, small = load(given, 0), load(given, 1), load(given, 2)
    store(out, 0, lesser(a, b))
    store(out, 1, greater(a, b))
    store(out, 2, if_below(a, b, small, number))
    store(out, 3, splat(number))
    store(out, 4, a + b)
    store(out, 5, number - a)
    store(out, 6, a * b)
    store(out, 7, a / b)
    store(out, 8, rough_exp(small))
    return any_below(a, b)


@compiled
def on_short_lanes(given: ShortPacks, number: int, out: ShortPacks) -> tuple[int, int]:
    a, b = load(given, 0), load(given, 1)
    store(out, 0, lesser(a, b))
    store(out, 1, greater(a, number))
    store(out, 2, if_below(a, b, a & b, a | number))
    store(out, 3, if_equal(a, b, short(number), 7))
    store(out, 4, a + b)
    store(out, 5, number - a)
    store(out, 6, scaled(a, b))
    return which_below(a, b), union(a & b)


@compiled
def on_bytes(given: Bytes, number: int, out: Bytes) -> int:
    a, b = load_row(given, 1), load_row(given, 100)
    store_row(out, 0, row_minimum(a, b))
    store_row(out, ROW, row_sum(a, b))
    store_row(out, 2 * ROW + 1, row_lowered(a, row_of(number), b))
    transpose_tile(given, 3, 19, out, 4 * ROW, 17)
    return least_in_row(b)


@compiled
def allocating(values: Floats) -> float:
    return values.copy()[0]
