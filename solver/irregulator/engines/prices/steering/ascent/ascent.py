"""Accelerated ascent on the smoothed dual, in which each minimum is a soft minimum at a temperature."""

from __future__ import annotations

from irregulator.core.compiled import compiled
from irregulator.core.graph import Floats
from irregulator.engines.prices.relaxation.cluster import Smoothed
from irregulator.engines.prices.relaxation.dual import Relaxation
from irregulator.engines.prices.steering.ascent.marginals import SECONDS_PER_ENTRY, marginals


class Ascent:
    """Moves the prices of a relaxation. Temperatures are in deletions."""

    def __init__(self, relaxation: Relaxation, temperature: float) -> None:
        self.relaxation, self.temperature = relaxation, temperature

    @property
    def step_seconds(self) -> float:
        """The nominal cost of one step."""
        relaxation = self.relaxation
        return SECONDS_PER_ENTRY * len(relaxation.price) + sum(k.step_seconds for k in relaxation.clusters)

    def marginal(self) -> Floats:
        return marginals(self.relaxation.stars, self.relaxation.price, self.temperature)

    def run(self, steps: int, temperature: float) -> None:
        """Take steps while cooling, or warming, geometrically to this temperature."""
        relaxation, ratio = self.relaxation, (temperature / self.temperature) ** (1 / steps)
        for step in range(steps):
            if step:
                relaxation.set_prices()
            marginal = self.marginal()
            _load_to_curvature(relaxation.load, marginal)
            for kind in relaxation.clusters:
                kind.climb(Smoothed(marginal, relaxation.load, self.temperature))
            self.temperature *= ratio
        relaxation.evaluate()


@compiled
def _load_to_curvature(load: Floats, marginal: Floats) -> None:
    for j in range(len(load)):
        load[j] = max(load[j], 1.0) * marginal[j] * (1 - marginal[j])
