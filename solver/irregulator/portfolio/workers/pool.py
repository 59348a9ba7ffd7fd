"""Worker processes that are kept warm between solves."""

import atexit
import os
import threading
from collections.abc import Iterable

from irregulator.engines.registry import ENGINES
from irregulator.portfolio.workers import messages as say
from irregulator.portfolio.workers.process import ProcessWorker
from irregulator.portfolio.workers.worker import Inbox


class _WorkerPool:
    """Idle workers, by library group: the workers of a group have already imported its libraries."""

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self._idle: list[ProcessWorker] = []
        self._lock = threading.Lock()

    def take(self, group: str, inbox: Inbox) -> ProcessWorker:
        with self._lock:
            self._idle = [worker for worker in self._idle if worker.alive]
            ready = [worker for worker in self._idle if worker.group == group]
            worker = ready[0] if ready else ProcessWorker(group)
            if ready:
                self._idle.remove(worker)
        worker.report_to(inbox)
        return worker

    def has(self, group: str) -> bool:
        return any(worker.alive and worker.group == group for worker in self._idle)

    def prepare(self, engines: Iterable[str]) -> None:
        """Start a worker for each of these engines whose group has none, and let it load the engine."""
        for entry in map(ENGINES.__getitem__, engines):
            if not self.has(entry.library_group):
                worker = ProcessWorker(entry.library_group)
                worker.send(say.Load((entry.target,)))
                self.give_back([worker])

    def give_back(self, workers: list[ProcessWorker]) -> None:
        for worker in workers:
            worker.rest()
        with self._lock:
            self._idle[:0] = workers

    def close(self) -> None:
        with self._lock:
            idle, self._idle = self._idle, []
        for worker in idle:
            worker.kill()


POOL = _WorkerPool()
atexit.register(POOL.close)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=POOL.reset)
