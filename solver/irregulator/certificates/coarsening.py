"""The fewest binary digits of a node's multipliers that still prove what the search took from them.

Most nodes pass their target with room to spare, and each digit less saves a bit for every multiplier. This
only shapes the file: the checker computes each bound again from what is stored.
"""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from irregulator.core.compiled import compiled, inlined, wide
from irregulator.core.compiled.lanes import LANES, Packs, load, packs, splat, store
from irregulator.core.graph import Flags, Ints, IntTable
from irregulator.engines.prices.branching.batch import (
    BOUND,
    Batch,
    Model,
    add,
    ring_minima,
    set_prices,
    star_of,
)
from irregulator.engines.prices.relaxation.star_lanes import level_costs

UNPRICED = -1
# Hardly any node can do with fewer digits than the first number. The last loses less than 0.0003.
_FEWEST_DIGITS, _MOST_DIGITS = 2, 14
# In single precision, adding this and taking it off again rounds to a whole number.
_ROUNDER = 1.5 * 2**23


class Coarse(NamedTuple):
    """The rounded multipliers of a batch.

    By lane: the levels that it drops, its digits or UNPRICED, and its multipliers in steps of the last.
    """

    dropped: IntTable
    digits: Ints
    steps: Annotated[NDArray[np.int32], 2]
    exact: Packs

    @classmethod
    def of(cls, model: Model) -> "Coarse":
        dropped = np.zeros((LANES, len(model.top)), np.int64)
        rows = model.rings.first[-1]
        return cls(dropped, np.zeros(LANES, np.int64), np.zeros((LANES, rows), np.int32), packs(rows))


@compiled
def coarsen(
    model: Model, batch: Batch, levels: IntTable, is_open: Flags, target: float, spare: float, coarse: Coarse
) -> None:
    """Round the multipliers of the lanes just bounded, each to the fewest digits that serve it.

    What reached `target` must still come within `spare` of it.
    """
    waiting = 0
    for lane in range(len(is_open)):
        has_use = not is_open[lane]
        for v in range(len(model.top)):
            coarse.dropped[lane, v] = levels[lane, v] & _dear(model, batch, lane, v, target) * is_open[lane]
            has_use |= coarse.dropped[lane, v] != 0
        coarse.digits[lane] = UNPRICED
        waiting |= wide(has_use) << lane
    for i in range(len(coarse.exact)):
        store(coarse.exact, i, load(batch.multiplier, i))
    digits = _FEWEST_DIGITS
    while waiting:
        _evaluate(model, batch, coarse.exact, float(1 << digits))
        for lane in range(len(is_open)):
            holds = waiting >> lane & 1 > 0 and (is_open[lane] or batch.node[BOUND, lane] >= target - spare)
            for v in range(len(model.top) if holds and is_open[lane] else 0):
                if coarse.dropped[lane, v] and coarse.dropped[lane, v] & ~_dear(
                    model, batch, lane, v, target - spare
                ):
                    holds = False
                    break
            if holds or (waiting >> lane & 1 and digits == _MOST_DIGITS):
                coarse.digits[lane] = digits
                waiting ^= 1 << lane
                for i in range(len(coarse.exact)):
                    coarse.steps[lane, i] = batch.multiplier[i, lane] * (1 << digits)
        digits += 1


@inlined
def _dear(model: Model, batch: Batch, lane: int, v: int, target: float) -> int:
    """The levels of v that alone lift the bound to the target."""
    dear = 0
    for level in range(model.top[v] + 1):
        excess = batch.choices.level_cost[model.level_start[v] + level, lane] - batch.least[v, lane]
        dear |= wide(batch.node[BOUND, lane] + excess >= target) << level
    return dear


@inlined
def _evaluate(model: Model, batch: Batch, exact: Packs, scale: float) -> None:
    for i in range(len(exact)):
        store(batch.multiplier, i, (load(exact, i) * scale + _ROUNDER - _ROUNDER) * (1 / scale))
    bound = set_prices(model, batch)
    carry = splat(0.0)
    for v in range(len(model.degree)):
        store(batch.least, v, level_costs(batch.choices, star_of(model, v)))
        bound, carry = add(bound, carry, load(batch.least, v))
    store(batch.node, BOUND, bound + ring_minima(model, batch))
