"""The prices of one search, through one refinement after another."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from copy import deepcopy
from dataclasses import asdict
from itertools import islice
from typing import Any

import numpy as np

from irregulator.core.caching import cached_property
from irregulator.core.graph import Flags, Graph, Ints
from irregulator.engines.base import Progress
from irregulator.engines.crew.crew import Crew
from irregulator.engines.prices.relaxation.dual import Relaxation
from irregulator.engines.prices.relaxation.stars import HIGHEST_TOP
from irregulator.engines.prices.steering.ascent.cap_rows import price_caps
from irregulator.engines.prices.steering.ascent.class_weights import ClassWeights, is_dense, price_classes
from irregulator.engines.prices.steering.ascent.counting import count_in_cliques, has_large_cliques
from irregulator.engines.prices.steering.ascent.parameters import ASCENT
from irregulator.engines.prices.steering.ascent.refining import Refinement, Refiner, higher
from irregulator.engines.prices.steering.ascent.tile_tasks import Recipe, TileRound
from irregulator.engines.prices.steering.ascent.tiling import tiling
from irregulator.engines.shape import Shape
from irregulator.kernels.cap_rules import CAP_RULES
from irregulator.kernels.symmetry.group import Group


class Pricing:
    """Improves one relaxation, which keeps what has been proved. Its methods yield nominal seconds.

    `techniques` names the kinds of factor that it may add.
    """

    parameters = ASCENT

    def __init__(
        self,
        graph: Graph,
        loss: Ints,
        techniques: frozenset[str],
        crew: Crew | None = None,
    ) -> None:
        self._crew = crew or Crew()
        # A hub far above all its neighbours gains nothing from levels, unless a solution shows otherwise.
        start, neighbour, _ = graph.adjacency
        self._is_hub = graph.degree > 2 * np.maximum.reduceat(graph.degree[neighbour], start[:-1]) + 2
        # A vertex of a clique of D twins loses about sqrt(2 D) edges, and few others lose more.
        self._usual = 1 + np.sqrt(2 * graph.degree).astype(np.int64)
        self._loss = loss
        self._counts = {"counting", "cliques"} <= techniques and (
            has_large_cliques(graph, self.parameters) or Shape(graph, 0, False).is_made_of_cliques
        )
        self.relaxation = Relaxation(graph, self._capped(np.clip(loss * (not self._counts), 2, self._usual)))
        self.refiner = Refiner(self.relaxation, self._limit(), techniques, self._crew, self.parameters)
        self._rounds = self.parameters.first_rounds
        self.refinements = 0
        self._may_tile = "tiles" in techniques
        self._underway: Refinement | None = None
        self._tiles: TileRound | None = None
        self._weights: ClassWeights | None = None
        self._start: dict[str, Any] | None = None
        self.is_tiled = False
        self._may_use_orbits = "orbits" in techniques

    @property
    def progress(self) -> Progress | None:
        if self._tiles is None:
            return None
        return Progress(f"prices, pass {self.refinements + 1}", self._tiles.share, None)

    @property
    def layout_seconds(self) -> float:
        return self.refiner.layout_seconds

    @cached_property
    def group(self) -> Group:
        graph = self.relaxation.graph
        return Group.of(graph) if self._may_use_orbits else Group.trivial(graph)

    def state(self) -> dict[str, Any]:
        return {
            **self.relaxation.state(),
            "refinements": self.refinements,
            "rounds": self._rounds,
            "chill": self.refiner.chill,
            "is_thorough": self.refiner.is_thorough,
            "cuts_low_degrees": self.refiner.cuts_low_degrees,
            "underway": self._underway and asdict(self._underway),
            "hubs": self._is_hub,
            "techniques": sorted(self.refiner.techniques),
            "tiles": self._tiles and self._tiles.state(),
            "class_weights": self._weights and self._weights.state(),
        }

    def restore(self, state: dict[str, Any]) -> None:
        self.relaxation.restore(state)
        self._is_hub[:] = state["hubs"]
        self.refinements = state["refinements"]
        self._rounds = state["rounds"]
        refiner = self.refiner
        refiner.limit = self._limit()
        refiner.techniques = frozenset(state["techniques"])
        refiner.chill = state["chill"]
        refiner.is_thorough = state.get("is_thorough", False)
        refiner.cuts_low_degrees = state.get("cuts_low_degrees", False)
        self._underway = state["underway"] and Refinement(**state["underway"])
        if (tiles := state.get("tiles")) and self._underway:
            self._tiles = self._tile_round(self._underway, tiles["label"])
            self._tiles.restore(tiles)
            self.is_tiled = True
        if weights := state.get("class_weights"):
            self._weights = ClassWeights(self.group, self._loss, self._crew)
            self._weights.restore(weights)

    def refine(self, *, afresh: bool = False) -> Generator[float, None, float]:
        """Run one refinement, or the rest of one, and return how much the relaxation's bound rose."""
        relaxation = self.relaxation
        now = self._underway = self._underway or (yield from self._begin(afresh))
        if self._tiles is None and self._may_tile and not now.steps:
            yield from self._cut_up(now)
        if self._tiles is None:
            yield from self.refiner.run(now)
        else:
            yield from self._crew.run(self._tiles)
            self._tiles.mosaic.close(self._crew.split(self.refiner.step_seconds))
            self._tiles = None
        if self._is_hub.any():
            relaxation.unload(self._is_hub)
        self.refinements += 1
        self._underway = None
        return relaxation.bound - now.before

    @property
    def may_cut_further(self) -> bool:
        """Whether `cut_everywhere` would change anything."""
        return "local-cuts" in self.refiner.techniques and not self.refiner.cuts_low_degrees

    def be_thorough(self, is_thorough: bool) -> None:
        """Say whether the next refinements are to give a higher bound, on which windows close more slowly."""
        self.refiner.is_thorough = is_thorough

    def cut_everywhere(self) -> None:
        """Let local cuts have vertices of any degree, and go back to short refinements."""
        self.refiner.is_thorough = True
        self.refiner.cuts_low_degrees = True
        self._rounds = min(self._rounds, 2 * self.parameters.first_rounds)

    def go_back(self) -> None:
        """Return to the prices that counting or the classes gave, if the ascent has ended below them.

        Stars of high degree have so much entropy that even a cold ascent drifts far from exact prices.
        """
        if self._start and self._start["bound"] > self.relaxation.bound + self.parameters.drift:
            self.relaxation.restore(self._start)

    def raise_tops(self, top: Ints) -> Generator[float, None, bool]:
        """Track these levels, except at hubs, and return whether any top rose."""
        rose = self.relaxation.raise_tops(self._capped(top))
        yield self.layout_seconds * rose
        return rose

    def uncover(self, hiding: Flags) -> Generator[float, None, bool]:
        """Add levels to vertices whose top level hid a conflict. False if they have all that they can."""
        top = self.relaxation.stars.top
        self._is_hub &= ~hiding
        self.refiner.limit = self._limit()
        return self.raise_tops(np.where(hiding, higher(top) + 1, top))

    def _begin(self, afresh: bool) -> Generator[float, None, Refinement]:
        before = self.relaxation.bound
        if self.refinements == 0 and self._counts:
            yield from self._count()
        if self.refinements == 1 and "degree-classes" in self.refiner.techniques:
            yield from self._price_classes()
        if self.relaxation.bound > max(before, self._start["bound"] if self._start else 0):
            self._start = deepcopy(self.relaxation.state())
        rounds = self.parameters.first_rounds if afresh else self._rounds
        self._rounds = min(2 * rounds, self.parameters.most_rounds)
        return Refinement(rounds, before)

    def _price_classes(self) -> Iterator[float]:
        relaxation = self.relaxation
        techniques = self.refiner.techniques
        rules = [rule for rule in CAP_RULES if rule.name in techniques and rule.suits(relaxation.graph)]
        if rules and self._weights is None:
            is_transitive = np.ptp(relaxation.graph.degree) == 0 and not self.group.orbit.any()
            searches = "colouring" in techniques
            caps = price_caps(
                relaxation, rules, self.parameters, searches=searches, is_transitive=is_transitive
            )
            if (yield from caps):
                self.refiner.chill = self.parameters.chill
                if is_transitive:
                    return
        if is_dense(relaxation.graph):
            self._weights = self._weights or ClassWeights(self.group, self._loss, self._crew)
            yield from price_classes(relaxation, self._weights)
            self.refiner.chill = self.parameters.chill
            self._weights = None

    def _cut_up(self, now: Refinement) -> Iterator[float]:
        """Cut the graph into tiles, if that pays.

        The very first steps are taken on the whole, which prices the seam and gives an early bound.
        """
        label = tiling(self.relaxation.graph, self.refinements, self._crew.capacity + self._crew.slots)
        self.is_tiled = label is not None
        if label is None:
            return
        if not self.refinements:
            now.rounds = self.parameters.first_tiled_rounds
            self._rounds = 2 * now.rounds
            yield from islice(self.refiner.run(now), 1)
        self._tiles = self._tile_round(now, label)

    def _tile_round(self, now: Refinement, label: Ints) -> TileRound:
        refiner = self.refiner
        recipe = Recipe(
            now,
            refiner.techniques,
            refiner.chill,
            self.parameters,
            refiner.is_thorough,
            refiner.cuts_low_degrees,
        )
        return TileRound(self.relaxation, label, refiner.limit, recipe)

    def _limit(self) -> Ints:
        return np.where(self._is_hub, 1, HIGHEST_TOP)

    def _capped(self, top: Ints) -> Ints:
        return np.minimum(top, self._limit())

    def _count(self) -> Iterator[float]:
        relaxation = self.relaxation
        highest = self._capped(self._usual + 1)
        is_large = relaxation.graph.edge_count > self.parameters.counted_cuts_edges
        locally = is_large and "local-cuts" in self.refiner.techniques
        counted = yield from count_in_cliques(
            relaxation.graph, highest, self.parameters, cuts_locally=locally
        )
        busy = np.flatnonzero(counted.multiplier > 0)
        cuts = counted.cuts.select(busy)
        top = relaxation.stars.top.copy()
        np.maximum.at(top, cuts.vertex, cuts.level + 1)
        relaxation.raise_tops(top)
        relaxation.replace_cuts(cuts, counted.multiplier[busy])
        self.refiner.chill = self.parameters.chill
        yield self.layout_seconds
