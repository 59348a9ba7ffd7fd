"""One solve, as the event loop knows it."""

import asyncio
import secrets
import threading
import time
from dataclasses import replace

from irregulator.service.schemas import JobState, JobStatus, JobSummary
from irregulator.service.solving import Progress, solve_here
from irregulator.service.solving_apart import solve_apart
from irregulator.service.tasks import Task


class Job:
    """A submitted job, or a request that waits for its answer. Only `run` is called from another thread."""

    def __init__(self, task: Task, client: str | None) -> None:
        self.id = secrets.token_hex(16)
        self.task, self._client, self._arrived = task, client, time.monotonic()
        self.ended: asyncio.Future[None] = asyncio.get_running_loop().create_future()
        self.is_cancelled = False
        self.reset()

    def reset(self) -> None:
        """Wait for a turn, as if no run had begun."""
        self.state: JobState = "queued"
        self.progress, self.stop = Progress(), threading.Event()

    def run(self) -> None:
        try:
            (solve_here if self.task.is_small else solve_apart)(self.task, self.stop, self._keep)
        except Exception as error:
            self._keep(self.progress.failed(error))

    def end(self) -> None:
        self.state = "failed" if self.progress.error else "cancelled" if self.is_cancelled else "done"
        self.task = replace(self.task, packed=b"")
        self.ended.set_result(None)

    def status(self) -> bytes:
        """The JSON of a `JobStatus`, with the answers spliced in as they were written."""
        now = self.progress
        rest = JobStatus(
            id=self.id,
            state=self.state,
            result=None,
            decision=None,
            error=now.error,
            certificate=now.certified,
        ).model_dump_json(exclude={"result", "decision"})
        parts = rest.encode().removesuffix(b"}"), now.result or b"null", now.decision or b"null"
        return b'%b,"result":%b,"decision":%b}' % parts

    def summary(self) -> JobSummary:
        now = self.progress
        return JobSummary(
            id=self.id,
            state=self.state,
            path=f"/v1/{self.task.endpoint}",
            client=self._client,
            age=time.monotonic() - self._arrived,
            time_limit=self.task.time_limit,
            vertex_count=self.task.vertex_count,
            edge_count=self.task.edge_count,
            lower_bound=now.lower_bound,
            size=now.size,
        )

    def _keep(self, progress: Progress) -> None:
        self.progress = progress
