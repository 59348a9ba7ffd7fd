"""Doing a task. Answers are written as JSON here, so the event loop only passes their bytes on."""

import logging
import os
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from irregulator import api
from irregulator.certificates.certificate import Certificate
from irregulator.core.errors import InputError, InternalError, MissingExtraError
from irregulator.core.models import Decision, Result
from irregulator.core.system.calls import GivenUp, call_apart, follow_apart
from irregulator.core.verifier import verify
from irregulator.portfolio.deadline import Deadline
from irregulator.portfolio.support import cluster_of
from irregulator.portfolio.workers.pool import POOL
from irregulator.service.schemas import CertificateStatus
from irregulator.service.tasks import ServiceTask
from irregulator.service.tools import TOOLS

GRACE_SECONDS = 30
"""For starting a process, and for a last step that takes longer than foreseen."""
# A job is long, and worth the second that it takes to reach a cluster, once it has had this many.
_LOCAL_SECONDS = 5.0


@dataclass(frozen=True)
class JobProgress:
    """All that a solve has given so far. It `is_settled` if more time could not change the answer."""

    result: bytes | None = None
    decision: bytes | None = None
    lower_bound: int | None = None
    size: int | None = None
    is_settled: bool = False
    is_certifying: bool = False
    is_in_doubt: bool = False
    error: str | None = None
    input_at_fault: bool = False
    certificate: bytes = b""
    certified: CertificateStatus | None = None

    def failed(self, error: Exception) -> "JobProgress":
        """Log an error that is being handled. The client learns only its type."""
        logging.getLogger(__name__).exception("A solve failed")
        # If two bounds contradicted each other, the earlier ones are in doubt.
        kept = JobProgress(is_in_doubt=True) if isinstance(error, InternalError) else self
        message = f"the solver failed with {type(error).__name__}; the server's log has the details"
        return replace(kept, error=message)


def verification(task: ServiceTask) -> bytes:
    """The reply to a task of /v1/verify."""
    graph, keywords = task.unpacked()
    return verify(graph, keywords["deleted_edges"]).model_dump_json().encode()


def use_tool(task: ServiceTask, stop: threading.Event, report: Callable[[JobProgress], object]) -> None:
    deadline = Deadline(task.time_limit + GRACE_SECONDS, stop)
    try:
        reply = call_apart(partial(TOOLS[task.endpoint], task), deadline.passed, task.settings.memory_limit)
        report(JobProgress(reply, is_settled=True))
    except (InputError, MissingExtraError) as error:
        report(JobProgress(error=str(error), input_at_fault=True))
    except GivenUp as error:
        if not stop.is_set():
            report(
                JobProgress(error=f"the request was given up: {error}", input_at_fault=error.is_over_limit)
            )


def solve_here(task: ServiceTask, stop: threading.Event, report: Callable[[JobProgress], object]) -> None:
    """Solve, or decide if the task has k. Failures are reported like any other progress."""
    solve = _Solve(task, stop, report)
    try:
        solve.run()
    except InputError as error:
        solve.update(error=str(error), input_at_fault=True)
    except Exception as error:
        report(solve.progress.failed(error))
    if stop.is_set():
        # A stopped worker would stay in the pool with its memory. Those of other solves are not in it.
        POOL.close()


def solve_apart(task: ServiceTask, stop: threading.Event, report: Callable[[JobProgress], object]) -> None:
    """Run `solve_here` in a process of its own. If that dies or cannot start, the error is raised.

    Engines always run apart, but reducing a large graph and writing its answers is Python, which on a thread
    would hold the interpreter's lock against the event loop.
    """
    follow_apart(partial(_solve_and_close, task), stop, report)


def _solve_and_close(
    task: ServiceTask, stop: threading.Event, report: Callable[[JobProgress], object]
) -> None:
    solve_here(task, stop, report)
    POOL.close()


