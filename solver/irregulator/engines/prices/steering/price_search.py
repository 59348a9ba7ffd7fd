"""What the searches on prices have in common: the incumbent, the bound and the counted time."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Generator
from typing import Any

import numpy as np

from irregulator.core.graph import Graph, Ints
from irregulator.engines.base import Progress
from irregulator.engines.crew.crew import Crew
from irregulator.engines.local.crossover import crossover
from irregulator.engines.prices.relaxation.dual import KINDS, MARGIN, round_up
from irregulator.engines.prices.relaxation.stars import Solution
from irregulator.engines.prices.steering.ascent.pricing import Pricing
from irregulator.engines.prices.steering.search_parameters import SEARCH
from irregulator.kernels.twins import twin_classes

_PRICING = frozenset(
    {
        "counting",
        "local-cuts",
        "tiles",
        "spectrum",
        "colouring",
        "orbits",
        *(kind.technique for kind in KINDS),
    }
)

Steps = Generator[float, None, None]
"""Work that pauses often, and yields the nominal seconds since its last pause."""


class PriceSearch(ABC):
    """Between steps `bound` is proved, and `incumbent` is an irregulator of `size` edges.

    `strength` is the best bound that it has proved itself, before rounding. `cutoff` is the size from which
    solutions are of no use. `obstacle` says why it can prove no more, if so.
    """

    parameters = SEARCH

    def __init__(
        self, graph: Graph, start: Ints, seed: int, without: frozenset[str], crew: Crew | None = None
    ) -> None:
        self.crew = crew or Crew()
        self.graph, self.seed, self.without = graph, seed, without
        self.incumbent = Solution.of(graph, start)
        self.size = self.cutoff = len(start)
        self.bound = 0
        self.strength = self.seconds = self.improved_at = 0.0
        self.is_sparse = graph.edge_count <= 4 * graph.vertex_count
        self.obstacle: str | None = None
        self.twin = np.arange(graph.vertex_count) if "twins" in without else twin_classes(graph).label
        self.pricing = Pricing(graph, self.incumbent.loss, _PRICING - without, self.crew)
        self.relaxation = self.pricing.relaxation
        self._offered: Ints | None = None
        self._saved: dict[str, Any] = {}
        self._running = self._steps()

    @property
    def progress(self) -> Progress | None:
        return self.pricing.progress

    @property
    def gains_quickly(self) -> bool:
        """Whether it may soon overtake a search with a far higher bound."""
        return False

    def state(self) -> dict[str, Any]:
        """All that it needs to go on from here. Open subtrees and gains hold for this order on twins."""
        clock = {"seconds": self.seconds, "strength": self.strength, "improved_at": self.improved_at}
        return {"prices": self.pricing.state(), "twin": self.twin, "deleted": self.incumbent.deleted, **clock}

    def restore(self, state: dict[str, Any]) -> None:
        """Before the first step. Its own incumbent comes back too, since its windows fit that one."""
        self.pricing.restore(state["prices"])
        self.relaxation, self.twin[:], self._saved = self.pricing.relaxation, state["twin"], state
        self.seconds, self.strength, self.improved_at = (
            state["seconds"],
            state["strength"],
            state["improved_at"],
        )
        self.offer(np.flatnonzero(self.incumbent.deleted))
        self.incumbent = Solution.of(self.graph, state["deleted"])
        self.size = int(self.incumbent.deleted.sum())

    @abstractmethod
    def _steps(self) -> Steps:
        """The whole search, which never ends."""

    def step(self) -> None:
        self.seconds += next(self._running)
        self.prove(self.pricing.bound)

    def prove(self, bound: float) -> None:
        self.bound = max(self.bound, round_up(bound))
        if bound > self.strength + MARGIN:
            self.strength, self.improved_at = bound, self.seconds

    def offer(self, deleted: Ints) -> None:
        """Pass in a better irregulator. It is taken up at the next `take_offer`."""
        self._offered = deleted

    def take_offer(self) -> None:
        if self._offered is not None:
            deleted, loss = Solution.of(
                self.graph, crossover(self.graph, self.incumbent.deleted, self._offered)
            )
            self.incumbent.deleted[:], self.incumbent.loss[:] = deleted, loss
            self.size, self._offered = int(deleted.sum()), None
