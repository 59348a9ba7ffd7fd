"""Branch and bound on a whole graph, which refutes one size after another."""

from collections.abc import Iterator

import numpy as np

from irregulator.core.errors import MethodNotApplicableError
from irregulator.engines.prices.branching import MOST_ENTRIES, Branching
from irregulator.engines.prices.campaign import FIRST_ROUNDS, MOST_ROUNDS, PAUSE_SECONDS, Campaign
from irregulator.engines.prices.relaxation import MARGIN
from irregulator.engines.prices.sweep import Answer

# Prices are refined again while the last refinement gained this much.
_WORTHWHILE = 0.15


class TreeCampaign(Campaign):
    """Each size costs several times the one before, so refuting them all in turn wastes little."""

    def _steps(self) -> Iterator[None]:
        rounds = FIRST_ROUNDS
        while (yield from self.price(rounds)) > _WORTHWHILE:
            rounds = min(2 * rounds, MOST_ROUNDS)
            self._require_small()
        self.take_offer()
        self.widen(np.maximum(self.loss + 1, self.relaxation.stars.top + 1))
        answer = Answer(np.zeros_like(self.loss), np.zeros_like(self.gone))
        while True:
            self._require_small()
            yield from self._deepen(answer)
            hiding = np.zeros(self.graph.vertex_count, np.bool_)
            hiding[self.graph.edges[self.graph.conflicts(np.flatnonzero(answer.deleted))]] = True
            if not self.uncover(hiding & (answer.level >= self.relaxation.stars.top)):
                yield from self.price(FIRST_ROUNDS)

    def _deepen(self, answer: Answer) -> Iterator[None]:
        """Search until a leaf that is no irregulator blocks the way, and leave it in `answer`."""
        graph, base = self.graph, self.relaxation.bound
        tree = Branching(self.relaxation, np.arange(graph.vertex_count), self.twin)
        while True:
            spent, bound = tree.seconds, self.bound
            tree.deepen(bound + MARGIN - base, PAUSE_SECONDS)
            self.seconds += tree.seconds - spent
            self.prove(base + tree.gain)
            if tree.met_leaf:
                tree.leaf(answer)
                deleted = np.flatnonzero(answer.deleted)
                if len(deleted) < self.size and not len(graph.conflicts(deleted)):
                    self.offer(deleted)
                    self.take_offer()
            yield
            if tree.is_idle and tree.met_leaf and self.bound == bound:
                return

    def _require_small(self) -> None:
        if len(self.relaxation.price) > MOST_ENTRIES:
            raise MethodNotApplicableError("the graph is too large to branch on as a whole")
