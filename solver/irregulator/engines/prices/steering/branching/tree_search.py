"""Branch and bound on a whole graph, which refutes one size after another."""

from __future__ import annotations

from collections.abc import Generator
from contextlib import closing
from typing import Any

import numpy as np

from irregulator.core.errors import MethodNotApplicableError
from irregulator.engines.base import Progress
from irregulator.engines.prices.branching.open_tree import Leaf, OpenTree
from irregulator.engines.prices.branching.subtree_search import MOST_ENTRIES
from irregulator.engines.prices.relaxation.dual import MARGIN, round_up
from irregulator.engines.prices.steering.branching.subtrees import Deepening, Pass
from irregulator.engines.prices.steering.price_search import PriceSearch, Steps
from irregulator.engines.prices.workshop import Workshop


class TreeSearch(PriceSearch):
    """Refutes ever larger sizes, which wastes little, as each pass costs several times the one before.

    The last pass but one is most of that waste. It is skipped, unless the last might not end in time.
    """

    _deepening: Deepening | None = None
    _uncut_until = 0.0

    @property
    def progress(self) -> Progress | None:
        if self._deepening is None or self._deepening.tree.is_finished:
            return None
        forecast = self._deepening.forecast
        aim = self.relaxation.bound + self._deepening.tree.target
        return Progress(
            f"proof of I >= {max(round_up(aim), self.reached + 1)}", forecast.share, forecast.ahead
        )

    @property
    def gains_quickly(self) -> bool:
        return self._deepening is not None and self._is_symmetric and self._deepening.forecast.is_gentle

    @property
    def _is_symmetric(self) -> bool:
        return len(self.pricing.group.generators) > 0

    def state(self) -> dict[str, Any]:
        return {
            **super().state(),
            "tree": self._deepening.state() if self._deepening else self._saved.get("tree"),
        }

    def _steps(self) -> Steps:
        if not self._saved.get("tree"):
            is_dense = np.median(self.graph.degree) >= self.pricing.parameters.local_cuts.least_degree
            if is_dense and min(self.size, self.cutoff) - self.reached > self.parameters.uncut_gap:
                self.pricing.cut_everywhere()  # At such degrees they pay from the first pass.
            yield from self._price(levels=1)
        while True:
            self._require_small()
            leaf = yield from self._deepen()
            if leaf is None:
                self.pricing.cut_everywhere()
                yield from self._price(levels=0)
                continue
            hiding = np.zeros(self.graph.vertex_count, np.bool_)
            hiding[self.graph.edges[self.graph.conflicts(leaf.edges[leaf.deleted])]] = True
            hiding = self.pricing.group.greatest(hiding & (leaf.level >= self.relaxation.stars.top))
            if not (yield from self.pricing.uncover(hiding)):
                yield from self.pricing.refine(afresh=True)

    def _price(self, levels: int) -> Steps:
        """Refine the prices while that pays, and then track this many more levels."""
        while (yield from self.pricing.refine()) > self.parameters.worthwhile_gain:
            self._require_small()
        self.pricing.go_back()
        self.relaxation = self.pricing.relaxation
        self.take_offer()
        # Only automorphisms that keep the tops can prune, so the tops are made constant on orbits.
        group = self.pricing.group
        yield group.seconds
        usual = group.mean(self.incumbent.loss).round().astype(np.int64)
        top = np.maximum(usual, group.greatest(self.relaxation.stars.top))
        yield from self.pricing.raise_tops(top + levels)

    def _deepen(self) -> Generator[float, None, Leaf | None]:
        """Search until a leaf that is no irregulator blocks the way, and return it, or until cuts are due."""
        self._uncut_until = self.seconds + self.parameters.uncut_seconds
        saved = self._saved.pop("tree", None)
        tree = saved["tree"] if saved else OpenTree(self.freeze(), np.arange(self.graph.vertex_count))
        workshop = Workshop(tree.frozen)
        deepening = self._deepening = Deepening(tree, is_symmetric=self._is_symmetric, tracer=self.tracer)
        if saved:
            deepening.restore(saved)
            self.submit(tree)
        while True:
            bound = self.reached
            yield from self._refute(workshop, deepening)
            if deepening.tree.leaf is not None and self.reached == bound:
                self._deepening = None
                return deepening.tree.leaf
            if self._are_cuts_due and self.reached < min(self.cutoff, self.size):
                self._deepening = None
                return None

    @property
    def _are_cuts_due(self) -> bool:
        """Whether to start again with local cuts. With few orbits, they cost more than they save."""
        if self.seconds <= self._uncut_until or not self.pricing.may_cut_further:
            return False
        return len(np.unique(self.pricing.group.orbit)) > self.graph.vertex_count // 4

    def _refute(self, workshop: Workshop, deepening: Deepening) -> Steps:
        """Make one pass. It is given up if another search proves what it aims at."""
        leaf = None
        if deepening.tree.is_finished:
            deepening.aim_at(self._next_target(deepening))
        aim = round_up(self.relaxation.bound + deepening.tree.target)
        with closing(self.crew.run(Pass(workshop, deepening))) as steps:
            for seconds in steps:
                if deepening.tree.is_finished:
                    self.submit(deepening.tree)
                if (met := deepening.tree.leaf) is not leaf and met is not None:
                    self._try(leaf := met)
                yield seconds
                if not deepening.tree.is_finished:
                    if self.reached >= aim or (self._are_cuts_due and deepening.forecast.share < 0.5):
                        break
                    deepening.aim_at(self._target(self._enough))
        if not deepening.tree.is_finished:
            return deepening.abandon()
        self.submit(deepening.tree)
        if deepening.tree.leaf is not None:
            self._try(deepening.tree.leaf)

    @property
    def _enough(self) -> int:
        """The bound that ends the search, or the next one if it is kept running after that."""
        return max(min(self.cutoff, self.size), self.reached + 1)

    def _target(self, bound: int) -> float:
        """Return the gain that proves this bound."""
        return bound - 1 + MARGIN - self.relaxation.bound + self.tracer.margin

    def _next_target(self, deepening: Deepening) -> float:
        forecast = deepening.forecast
        time_left = self.crew.cores * self.crew.seconds_left
        safe_seconds = self.parameters.safe_share * time_left
        stride = min(max(1, int(self.parameters.leap / forecast.growth)), self.parameters.longest_stride)
        bound = self._enough if self._enough <= self.reached + stride + 1 else self.reached + stride
        while bound > self.reached + 1 and forecast.of_pass(self._target(bound)) > safe_seconds:
            bound -= 1
        return self._target(bound)

    def _try(self, leaf: Leaf) -> None:
        deleted = leaf.edges[leaf.deleted]
        if len(deleted) < self.size and not len(self.graph.conflicts(deleted)):
            self.offer(deleted)
            self.take_offer()

    def _require_small(self) -> None:
        if len(self.relaxation.price) > MOST_ENTRIES:
            raise MethodNotApplicableError("the graph is too large to branch on as a whole")
