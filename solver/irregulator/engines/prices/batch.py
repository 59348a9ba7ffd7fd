"""The relaxation of a window, for sixteen nodes of a search tree at once.

The nodes differ in their costs and multipliers. Single precision is enough, because each bound is
lowered by the most that its rounding errors can come to.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from irregulator.core.compiled.lanes import (
    Packs,
    packs,
)
from irregulator.core.graph import Ints

FORBIDDEN = 1e4
BOUND, TEMPERATURE, OFFSET = range(3)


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
    coefficient: NDArray[np.float32]
    limit: NDArray[np.float32]
    error: NDArray[np.float32]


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
