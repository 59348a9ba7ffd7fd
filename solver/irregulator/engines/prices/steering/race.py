"""Whether to price cycles. They make each step, node and sweep dearer, so both ways are tried, in turn."""

from __future__ import annotations

from functools import partial
from typing import Any

from irregulator.core.errors import MethodNotApplicableError
from irregulator.core.graph import Graph, Ints
from irregulator.engines.crew.crew import Crew
from irregulator.engines.prices.proved_bound import ProvedBound
from irregulator.engines.prices.steering.ascent.class_weights import is_dense
from irregulator.engines.prices.steering.price_search import PriceSearch


class Race:
    """Shares the time between a search without cycles and one with them. `leader` has the higher bound."""

    def __init__(
        self,
        kind: type[PriceSearch],
        graph: Graph,
        start: Ints,
        seed: int,
        without: frozenset[str],
        crew: Crew,
        proved: ProvedBound,
    ) -> None:
        self.parameters = kind.parameters
        self._may_start = "cycles" not in without and not is_dense(graph)
        self._start = partial(kind, graph, seed=seed, without=without, crew=crew, proved=proved)
        self._edges = graph.edge_count
        self._best = start
        self.searches = [kind(graph, start, seed, without | {"cycles"}, crew, proved)]
        self._clocks = [0.0, 0.0]

    @property
    def seconds(self) -> float:
        return sum(search.seconds for search in self.searches)

    @property
    def leader(self) -> PriceSearch:
        return max(self.searches, key=lambda search: search.strength)

    def state(self) -> dict[str, Any]:
        searches = [search.state() for search in self.searches]
        return {"searches": searches, "clocks": [*self._clocks], "may_start": self._may_start}

    def restore(self, state: dict[str, Any]) -> None:
        if len(state["searches"]) > 1:
            self.searches.append(self._start(self._best))
        for search, saved in zip(self.searches, state["searches"], strict=True):
            search.restore(saved)
        self._clocks = state["clocks"]
        self._may_start = state["may_start"]

    def offer(self, deleted: Ints) -> None:
        self._best = deleted
        for search in self.searches:
            search.offer(deleted)

    def step(self, lower_bound: int, cutoff: int) -> PriceSearch:
        """Advance one search, and return it."""
        if self._may_start:
            self._consider_cycles(cutoff)
        index = self._next()
        parameters = self.parameters
        search = self.searches[index]
        search.cutoff = cutoff
        search.skip_to(lower_bound)
        began = search.seconds
        try:
            search.step()
        except MethodNotApplicableError:
            if index == 0:
                raise
            # Cycles need more levels, which may make a graph too large that is not without them.
            self.searches.pop()
            return self.searches[0]
        if len(self.searches) > 1 and self.searches[1].pricing.refinements:
            # The ratio of the gaps, to a power that makes a tenth more gap cost half the time.
            gaps = [max(cutoff - other.strength, 0.1) for other in (search, self.leader)]
            share = 1.0 if search is self.leader else parameters.follower_share * (gaps[1] / gaps[0]) ** 7
            if index == 0 and self.leader.improved_at < self.leader.seconds / 2:
                share = max(share, parameters.follower_share)
            if index == 0 and search.gains_quickly:
                share = 1.0
            self._clocks[index] += (search.seconds - began) / max(share, 1e-3)
        return search

    def _next(self) -> int:
        if len(self.searches) == 1:
            return 0
        cycles = self.searches[1]
        if cycles.pricing.refinements < 1:
            return 1
        return 0 if not len(cycles.relaxation.cycles.pack) or self._clocks[0] <= self._clocks[1] else 1

    def _consider_cycles(self, cutoff: int) -> None:
        plain = self.searches[0]
        parameters = self.parameters
        gap = 1 - plain.strength / cutoff
        is_priced = plain.pricing.refinements > 0
        if (
            self._edges > parameters.huge_edges
            and not is_priced
            and plain.seconds
            and gap > parameters.wide_early_gap
            and plain.is_sparse
        ):
            refiner = plain.pricing.refiner
            refiner.techniques = refiner.techniques - {"cliques"} | {"cycles"}
            self._may_start = False
        elif is_priced and (
            plain.seconds > parameters.head_start_seconds + parameters.head_start_per_edge * self._edges
            or (gap > parameters.wide_gap and self._edges > parameters.large_edges)
        ):
            self.searches.append(self._start(self._best))
            self._may_start = False
