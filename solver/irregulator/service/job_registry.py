"""The jobs of a server: taking them in, and finding them by id.

`Jobs` is used from the event loop alone, and hands all work that grows with a graph to a thread or a process.
"""

import asyncio
import os
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from fastapi import HTTPException

from irregulator.core.system.calls import GivenUp, call_apart
from irregulator.portfolio.deadline import Deadline
from irregulator.service import tools
from irregulator.service.answering import GRACE_SECONDS, verification
from irregulator.service.job import ServiceJob
from irregulator.service.job_store import JOB_ID, Store, StoreError
from irregulator.service.observing import LOG, Metrics
from irregulator.service.retention import Retention
from irregulator.service.schemas import Health, JobList
from irregulator.service.settings import Settings
from irregulator.service.store_writer import StoreWriter
from irregulator.service.tasks import Endpoint, ServiceTask, as_last_call, read_small_task, read_task
from irregulator.service.waiting_line import WaitingLine

T = TypeVar("T")
# json and pydantic keep the interpreter's lock until they are done, even on a thread. For a body of this size
# that is some hundredths of a second.
_SMALL_BODY_BYTES = 256_000
_SHUTTING_DOWN = "the server is shutting down"
# A solve looks for its stop twenty times a second, but may be in the middle of a save.
_SUSPENDING_SECONDS = 8


