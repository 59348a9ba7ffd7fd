"""A worker on a thread of the caller's process.

The dispatcher stays in the calling thread, where it keeps the deadline and takes signals whatever an engine
does.
"""

from __future__ import annotations

import atexit
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from irregulator.core.system.threads import background, failure
from irregulator.portfolio.workers import messages as say
from irregulator.portfolio.workers.host import Host
from irregulator.portfolio.workers.worker import Inbox

# A stopped engine returns within milliseconds. Waiting for that leaves the caller with no thread of ours.
_JOIN_SECONDS = 0.05
# One that is still loading LLVM takes longer, and the process must not exit under it.
_EXIT_SECONDS = 1.0

_in_use = threading.Lock()


class ThreadWorker:
    """A `Worker` that cannot be forced to stop, and whose memory cannot be measured."""

    def __init__(self, inbox: Inbox) -> None:
        self._inbox = inbox
        self._host = Host(lambda reply: inbox.put((self, reply)), may_compile=False)
        self._thread = background("engine", self._host.serve, self._fail)

    def send(self, request: say.Request) -> None:
        self._host.receive(request)

    def state_of(self, arm: int) -> dict[str, Any] | None:
        """The state of an arm's engine, between its turns."""
        return self._host.state_of(arm)

    def stop(self, grace: float = 0.0) -> None:
        self.send(say.Stop())

    def kill(self, death: say.Died | None = None) -> None:
        """Ask the thread to end, and go on without it."""
        self.stop()
        self._host.receive(None)
        self._inbox.put((self, death or say.Died(say.Cause.ABANDONED)))

    def megabytes(self) -> float:
        return 0.0

    @staticmethod
    def end(workers: list[ThreadWorker]) -> None:
        for worker in workers:
            worker.kill()
        for worker in workers:
            worker._thread.join(_JOIN_SECONDS)

    def _fail(self, error: Exception) -> None:
        self.kill(say.Died(say.Cause.THREAD_FAILED, failure(error)))


@contextmanager
def right_to_threads(*, is_wanted: bool) -> Iterator[bool]:
    """Tell whether this solve may use threads for the length of the block.

    Solves would queue for the GIL, so only one at a time may run its engines on threads.
    """
    lock = _in_use
    is_mine = is_wanted and lock.acquire(blocking=False)
    try:
        yield is_mine
    finally:
        if is_mine:
            lock.release()


@atexit.register
def _wait_for_threads() -> None:
    for thread in threading.enumerate():
        if thread.name == "irregulator-engine":
            thread.join(_EXIT_SECONDS)


def _after_fork() -> None:
    global _in_use
    _in_use = threading.Lock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
