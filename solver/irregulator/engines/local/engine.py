"""The local search as an engine. It finds solutions and proves nothing."""

from __future__ import annotations

import numpy as np

from irregulator.core.errors import MethodNotApplicableError
from irregulator.engines.base import Engine, Turn
from irregulator.engines.local.annealer import Annealer
from irregulator.kernels.repair import repair
from irregulator_encodings import Subproblem

# Checking a solution takes time linear in the edges. This pause keeps it to a small share of the search.
_REPORT_SECONDS_PER_EDGE = 2e-6


class LocalSearch(Engine):
    """Annealing on a whole graph, which need not be connected."""

    def __init__(self, problem: Subproblem, seed: int) -> None:
        super().__init__(problem, seed)
        narrowed = np.minimum(problem.max_loss, problem.tracked_loss) < problem.degree
        if problem.free.any() or narrowed.any() or not problem.enforced.all():
            raise MethodNotApplicableError("the local search takes whole graphs, not pieces")
        self._search: Annealer | None = None

    def run(self, turn: Turn) -> None:
        if turn.stopped():
            return
        search = self._search = self._search or self._start(turn)
        end = search.seconds + turn.effort
        next_report = search.seconds
        while search.size > turn.lower_bound and search.seconds < end and not turn.stopped():
            incumbent = turn.incumbent
            if incumbent is not None and incumbent.size < search.size:
                search.adopt(incumbent.edges)
            next(search.steps)
            if search.seconds >= next_report and self._report(search, turn):
                next_report = search.seconds + _REPORT_SECONDS_PER_EDGE * self.problem.edge_count
        self._report(search, turn)

    def _start(self, turn: Turn) -> Annealer:
        incumbent = turn.incumbent
        graph = self.graph
        start = repair(graph) if incumbent is None else incumbent.edges
        if len(start) < turn.cutoff:
            turn.found(self.problem.deletion(start))
        return Annealer(graph, start, self.seed, self.without)

    def _report(self, search: Annealer, turn: Turn) -> bool:
        better = search.size < turn.cutoff
        if better:
            turn.found(self.problem.deletion(search.best()))
        return better
