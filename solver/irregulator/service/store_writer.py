"""Keeping the store up to date with the jobs, from the event loop and without blocking it."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from typing import TypeVar

from fastapi import HTTPException

from irregulator.core.system.save_timer import SaveTimer
from irregulator.service.job import ServiceJob
from irregulator.service.job_store import Store, StoreError
from irregulator.service.observing import LOG, Metrics

T = TypeVar("T")
# A kill loses this much of the news of a running job. Its checkpoint has a pace of its own.
_SAVE_SECONDS = 1.0


class StoreWriter:
    """Writes the jobs to the store as they change.

    What cannot be saved stays in memory, and is tried again until the disk has room.
    """

    def __init__(self, store: Store, metrics: Metrics) -> None:
        self.store = store
        self._metrics = metrics
        self._thread = ThreadPoolExecutor(1, "store")
        self._open: dict[str, ServiceJob] = {}
        self._expired: set[str] = set()
        self._is_failing = False
        self._saving = asyncio.Lock()

    async def add(self, job: ServiceJob, request: bytes) -> None:
        try:
            await self._call(partial(self.store.add, job.row(), request))
        except StoreError as error:
            raise HTTPException(
                507, f"the job was not accepted, as the server cannot store it: {error}"
            ) from None
        self.follow(job)

    async def request(self, job: ServiceJob) -> bytes:
        try:
            return await self._call(partial(self.store.request, job.id))
        except StoreError as error:
            raise HTTPException(500, f"the job's graph cannot be read: {error}") from None

    def follow(self, job: ServiceJob) -> None:
        self._open[job.id] = job

    def is_following(self, job: ServiceJob) -> bool:
        """Whether the job's end is yet to be saved."""
        return job.id in self._open

    def forget(self, job_id: str) -> None:
        self._open.pop(job_id, None)
        self._expired.add(job_id)

    async def keep_saving(self) -> None:
        timer = SaveTimer(_SAVE_SECONDS)
        while True:
            with timer:
                await self.save()
            await asyncio.sleep(timer.seconds_left())

    async def save(self) -> None:
        """Remove what has expired, and write each job that has changed."""
        async with self._saving:
            for job_id in [*self._expired]:
                if await self._succeeds(partial(self.store.remove, job_id)):
                    self._expired.remove(job_id)
            for job in [*self._open.values()]:
                row = job.row()
                certificate = job.progress.certificate
                if job.id not in self._open or row == job.saved:
                    continue
                if await self._succeeds(partial(self.store.save, row, certificate)):
                    job.saved = row
                    if row.finished_at:
                        job.progress = replace(job.progress, certificate=b"")  # It is sent from its file now.
                        self._open.pop(job.id, None)

    async def _succeeds(self, call: Callable[[], None]) -> bool:
        try:
            await self._call(call)
        except StoreError:
            return False
        return True

    async def _call(self, call: Callable[[], T]) -> T:
        try:
            result = await asyncio.wrap_future(self._thread.submit(call))
        except StoreError as error:
            self._metrics.store_errors.inc()
            if not self._is_failing:
                LOG.error("cannot save jobs: %s; they stay in memory until that is mended", error)
            self._is_failing = True
            raise
        self._is_failing = False
        return result
