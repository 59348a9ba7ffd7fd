"""Times the running turns, and stops the workers that hang or take too much memory."""

from __future__ import annotations

import math
import time
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from irregulator.core.system.machine import machine_bytes
from irregulator.portfolio.workers.messages import Cause, Died
from irregulator.portfolio.workers.worker import Worker

# How soon a stop, a hang or too much memory is noticed.
POLL_SECONDS = 0.05
# With no limit given, the workers may have this share of the machine. The searches on prices stay far below
# it by themselves, but a SAT solver's clauses grow without end. An easy graph is over before the first look.
_DEFAULT_SHARE, _DEFAULT_POLL_SECONDS = 0.7, 2.0
# An overdue engine may only be slow, and keeps its state if it returns within this time.
_HUNG_GRACE_SECONDS = 1.5
# Loading an engine takes a few tenths of a second. A thread that is far slower only loses its turn to a
# process. A process may be reading large libraries from a slow disk, so it has much longer.
SLOW_LOAD_SECONDS = 5.0
_STUCK_LOAD_SECONDS = 90.0


def patience(effort: float, edges: int, seconds_left: float) -> float:
    """The seconds after which a turn of this effort is taken for hung."""
    # Nominal seconds are up to three real ones, and setting an engine up takes time linear in the edges.
    seconds = 3 * effort + 1 + edges / 20_000
    # Stopping a slow turn costs reproducibility, so with no deadline only a true hang is stopped.
    return 30 * seconds if math.isinf(seconds_left) else seconds


@dataclass
class Timing:
    """The times of a running turn. `loans` has the time at which each further core was lent to it.

    `started` is when its engine was loaded, which `is_compiling` can put off for minutes.
    """

    patience: float
    is_on_thread: bool
    began: float = field(default_factory=time.monotonic)
    started: float | None = None
    is_compiling: bool = False
    hung: bool = False
    loans: list[float] = field(default_factory=list)

    def seconds_loading(self) -> float:
        """How long it has been waiting to start, unless it has started or has a good reason to wait."""
        return 0.0 if self.started is not None or self.is_compiling else time.monotonic() - self.began

    def mean_cores(self) -> float:
        now = time.monotonic()
        return 1 + sum(now - lent for lent in self.loans) / max(now - self.began, 1e-9)


class Watchdog:
    """Stops the workers that hang or take too much memory.

    `megabytes` is the limit for all processes together, if the user has set one.
    """

    def __init__(self, megabytes: float | None) -> None:
        self._megabytes = megabytes
        self._pause = POLL_SECONDS if megabytes is not None else _DEFAULT_POLL_SECONDS
        self._measured = 0.0 if megabytes is not None else time.monotonic()

    def look(self, workers: Iterable[Worker], timings: Mapping[Worker, Timing]) -> None:
        now = time.monotonic()
        for worker, timing in timings.items():
            overdue = 0.0 if timing.started is None else now - timing.started - timing.patience
            if timing.seconds_loading() > (SLOW_LOAD_SECONDS if timing.is_on_thread else _STUCK_LOAD_SECONDS):
                worker.kill(Died(Cause.DID_NOT_START))
            elif overdue > 0 and not timing.hung:
                timing.hung = True
                worker.stop(_HUNG_GRACE_SECONDS)
            elif overdue > _HUNG_GRACE_SECONDS and timing.is_on_thread:
                worker.kill()
        if timings and now > self._measured + self._pause:
            self._measured = now
            limit = (
                round(_DEFAULT_SHARE * machine_bytes() / 1e6) if self._megabytes is None else self._megabytes
            )
            used = {worker: worker.megabytes() for worker in workers}
            if sum(used.values()) > limit:
                max(used, key=used.__getitem__).kill(Died(Cause.MEMORY_LIMIT, f"{limit:g}"))
