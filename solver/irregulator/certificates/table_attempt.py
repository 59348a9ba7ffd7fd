"""An attempt by tables on a frontier, for thin parts.

The proof states only the schedule, and the checker fills the tables.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from irregulator.certificates.attempt import Attempt, Standing
from irregulator.certificates.encoding import encoded
from irregulator.certificates.replay import Proof
from irregulator.certificates.statement import statement
from irregulator.core.errors import MethodNotApplicableError
from irregulator.core.graph import Ints
from irregulator.engines.frontier.programme import Programme, TableRound
from irregulator.engines.prices.relaxation.dual import Relaxation
from irregulator.kernels.repair import repair
from irregulator_checker import TABLES
from irregulator_checker.part import DELETION

# Measured on one core: how much longer than the compiled code the checker takes to fill the same tables.
_SLOWDOWN = 12.0
# The other searches may have this share of the time that checking the tables would take.
_HEAD_START = 0.05
# The programme yields far more often than the other attempts need to be looked at.
_STEP_SECONDS = 0.02


class TableAttempt(Attempt):
    """Looks for a schedule whose tables prove the bound. With a negative clock it waits for nothing."""

    _programme: Programme

    def __init__(self, clock: float) -> None:
        super().__init__(clock)
        self._aim = 0
        self._round: TableRound | None = None
        self._work: Iterator[float] | None = None
        self._checking = 0.0

    @property
    def promise(self) -> int:
        return self._round.bound if self._round else 0

    def step(self, part: Standing, aim: int) -> float:
        self._aim = aim
        self._work = self._work or self._start(part)
        spent = 0.0
        try:
            while spent < _STEP_SECONDS:
                spent += next(self._work)
        except (StopIteration, MethodNotApplicableError):
            self.is_over = True
        if forecast := self._programme.forecast:
            self._checking = _SLOWDOWN * forecast.to_bound
            # The searches get about half of the time that is left, and the check may take all of it.
            self.is_over |= self._checking > 2 * part.crew.seconds_left
        return spent

    def _start(self, part: Standing) -> Iterator[float]:
        def cutoff() -> int:
            return min(self._aim, len(part.best))

        def note(found: TableRound) -> None:
            if found.bound > self.promise:
                self._round = found

        def offer(edges: Ints) -> None:
            part.offer_solution(repair(part.graph, edges))

        self._programme = Programme(part.graph, part.crew, cutoff, note, offer)
        return self._programme.run()

    def charge(self, seconds: float, aim: int, leader: int) -> None:
        """Wait until the others have had their head start. Tables are sure to end, so steps cost nothing."""
        if self.clock >= 0:
            self.clock = max(self.clock, _HEAD_START * self._checking)

    def prove(self, part: Standing, leader: int, left: Callable[[], float]) -> None:
        """State the schedule, unless there is no time to check it. Either ends the promise."""
        if self._round is None or self.promise <= part.bound:
            return
        stars, schedule, bound = self._round
        self._round = None
        seconds = _SLOWDOWN * schedule.seconds
        if seconds > left():
            return
        vertices = np.arange(part.graph.vertex_count)
        unpriced = statement(Relaxation(part.graph, np.ones_like(vertices)), vertices)
        tops = [star.top for star in stars]
        poses = [star.poses for star in stars]
        window = encoded([TABLES], vertices, tops, poses, schedule.items)
        part.offer_proof(Proof([unpriced, window], DELETION * bound, seconds, version=3))
