"""The search for degree classes as an engine."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from irregulator.core.errors import MethodNotApplicableError
from irregulator.engines.base import Engine, Turn
from irregulator.engines.colouring.exploring import Board
from irregulator.engines.colouring.refutations import Refutations
from irregulator.kernels.cap_rules import CAP_RULES, least_caps
from irregulator.kernels.caps import eligible
from irregulator.kernels.symmetry.group import Group

# If a colouring is this much smaller than the bound, the f-factor is the hard part, which prices see better.
_HOPELESS = 0.85


class Colouring(Engine):
    """Exact class sizes, and then exact colourings, of a whole graph that is dense and nearly regular."""

    _job: Refutations | None = None
    _steps: Iterator[float]

    def state(self) -> dict[str, Any] | None:
        return self._job.state() if self._job else self.saved

    def run(self, turn: Turn) -> None:
        if turn.stopped():
            return
        job = self._job or self._start()
        spent = 0.0
        while not (turn.stopped() or job.is_done or self.crew.has_spent(turn.effort, spent)):
            job.raise_bound(turn.lower_bound)
            job.cutoff = min(job.cutoff, turn.cutoff)
            spent += next(self._steps, 0.0)
            self._report(job, turn)
        self._report(job, turn)
        is_hopeless = job.relaxed is not None and job.relaxed < _HOPELESS * job.bound
        if (job.is_done or is_hopeless) and not turn.stopped():
            raise MethodNotApplicableError("the degree classes alone prove no more")

    def _report(self, job: Refutations, turn: Turn) -> None:
        if job.best is not None and len(job.best) < turn.cutoff:
            turn.found(self.problem.deletion(job.best))
        turn.proved(job.bound)

    def _start(self) -> Refutations:
        graph = self.graph
        is_symmetric = "orbits" not in self.without and len(Group.of(graph).generators) > 0
        rules = [rule for rule in CAP_RULES if rule.name not in self.without]
        cap = None if self.saved else least_caps(graph, rules)
        self._job = Refutations(
            Board.of(graph, is_symmetric=is_symmetric), eligible(graph) if cap is None else cap
        )
        if self.saved:
            self._job.restore(self.saved)
        self._steps = self.crew.run(self._job)
        return self._job
