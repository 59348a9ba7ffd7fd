"""What the searches on prices have in common: the incumbent, the prices and the counted time."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Generator
from typing import Any

import numpy as np

from irregulator.core.graph import Graph, Ints
from irregulator.engines.base import Progress
from irregulator.engines.crew.crew import Crew
from irregulator.engines.local.crossover import crossover
from irregulator.engines.prices.frozen_prices import FrozenPrices
from irregulator.engines.prices.proved_bound import Evidence, ProvedBound
from irregulator.engines.prices.relaxation.dual import KINDS, MARGIN, round_up
from irregulator.engines.prices.relaxation.stars import Solution
from irregulator.engines.prices.steering.ascent.pricing import Pricing
from irregulator.engines.prices.steering.search_parameters import SEARCH
from irregulator.engines.prices.tracer import SILENT, Tracer
from irregulator.kernels.cap_rules import CAP_RULES

_PRICING = frozenset(
    {
        "counting",
        "local-cuts",
        "tiles",
        "colouring",
        "orbits",
        *(rule.name for rule in CAP_RULES),
        *(kind.technique for kind in KINDS),
    }
)

Steps = Generator[float, None, None]
"""Work that pauses often, and yields the nominal seconds since its last pause."""


class PriceSearch(ABC):
    """Chooses what to prove next, and submits the evidence to `proved`, which alone holds the bound.

    Attributes
    ----------
    incumbent, size
        An irregulator, and the number of its edges.
    reached
        The bound that the search takes for known, and aims past. Nothing is reported from it.
    strength
        The best bound that its own evidence has given, before rounding.
    cutoff
        The size from which solutions are of no use.
    obstacle
        Why it can prove no more, if so.
    """

    parameters = SEARCH

    def __init__(
        self,
        graph: Graph,
        start: Ints,
        seed: int,
        without: frozenset[str],
        crew: Crew | None = None,
        proved: ProvedBound | None = None,
        tracer: Tracer = SILENT,
    ) -> None:
        self.crew = crew or Crew()
        self.proved = proved or ProvedBound(graph)
        self.tracer = tracer
        self.graph = graph
        self.seed = seed
        self.without = without
        self.incumbent = Solution.of(graph, start)
        self.size = self.cutoff = len(start)
        self.reached = 0
        self.strength = self.seconds = self.improved_at = 0.0
        self.is_sparse = graph.edge_count <= 4 * graph.vertex_count
        self.obstacle: str | None = None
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
        """Return all that it needs to go on from here. `saved_work` makes that fit for a checkpoint."""
        clock = {"seconds": self.seconds, "strength": self.strength, "improved_at": self.improved_at}
        return {"prices": self.pricing.state(), "deleted": self.incumbent.deleted, **clock}

    def restore(self, state: dict[str, Any]) -> None:
        """Take up a state, before the first step. Its incumbent comes back too, as its windows fit that."""
        self.pricing.restore(state["prices"])
        self.relaxation = self.pricing.relaxation
        self._saved = state
        self.seconds = state["seconds"]
        self.strength = state["strength"]
        self.improved_at = state["improved_at"]
        self.offer(np.flatnonzero(self.incumbent.deleted))
        self.incumbent = Solution.of(self.graph, state["deleted"])
        self.size = int(self.incumbent.deleted.sum())

    @abstractmethod
    def _steps(self) -> Steps:
        """Run the whole search, which never ends."""

    def step(self) -> None:
        self.seconds += next(self._running)
        self.submit(self.pricing.relaxation)

    def submit(self, evidence: Evidence) -> None:
        """Have evidence counted, and note how far that has brought the search."""
        bound = self.tracer.usable(self.proved.accept(evidence))
        self.skip_to(round_up(bound))
        if bound > self.strength + MARGIN:
            self.strength = bound
            self.improved_at = self.seconds

    def skip_to(self, bound: int) -> None:
        """Aim past this bound from now on."""
        self.reached = max(self.reached, bound)

    def freeze(self) -> FrozenPrices:
        """Return a copy of the present prices, for windows or a tree."""
        return FrozenPrices.of(self.relaxation, orders_twins="twins" not in self.without)

    def offer(self, deleted: Ints) -> None:
        """Pass in a better irregulator. It is taken up at the next `take_offer`."""
        self._offered = deleted

    def take_offer(self) -> None:
        if self._offered is not None:
            deleted, loss = Solution.of(
                self.graph, crossover(self.graph, self.incumbent.deleted, self._offered)
            )
            self.incumbent.deleted[:] = deleted
            self.incumbent.loss[:] = loss
            self.size = int(deleted.sum())
            self._offered = None
