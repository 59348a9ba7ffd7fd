"""One solve, as the event loop knows it."""

import asyncio
import secrets
import threading
import time
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any, Self, cast

from pydantic import TypeAdapter

from irregulator.service.answering import JobProgress, solve_apart, solve_here, use_tool
from irregulator.service.formula_job import prove_formula
from irregulator.service.graph_requests import Reading
from irregulator.service.job_store import JobRow
from irregulator.service.observing import LOG, SHOWN_DIGITS
from irregulator.service.schemas import CertificateStatus, JobState, JobStatus, JobSummary, Wait
from irregulator.service.settings import Settings
from irregulator.service.tasks import ServiceTask
from irregulator.service.tools import TOOLS

_ROW = TypeAdapter(JobRow)
# What stands for the graph of a job whose row is damaged.
_UNREAD = Reading(read_as="nothing", vertex_count=0, edge_count=0, notices=[])
# Long enough to fetch an answer, and short enough that a server without a store holds little.
_SECONDS_IN_MEMORY = 3600.0


class ServiceJob:
    """A submitted job, or a request that waits for its answer. Only `run` is called from another thread.

    One that `is_suspended` stops without ending, so that the next server goes on with it.
    """

    def __init__(self, task: ServiceTask, client: str | None) -> None:
        self.id = secrets.token_hex(16)
        self.task = task
        self._client = client
        self.created_at = time.time()
        self._spent = 0.0
        self.started_at: float | None = None
        self.finished_at: float | None = None
        self.ended: asyncio.Future[None] = asyncio.get_running_loop().create_future()
        self.is_cancelled = self.is_suspended = False
        self.saved: JobRow | None = None
        self.certificate_bytes = 0
        self.keep_seconds = task.settings.keep_seconds
        self.reset()

    @classmethod
    def restored(cls, cells: tuple[Any, ...], settings: Settings) -> Self:
        """The job of a stored row. If that is damaged, the job has failed, and the row is left as it is."""
        try:
            job = cls._of_row(_ROW.validate_python(cells), settings)
            JobStatus.model_validate_json(job.status())
            job.summary()
        except (ValueError, OverflowError, OSError):  # The last two are for a time that no date has.
            job = cls(ServiceTask("jobs", _UNREAD, 0.0, False, b"", False, b"", settings), None)
            job.id = cells[0]
            job.keep_seconds = None
            job.progress = JobProgress(error="the job's record on the server's disk is damaged")
            job.end()
        return job

    @classmethod
    def _of_row(cls, row: JobRow, settings: Settings) -> Self:
        """Rebuild the job as it was last saved. One that was running waits for a turn again."""
        if row.finished_at and row.state not in ("done", "cancelled", "failed"):
            raise ValueError("a job that has finished is in none of the final states")
        reading = Reading.model_validate_json(row.reading)
        task = ServiceTask(
            row.endpoint, reading, row.time_limit, False, b"", bool(row.keeps_graph), b"", settings
        )
        job = cls(task, row.client)
        job.id = row.id
        job._spent = row.seconds
        job.saved = row
        job.created_at = row.created_at
        job.started_at = row.started_at
        job.finished_at = row.finished_at
        job.keep_seconds = row.keep_seconds
        job.progress = JobProgress(row.result, None, row.lower_bound, row.size)
        if row.finished_at:
            certified = CertificateStatus.model_validate_json(row.certified) if row.certified else None
            job.progress = replace(job.progress, decision=row.decision, error=row.error, certified=certified)
            job.state = cast(JobState, row.state)
            job.ended.set_result(None)
        return job

    def row(self) -> JobRow:
        now = self.progress
        task = self.task
        certified = now.certified.model_dump_json() if now.certified else None
        return JobRow(
            self.id, self._client, task.reading.model_dump_json(), task.time_limit, task.keeps_graph,
            self.created_at, self.started_at, self.finished_at, self.state, self.seconds, now.result,
            now.decision, now.lower_bound, now.size, now.error, certified, self.keep_seconds,
            "formulas" if self._is_formula else "jobs",
        )  # fmt: skip

    @property
    def seconds(self) -> float:
        """How long it has run, under this server and earlier ones."""
        return self._spent + (time.monotonic() - self._began if self.state == "running" else 0.0)

    @property
    def lifetime(self) -> float | None:
        """The seconds that it is kept after its end, or None for good.

        A stored job gets the longer of what it was promised and what is asked now.
        """
        asked = self.task.settings.keep_seconds
        if self.task.settings.data is None:
            return asked or _SECONDS_IN_MEMORY
        return None if asked is None or self.keep_seconds is None else max(asked, self.keep_seconds)

    @property
    def has_certificate(self) -> bool:
        """Whether one was written. That of a formula has no size, and a note only if it is missing."""
        status = self.progress.certified
        return status is not None and (status.size is not None or not status.note)

    @property
    def _is_formula(self) -> bool:
        return self.task.endpoint == "formulas"

    def reset(self) -> None:
        """Wait for a turn, as if no run had begun."""
        self.state: JobState = "queued"
        self.progress = JobProgress()
        self.stop = threading.Event()

    def begin(self) -> None:
        self.task = replace(self.task, spent=self._spent, earlier=self.progress.result)
        self.state = "running"
        self._began = time.monotonic()
        self.started_at = self.started_at or time.time()
        self.log("running")

    def run(self) -> None:
        work = solve_here if self.task.is_small else solve_apart
        if self._is_formula:
            work = prove_formula
        elif self.task.endpoint in TOOLS:
            work = use_tool
        try:
            work(self.task, self.stop, self._keep)
        except Exception as error:
            self._keep(self.progress.failed(error))

    def suspend(self) -> None:
        """Go back to waiting.

        Only the bounds stay, as the verdicts of a run that was stopped are not the job's.
        """
        self._spent = self.seconds
        self.state = "queued"
        now = self.progress
        self.progress = JobProgress(now.result, None, now.lower_bound, now.size)
        self.log("suspended")

    def end(self) -> None:
        self._spent = self.seconds
        self.state = "failed" if self.progress.error else "cancelled" if self.is_cancelled else "done"
        self.finished_at = time.time()
        self.certificate_bytes = len(self.progress.certificate)
        is_held = self.task.keeps_graph and self.task.folder is None
        self.task = replace(self.task, packed=self.task.packed * is_held, request=b"", earlier=None)
        self.ended.set_result(None)
        bounds = (
            ""
            if self.progress.size is None
            else f", {self.progress.lower_bound} <= I <= {self.progress.size}"
        )
        self.log(f"{self.state} after {self.seconds:.1f} s{bounds}")

    def lose_certificate(self) -> None:
        """Fail for want of the stored file. The row is left, so a restart finds a file that was put back."""
        self.state = "failed"
        self.certificate_bytes = 0
        cause = "its file is missing from the server's disk"
        certified = CertificateStatus(note=cause)
        self.progress = replace(self.progress, error=f"the certificate is lost: {cause}", certified=certified)
        self.log("failed, as its certificate is missing")

    def log(self, event: str) -> None:
        if self.task.is_job:
            LOG.info("job %s %s", self.id[:SHOWN_DIGITS], event)

    def status(self, wait: Wait | None = None) -> bytes:
        """The JSON of a `JobStatus`, with the answers spliced in as they were written."""
        now = self.progress
        rest = JobStatus(
            id=self.id,
            state=self.state,
            result=None,
            decision=None,
            formula=None,
            error=now.error,
            certificate=now.certified,
            graph=self.task.reading,
            stage=("certifying" if now.is_certifying else "searching") if self.state == "running" else None,
            seconds=self.seconds,
            time_limit=self.task.time_limit,
            created_at=_moment(self.created_at),
            started_at=_moment(self.started_at),
            finished_at=_moment(self.finished_at),
            waits_for=wait,
            keep_seconds=self.lifetime,
            is_stored=self.task.settings.data is not None,
        ).model_dump_json(exclude={"formula", "result", "decision"})
        answers = (now.result, None, None) if self._is_formula else (None, now.result, now.decision)
        parts = rest.encode().removesuffix(b"}"), *(answer or b"null" for answer in answers)
        return b'%b,"formula":%b,"result":%b,"decision":%b}' % parts

    def summary(self) -> JobSummary:
        now = self.progress
        return JobSummary(
            id=self.id,
            state=self.state,
            path=f"/v1/{self.task.endpoint}",
            client=self._client,
            age=max(time.time() - self.created_at, 0.0),
            time_limit=self.task.time_limit,
            vertex_count=self.task.reading.vertex_count,
            edge_count=self.task.reading.edge_count,
            lower_bound=now.lower_bound,
            size=now.size,
        )

    def _keep(self, progress: JobProgress) -> None:
        """Store the latest progress.

        A run that fails before its first answer must not take away that of an earlier run.
        """
        if progress.result is None and not progress.is_in_doubt:
            progress = replace(self.progress, error=progress.error, input_at_fault=progress.input_at_fault)
        self.progress = progress


def _moment(seconds: float | None) -> datetime | None:
    return None if seconds is None else datetime.fromtimestamp(seconds, UTC)
