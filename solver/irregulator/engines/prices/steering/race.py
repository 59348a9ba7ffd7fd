"""Whether to price cycles. They make each step, node and sweep dearer, so both ways are tried, in turn."""

from __future__ import annotations

from functools import partial
from typing import Any

from irregulator.core.graph import Graph, Ints
from irregulator.engines.crew.crew import Crew
from irregulator.engines.prices.steering.search import Search

# Most graphs that close at all do so without cycles in this time, and so never pay for them.
_HEAD_START_SECONDS, _HEAD_START_PER_EDGE = 0.25, 4e-5
# If the plain relaxation leaves this share of the incumbent open, no search on it will close a large graph.
_WIDE_GAP, _LARGE_EDGES = 0.08, 3000
# With so many edges only one relaxation is priced. Its first rounds leave this gap if it needs cycles.
_HUGE_EDGES, _WIDE_EARLY_GAP = 40_000, 0.25
# The search that is behind gets at most this share of the time, and less the further it is behind, unless
# it is the plain one, whose searches are the stronger, and the leader has spent half its time in vain.
_FOLLOWER_SHARE = 0.5


class Race:
    """Shares the time between a search without cycles and one with them. `leader` has the higher bound."""

    def __init__(
        self, kind: type[Search], graph: Graph, start: Ints, seed: int, without: frozenset[str], crew: Crew
    ) -> None:
        self._may_start = "cycles" not in without
        self._start = partial(kind, graph, seed=seed, without=without, crew=crew)
        self._edges, self._best = graph.edge_count, start
        self.searches = [kind(graph, start, seed, without | {"cycles"}, crew)]
        self._clocks = [0.0, 0.0]

    @property
    def seconds(self) -> float:
        return sum(search.seconds for search in self.searches)

    @property
    def leader(self) -> Search:
        return max(self.searches, key=lambda search: search.strength)

    def state(self) -> dict[str, Any]:
        searches = [search.state() for search in self.searches]
        return {"searches": searches, "clocks": [*self._clocks], "may_start": self._may_start}

    def restore(self, state: dict[str, Any]) -> None:
        if len(state["searches"]) > 1:
            self.searches.append(self._start(self._best))
        for search, saved in zip(self.searches, state["searches"], strict=True):
            search.restore(saved)
        self._clocks, self._may_start = state["clocks"], state["may_start"]

    def offer(self, deleted: Ints) -> None:
        self._best = deleted
        for search in self.searches:
            search.offer(deleted)

    def step(self, lower_bound: int, cutoff: int) -> Search:
        """Advance one search, and return it."""
        if self._may_start:
            self._consider_cycles(cutoff)
        index = self._next()
        search = self.searches[index]
        search.cutoff, search.bound, began = cutoff, max(search.bound, lower_bound), search.seconds
        search.step()
        if len(self.searches) > 1 and self.searches[1].pricing.refinements:
            # The ratio of the gaps, to a power that makes a tenth more gap cost half the time.
            gaps = [max(cutoff - other.strength, 0.1) for other in (search, self.leader)]
            share = 1.0 if search is self.leader else _FOLLOWER_SHARE * (gaps[1] / gaps[0]) ** 7
            if index == 0 and self.leader.improved_at < self.leader.seconds / 2:
                share = max(share, _FOLLOWER_SHARE)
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
        gap, is_priced = 1 - plain.strength / cutoff, plain.pricing.refinements > 0
        if (
            self._edges > _HUGE_EDGES
            and not is_priced
            and plain.seconds
            and gap > _WIDE_EARLY_GAP
            and plain.is_sparse
        ):
            refiner = plain.pricing.refiner
            refiner.techniques = refiner.techniques - {"cliques"} | {"cycles"}
            self._may_start = False
        elif is_priced and (
            plain.seconds > _HEAD_START_SECONDS + _HEAD_START_PER_EDGE * self._edges
            or (gap > _WIDE_GAP and self._edges > _LARGE_EDGES)
        ):
            self.searches.append(self._start(self._best))
            self._may_start = False
