"""One refinement of a relaxation: when to add levels and factors, and how to cool."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from irregulator.core.graph import Floats, Ints
from irregulator.engines.crew.crew import Crew
from irregulator.engines.prices.relaxation.dual import Relaxation
from irregulator.engines.prices.steering.ascent.ascent import Ascent

# Often enough to answer a stop or a new incumbent at once, and seldom enough to cost nothing.
PAUSE_SECONDS = 0.01
# Each refinement has twice the rounds of the last: the first serves easy graphs, the longest has converged.
FIRST_ROUNDS, MOST_ROUNDS = 4, 32
# About the steps in which the marginals follow a new cut.
_STEPS_PER_ROUND = 9
# A fifth of an edge end's cost is warm enough to undo any prices; later refinements keep more of theirs.
_HOT, _WARM = 0.1, 0.05
# Separation needs fractional marginals, which colder ones are not.
_COOL = 0.02
# Cooled prices leave nearly every cycle undecided at a higher temperature than this, and most add nothing.
_SETTLED = 0.01
# The final temperature, at which smoothing costs less than 0.001 a vertex. Cycles stop moving at a higher
# one.
_COLD, _COLD_FOR_CYCLES = 2e-4, 1.5e-3
_COOLING_STEPS, _COOLING_STEPS_PER_ROUND = 15, 5
# A top level that is used this much is hiding conflicts. Cycles push a little weight to every level.
_SATURATED, _SATURATED_WITH_CYCLES = 0.05, 0.1
# Three colours, so that an odd cycle has a cost, and the level at which stars have pairs.
_CYCLE_TOP = 3
# Laying out entries or rows costs about three steps, and its calls to numpy a fixed time.
_LAYOUT_STEPS, _LAYOUT_SECONDS = 3, 3e-4


@dataclass
class Refinement:
    """One that is under way: its rounds, the bound before it, and the steps that it has taken."""

    rounds: int
    before: float
    steps: int = 0


class Refiner:
    """Its methods yield nominal seconds, with the relaxation evaluated.

    `techniques` names the kinds of factor that it may add, and `limit` has each vertex's highest top. All
    temperatures are multiplied by `chill`.
    """

    def __init__(self, relaxation: Relaxation, limit: Ints, techniques: frozenset[str], crew: Crew) -> None:
        self.relaxation, self.limit, self.techniques, self.chill = relaxation, limit, techniques, 1.0
        self._crew, self._ascent = crew, Ascent(relaxation, _HOT)

    @property
    def step_seconds(self) -> float:
        return self._ascent.step_seconds

    @property
    def layout_seconds(self) -> float:
        return _LAYOUT_STEPS * self.step_seconds + _LAYOUT_SECONDS

    def run(self, now: Refinement) -> Iterator[float]:
        """Add levels and factors while the marginals are warm enough to show them, then cool."""
        relaxation = self.relaxation
        self._ascent.temperature = self.chill * (_HOT if now.rounds <= FIRST_ROUNDS else _WARM)
        for kind in relaxation.factors:
            kind.halt()
        for i, temperature in enumerate(
            np.geomspace(self._ascent.temperature, self.chill * _COOL, now.rounds + 1)[1:]
        ):
            is_due = now.steps <= (i + 1) * _STEPS_PER_ROUND
            yield from self._ascend(now, i * _STEPS_PER_ROUND, _STEPS_PER_ROUND, temperature)
            if is_due:
                self._strengthen()
                yield self.layout_seconds
        cold = _COLD_FOR_CYCLES * self.chill if len(relaxation.cycles.pack) else _COLD
        cooling = _COOLING_STEPS + _COOLING_STEPS_PER_ROUND * now.rounds
        yield from self._ascend(now, now.rounds * _STEPS_PER_ROUND, cooling, cold)

    def settled_marginal(self) -> Floats:
        """The stars' marginals at prices that have been cooled before."""
        self._ascent.temperature = self.chill * _SETTLED
        return self._ascent.marginal()

    def _strengthen(self) -> None:
        stars, marginal = self.relaxation.stars, self._ascent.marginal(self._crew.split(self.step_seconds))
        at_top = marginal[stars.level_entry(np.arange(len(stars.top)), stars.top)]
        if "cycles" in self.techniques and not len(self.relaxation.cycles.pack):
            top = np.maximum(stars.top + (at_top > _SATURATED), _CYCLE_TOP)
        elif len(self.relaxation.cycles.pack):
            # Each level makes a cycle dearer.
            top = stars.top + (at_top > _SATURATED_WITH_CYCLES)
        else:
            top = np.where(at_top > _SATURATED, higher(stars.top), stars.top)
        self.relaxation.separate(marginal, self.techniques, np.minimum(top, self.limit))

    def _ascend(self, now: Refinement, earlier: int, steps: int, temperature: float) -> Iterator[float]:
        """The stage that follows so many `earlier` steps, or what a resumed search lacks of it."""
        ascent, first, done = self._ascent, self._ascent.temperature, min(now.steps - earlier, steps)
        ascent.temperature = first * (temperature / first) ** (done / steps)
        while done < steps:
            # Each pause evaluates the bound, which costs about half a step and is mostly one core's work.
            least = _STEPS_PER_ROUND if self._crew.threads > 1 else 5
            chunk = min(steps - done, max(least, math.ceil(PAUSE_SECONDS / ascent.step_seconds)))
            done, now.steps = done + chunk, now.steps + chunk
            ascent.run(
                chunk, first * (temperature / first) ** (done / steps), self._crew.split(ascent.step_seconds)
            )
            yield chunk * ascent.step_seconds


def higher(top: Ints) -> Ints:
    """Geometric growth, so that a high top takes few rounds."""
    return top + 1 + top // 3
