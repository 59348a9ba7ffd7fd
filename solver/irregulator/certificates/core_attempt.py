"""An attempt by cores. It loads `core_proof` at its first step, since most proofs need no SAT solver."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING

from irregulator.certificates.attempt import FAVOUR, Attempt, Standing
from irregulator.certificates.replay import OutOfTime
from irregulator_checker import TooCostly

if TYPE_CHECKING:
    from irregulator.certificates.core_proof import CoreProver

# A call to the SAT solver takes this long, however little it propagates.
_LEAST_SECONDS = 1e-4


class CoreAttempt(Attempt):
    """It is favoured while it finds cores, and fades with each nominal second since the last one."""

    def __init__(self, clock: float) -> None:
        super().__init__(clock)
        self._cores: CoreProver | None = None
        self._idle = 0.0
        self._replayed = 0

    @property
    def promise(self) -> int:
        return self._cores.bound if self._cores and self._cores.bound > self._replayed else 0

    def step(self, part: Standing, aim: int) -> float:
        from irregulator.certificates.core_proof import CoreProver

        cores = self._cores = self._cores or CoreProver(part.graph, part.best)
        before = cores.bound
        seconds = next(cores.steps, None)
        if seconds is None:
            self.is_over = True
            return 0.0
        self._idle = 0.0 if cores.bound > before else self._idle + seconds
        return seconds

    def charge(self, seconds: float, aim: int, leader: int) -> None:
        self.clock += max(seconds, _LEAST_SECONDS) * (1 + self._idle) / FAVOUR

    def prove(self, part: Standing, leader: int, left: Callable[[], float]) -> None:
        """Write out the SAT solver's log, which is slow, but only if no other attempt promises more."""
        if self._cores and self.promise == leader > part.bound:
            self._replayed = self._cores.bound
            with suppress(OutOfTime, TooCostly):
                part.offer_proof(self._cores.proof(left))
