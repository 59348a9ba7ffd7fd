"""A proof by tables on a frontier, for thin parts.

It states only the schedule, and the checker fills the tables.
"""

from __future__ import annotations

import math

import numpy as np

from irregulator.certificates.encoding import encoded
from irregulator.certificates.replay import Proof
from irregulator.certificates.statement import statement
from irregulator.core.errors import MethodNotApplicableError
from irregulator.core.graph import Graph, Ints
from irregulator.engines.crew.crew import Crew
from irregulator.engines.frontier.programme import Programme, TableRound
from irregulator.engines.prices.relaxation.dual import Relaxation
from irregulator.kernels.repair import repair
from irregulator_checker import TABLES
from irregulator_checker.part import DELETION

# Measured on one core: how much longer than the compiled code the checker takes to fill the same tables.
_SLOWDOWN = 12.0
# The other searches may have this share of the time that checking the tables would take.
_HEAD_START = 0.05
_STEP_SECONDS = 0.02


class TableSearch:
    """Looks for a schedule whose tables prove a part's bound. `best` is an irregulator.

    It wants the next step once the other searches' clocks have passed its `clock`.
    """

    best: Ints

    def __init__(self, graph: Graph, crew: Crew, clock: float) -> None:
        self.clock = clock
        self._graph = graph
        self._crew = crew
        self._aim = 0
        self._round: TableRound | None = None
        self._programme = Programme(
            graph, crew, lambda: min(self._aim, len(self.best)), self._note, self._offer
        )
        self._work = self._programme.run()

    @property
    def promise(self) -> int:
        return self._round.bound if self._round else 0

    def step(self, best: Ints, aim: int) -> float:
        """Work towards a bound of `aim`, and return the nominal seconds."""
        self.best = best
        self._aim = aim
        spent = 0.0
        try:
            while spent < _STEP_SECONDS:
                spent += next(self._work)
        except (StopIteration, MethodNotApplicableError):
            self.clock = math.inf
        if forecast := self._programme.forecast:
            checking = _SLOWDOWN * forecast.to_bound
            # The searches get about half of the time that is left, and the check may take all of it.
            if checking > 2 * self._crew.seconds_left:
                self.clock = math.inf
            elif self.clock >= 0:
                self.clock = max(self.clock, _HEAD_START * checking)
        return spent

    def proof(self, seconds_left: float) -> Proof | None:
        """The proof of what is promised, unless there is no time to check it. Either ends the promise."""
        assert self._round is not None
        stars, schedule, bound = self._round
        self._round = None
        seconds = _SLOWDOWN * schedule.seconds
        if seconds > seconds_left:
            return None
        vertices = np.arange(self._graph.vertex_count)
        unpriced = statement(Relaxation(self._graph, np.ones_like(vertices)), vertices)
        tops = [star.top for star in stars]
        poses = [star.poses for star in stars]
        window = encoded([TABLES], vertices, tops, poses, schedule.items)
        return Proof([unpriced, window], DELETION * bound, seconds, version=3)

    def _note(self, found: TableRound) -> None:
        if found.bound > self.promise:
            self._round = found

    def _offer(self, edges: Ints) -> None:
        self.best = min(self.best, repair(self._graph, edges), key=len)
