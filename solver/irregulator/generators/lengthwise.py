"""How far along each vertex lies, in a family that grows by repeating a cell."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeAlias

Lengthwise: TypeAlias = Callable[..., Callable[[Any], int | tuple[int, int]]]
"""From which number grows, and the numbers, to how far along each vertex lies. One that stays has -1.

The vertices at one position must come in the same order everywhere. If theirs is not, a second number gives
it.
"""


def by_number(growing: int, length: int, *_: int) -> Callable[[int], int]:
    return lambda v: v % length


def after_hub(*_: int) -> Callable[[int], int]:
    return lambda v: v - 1


def by_coordinate(growing: int, *sides: int) -> Callable[[Any], int]:
    return lambda v: v[growing]


def by_part(growing: int, *parts: int) -> Callable[[int], int]:
    first = sum(parts[:growing])
    return lambda v: v - first if first <= v < first + parts[growing] else -1


def by_hexagon(growing: int, a: int, b: int) -> Callable[[tuple[int, int]], tuple[int, int]]:
    """The positions in a hexagonal lattice.

    A vertex is its column and its row. Each column is the last one upside down.
    """
    if growing == 0:
        return lambda v: (v[1] // 2, v[1] % 2)
    return lambda v: (v[0], 2 * a + 1 - v[1] if v[0] % 2 else v[1])


def by_block(growing: int, t: int) -> Callable[[int], int]:
    return lambda v: v // 3 if v < 3 * t else (v - 3 * t) // 6
