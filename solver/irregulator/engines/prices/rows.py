"""The constraints that tie the stars together, as sparse rows over the stars' entries.

Every irregulator satisfies every row. So for any multipliers, of either sign on an equation and not
negative on an inequality, its size is at least the sum of the stars' minima less the priced right-hand
sides. Nothing else about the multipliers matters for soundness.

Each edge has a block of rows. The first says that both ends agree on whether it is deleted. Then, for
each degree d that both ends track, from the highest down: at most one of "it is deleted", "it is kept and
its first end has degree d" and "it is kept and its second end has degree d" holds.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from irregulator.core.compiled import inlined
from irregulator.core.graph import Flags, Ints
from irregulator.engines.prices.stars import Floats, Stars, offsets, spread

STEP = 0.5
MOMENTUM = 0.99
BRAKE = 0.7


class Rows(NamedTuple):
    """Row i reads: sum of coefficient * entry <= 1, or = 0 for an equation."""

    start: Ints
    entry: NDArray[np.uint32]
    coefficient: Floats
    is_equation: Flags

    def then(self, other: "Rows") -> "Rows":
        start = np.concatenate((self.start[:-1], other.start + self.start[-1]))
        entry, coefficient = (
            np.append(self.entry, other.entry),
            np.append(self.coefficient, other.coefficient),
        )
        return Rows(start, entry, coefficient, np.append(self.is_equation, other.is_equation))


def edge_rows(stars: Stars) -> tuple[Rows, Ints]:
    """The rows of all edges, and where each edge's block begins."""
    slot = np.empty(len(stars.edge) // 2, np.int64)
    slot[stars.edge] = np.arange(len(stars.edge))
    slots = slot, stars.mate[slot]
    u, v = ends = stars.neighbour[slots[1]], stars.neighbour[slots[0]]
    highest, floor = np.minimum(stars.degree[u], stars.degree[v]), stars.degree - stars.top
    counts = 1 + np.maximum(0, highest - np.maximum(floor[u], floor[v]))
    edge, place = spread(counts)
    is_equation = place == 0
    entry = np.empty((len(edge), 6), np.uint32)
    coefficient = np.empty((len(edge), 6), np.float32)
    for side, (end, end_slot) in enumerate(zip(ends, slots, strict=True)):
        vertex, column = end[edge], (1 + end_slot - stars.start[end])[edge]
        level = (stars.degree[end] - highest)[edge] + place - 1
        row = stars.row(vertex, np.maximum(level, 0))
        entry[:, 3 * side], coefficient[:, 3 * side] = (
            stars.base[vertex] + column,
            np.where(is_equation, 1 - 2 * side, 0.5),
        )
        entry[:, 3 * side + 1], coefficient[:, 3 * side + 1] = row, ~is_equation
        entry[:, 3 * side + 2], coefficient[:, 3 * side + 2] = (
            row + column,
            -1.0 * (~is_equation & (level > 0)),
        )
    used = coefficient != 0
    rows = Rows(offsets(used.sum(axis=1)), entry[used], coefficient[used].astype(np.float64), is_equation)
    return rows, offsets(counts)


@inlined
def set_prices(rows: Rows, multiplier: Floats, cost: Floats, price: Floats, load: Floats) -> float:
    """Add the priced rows to `cost`, and count their pull on each entry in `load`. Returns the constant."""
    for j in range(len(price)):
        price[j], load[j] = cost[j], 0.0
    constant = 0.0
    for i in range(len(multiplier)):
        value = multiplier[i]
        if value != 0 or rows.is_equation[i]:
            constant -= 0.0 if rows.is_equation[i] else value
            for k in range(np.uint64(rows.start[i]), np.uint64(rows.start[i + 1])):
                price[rows.entry[k]] += value * rows.coefficient[k]
                load[rows.entry[k]] += abs(rows.coefficient[k])
    return constant


@inlined
def climb(
    rows: Rows, chance: Floats, load: Floats, temperature: float, multiplier: Floats, velocity: Floats
) -> None:
    """One step of accelerated ascent on the smoothed bound, scaled for each row by its curvature."""
    for j in range(len(load)):
        load[j] = max(load[j], 1.0) * chance[j] * (1 - chance[j])
    for i in range(len(multiplier)):
        excess, curvature = 0.0 if rows.is_equation[i] else -1.0, 0.01
        for k in range(np.uint64(rows.start[i]), np.uint64(rows.start[i + 1])):
            excess += rows.coefficient[k] * chance[rows.entry[k]]
            curvature += abs(rows.coefficient[k]) * load[rows.entry[k]]
        step = STEP * temperature * excess / (curvature + abs(excess))
        speed = velocity[i] * (MOMENTUM * BRAKE if velocity[i] * step < 0 else MOMENTUM) + step
        value = multiplier[i] + MOMENTUM * speed + step
        blocked = value < 0 and not rows.is_equation[i]
        multiplier[i], velocity[i] = (0.0, 0.0) if blocked else (value, speed)
