"""Branch and bound on a whole graph, which refutes one size after another."""

from __future__ import annotations

import math
from collections.abc import Generator
from contextlib import closing
from typing import Any

import numpy as np

from irregulator.core.errors import MethodNotApplicableError
from irregulator.engines.base import Progress
from irregulator.engines.crew.jobs import Job, Taker
from irregulator.engines.prices.branching.nodes import Nodes
from irregulator.engines.prices.branching.open_tree import Leaf
from irregulator.engines.prices.branching.orbits import orbital_roots
from irregulator.engines.prices.branching.search import MOST_ENTRIES, root_of
from irregulator.engines.prices.relaxation.dual import MARGIN
from irregulator.engines.prices.steering.branching.subtrees import Deepening, Searched, Subtrees
from irregulator.engines.prices.steering.search import Search, Steps
from irregulator.engines.prices.steering.workshop import Workshop

# Prices are refined again while that gains this much. Less is made up by the first few nodes.
_WORTHWHILE = 0.15
# Looking for automorphisms takes about this long where there are many, so a shorter search does without.
_SYMMETRY_AFTER_SECONDS = 0.04


class _Pass(Job):
    """One pass of a deepening, as a job."""

    def __init__(self, workshop: Workshop, deepening: Deepening) -> None:
        self.shared, self._deepening = workshop, deepening

    def take(self, taker: Taker) -> Subtrees | None:
        return self._deepening.take(taker)

    def finish(self, task: Subtrees, result: Searched) -> None:
        self._deepening.finish(task, result)

    @property
    def is_done(self) -> bool:
        return self._deepening.tree.is_finished

    @property
    def demand(self) -> int:
        return self._deepening.demand

    @property
    def suits_cluster(self) -> bool:
        return self._deepening.suits_cluster


class TreeSearch(Search):
    """Each size costs several times the one before, so refuting them all in turn wastes little."""

    _deepening: Deepening | None = None

    @property
    def progress(self) -> Progress | None:
        if self._deepening is None or self._deepening.tree.is_finished:
            return None
        forecast = self._deepening.forecast
        return Progress(f"proof of I >= {self.bound + 1}", forecast.share, forecast.ahead)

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
        root, bound, leaf = self.relaxation.bound, self.bound, None
        deepening.aim_at(bound + MARGIN - root)
        with closing(self.crew.run(_Pass(workshop, deepening))) as steps:
            for seconds in steps:
                if deepening.tree.is_finished:
                    self.prove(root + deepening.tree.gain)
                if (met := deepening.tree.leaf) is not leaf and met is not None:
                    self._try(leaf := met)
                yield seconds
                if self.bound > bound and not deepening.tree.is_finished:
                    break
        if not deepening.tree.is_finished:
            return deepening.abandon()
        self.prove(root + deepening.tree.gain)
        if deepening.tree.leaf is not None:
            self._try(deepening.tree.leaf)

    def _try(self, leaf: Leaf) -> None:
        deleted = leaf.edges[leaf.deleted]
        if len(deleted) < self.size and not len(self.graph.conflicts(deleted)):
            self.offer(deleted)
            self.take_offer()

    def _require_small(self) -> None:
        if len(self.relaxation.price) > MOST_ENTRIES:
            raise MethodNotApplicableError("the graph is too large to branch on as a whole")
