"""Stops the workers that hang or take too much memory."""

from __future__ import annotations

import math
import time
from collections.abc import Iterable, Mapping

from irregulator.portfolio.opening import ThreadWorker
from irregulator.portfolio.turns import Running
from irregulator.portfolio.workers import Worker

# How soon a stop, a hang or too much memory is noticed.
POLL_SECONDS = 0.05
# An overdue engine may only be slow, and keeps its state if it returns within this time.
_HUNG_GRACE_SECONDS = 1.5
# Loading an engine takes a few tenths of a second. A thread that is far slower only loses its turn to a
# process. A process may be reading large libraries from a slow disk, so it has much longer.
SLOW_LOAD_SECONDS, _STUCK_LOAD_SECONDS = 5.0, 90.0

AnyWorker = Worker | ThreadWorker


def patience(effort: float, edges: int, seconds_left: float) -> float:
    """The seconds after which a turn of this effort is taken for hung."""
    # Nominal seconds are up to three real ones, and setting an engine up takes time linear in the edges.
    seconds = 3 * effort + 1 + edges / 20_000
    # Stopping a slow turn costs reproducibility, so with no deadline only a true hang is stopped.
    return 30 * seconds if math.isinf(seconds_left) else seconds


class Watchdog:
    """`megabytes` is the limit for all processes together, if there is one."""

    def __init__(self, megabytes: float | None) -> None:
        self._megabytes, self._measured = megabytes, 0.0

    def look(self, workers: Iterable[AnyWorker], turns: Mapping[AnyWorker, Running]) -> None:
        now = time.monotonic()
        for worker, running in turns.items():
            overdue = 0.0 if running.started is None else now - running.started - running.patience
            allowed = SLOW_LOAD_SECONDS if isinstance(worker, ThreadWorker) else _STUCK_LOAD_SECONDS
            if running.seconds_loading() > allowed:
                worker.kill("did not start")
            elif overdue > 0 and not running.hung:
                running.hung = True
                worker.stop(_HUNG_GRACE_SECONDS)
            elif overdue > _HUNG_GRACE_SECONDS and isinstance(worker, ThreadWorker):
                worker.kill()
        limit = self._megabytes
        if limit is not None and turns and now > self._measured + POLL_SECONDS:
            self._measured = now
            used = {worker: worker.megabytes() for worker in workers if isinstance(worker, Worker)}
            if sum(used.values()) > limit:
                max(used, key=used.__getitem__).kill(f"went over the memory limit of {limit:g} MB")
