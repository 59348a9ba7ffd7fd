"""One refinement of a relaxation: when to add levels and factors, and how to cool."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from irregulator.core.graph import Floats, Ints
from irregulator.engines.crew.crew import Crew
from irregulator.engines.prices.relaxation.cliques import local_cuts
from irregulator.engines.prices.relaxation.dual import Relaxation
from irregulator.engines.prices.steering.ascent.local_separation import violated_locally
from irregulator.engines.prices.steering.ascent.parameters import ASCENT, AscentParameters
from irregulator.engines.prices.steering.ascent.smoothed_ascent import Ascent
from irregulator.engines.prices.steering.search_parameters import SEARCH

# Laying out entries or rows costs about three steps, and its calls to numpy a fixed time.
_LAYOUT_STEPS, _LAYOUT_SECONDS = 3, 3e-4


@dataclass
class Refinement:
    """A refinement that is under way: its rounds, the bound before it, and the steps that it has taken."""

    rounds: int
    before: float
    steps: int = 0


class Refiner:
    """Runs refinements on one relaxation. Its methods yield nominal seconds.

    `techniques` names the kinds of factor that it may add, and `limit` has each vertex's highest top. All
    temperatures are multiplied by `chill`. If it `is_thorough`, refinements get colder and add local cuts. If
    it `cuts_low_degrees`, those may have vertices of any degree.
    """

    def __init__(
        self,
        relaxation: Relaxation,
        limit: Ints,
        techniques: frozenset[str],
        crew: Crew,
        parameters: AscentParameters = ASCENT,
    ) -> None:
        self.relaxation = relaxation
        self.limit = limit
        self.techniques = techniques
        self.parameters = parameters
        self.chill = 1.0
        self.is_thorough = False
        self.cuts_low_degrees = False
        self._crew = crew
        self._ascent = Ascent(relaxation, parameters.hot)

    @property
    def step_seconds(self) -> float:
        return self._ascent.step_seconds

    @property
    def layout_seconds(self) -> float:
        return _LAYOUT_STEPS * self.step_seconds + _LAYOUT_SECONDS

    def run(self, now: Refinement) -> Iterator[float]:
        """Add levels and factors while the marginals are warm enough to show them, then cool."""
        relaxation = self.relaxation
        parameters = self.parameters
        steps = self.parameters.steps_per_round
        is_first = now.rounds <= parameters.first_rounds
        doublings = math.log2(max(1.0, now.rounds / parameters.first_rounds)) * self.is_thorough
        colder = self.chill * max(parameters.recooling**doublings, parameters.coldest_share)
        first = (
            self.chill * parameters.hot
            if is_first
            else parameters.warm * min(self.chill, colder / parameters.recooling)
        )
        self._ascent.temperature = first
        for kind in relaxation.factors:
            kind.halt()
        for i, temperature in enumerate(np.geomspace(first, colder * parameters.cool, now.rounds + 1)[1:]):
            is_due = now.steps <= (i + 1) * steps
            yield from self._ascend(now, i * steps, steps, temperature)
            if is_due:
                yield self._strengthen(is_first=is_first) + self.layout_seconds
        cold = parameters.cold_for_cycles * colder if len(relaxation.cycles.pack) else parameters.cold
        cooling = parameters.cooling_steps + parameters.cooling_steps_per_round * now.rounds
        yield from self._ascend(now, now.rounds * steps, cooling, cold)

    def settled_marginal(self) -> Floats:
        """The stars' marginals at prices that have been cooled before."""
        self._ascent.temperature = self.chill * self.parameters.settled
        return self._ascent.marginal()

    def _strengthen(self, *, is_first: bool) -> float:
        """Add levels and factors. Returns the nominal seconds of the search for local cuts."""
        stars = self.relaxation.stars
        marginal = self._ascent.marginal(self._crew.split(self.step_seconds))
        at_top = marginal[stars.level_entry(np.arange(len(stars.top)), stars.top)]
        if "cycles" in self.techniques and not len(self.relaxation.cycles.pack):
            top = np.maximum(stars.top + (at_top > self.parameters.saturated), self.parameters.cycle_top)
        elif len(self.relaxation.cycles.pack):
            # Each level makes a cycle dearer.
            top = stars.top + (at_top > self.parameters.saturated_with_cycles)
        else:
            top = np.where(at_top > self.parameters.saturated, higher(stars.top), stars.top)
        cuts = None
        seconds = 0.0
        if "local-cuts" in self.techniques and self.is_thorough and not is_first:
            parameters = self.parameters.local_cuts
            if self.cuts_low_degrees:
                parameters = parameters._replace(least_degree=0)
            weighing, seconds = violated_locally(stars, marginal, parameters)
            cuts = local_cuts(stars, weighing)
        self.relaxation.separate(marginal, self.techniques, np.minimum(top, self.limit), cuts)
        return seconds

    def _ascend(self, now: Refinement, earlier: int, steps: int, temperature: float) -> Iterator[float]:
        """Run the stage that follows so many `earlier` steps, or what a resumed search lacks of it."""
        ascent = self._ascent
        first = self._ascent.temperature
        done = min(now.steps - earlier, steps)
        ascent.temperature = first * (temperature / first) ** (done / steps)
        while done < steps:
            # Each pause evaluates the bound, which costs about half a step and is mostly one core's work.
            least = self.parameters.steps_per_round if self._crew.threads > 1 else 5
            chunk = min(steps - done, max(least, math.ceil(SEARCH.pause_seconds / ascent.step_seconds)))
            done += chunk
            now.steps += chunk
            ascent.run(
                chunk, first * (temperature / first) ** (done / steps), self._crew.split(ascent.step_seconds)
            )
            yield chunk * ascent.step_seconds


def higher(top: Ints) -> Ints:
    """The next tops. They grow geometrically, so that a high top takes few rounds."""
    return top + 1 + top // 3
