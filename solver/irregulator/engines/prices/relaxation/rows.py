"""Factors that are one linear constraint each, a *row* over the stars' entries.

The prices are the row's coefficients times its multiplier. Every irregulator satisfies the row, so an
inequality's cost is at least minus its multiplier, provided that this is not negative, and an equation's is
0.
"""

from abc import abstractmethod
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from irregulator.core.compiled import compiled
from irregulator.core.graph import Flags, Floats, Ints
from irregulator.engines.crew.slices import ALL, Split, fences, whole
from irregulator.engines.prices.ragged import gather
from irregulator.engines.prices.relaxation.factors import Factors, Members, Paid, Smoothed
from irregulator.engines.prices.relaxation.stars import Solution, Stars
from irregulator.engines.prices.steering.ascent.nesterov_step import accelerate

# Measured, for one pass that prices a coefficient and one that reads its marginal.
_SECONDS_PER_COEFFICIENT = 4e-9
# Most inequalities have no multiplier and seldom get one, so they are looked at only this often.
_IDLE_EVERY = 3
# Keeps the step of a row finite where all its marginals are 0 or 1.
_LEAST_CURVATURE = 0.01
# No useful multiplier is near this for each entry of its row. Huge ones would drown the bound in rounding.
_MOST_PER_ENTRY = 1000.0


class Rows(NamedTuple):
    """A sparse matrix of rows. Each reads: sum of coefficient * entry <= 1, or = 0 for an equation."""

    start: Ints
    entry: NDArray[np.uint32]
    coefficient: Floats
    is_equation: Flags

    def select(self, chosen: Ints) -> "Rows":
        start, items = gather(self.start, chosen)
        return Rows(start, self.entry[items], self.coefficient[items], self.is_equation[chosen])

    def within(self, part: slice) -> "Rows":
        return self if part is ALL else Rows(self.start[fences(part)], *self[1:3], self.is_equation[part])

    def then(self, other: "Rows") -> "Rows":
        start = np.concatenate((self.start[:-1], other.start + self.start[-1]))
        entry = np.append(self.entry, other.entry)
        coefficient = np.append(self.coefficient, other.coefficient)
        return Rows(start, entry, coefficient, np.append(self.is_equation, other.is_equation))


class RowFactors(Factors):
    """A kind of factor that consists of rows. Branch and bound prices them anew at each node."""

    def __init__(self, stars: Stars) -> None:
        super().__init__(stars)
        self._steps = 0
        self._rows: Rows | None = None
        self.multiplier, self.velocity = np.zeros((2, 0))

    @abstractmethod
    def write_rows(self) -> Rows:
        """The rows, on the entries of `self.stars`."""

    @property
    def rows(self) -> Rows:
        """The rows. They are written when they are needed, and so once for several changes."""
        if self._rows is None:
            self._rows = self.write_rows()
        return self._rows

    def add_prices(self, price: Floats, load: Floats, split: Split = whole) -> None:
        rows = self.rows
        multiplier = self.multiplier
        split(len(multiplier), lambda part: _add_prices(rows.within(part), multiplier[part], price, load))

    def minimum(self, split: Split = whole) -> float:
        return -float(self.multiplier.sum(where=~self.rows.is_equation))

    def move_to(self, stars: Stars) -> None:
        """Follow the stars, which is right for rows that mention no top level."""
        self.stars = stars
        if len(self.multiplier):
            self._rows = None

    def members(self) -> Members:
        """The vertices of each row, perhaps with repeats."""
        return Members(self.rows.start, np.searchsorted(self.stars.base, self.rows.entry, "right") - 1)

    def unswept(self) -> Members:
        return self.members().select(np.flatnonzero(self.multiplier))

    def slack(self, truth: Flags) -> Floats:
        """Each row's slack in a solution, times its multiplier."""
        rows = self.rows
        used = np.add.reduceat(rows.coefficient * truth[rows.entry], rows.start[:-1])
        return np.where(rows.is_equation, 0.0, self.multiplier * (1 - used))

    def paid(self, solution: Solution, truth: Flags) -> list[Paid]:
        return [Paid(self.members(), self.slack(truth))]

    def carry_over(self, old: Ints, new: Ints, count: int) -> None:
        """Change to `count` other rows. Row new[i] takes the multiplier of row old[i], and the others 0."""
        multiplier, velocity = np.zeros((2, count))
        multiplier[new] = self.multiplier[old]
        velocity[new] = self.velocity[old]
        self.multiplier = multiplier
        self.velocity = velocity
        self._rows = None

    def start_with(self, multiplier: Floats | float, count: int) -> None:
        """Change to `count` other rows, with these multipliers."""
        self.carry_over(np.arange(0), np.arange(0), count)
        self.multiplier[:] = multiplier

    def climb(self, smoothed: Smoothed, split: Split = whole) -> None:
        def climb(part: slice) -> None:
            _climb(rows.within(part), smoothed, self.multiplier[part], self.velocity[part], idle_too)

        rows = self.rows
        idle_too = self._steps % _IDLE_EVERY == 0
        split(len(self.multiplier), climb)
        self._steps += 1

    @property
    def step_seconds(self) -> float:
        return _SECONDS_PER_COEFFICIENT * len(self.rows.entry)


@compiled
def _add_prices(rows: Rows, multiplier: Floats, price: Floats, load: Floats) -> None:
    """Add the rows' prices. A multiplier that is NaN, huge, or negative on an inequality is set to 0."""
    for i in range(len(multiplier)):
        value = multiplier[i]
        is_admissible = value > 0 or rows.is_equation[i]
        if is_admissible and abs(value) <= _MOST_PER_ENTRY * (rows.start[i + 1] - rows.start[i]):
            for k in range(np.uint64(rows.start[i]), np.uint64(rows.start[i + 1])):
                price[rows.entry[k]] += value * rows.coefficient[k]
                load[rows.entry[k]] += abs(rows.coefficient[k])
        elif value != 0:
            multiplier[i] = 0.0


@compiled
def _climb(rows: Rows, smoothed: Smoothed, multiplier: Floats, velocity: Floats, idle_too: bool) -> None:
    """Take one projected step along each row's violation, scaled by its curvature."""
    for i in range(len(multiplier)):
        if multiplier[i] == 0 and not (idle_too or rows.is_equation[i]):
            continue
        excess = 0.0 if rows.is_equation[i] else -1.0
        curvature = _LEAST_CURVATURE
        for k in range(np.uint64(rows.start[i]), np.uint64(rows.start[i + 1])):
            excess += rows.coefficient[k] * smoothed.marginal[rows.entry[k]]
            curvature += abs(rows.coefficient[k]) * smoothed.curvature[rows.entry[k]]
        change, speed = accelerate(velocity[i], smoothed.temperature * excess / (curvature + abs(excess)))
        blocked = multiplier[i] + change < 0 and not rows.is_equation[i]
        multiplier[i] = 0.0 if blocked else multiplier[i] + change
        velocity[i] = 0.0 if blocked else speed
