"""The opening of a solve: short turns on threads of the caller's process.

Most graphs that can be proved at all are proved in less time than a worker process takes to start. A thread
cannot be killed or measured, so only the package's own compiled engines get one, for a counted effort. The
scheduler stays in the calling thread, where it keeps the deadline and takes signals whatever an engine does.
"""

from __future__ import annotations

import atexit
import os
import threading
from queue import SimpleQueue
from typing import TYPE_CHECKING, ClassVar

from irregulator.core.threads import background, failure
from irregulator.portfolio import messages as say
from irregulator.portfolio.host import Host

if TYPE_CHECKING:
    from irregulator.portfolio.tracks import Track
    from irregulator.portfolio.workers import Worker

# The engines hold the GIL for about half of their first turns, so a third thread would gain nothing.
_THREADS = 2
# For each thread, about as long as starting a process takes. One core repeats it when an engine moves.
_EFFORT = 0.4
# A stopped engine returns within milliseconds. Waiting for that leaves the caller with no thread of ours.
_JOIN_SECONDS = 0.05
# One that is still loading LLVM takes longer, and the process must not exit under it.
_EXIT_SECONDS = 1.0


class ThreadWorker:
    """What the scheduler needs of a `Worker`, on a thread."""

    def __init__(self, lane: str, inbox: SimpleQueue[tuple[Worker | ThreadWorker, say.Reply]]) -> None:
        self.lane, self._inbox = lane, inbox
        self._host = Host(lambda reply: inbox.put((self, reply)), may_compile=False)
        self.thread = background("opening", self._host.serve, lambda error: self.kill(failure(error)))

    def send(self, request: say.Request) -> None:
        self._host.receive(request)

    def hand_over(self, track: Track) -> None:
        """Let go of a track between turns. Unless its turns are to be repeated, it takes its state along."""
        if not track.past:
            track.saved = self._host.state_of(track.id)
        self.send(say.Forget(track.id))

    def stop(self, grace: float = 0.0) -> None:
        """Ask for the turn to end. No force can follow the grace."""
        self.send(say.Stop())

    def kill(self, cause: str = "was abandoned") -> None:
        """Ask the thread to end, and go on without it."""
        self.stop()
        self._host.receive(None)
        self._inbox.put((self, say.Died(cause)))


class Opening:
    """Which turns may run on a thread. Solves would queue for the GIL, so one at a time has an opening."""

    _taken: ClassVar[threading.Lock] = threading.Lock()

    def __init__(self, cores: int, *, is_allowed: bool) -> None:
        self.threads = min(cores, _THREADS)
        self.barred: set[str] = set()
        self._lock = Opening._taken
        self._is_mine = is_allowed and self._lock.acquire(blocking=False)
        self._effort_left = self.threads * _EFFORT if self._is_mine else 0.0

    def admits(self, track: Track) -> bool:
        entry = track.entry
        return (
            self._effort_left > 0
            and track.piece.graph.edge_count <= entry.in_caller_edges
            and entry.target.startswith("irregulator.engines.")
            and track.engine not in self.barred
        )

    @property
    def is_young(self) -> bool:
        """Whether over half of it is left, so that no process may be needed."""
        return 2 * self._effort_left > self.threads * _EFFORT

    def spend(self, effort: float) -> None:
        self._effort_left -= effort

    def close(self, workers: list[ThreadWorker]) -> None:
        if self._is_mine:
            self._lock.release()
        for worker in workers:
            worker.kill()
        for worker in workers:
            worker.thread.join(_JOIN_SECONDS)


@atexit.register
def _wait_for_threads() -> None:
    for thread in threading.enumerate():
        if thread.name == "irregulator-opening":
            thread.join(_EXIT_SECONDS)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=lambda: setattr(Opening, "_taken", threading.Lock()))
