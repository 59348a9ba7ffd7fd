"""The schedule of the ascent: when to add levels and clusters, and how to cool."""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator

import numpy as np

from irregulator.core.graph import Flags, Graph, Ints
from irregulator.engines.prices.relaxation.dual import Relaxation
from irregulator.engines.prices.relaxation.stars import HIGHEST_TOP
from irregulator.engines.prices.steering.ascent.ascent import Ascent

# Often enough to answer a stop or a new incumbent at once, and seldom enough to cost nothing.
PAUSE_SECONDS = 0.01
# Each refinement has twice the rounds of the last: the first serves easy graphs, the longest has converged.
_FIRST_ROUNDS, _MOST_ROUNDS = 4, 32
# About the steps in which the marginals follow a new cut.
_STEPS_PER_ROUND = 9
# A fifth of an edge end's cost is warm enough to undo any prices; later refinements keep more of theirs.
_HOT, _WARM = 0.1, 0.05
# Separation needs fractional marginals, which colder ones are not.
_COOL = 0.02
# The final temperature, at which smoothing costs less than 0.001 a vertex, and the steps down to it.
_COLD, _COOLING_STEPS, _COOLING_STEPS_PER_ROUND = 2e-4, 15, 5
# A top level that is used this much is hiding conflicts.
_SATURATED = 0.05
# Laying out entries or rows costs about three steps, and its calls to numpy a fixed time.
_LAYOUT_STEPS, _LAYOUT_SECONDS = 3, 3e-4


class Pricing:
    """Owns a relaxation and improves it. Its methods yield nominal seconds, with the relaxation evaluated."""

    def __init__(self, graph: Graph, loss: Ints, without: frozenset[str]) -> None:
        # A hub far above all its neighbours gains nothing from levels, unless a solution shows otherwise.
        start, neighbour, _ = graph.adjacency
        self._is_hub = graph.degree > 2 * np.maximum.reduceat(graph.degree[neighbour], start[:-1]) + 2
        # A vertex of a clique of D twins loses about sqrt(2 D) edges, and few others lose more.
        usual = 1 + np.sqrt(2 * graph.degree).astype(np.int64)
        self.relaxation = Relaxation(graph, self._capped(np.minimum(np.maximum(loss, 2), usual)))
        self._ascent, self._without, self._rounds = Ascent(self.relaxation, _HOT), without, _FIRST_ROUNDS

    @property
    def layout_seconds(self) -> float:
        return _LAYOUT_STEPS * self._ascent.step_seconds + _LAYOUT_SECONDS

    def refine(self, *, afresh: bool = False) -> Generator[float, None, float]:
        """Add levels and clusters while the marginals are warm enough to show them, then cool.

        Returns how much the relaxation's bound rose.
        """
        relaxation, before = self.relaxation, self.relaxation.bound
        rounds = _FIRST_ROUNDS if afresh else self._rounds
        self._rounds = min(2 * rounds, _MOST_ROUNDS)
        self._ascent.temperature = _HOT if rounds == _FIRST_ROUNDS else _WARM
        for kind in relaxation.clusters:
            kind.halt()
        for temperature in np.geomspace(self._ascent.temperature, _COOL, rounds + 1)[1:]:
            yield from self._ascend(_STEPS_PER_ROUND, temperature)
            self._strengthen()
            yield self.layout_seconds
        yield from self._ascend(_COOLING_STEPS + _COOLING_STEPS_PER_ROUND * rounds, _COLD)
        if self._is_hub.any():
            relaxation.edges.unload(self._is_hub, relaxation.price)
            relaxation.evaluate()
        return relaxation.bound - before

    def raise_tops(self, top: Ints) -> Generator[float, None, bool]:
        """Returns whether any rose."""
        rose = self.relaxation.raise_tops(self._capped(top))
        yield self.layout_seconds * rose
        return rose

    def uncover(self, hiding: Flags) -> Generator[float, None, bool]:
        """Add levels to vertices whose top level hid a conflict. False if they have all that they can."""
        top = self.relaxation.stars.top
        self._is_hub &= ~hiding
        return self.raise_tops(np.where(hiding, _higher(top) + 1, top))

    def _capped(self, top: Ints) -> Ints:
        return np.where(self._is_hub, 1, np.minimum(top, HIGHEST_TOP))

    def _strengthen(self) -> None:
        relaxation, marginal = self.relaxation, self._ascent.marginal()
        stars = relaxation.stars
        for kind in relaxation.clusters:
            if kind.technique not in self._without:
                kind.separate(marginal)
        saturated = marginal[stars.level_entry(np.arange(len(stars.top)), stars.top)] > _SATURATED
        if not relaxation.raise_tops(self._capped(np.where(saturated, _higher(stars.top), stars.top))):
            relaxation.evaluate()

    def _ascend(self, steps: int, temperature: float) -> Iterator[float]:
        ascent, first, done = self._ascent, self._ascent.temperature, 0
        while done < steps:
            # Each pause evaluates the bound, which costs about half a step.
            chunk = min(steps - done, max(4, math.ceil(PAUSE_SECONDS / ascent.step_seconds)))
            done += chunk
            ascent.run(chunk, first * (temperature / first) ** (done / steps))
            yield chunk * ascent.step_seconds


def _higher(top: Ints) -> Ints:
    """Geometric growth, so that a high top takes few rounds."""
    return top + 1 + top // 3