class Jobs:
    def __init__(self, settings: Settings, store: Store | None = None) -> None:
        self._settings = settings
        self._line = WaitingLine(settings)
        self.metrics = Metrics()
        self._writer = StoreWriter(store, self.metrics) if store else None
        # Each has its thread, so that a small body never waits behind a large one, or a picture behind
        # either.
        self._small, self._large, self._pictures = (ThreadPoolExecutor(1, "read") for _ in range(3))
        self._closed = threading.Event()
        self._known: dict[str, ServiceJob] = {}
        self._retention = Retention(
            settings, self._known, self._writer.forget if self._writer else lambda _: None
        )
        self._saver: asyncio.Task[None] | None = None
        self._saving: set[asyncio.Task[None]] = set()

    def restore(self) -> None:
        """Take up the jobs of the store, before the first request. They need no room in the queue."""
        if self._writer is None:
            return
        store = self._writer.store
        for cells in store.rows:
            if not JOB_ID.fullmatch(str(cells[0])):
                LOG.error("a stored job has a damaged id, and is passed over")
                continue
            job = ServiceJob.restored(cells, self._settings)
            self._known[job.id] = self._placed(job)
            if job.finished_at:
                if file := self.certificate_file(job):
                    job.certificate_bytes = file.stat().st_size
                self._retention.retire(job)
                continue
            self._writer.follow(job)
            job.ended.add_done_callback(partial(self._on_end, job))
            job.log(f"restored, with {max(job.task.time_limit - job.seconds, 0):.0f} s left")
            try:
                job.task = replace(job.task, request=store.request(job.id))
                self._line.add(job, has_place=True)
            except StoreError as error:
                job.progress = replace(job.progress, error=f"the job cannot go on: {error}")
                job.end()
        store.rows.clear()
        self._saver = asyncio.create_task(self._writer.keep_saving())

    async def verify(self, content: bytes) -> bytes:
        """The reply to a body of /v1/verify. This waits for no solve."""
        task = await self._read("verify", content)
        if task.is_small:
            return await asyncio.wrap_future(self._small.submit(verification, task))
        return await self._apart(self._large, partial(verification, task), is_limited=False)

    async def submit(self, endpoint: Endpoint, content: bytes, client: str | None) -> ServiceJob:
        job = ServiceJob(await self._read(endpoint, content), client)
        is_stored = job.task.is_job and self._writer is not None
        if self._writer and is_stored and not self._closed.is_set():
            with self._retention.room_in_store(), self._line.holding_a_place():
                await self._writer.add(self._placed(job), content)
        elif self._closed.is_set():
            raise HTTPException(503, _SHUTTING_DOWN)
        reading = job.task.reading
        self._line.check_room(job, has_place=is_stored)
        job.log(f"accepted: n = {reading.vertex_count}, m = {reading.edge_count}, {job.task.time_limit:g} s")
        self._known[job.id] = job
        job.ended.add_done_callback(partial(self._on_end, job))
        if not self._closed.is_set():
            self._line.add(job, has_place=is_stored)
        return job

    def find(self, job_id: str) -> ServiceJob:
        if job_id not in self._known:
            cause = (
                "it may have been removed"
                if self._writer
                else "finished jobs expire, and a restart forgets all jobs"
            )
            raise HTTPException(404, f"no such job; {cause}")
        return self._known[job_id]

    async def find_saved(self, job_id: str) -> ServiceJob:
        """Find a job, and first put it on the disk if it has ended, so that no power cut takes it back."""
        job = self.find(job_id)
        if self._writer and job.finished_at and self._writer.is_following(job):
            await self.save()
        return job

    def status(self, job: ServiceJob) -> bytes:
        """The JSON of a `JobStatus`."""
        return job.status(self._line.wait_of(job))

    def forget(self, job: ServiceJob) -> None:
        """Remove a job that has ended."""
        if job.id in self._known:
            self._retention.forget(job)

    def cancel(self, job: ServiceJob) -> None:
        self._line.cancel(job)

    async def save(self) -> None:
        if self._writer:
            await self._writer.save()

    def certificate_file(self, job: ServiceJob) -> Path | None:
        """The file of a certificate that is stored. If it is gone, the job fails."""
        if self._writer is None or job.progress.certificate or not job.has_certificate:
            return None
        file = self._writer.store.files_of(job.id) / "certificate"
        if os.path.isfile(file) and os.access(file, os.R_OK):
            return file
        job.lose_certificate()
        return None

    async def picture(self, job: ServiceJob, look: dict[str, Any]) -> tuple[bytes, list[str]]:
        """Draw the job's best answer so far, and return the picture with its notices.

        This waits for no solve.
        """
        if not job.task.keeps_graph or job.progress.result is None:
            raise HTTPException(409, 'this job has no picture: it needs "picture": true, and a first answer')
        task = replace(job.task, overrides={**look, "result": job.progress.result})
        if self._writer and not task.packed:
            task = replace(task, request=await self._writer.request(job))
        return await self._apart(self._pictures, partial(tools.drawn, task), is_limited=True)

    def listing(self) -> JobList:
        return JobList(
            jobs=[job.summary() for job in sorted(self._known.values(), key=lambda job: job.created_at)]
        )

    def health(self) -> Health:
        states = [job.state for job in self._known.values()]
        return Health(running=states.count("running"), queued=states.count("queued"))

    def close(self) -> None:
        """Take no more jobs. Suspend those that are stored, and cancel all others."""
        self._closed.set()
        for job in self._known.values():
            if job.task.folder is None:
                self.cancel(job)
            else:
                self._line.suspend(job)

    async def finish(self) -> None:
        """Save the jobs as they were when `close` stopped them."""
        until = time.monotonic() + _SUSPENDING_SECONDS
        while self._writer and self.health().running and time.monotonic() < until:
            await asyncio.sleep(0.05)
        await self.save()

    def _placed(self, job: ServiceJob) -> ServiceJob:
        assert self._writer is not None
        job.task = replace(job.task, folder=self._writer.store.files_of(job.id) / "checkpoints")
        return job

    async def _read(self, endpoint: Endpoint, content: bytes) -> ServiceTask:
        arguments = endpoint, content, self._settings
        if len(content) <= _SMALL_BODY_BYTES and (
            task := await asyncio.wrap_future(self._small.submit(read_small_task, *arguments))
        ):
            return task
        # A key may be spelled with escapes, so only a body with none is known to lack these two.
        may_grow = any(mark in content for mark in (b'"file"', b'"name"', b"\\u", b"\0"))
        may_grow |= endpoint == "formulas"
        return await self._apart(self._large, partial(read_task, *arguments), is_limited=may_grow)

    async def _apart(self, thread: ThreadPoolExecutor, call: Callable[[], T], *, is_limited: bool) -> T:
        """Make a call in a process of its own.

        Work that only grows with the body is bounded by its size, and any other by time and memory.
        """
        seconds = self._settings.max_time_limit + GRACE_SECONDS if is_limited else None
        megabytes = self._settings.memory_limit if is_limited else None

        def run() -> T:
            deadline = Deadline(seconds, self._closed)
            return call_apart(partial(as_last_call, call), deadline.passed, megabytes)

        try:
            with self._line.holding_a_place():
                return await asyncio.wrap_future(thread.submit(run))
        except GivenUp as error:
            if self._closed.is_set():
                raise HTTPException(503, _SHUTTING_DOWN) from None
            if is_limited and error.is_over_limit:
                raise HTTPException(422, f"the request is over this server's limits: {error}") from None
            raise HTTPException(500, f"the request could not be read: {error}") from None

    def _on_end(self, job: ServiceJob, _: object) -> None:
        if not job.task.is_job:
            del self._known[job.id]
            return
        self.metrics.ended.labels(job.state).inc()
        self._retention.retire(job)
        self._saving.add(saving := asyncio.create_task(self.save()))
        saving.add_done_callback(self._saving.discard)
