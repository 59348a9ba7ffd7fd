"""What the searches on prices have in common: the incumbent, the bound and the counted time."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Generator

import numpy as np

from irregulator.core.graph import Graph, Ints
from irregulator.engines.local.crossover import crossover
from irregulator.engines.prices.relaxation.dual import KINDS, MARGIN, round_up
from irregulator.engines.prices.relaxation.stars import Solution
from irregulator.engines.prices.steering.ascent.pricing import PAUSE_SECONDS, Pricing
from irregulator.kernels.twins import twin_classes

__all__ = ["PAUSE_SECONDS", "Search", "Steps"]

_CLUSTERS = frozenset({"counting", *(kind.technique for kind in KINDS)})

Steps = Generator[float, None, None]
"""Work that pauses often, and yields the nominal seconds since its last pause."""


class Search(ABC):
    """Between steps `bound` is proved, and `incumbent` is an irregulator of `size` edges.

    `strength` is the best bound that it has proved itself, before rounding. `cutoff` is the size from which
    solutions are of no use. `obstacle` says why it can prove no more, if so.
    """

    def __init__(self, graph: Graph, start: Ints, seed: int, without: frozenset[str]) -> None:
        self.graph, self.seed, self.without = graph, seed, without
        self.incumbent = Solution.of(graph, start)
        self.size = self.cutoff = len(start)
        self.bound = 0
        self.strength = self.seconds = self.improved_at = 0.0
        self.is_sparse = graph.edge_count <= 4 * graph.vertex_count
        self.obstacle: str | None = None
        self.twin = np.arange(graph.vertex_count) if "twins" in without else twin_classes(graph).label
        self.pricing = Pricing(graph, self.incumbent.loss, _CLUSTERS - without)
        self.relaxation = self.pricing.relaxation
        self._offered: Ints | None = None
        self._running = self._steps()

    @abstractmethod
    def _steps(self) -> Steps:
        """The whole search, which never ends."""

    def step(self) -> None:
        self.seconds += next(self._running)
        self.prove(self.relaxation.bound)

    def prove(self, bound: float) -> None:
        self.bound = max(self.bound, round_up(bound))
        if bound > self.strength + MARGIN:
            self.strength, self.improved_at = bound, self.seconds

    def offer(self, deleted: Ints) -> None:
        """Pass in a better irregulator. It is taken up when no sweep is under way."""
        self._offered = deleted

    def take_offer(self) -> None:
        if self._offered is not None:
            deleted, loss = Solution.of(
                self.graph, crossover(self.graph, self.incumbent.deleted, self._offered)
            )
            self.incumbent.deleted[:], self.incumbent.loss[:] = deleted, loss
            self.size, self._offered = int(deleted.sum()), None
