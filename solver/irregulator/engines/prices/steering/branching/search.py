"""Branch and bound on a whole graph, which refutes one size after another."""

import math

import numpy as np

from irregulator.core.errors import MethodNotApplicableError
from irregulator.engines.prices.branching.search import MOST_ENTRIES, Branching
from irregulator.engines.prices.relaxation.dual import MARGIN
from irregulator.engines.prices.steering.search import PAUSE_SECONDS, Search, Steps
from irregulator.engines.prices.windows.sweep import Answer

# Prices are refined again while that gains this much. Less is made up by the first few nodes.
_WORTHWHILE = 0.15
# Looking for automorphisms takes about this long where there are many, so a shorter search does without.
_SYMMETRY_AFTER_SECONDS = 0.04


class TreeSearch(Search):
    """Each size costs several times the one before, so refuting them all in turn wastes little."""

    def _steps(self) -> Steps:
        while (yield from self.pricing.refine()) > _WORTHWHILE:
            self._require_small()
        self.take_offer()
        yield from self.pricing.raise_tops(np.maximum(self.incumbent.loss, self.relaxation.stars.top) + 1)
        answer = Answer(np.zeros_like(self.incumbent.loss), np.zeros_like(self.incumbent.deleted))
        while True:
            self._require_small()
            yield from self._deepen(answer)
            hiding = np.zeros(self.graph.vertex_count, np.bool_)
            hiding[self.graph.edges[self.graph.conflicts(np.flatnonzero(answer.deleted))]] = True
            if not (yield from self.pricing.uncover(hiding & (answer.level >= self.relaxation.stars.top))):
                yield from self.pricing.refine(afresh=True)

    def _deepen(self, answer: Answer) -> Steps:
        """Search until a leaf that is no irregulator blocks the way, and leave it in `answer`."""
        graph, root = self.graph, self.relaxation.bound
        tree = self._branching()
        symmetry_at = math.inf if "orbits" in self.without else self.seconds + _SYMMETRY_AFTER_SECONDS
        while True:
            if tree.is_idle and self.seconds > symmetry_at:
                symmetry_at = math.inf
                yield tree.break_symmetry()
            bound = self.bound
            seconds = tree.deepen(bound + MARGIN - root, PAUSE_SECONDS)
            self.prove(root + tree.gain)
            if tree.met_leaf:
                tree.round_leaf(answer)
                deleted = np.flatnonzero(answer.deleted)
                if len(deleted) < self.size and not len(graph.conflicts(deleted)):
                    self.offer(deleted)
                    self.take_offer()
            yield seconds
            if tree.is_idle and tree.met_leaf and self.bound == bound:
                return

    def _branching(self) -> Branching:
        return Branching(self.relaxation, np.arange(self.graph.vertex_count), self.twin)

    def _require_small(self) -> None:
        if len(self.relaxation.price) > MOST_ENTRIES:
            raise MethodNotApplicableError("the graph is too large to branch on as a whole")
