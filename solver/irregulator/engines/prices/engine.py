"""The searches on prices as engines."""

from __future__ import annotations

import math

import numpy as np
import psutil

from irregulator.core.errors import MethodNotApplicableError
from irregulator.engines.base import Engine, Turn
from irregulator.engines.prices.steering.branching.search import TreeSearch
from irregulator.engines.prices.steering.search import Search
from irregulator.engines.prices.steering.windows.search import SweepSearch, WindowSearch
from irregulator.kernels.repair import repair

# Reporting a solution takes time linear in the edges. This pause keeps it to a small share of the search.
_REPORT_SECONDS_PER_EDGE = 1e-6
# Measured on road networks and meshes, at the peak of laying out the rows.
_BYTES_PER_EDGE = 2000


class Prices(Engine):
    """The relaxation of a whole graph, raised by windows."""

    _kind: type[Search] = WindowSearch
    _search: Search | None = None
    _offered = 0

    def run(self, turn: Turn) -> None:
        if turn.stopped():
            return
        search = self._search = self._search or self._start(turn)
        end, next_report = search.seconds + turn.effort, search.seconds
        while search.seconds < end and not turn.stopped():
            incumbent = turn.incumbent
            if incumbent is not None and incumbent.size < min(search.size, self._offered):
                search.offer(incumbent.edges)
                self._offered = incumbent.size
            search.cutoff, search.bound = turn.cutoff, max(search.bound, turn.lower_bound)
            search.step()
            if search.seconds >= next_report or search.bound >= search.size:
                next_report = search.seconds + _REPORT_SECONDS_PER_EDGE * self.problem.edge_count
                self._report(search, turn)
            if search.obstacle and math.isinf(turn.seconds_left()):
                self._report(search, turn)
                raise MethodNotApplicableError(
                    f"method 'prices' cannot get past {search.bound}: {search.obstacle}"
                )
        self._report(search, turn)

    def _start(self, turn: Turn) -> Search:
        if self.problem.edge_count * _BYTES_PER_EDGE > psutil.virtual_memory().available:
            raise MemoryError
        start = repair(self.graph) if turn.incumbent is None else turn.incumbent.edges
        self._offered = len(start)
        return self._kind(self.graph, start, self.seed, self.without)

    def _report(self, search: Search, turn: Turn) -> None:
        if search.size < turn.cutoff:
            turn.found(self.problem.deletion(np.flatnonzero(search.incumbent.deleted)))
        turn.proved(search.bound)


class PricedTree(Prices):
    """The relaxation of a whole graph, raised by branch and bound."""

    _kind = TreeSearch


class PricedSweep(Prices):
    """The relaxation of a whole graph, raised by one sweep over all of it."""

    _kind = SweepSearch
