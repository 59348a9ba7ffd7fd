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


class Rows(NamedTuple):
    """Row i reads: sum of coefficient * entry <= 1, or = 0 for an equation."""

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
        entry, coefficient = (
            np.append(self.entry, other.entry),
            np.append(self.coefficient, other.coefficient),
        )
        return Rows(start, entry, coefficient, np.append(self.is_equation, other.is_equation))


class RowFactors(Factors):
    """A subclass writes the rows. Branch and bound prices them anew at each node."""

    def __init__(self, stars: Stars) -> None:
        super().__init__(stars)
        self.rows, self._steps = self.write_rows(), 0
        self.multiplier, self.velocity = np.zeros((2, len(self.rows.is_equation)))

    @abstractmethod
    def write_rows(self) -> Rows:
        """The rows, on the entries of `self.stars`."""

    def add_prices(self, price: Floats, load: Floats, split: Split = whole) -> None:
        rows, multiplier = self.rows, self.multiplier
        split(len(multiplier), lambda part: _add_prices(rows.within(part), multiplier[part], price, load))

    def minimum(self, split: Split = whole) -> float:
        return -float(self.multiplier.sum(where=~self.rows.is_equation))

    def move_to(self, stars: Stars) -> None:
        """Right for rows that mention no top level."""
        self.stars = stars
        if len(self.multiplier):
            self.rows = self.write_rows()

    def members(self) -> Members:
        """The vertices of each row, perhaps with repeats."""
        return Members(self.rows.start, np.searchsorted(self.stars.base, self.rows.entry, "right") - 1)

    def slack(self, truth: Flags) -> Floats:
        """Each row's slack in a solution, times its multiplier."""
        rows = self.rows
        used = np.add.reduceat(rows.coefficient * truth[rows.entry], rows.start[:-1])
        return np.where(rows.is_equation, 0.0, self.multiplier * (1 - used))

    def paid(self, solution: Solution, truth: Flags) -> list[Paid]:
        return [Paid(self.members(), self.slack(truth))]

    def carry_over(self, old: Ints, new: Ints) -> None:
        """Write the rows again. Row new[i] takes the multiplier of row old[i], and the others start at 0."""
        self.rows = self.write_rows()
        state = np.zeros((2, len(self.rows.is_equation)))
        state[0, new], state[1, new] = self.multiplier[old], self.velocity[old]
        self.multiplier, self.velocity = state

    def climb(self, smoothed: Smoothed, split: Split = whole) -> None:
        def climb(part: slice) -> None:
            _climb(self.rows.within(part), smoothed, self.multiplier[part], self.velocity[part], idle_too)

        idle_too = self._steps % _IDLE_EVERY == 0
        split(len(self.multiplier), climb)
        self._steps += 1

    @property
    def step_seconds(self) -> float:
        return _SECONDS_PER_COEFFICIENT * len(self.rows.entry)


@compiled
def _add_prices(rows: Rows, multiplier: Floats, price: Floats, load: Floats) -> None:
    """A multiplier that is NaN, or negative on an inequality, is set to 0 first."""
    for i in range(len(multiplier)):
        value = multiplier[i]
        if value > 0 or (rows.is_equation[i] and value <= 0):
            for k in range(np.uint64(rows.start[i]), np.uint64(rows.start[i + 1])):
                price[rows.entry[k]] += value * rows.coefficient[k]
                load[rows.entry[k]] += abs(rows.coefficient[k])
        elif value != 0:
            multiplier[i] = 0.0


@compiled
def _climb(rows: Rows, smoothed: Smoothed, multiplier: Floats, velocity: Floats, idle_too: bool) -> None:
    """One projected step along each row's violation, scaled by its curvature."""
    for i in range(len(multiplier)):
        if multiplier[i] == 0 and not (idle_too or rows.is_equation[i]):
            continue
        excess, curvature = 0.0 if rows.is_equation[i] else -1.0, _LEAST_CURVATURE
        for k in range(np.uint64(rows.start[i]), np.uint64(rows.start[i + 1])):
            excess += rows.coefficient[k] * smoothed.marginal[rows.entry[k]]
            curvature += abs(rows.coefficient[k]) * smoothed.curvature[rows.entry[k]]
        change, speed = accelerate(velocity[i], smoothed.temperature * excess / (curvature + abs(excess)))
        blocked = multiplier[i] + change < 0 and not rows.is_equation[i]
        multiplier[i], velocity[i] = (0.0, 0.0) if blocked else (multiplier[i] + change, speed)
