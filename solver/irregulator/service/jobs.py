"""The bounded queue that every solve passes through, and the jobs that clients can poll.

`Jobs` is used from the event loop alone, so it needs no lock. A solve runs in a thread, and its
engines in the worker processes that the API starts.
"""

import asyncio
import logging
import secrets
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any, TypeVar

from fastapi import HTTPException

from irregulator import api
from irregulator.core.errors import InputError, InternalError
from irregulator.core.labels import LabelledGraph
from irregulator.core.models import Decision, Result
from irregulator.portfolio.deadline import Deadline
from irregulator.portfolio.workers import POOL
from irregulator.service.schemas import CertificateStatus, Health, JobState, JobStatus
from irregulator.service.settings import Settings

T = TypeVar("T")
# For starting the process that writes a certificate, and for a last check that takes longer than foreseen.
_GRACE_SECONDS = 30


class Job:
    """One call of `solve`, or of `decide` if the keywords hold k."""

    def __init__(self, graph: LabelledGraph, keywords: dict[str, Any], threads: ThreadPoolExecutor) -> None:
        self.id = secrets.token_hex(16)
        self.state: JobState = "queued"
        self.result: Result | None = None
        self.decision: Decision | None = None
        self.error: str | None = None
        self.input_at_fault = False
        self.certificate = b""
        self.certified: CertificateStatus | None = None
        self._stop = threading.Event()
        self._turn = threads.submit(self._run, graph, keywords)
        self.ended = asyncio.wrap_future(self._turn)

    def cancel(self) -> None:
        self._stop.set()
        if self._turn.cancel():
            self.state = "cancelled"

    def status(self) -> JobStatus:
        # The state is written last and read first, so a final state never comes with a stale result.
        return JobStatus(
            id=self.id,
            state=self.state,
            result=self.result,
            decision=self.decision,
            error=self.error,
            certificate=self.certified,
        )

    def _run(self, graph: LabelledGraph, keywords: dict[str, Any]) -> None:
        self.state, certifies = "running", keywords.pop("certificate", False)
        deadline = Deadline(keywords["time_limit"], self._stop)
        if certifies:
            keywords["time_limit"] /= 2
        try:
            if "k" in keywords:
                self.decision = api.decide(graph, **keywords, on_progress=self._keep, stop=self._stop)
            else:
                self.result = api.solve(graph, **keywords, on_progress=self._keep, stop=self._stop)
            if certifies:
                self._certify(graph, deadline, keywords["memory_limit"])
        except InputError as error:
            self.error, self.input_at_fault = str(error), True
        except Exception as error:
            logging.getLogger("uvicorn.error").exception("A solve failed")
            self.error = f"the solver failed with {type(error).__name__}; the server's log has the details"
            if isinstance(error, InternalError):
                self.result = None  # Two bounds contradicted each other, so the earlier ones are in doubt.
        if stopped := self._stop.is_set():
            # A stopped worker would stay in the pool with its memory. Those of other solves are not in it.
            POOL.close()
        self.state = "failed" if self.error else "cancelled" if stopped else "done"

    def _certify(self, graph: LabelledGraph, deadline: Deadline, megabytes: float | None) -> None:
        from irregulator.certificates.apart import GivenUp, call_apart

        answer = self.result if self.decision is None else self.decision
        assert answer is not None
        seconds = min(deadline.left(), api.patience(answer.seconds))
        try:
            call = partial(api.certify, graph, answer, seconds)
            proof = call_apart(call, Deadline(seconds + _GRACE_SECONDS, self._stop), megabytes)
        except (GivenUp, InputError) as error:
            self.certified = CertificateStatus(note="it was cancelled" if self._stop.is_set() else str(error))
        else:
            self.certificate = proof.data
            self.certified = CertificateStatus(
                lower_bound=proof.lower_bound, size=proof.size, note=proof.note
            )

    def _keep(self, result: Result) -> None:
        self.result = result


class Jobs:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._solving = ThreadPoolExecutor(settings.solves, "solve")
        self._reading = ThreadPoolExecutor(1, "read")
        self._being_read = 0
        self._closed = False
        self._active: set[Job] = set()
        self._published: dict[str, Job] = {}
        self._expiries: dict[str, asyncio.TimerHandle] = {}

    async def read(self, work: Callable[[], T]) -> T:
        """Decode or verify a graph off the event loop. This counts as queued, but waits for no solve."""
        if len(self._active) + self._being_read >= self._settings.solves + self._settings.queue:
            raise HTTPException(429, "the queue is full; try again later", {"Retry-After": "1"})
        self._being_read += 1
        try:
            return await asyncio.wrap_future(self._reading.submit(work))
        finally:
            self._being_read -= 1

    async def submit(self, read_graph: Callable[[], LabelledGraph], keywords: dict[str, Any]) -> Job:
        graph = await self.read(read_graph)
        if self._closed:
            raise HTTPException(503, "the server is shutting down")
        job = Job(graph, keywords, self._solving)
        self._active.add(job)
        job.ended.add_done_callback(lambda _: self._active.remove(job))
        return job

    def publish(self, job: Job) -> None:
        """Let `find` return the job until it expires."""
        self._published[job.id] = job
        job.ended.add_done_callback(lambda _: self._start_expiry(job.id))

    def find(self, job_id: str) -> Job:
        if job_id not in self._published:
            raise HTTPException(404, "no such job; finished jobs expire, and a restart forgets all jobs")
        return self._published[job_id]

    def health(self) -> Health:
        states = [job.state for job in self._active]
        return Health(running=states.count("running"), queued=states.count("queued"))

    def close(self) -> None:
        """Cancel every job and take no more."""
        self._closed = True
        for job in self._active:
            job.cancel()

    def _start_expiry(self, job_id: str) -> None:
        loop = asyncio.get_running_loop()
        self._expiries[job_id] = loop.call_later(self._settings.keep_seconds, self._forget, job_id)
        if len(self._expiries) > self._settings.keep_jobs:
            self._forget(next(iter(self._expiries)))
        if self._published[job_id].certificate:
            holders = [name for name in self._expiries if self._published[name].certificate]
            kept = sum(len(self._published[name].certificate) for name in holders)
            for name in holders[:-1]:
                if kept > self._settings.keep_bytes:
                    kept -= len(self._published[name].certificate)
                    self._forget(name)

    def _forget(self, job_id: str) -> None:
        self._expiries.pop(job_id).cancel()
        del self._published[job_id]
