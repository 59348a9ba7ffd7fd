"""Branch and bound on a whole graph, which refutes one size after another."""

from __future__ import annotations

import math
from collections.abc import Generator
from contextlib import closing
from typing import Any

import numpy as np

from irregulator.core.errors import MethodNotApplicableError
from irregulator.engines.base import Progress
from irregulator.engines.prices.branching.nodes import Nodes
from irregulator.engines.prices.branching.open_tree import Leaf
from irregulator.engines.prices.branching.orbits import orbital_roots
from irregulator.engines.prices.branching.search import MOST_ENTRIES, root_of
from irregulator.engines.prices.relaxation.dual import MARGIN, round_up
from irregulator.engines.prices.steering.branching.subtrees import Deepening, Pass
from irregulator.engines.prices.steering.search import Search, Steps
from irregulator.engines.prices.steering.workshop import Workshop

# Prices are refined again while that gains this much. Less is made up by the first few nodes.
_WORTHWHILE = 0.15
# Looking for automorphisms takes about this long where there are many, so a shorter search does without.
_SYMMETRY_AFTER_SECONDS = 0.04
# A pass is skipped only if the next is forecast to take this share of the time left at most, since forecasts
# err by a factor of two.
_SAFE_SHARE = 0.5


class TreeSearch(Search):
    """Each size costs several times the one before, so refuting them in turn wastes little.

    The last pass but one is most of that waste. It is skipped, unless the last might not end in time.
    """

    _deepening: Deepening | None = None

    @property
    def progress(self) -> Progress | None:
        if self._deepening is None or self._deepening.tree.is_finished:
            return None
        forecast, aim = self._deepening.forecast, self.relaxation.bound + self._deepening.tree.target
        return Progress(f"proof of I >= {max(round_up(aim), self.bound + 1)}", forecast.share, forecast.ahead)

    def state(self) -> dict[str, Any]:
        return {
            **super().state(),
            "tree": self._deepening.state() if self._deepening else self._saved.get("tree"),
        }

    def _steps(self) -> Steps:
        if not self._saved.get("tree"):
            while (yield from self.pricing.refine()) > _WORTHWHILE:
                self._require_small()
            self.take_offer()
            yield from self.pricing.raise_tops(np.maximum(self.incumbent.loss, self.relaxation.stars.top) + 1)
        while True:
            self._require_small()
            leaf = yield from self._deepen()
            hiding = np.zeros(self.graph.vertex_count, np.bool_)
            hiding[self.graph.edges[self.graph.conflicts(leaf.edges[leaf.deleted])]] = True
            if not (yield from self.pricing.uncover(hiding & (leaf.level >= self.relaxation.stars.top))):
                yield from self.pricing.refine(afresh=True)

    def _deepen(self) -> Generator[float, None, Leaf]:
        """Search until a leaf that is no irregulator blocks the way, and return it."""
        vertices, workshop = (
            np.arange(self.graph.vertex_count),
            Workshop(self.relaxation, self.twin, self.seed),
        )
        deepening = self._deepening = Deepening(vertices, root_of(self.relaxation, vertices))
        if saved := self._saved.pop("tree", None):
            deepening.restore(saved)
            self.prove(self.relaxation.bound + deepening.tree.gain)
        # An order on twins and orbital branching must not be combined.
        may_use_orbits = "orbits" not in self.without and len(np.unique(self.twin)) == len(vertices)
        symmetry_at = self.seconds + _SYMMETRY_AFTER_SECONDS * (not saved) if may_use_orbits else math.inf
        while True:
            if self.seconds >= symmetry_at:
                domains, seconds = orbital_roots(self.graph, self.relaxation.stars.top)
                deepening.roots, symmetry_at = Nodes.roots(domains), math.inf
                yield seconds
            bound = self.bound
            yield from self._refute(workshop, deepening)
            if deepening.tree.leaf is not None and self.bound == bound:
                self._deepening = None
                return deepening.tree.leaf

    def _refute(self, workshop: Workshop, deepening: Deepening) -> Steps:
        """One pass. It is given up if another search proves what it aims at."""
        root, leaf = self.relaxation.bound, None
        if deepening.tree.is_finished:
            deepening.aim_at(self._next_target(deepening))
        aim = round_up(root + deepening.tree.target)
        with closing(self.crew.run(Pass(workshop, deepening))) as steps:
            for seconds in steps:
                if deepening.tree.is_finished:
                    self.prove(root + deepening.tree.gain)
                if (met := deepening.tree.leaf) is not leaf and met is not None:
                    self._try(leaf := met)
                yield seconds
                if not deepening.tree.is_finished:
                    if self.bound >= aim:
                        break
                    deepening.aim_at(self._target(self._enough))
        if not deepening.tree.is_finished:
            return deepening.abandon()
        self.prove(root + deepening.tree.gain)
        if deepening.tree.leaf is not None:
            self._try(deepening.tree.leaf)

    @property
    def _enough(self) -> int:
        """The bound that ends the search, or the next one if it is kept running after that."""
        return max(min(self.cutoff, self.size), self.bound + 1)

    def _target(self, bound: int) -> float:
        """The gain that proves this bound."""
        return bound - 1 + MARGIN - self.relaxation.bound

    def _next_target(self, deepening: Deepening) -> float:
        last, time_left = self._target(self._enough), self.crew.cores * self.crew.seconds_left
        if self._enough == self.bound + 2 and deepening.forecast.of_pass(last) <= _SAFE_SHARE * time_left:
            return last
        return self._target(self.bound + 1)

    def _try(self, leaf: Leaf) -> None:
        deleted = leaf.edges[leaf.deleted]
        if len(deleted) < self.size and not len(self.graph.conflicts(deleted)):
            self.offer(deleted)
            self.take_offer()

    def _require_small(self) -> None:
        if len(self.relaxation.price) > MOST_ENTRIES:
            raise MethodNotApplicableError("the graph is too large to branch on as a whole")
