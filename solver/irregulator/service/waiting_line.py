"""Who runs when: a bounded line for the regular turns, and trials that keep room for short requests.

Nothing tells beforehand whether a solve is short. So a small request that would have to wait is tried at
once, for a few seconds. If that does not answer it, it still has its place in the line.

All of this is used from the event loop alone, so it needs no lock.
"""

import asyncio
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from fastapi import HTTPException

from irregulator.service.job import ServiceJob
from irregulator.service.schemas import Wait
from irregulator.service.settings import Settings


def queue_is_full() -> HTTPException:
    return HTTPException(429, "the queue is full; try again later", {"Retry-After": "1"})


class WaitingLine:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._threads = ThreadPoolExecutor(2 * settings.solves, "solve")  # As many trials as turns.
        self._running: set[ServiceJob] = set()
        self._line: list[ServiceJob] = []
        self._untried: list[ServiceJob] = []
        self._trials: dict[ServiceJob, asyncio.TimerHandle] = {}
        self._held = 0

    @contextmanager
    def holding_a_place(self) -> Iterator[None]:
        """Count a request as queued while it is being read."""
        if self._is_full():
            raise queue_is_full()
        self._held += 1
        try:
            yield
        finally:
            self._held -= 1

    def check_room(self, job: ServiceJob, *, has_place: bool) -> None:
        """Raise 429 if the line is full, unless the job has a place or can have a trial."""
        has_trial = self._gets_trial(job) and len(self._trials) < self._settings.solves
        if self._is_full() and not (has_place or has_trial):
            raise queue_is_full()

    def add(self, job: ServiceJob, *, has_place: bool) -> None:
        """Run the job when it can."""
        if has_place or not self._is_full():
            self._line.append(job)
        if self._gets_trial(job):
            self._untried.append(job)
        self._dispatch()

    def wait_of(self, job: ServiceJob) -> Wait | None:
        """What a job waits for, if it is in the line."""
        return Wait(running=len(self._running), ahead=self._line.index(job)) if job in self._line else None

    def suspend(self, job: ServiceJob) -> None:
        job.is_suspended = True
        job.stop.set()
        self._leave_line(job)

    def _gets_trial(self, job: ServiceJob) -> bool:
        return not job.task.is_job and job.task.is_small and self._settings.short_seconds > 0

    def cancel(self, job: ServiceJob) -> None:
        job.is_cancelled = True
        job.stop.set()
        if job.state == "queued":
            self._leave_line(job)
            job.end()

    def _is_full(self) -> bool:
        return (
            len(self._running) + len(self._line) + self._held >= self._settings.solves + self._settings.queue
        )

    def _dispatch(self) -> None:
        while self._line and len(self._running) < self._settings.solves:
            job = self._line[0]
            if job not in self._trials:
                self._start(job)
            elif job.stop.is_set():
                break  # Its trial is ending, and then it starts afresh.
            else:
                self._trials.pop(job).cancel()  # The trial goes on as its turn.
            self._leave_line(job)
            self._running.add(job)
        while self._untried and len(self._trials) < self._settings.solves:
            job = min(self._untried, key=lambda job: job.task.reading.edge_count)
            self._untried.remove(job)
            self._trials[job] = asyncio.get_running_loop().call_later(
                self._settings.short_seconds, self._cut_short, job
            )
            self._start(job)

    def _start(self, job: ServiceJob) -> None:
        job.begin()
        asyncio.wrap_future(self._threads.submit(job.run)).add_done_callback(lambda _: self._take_back(job))

    def _cut_short(self, job: ServiceJob) -> None:
        # A shorter limit of its own is about to end it, with an answer that counts.
        if job.task.time_limit > self._settings.short_seconds:
            job.stop.set()

    def _take_back(self, job: ServiceJob) -> None:
        self._running.discard(job)
        if job in self._trials:
            self._trials.pop(job).cancel()
        if job.is_suspended and not job.is_cancelled:
            job.suspend()
        elif not job.stop.is_set() or job.is_cancelled or job.progress.is_settled or job.progress.error:
            self._leave_line(job)
            job.end()
        else:
            job.reset()  # Its trial was not enough.
            if job not in self._line:
                job.end()
        self._dispatch()

    def _leave_line(self, job: ServiceJob) -> None:
        for jobs in (self._line, self._untried):
            if job in jobs:
                jobs.remove(job)
