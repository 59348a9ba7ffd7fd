"""The jobs of a server: taking them in, finding them by id, and forgetting them.

`Jobs` is used from the event loop alone, and hands all work that grows with a graph to a thread or a process.
"""

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import TypeVar

from fastapi import HTTPException

from irregulator.certificates.apart import GivenUp, call_apart
from irregulator.portfolio.deadline import Deadline
from irregulator.service.job import Job
from irregulator.service.schemas import Health, JobList
from irregulator.service.settings import Settings
from irregulator.service.solving import verification
from irregulator.service.tasks import Endpoint, Task, as_last_call, read_task
from irregulator.service.turns import Turns

T = TypeVar("T")
# json and pydantic keep the interpreter's lock until they are done, even on a thread. For a body of this size
# that is some hundredths of a second.
_SMALL_BODY_BYTES = 256_000
_SHUTTING_DOWN = "the server is shutting down"


class Jobs:
    def __init__(self, settings: Settings) -> None:
        self._settings, self._turns = settings, Turns(settings)
        # Two lanes, so that a small body never waits behind a large one.
        self._small, self._large = ThreadPoolExecutor(1, "read-small"), ThreadPoolExecutor(1, "read-large")
        self._closed = threading.Event()
        self._known: dict[str, Job] = {}
        self._expiries: dict[str, asyncio.TimerHandle] = {}

    async def verify(self, content: bytes) -> bytes:
        """The reply to a body of /v1/verify. This waits for no solve."""
        task = await self._read("verify", content)
        return await self._off_the_loop(partial(verification, task), is_small=task.is_small)

    async def submit(self, endpoint: Endpoint, content: bytes, client: str | None) -> Job:
        job = Job(await self._read(endpoint, content), client)
        if self._closed.is_set():
            raise HTTPException(503, _SHUTTING_DOWN)
        self._turns.add(job)
        self._known[job.id] = job
        job.ended.add_done_callback(lambda _: self._retire(job))
        return job

    def find(self, job_id: str) -> Job:
        if job_id not in self._known:
            raise HTTPException(404, "no such job; finished jobs expire, and a restart forgets all jobs")
        return self._known[job_id]

    def cancel(self, job: Job) -> None:
        self._turns.cancel(job)

    def listing(self) -> JobList:
        return JobList(jobs=[job.summary() for job in self._known.values()])

    def health(self) -> Health:
        states = [job.state for job in self._known.values()]
        return Health(running=states.count("running"), queued=states.count("queued"))

    def close(self) -> None:
        """Cancel every job and take no more."""
        self._closed.set()
        for job in self._known.values():
            self.cancel(job)

    async def _read(self, endpoint: Endpoint, content: bytes) -> Task:
        call = partial(read_task, endpoint, content, self._settings)
        return await self._off_the_loop(call, is_small=len(content) <= _SMALL_BODY_BYTES)

    async def _off_the_loop(self, call: Callable[[], T], *, is_small: bool) -> T:
        if is_small:
            return await asyncio.wrap_future(self._small.submit(call))
        try:
            with self._turns.holding_a_place():
                apart = partial(call_apart, partial(as_last_call, call), Deadline(None, self._closed), None)
                return await asyncio.wrap_future(self._large.submit(apart))
        except GivenUp as error:
            if self._closed.is_set():
                raise HTTPException(503, _SHUTTING_DOWN) from None
            raise HTTPException(500, f"the request could not be read: {error}") from None

    def _retire(self, job: Job) -> None:
        if job.task.endpoint != "jobs":
            del self._known[job.id]
            return
        loop = asyncio.get_running_loop()
        self._expiries[job.id] = loop.call_later(self._settings.keep_seconds, self._forget, job.id)
        if len(self._expiries) > self._settings.keep_jobs:
            self._forget(next(iter(self._expiries)))
        if job.progress.certificate:
            sizes = {name: len(self._known[name].progress.certificate) for name in self._expiries}
            kept = sum(sizes.values())
            for name, size in sizes.items():
                if size and name != job.id and kept > self._settings.keep_bytes:
                    kept -= size
                    self._forget(name)

    def _forget(self, job_id: str) -> None:
        self._expiries.pop(job_id).cancel()
        del self._known[job_id]
