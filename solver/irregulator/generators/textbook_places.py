"""Where textbooks draw the vertices of a named graph. Each function takes the numbers of a family."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable
from typing import Any, TypeAlias

Drawing: TypeAlias = Callable[..., Callable[[Any], complex]]
"""From a family's numbers to the place of each vertex, under the label that its generator gives it."""


def _turn(share: float) -> complex:
    """The point of the unit circle at this share of a turn, clockwise from the top."""
    return 1j * cmath.exp(-2j * math.pi * share)


def circle(n: int, *_: int) -> Callable[[int], complex]:
    return lambda v: _turn(v / n)


def two_rings(n: int, *_: int) -> Callable[[int], complex]:
    return lambda v: _turn(v / n) * (1 if v < n else 0.5 if n < 7 else 0.65)


def hub_and_ring(spokes: int) -> Callable[[int], complex]:
    return lambda v: _turn((v - 1) / spokes) if v else 0j


def two_rows(a: int, b: int) -> Callable[[int], complex]:
    return lambda v: complex(v - (a - 1) / 2, max(a, b, 3) / 2) if v < a else complex(v - a - (b - 1) / 2)


def cube(d: int) -> Callable[[Any], complex]:
    """A cube in perspective, and beyond that the projection with a regular 2d-gon round it."""
    axes = (
        [1, 1j, 0.45 + 0.35j]
        if d < 4
        else [cmath.exp(1j * math.pi * i / d) * (1 + 0.07 * i * (d > 4)) for i in range(d)]
    )
    return lambda v: sum((axes[i] for i in range(d) if v >> i & 1), 0j)