class _Solve:
    """The solve or the decision of one task.

    It may go on from an earlier run, and then reports nothing worse than that has.
    """

    def __init__(
        self, task: ServiceTask, stop: threading.Event, report: Callable[[JobProgress], object]
    ) -> None:
        self._task = task
        self._stop = stop
        self._report = report
        self.progress = JobProgress()
        self._best: Result | None = None
        self._earlier = Result.model_validate_json(task.earlier) if task.earlier else None
        self._scheduler = task.settings.scheduler if task.endpoint == "jobs" else None
        self._client: str | None = None
        self._faults: list[str] = []

    def update(self, **fields: Any) -> None:
        self.progress = replace(self.progress, **fields)
        self._report(self.progress)

    def run(self) -> None:
        task = self._task
        self._graph, given = task.unpacked()
        self._options = {name: given[name] for name in ("workers", "seed", "method", "memory_limit")}
        self._options |= {"on_progress": self._keep, "stop": self._stop}
        deadline = Deadline(max(task.time_limit - task.spent, 0.0), self._stop)
        seconds = max(task.time_limit / (2 if given["certificate"] else 1) - task.spent, 0.0)
        answer = self._decided(given["k"], seconds) if "k" in given else self._solved(given, seconds)
        if given["certificate"]:
            self.update(is_certifying=True)
            self.update(**self._certified(answer, min(deadline.left(), api.patience(answer.seconds))))

    def _keep(self, result: Result) -> Result:
        self._best = best = _joined(self._earlier, result, self._task.spent) if self._earlier else result
        # A client has no business with the server's paths.
        folder = f"{self._task.folder}{os.sep}" if self._task.folder else ""
        best.faults = [*dict.fromkeys(fault.replace(folder, "") for fault in best.faults + self._faults)]
        self.update(result=best.model_dump_json().encode(), lower_bound=best.lower_bound, size=best.size)
        return best

    def _decided(self, k: int, seconds: float) -> Decision:
        is_known = self._earlier and Decision.from_result(self._earlier, k).answer is not None
        answer = api.decide(self._graph, k, 0.0 if is_known else seconds, **self._options)
        if self._earlier and self._best:
            answer = Decision.from_result(self._best, k)
        self.update(decision=answer.model_dump_json().encode(), is_settled=answer.answer is not None)
        return answer

    def _solved(self, given: dict[str, Any], seconds: float) -> Result:
        def solve(seconds: float, client: Any) -> Result:
            if self._earlier and self._earlier.status == "optimal":
                return self._keep(self._earlier)
            start = self._earlier or given["initial"]
            checkpoint = self._file("search")
            more = {"initial": start, "without": given["without"], "checkpoint": checkpoint, "client": client}
            return self._keep(api.solve(self._graph, time_limit=seconds, **self._options, **more))

        here = min(seconds, max(_LOCAL_SECONDS - self._task.spent, 0.0)) if self._scheduler else seconds
        answer = solve(here, None)
        if here < seconds and answer.status != "optimal" and not self._stop.is_set():
            self._earlier = answer
            self._task = replace(self._task, spent=self._task.spent + here)
            try:
                with cluster_of(self._scheduler, self._faults.append) as cluster:
                    answer = solve(seconds - here, cluster)
                    self._client = self._scheduler
            except InputError as error:
                self._faults.append(f"the cluster is not used: {error}")
                answer = solve(seconds - here, None)
        self.update(is_settled=answer.status == "optimal")
        return answer

    def _certified(self, answer: Result | Decision, seconds: float) -> dict[str, Any]:
        """The fields of `JobProgress` that tell of the certificate."""
        deadline = Deadline(seconds + GRACE_SECONDS, self._stop)

        def write(checkpoint: Path | None) -> Certificate:
            call = partial(
                api.certify, self._graph, answer, seconds, checkpoint=checkpoint, client=self._client
            )
            return call_apart(call, deadline.passed, self._options["memory_limit"])

        try:
            try:
                proof = write(self._file("proof"))
            except OSError:  # The disk of the checkpoint may be full.
                proof = write(None)
        except (GivenUp, InputError, OSError) as error:
            cause = error.strerror if isinstance(error, OSError) else error
            return {
                "certified": CertificateStatus(note="it was cancelled" if self._stop.is_set() else str(cause))
            }
        status = CertificateStatus(lower_bound=proof.lower_bound, size=proof.size, note=proof.note)
        return {"certificate": proof.data, "certified": status}

    def _file(self, name: str) -> Path | None:
        """Where to keep a checkpoint. On a full disk the work goes on without one."""
        if self._task.folder is not None:
            with suppress(OSError):
                self._task.folder.mkdir(parents=True, exist_ok=True)
                return self._task.folder / name
        return None


def _joined(earlier: Result, later: Result, spent: float) -> Result:
    """The better solution with the better bound. Both are of one graph."""
    solution = min(later, earlier, key=lambda r: r.size)
    bound = max(later, earlier, key=lambda r: r.lower_bound)
    if bound.lower_bound > solution.size:
        raise InternalError("a saved bound contradicts a verified irregulator")
    fields = {name: getattr(solution, name) for name in ("size", "deleted_edges", "solution_source")}
    fields |= {"lower_bound": bound.lower_bound, "lower_bound_source": bound.lower_bound_source}
    status = "optimal" if bound.lower_bound == solution.size else "feasible"
    seconds = later.seconds + (0.0 if later is earlier else spent)
    return later.model_copy(
        update={**fields, "status": status, "seconds": seconds, "options": earlier.options}
    )
