"""The schedule of the ascent: when to add levels and clusters, and how to cool."""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from irregulator.core.graph import Flags, Graph, Ints
from irregulator.engines.crew.crew import Crew
from irregulator.engines.prices.relaxation.dual import Relaxation
from irregulator.engines.prices.relaxation.saving import restored, state_of
from irregulator.engines.prices.relaxation.stars import HIGHEST_TOP
from irregulator.engines.prices.steering.ascent.ascent import Ascent
from irregulator.engines.prices.steering.ascent.class_weights import is_dense, price_classes
from irregulator.engines.prices.steering.ascent.counting import count_in_cliques, has_large_cliques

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
# Prices that counting has found must survive the entropy of stars of high degree, so all is this much colder.
_CHILL = 0.3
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
class _Refinement:
    """One that is under way: its rounds, the bound before it, and the steps that it has taken."""

    rounds: int
    before: float
    steps: int = 0


class Pricing:
    """Owns a relaxation and improves it. Its methods yield nominal seconds, with the relaxation evaluated.

    `techniques` names the kinds of cluster that it may add.
    """

    def __init__(
        self, graph: Graph, loss: Ints, techniques: frozenset[str], crew: Crew | None = None
    ) -> None:
        self._crew = crew or Crew()
        # A hub far above all its neighbours gains nothing from levels, unless a solution shows otherwise.
        start, neighbour, _ = graph.adjacency
        self._is_hub = graph.degree > 2 * np.maximum.reduceat(graph.degree[neighbour], start[:-1]) + 2
        # A vertex of a clique of D twins loses about sqrt(2 D) edges, and few others lose more.
        self._usual, self._loss = 1 + np.sqrt(2 * graph.degree).astype(np.int64), loss
        self._counts = "counting" in techniques and "cliques" in techniques and has_large_cliques(graph)
        self.relaxation = Relaxation(graph, self._capped(np.clip(loss * (not self._counts), 2, self._usual)))
        self._ascent, self.techniques, self._rounds = Ascent(self.relaxation, _HOT), techniques, _FIRST_ROUNDS
        self._chill, self.refinements = 1.0, 0
        self._underway: _Refinement | None = None

    @property
    def step_seconds(self) -> float:
        return self._ascent.step_seconds

    @property
    def layout_seconds(self) -> float:
        return _LAYOUT_STEPS * self.step_seconds + _LAYOUT_SECONDS

    def state(self) -> dict[str, Any]:
        schedule: dict[str, Any] = {
            "refinements": self.refinements,
            "rounds": self._rounds,
            "chill": self._chill,
        }
        schedule["underway"] = self._underway and asdict(self._underway)
        return {
            **state_of(self.relaxation),
            **schedule,
            "hubs": self._is_hub,
            "techniques": sorted(self.techniques),
        }

    def restore(self, state: dict[str, Any]) -> None:
        self.relaxation = restored(self.relaxation.graph, state)
        self._ascent, self._is_hub[:] = Ascent(self.relaxation, _HOT), state["hubs"]
        self.refinements, self._rounds, self._chill = state["refinements"], state["rounds"], state["chill"]
        self.techniques = frozenset(state["techniques"])
        self._underway = state["underway"] and _Refinement(**state["underway"])

    def refine(self, *, afresh: bool = False) -> Generator[float, None, float]:
        """Add levels and clusters while the marginals are warm enough to show them, then cool.

        Returns how much the relaxation's bound rose.
        """
        relaxation = self.relaxation
        now = self._underway = self._underway or (yield from self._begin(afresh))
        self._ascent.temperature = self._chill * (_HOT if now.rounds == _FIRST_ROUNDS else _WARM)
        for kind in relaxation.clusters:
            kind.halt()
        for i, temperature in enumerate(
            np.geomspace(self._ascent.temperature, self._chill * _COOL, now.rounds + 1)[1:]
        ):
            is_due = now.steps <= (i + 1) * _STEPS_PER_ROUND
            yield from self._ascend(now, i * _STEPS_PER_ROUND, _STEPS_PER_ROUND, temperature)
            if is_due:
                self._strengthen(self.techniques)
                yield self.layout_seconds
        cold = _COLD_FOR_CYCLES * self._chill if len(relaxation.cycles.pack) else _COLD
        cooling = _COOLING_STEPS + _COOLING_STEPS_PER_ROUND * now.rounds
        yield from self._ascend(now, now.rounds * _STEPS_PER_ROUND, cooling, cold)
        if self._is_hub.any():
            relaxation.edges.unload(self._is_hub, relaxation.price)
            relaxation.evaluate()
        self.refinements, self._underway = self.refinements + 1, None
        return relaxation.bound - now.before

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

    def _begin(self, afresh: bool) -> Generator[float, None, _Refinement]:
        before = self.relaxation.bound
        if self.refinements == 0 and self._counts:
            yield from self._count()
        if self.refinements == 1 and "degree-classes" in self.techniques and is_dense(self.relaxation.graph):
            yield from price_classes(self.relaxation, self._loss)
            self._chill = _CHILL
        rounds = _FIRST_ROUNDS if afresh else self._rounds
        self._rounds = min(2 * rounds, _MOST_ROUNDS)
        return _Refinement(rounds, before)

    def _capped(self, top: Ints) -> Ints:
        return np.where(self._is_hub, 1, np.minimum(top, HIGHEST_TOP))

    def _count(self) -> Iterator[float]:
        relaxation = self.relaxation
        counted = yield from count_in_cliques(relaxation.graph, self._capped(self._usual + 1))
        busy = np.flatnonzero(counted.multiplier > 0)
        cuts, top = counted.cuts.select(busy), relaxation.stars.top.copy()
        np.maximum.at(top, cuts.vertex, cuts.level + 1)
        relaxation.raise_tops(top)
        relaxation.cliques.replace(cuts, counted.multiplier[busy])
        relaxation.evaluate()
        self._chill = _CHILL
        yield self.layout_seconds

    def _strengthen(self, techniques: frozenset[str]) -> None:
        stars, marginal = self.relaxation.stars, self._ascent.marginal(self._crew.split(self.step_seconds))
        at_top = marginal[stars.level_entry(np.arange(len(stars.top)), stars.top)]
        if "cycles" in techniques and not len(self.relaxation.cycles.pack):
            top = np.maximum(stars.top + (at_top > _SATURATED), _CYCLE_TOP)
        elif len(self.relaxation.cycles.pack):
            # Each level makes a cycle dearer.
            top = stars.top + (at_top > _SATURATED_WITH_CYCLES)
        else:
            top = np.where(at_top > _SATURATED, _higher(stars.top), stars.top)
        self.relaxation.separate(marginal, techniques, self._capped(top))

    def _ascend(self, now: _Refinement, earlier: int, steps: int, temperature: float) -> Iterator[float]:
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


def _higher(top: Ints) -> Ints:
    """Geometric growth, so that a high top takes few rounds."""
    return top + 1 + top // 3
