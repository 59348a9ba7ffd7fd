"""Accelerated ascent on the smoothed dual, in which each minimum is a soft minimum at a temperature.

The method is that of Nesterov, "Smooth minimization of non-smooth functions" (2005).
"""

from __future__ import annotations

from functools import partial

import numpy as np

from irregulator.core.compiled import compiled
from irregulator.core.graph import Floats
from irregulator.engines.crew.slices import Split, whole
from irregulator.engines.prices.relaxation.dual import Relaxation
from irregulator.engines.prices.relaxation.factors import Smoothed
from irregulator.engines.prices.steering.ascent.star_marginals import StarMarginals


class Ascent:
    """Moves the prices of a relaxation. Temperatures are in deletions."""

    def __init__(self, relaxation: Relaxation, temperature: float) -> None:
        self.relaxation = relaxation
        self.temperature = temperature
        self._lay_out()

    @property
    def step_seconds(self) -> float:
        """The nominal cost of one step."""
        return self._stars().seconds + sum(kind.step_seconds for kind in self.relaxation.in_use)

    def marginal(self, split: Split = whole) -> Floats:
        """The stars' marginals, in an array that the next call overwrites."""
        return self._stars().write(self.relaxation.price, self.temperature, self._marginal, split)

    def _stars(self) -> StarMarginals:
        if self._packed.stars is not self.relaxation.stars:
            self._lay_out()
        return self._packed

    def _lay_out(self) -> None:
        self._packed = StarMarginals(self.relaxation.stars)
        self._marginal = np.empty_like(self.relaxation.price)

    def run(self, steps: int, temperature: float, split: Split = whole) -> None:
        """Take steps while cooling, or warming, geometrically to this temperature."""

        def respond() -> Smoothed:
            marginal = self.marginal(split)
            split(len(marginal), partial(_curvatures, self.relaxation.load, marginal))
            smoothed = Smoothed(marginal, self.relaxation.load, self.temperature)
            self.temperature *= ratio
            return smoothed

        ratio = (temperature / self.temperature) ** (1 / steps)
        self.relaxation.ascend(steps, respond, split)


def _curvatures(load: Floats, marginal: Floats, part: slice) -> None:
    _load_to_curvature(load[part], marginal[part])


@compiled
def _load_to_curvature(load: Floats, marginal: Floats) -> None:
    for j in range(len(load)):
        load[j] = max(load[j], 1.0) * marginal[j] * (1 - marginal[j])
