"""The searches on prices as engines. A bound comes from `ProvedBound` alone, and never from a search."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from irregulator.core.errors import MethodNotApplicableError
from irregulator.core.graph import Graph
from irregulator.engines.base import Engine, Progress, Turn
from irregulator.engines.local.numbering import renumbered
from irregulator.engines.prices.proved_bound import ProvedBound
from irregulator.engines.prices.saved_work import reopened, stored
from irregulator.engines.prices.steering.branching.tree_search import TreeSearch
from irregulator.engines.prices.steering.price_search import PriceSearch
from irregulator.engines.prices.steering.race import Race
from irregulator.engines.prices.steering.windows.window_search import WindowSearch
from irregulator.kernels.repair import repair

# Reporting a solution takes time linear in the edges. This pause keeps it to a small share of the search.
_REPORT_SECONDS_PER_EDGE = 1e-6
# Measured on road networks and meshes, at the peak of laying out the rows.
_BYTES_PER_EDGE = 4000
# Up to here, asking the system for its memory would take longer than many solves.
_ALWAYS_FITS = 50_000


class Prices(Engine):
    """The relaxation of a whole graph, raised by windows."""

    _kind: type[PriceSearch] = WindowSearch
    _race: Race | None = None
    _offered = 0

    @property
    def progress(self) -> Progress | None:
        return self._race.leader.progress if self._race else None

    @property
    def strength(self) -> float:
        return self._race.leader.strength if self._race else 0.0

    def state(self) -> dict[str, Any] | None:
        if self._race is None:
            return self.saved
        state = self._race.state()
        searches = [stored(self._graph, search) for search in state["searches"]]
        return state | {"graph": self._graph.digest, "searches": searches}

    def run(self, turn: Turn) -> None:
        if turn.stopped():
            return
        race = self._race = self._race or self._start(turn)
        began = next_report = race.seconds
        while not self.crew.has_spent(turn.effort, race.seconds - began) and not turn.stopped():
            incumbent = turn.incumbent
            if incumbent is not None and incumbent.size < self._offered:
                race.offer(self._place[incumbent.edges])
                self._offered = incumbent.size
            self.crew.seconds_left = turn.seconds_left()
            search = race.step(turn.lower_bound, turn.cutoff)
            turn.proved(self._proved.value)
            bound = max(self._proved.value, turn.lower_bound)
            if race.seconds >= next_report or bound >= search.size or search.obstacle:
                next_report = race.seconds + _REPORT_SECONDS_PER_EDGE * self.problem.edge_count
                self._report(race, turn)
            if search.obstacle and math.isinf(turn.seconds_left()):
                raise MethodNotApplicableError(f"method 'prices' cannot get past {bound}: {search.obstacle}")
        self._report(race, turn)

    def _start(self, turn: Turn) -> Race:
        if self.problem.edge_count > _ALWAYS_FITS:
            import psutil

            if self.problem.edge_count * _BYTES_PER_EDGE > psutil.virtual_memory().available:
                raise MemoryError
        start = repair(self.graph) if turn.incumbent is None else turn.incumbent.edges
        self._offered = len(start)
        whole = self.graph
        graph = renumbered(whole)
        order = np.arange(self.problem.edge_count)
        if graph is not whole:
            # The edges' rows are read in order, so they follow the vertices through the cache.
            order = np.argsort(graph.edges.min(axis=1), kind="stable")
            graph = Graph.of(graph.vertex_count, graph.edges[order])
        self._place = np.argsort(order)
        self._graph = graph
        self._proved = ProvedBound(graph)
        race = Race(self._kind, graph, self._place[start], self.seed, self.without, self.crew, self._proved)
        if self.saved is not None and self.saved["graph"] == graph.digest:
            searches = [reopened(graph, search) for search in self.saved["searches"]]
            race.restore(self.saved | {"searches": searches})
        return race

    def _report(self, race: Race, turn: Turn) -> None:
        for search in race.searches:
            if search.size < turn.cutoff:
                turn.found(self.problem.deletion(np.flatnonzero(search.incumbent.deleted[self._place])))


class PricedTree(Prices):
    """The relaxation of a whole graph, raised by branch and bound."""

    _kind = TreeSearch
