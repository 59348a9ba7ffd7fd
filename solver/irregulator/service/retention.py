"""How long finished jobs are kept, and what happens when there are too many.

Jobs in memory make room for later ones. Stored jobs do not: a full store refuses new ones.
"""

import asyncio
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from fastapi import HTTPException

from irregulator.service.job import ServiceJob
from irregulator.service.settings import Settings


class Retention:
    """Decides how long finished jobs are kept.

    `known` has every job and request of the server, and `on_forget` is told of each id that leaves it.
    """

    def __init__(
        self, settings: Settings, known: dict[str, ServiceJob], on_forget: Callable[[str], object]
    ) -> None:
        self._settings = settings
        self._known = known
        self._on_forget = on_forget
        self._finished: dict[str, asyncio.TimerHandle | None] = {}
        self._arriving = 0

    @contextmanager
    def room_in_store(self) -> Iterator[None]:
        """Count a job as stored while it is being written, or raise 507."""
        stored = self._arriving + sum(job.task.is_job for job in self._known.values())
        if stored >= self._settings.keep_jobs or self._bytes() >= self._settings.keep_bytes:
            limit = "--keep-jobs" if stored >= self._settings.keep_jobs else "--keep-bytes"
            raise HTTPException(
                507,
                "the job was not accepted, as the server's store is full; "
                f"its operator can raise {limit}, or have it forget some jobs",
            )
        self._arriving += 1
        try:
            yield
        finally:
            self._arriving -= 1

    def retire(self, job: ServiceJob) -> None:
        """Keep a job that has finished, until its time is up."""
        self._finished[job.id] = None
        if (seconds := job.lifetime) is not None:
            left = seconds - (time.time() - (job.finished_at or 0))
            self._finished[job.id] = asyncio.get_running_loop().call_later(left, self.forget, job)
        if self._settings.data is None:
            self._make_room(job)

    def forget(self, job: ServiceJob) -> None:
        """Drop a job that has finished."""
        if timer := self._finished.pop(job.id):
            timer.cancel()
        self._known.pop(job.id).log("forgotten")
        self._on_forget(job.id)

    def _make_room(self, latest: ServiceJob) -> None:
        earlier = [self._known[name] for name in self._finished if name != latest.id]
        if len(self._finished) > self._settings.keep_jobs:
            self.forget(earlier.pop(0))
        excess = self._bytes() - self._settings.keep_bytes
        for job in filter(_bytes_of, earlier):
            if excess > 0:
                excess -= _bytes_of(job)
                self.forget(job)

    def _bytes(self) -> int:
        return sum(_bytes_of(self._known[name]) for name in self._finished)


def _bytes_of(job: ServiceJob) -> int:
    return job.certificate_bytes + len(job.task.packed)
