"""Doing a task. Answers are written as JSON here, so the event loop only passes their bytes on."""

import logging
import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from irregulator import api
from irregulator.certificates.apart import GivenUp, call_apart
from irregulator.core.errors import InputError, InternalError
from irregulator.core.labels import LabelledGraph
from irregulator.core.models import Decision, Result
from irregulator.core.verifier import verify
from irregulator.portfolio.deadline import Deadline
from irregulator.portfolio.workers import POOL
from irregulator.service.schemas import CertificateStatus
from irregulator.service.tasks import Task

# For starting the process that writes a certificate, and for a last check that takes longer than foreseen.
_GRACE_SECONDS = 30


@dataclass(frozen=True)
class Progress:
    """All that a solve has given so far. It `is_settled` if more time could not change the answer."""

    result: bytes | None = None
    decision: bytes | None = None
    lower_bound: int | None = None
    size: int | None = None
    is_settled: bool = False
    error: str | None = None
    input_at_fault: bool = False
    certificate: bytes = b""
    certified: CertificateStatus | None = None

    def failed(self, error: Exception) -> "Progress":
        """Log an error that is being handled. The client learns only its type."""
        logging.getLogger("uvicorn.error").exception("A solve failed")
        # If two bounds contradicted each other, the earlier ones are in doubt.
        kept = Progress() if isinstance(error, InternalError) else self
        message = f"the solver failed with {type(error).__name__}; the server's log has the details"
        return replace(kept, error=message)


def verification(task: Task) -> bytes:
    """The reply to a task of /v1/verify."""
    graph, keywords = task.unpacked()
    return verify(graph, **keywords).model_dump_json().encode()


def solve_here(task: Task, stop: threading.Event, report: Callable[[Progress], object]) -> None:
    """Solve, or decide if the task has k. Failures are reported like any other progress."""
    progress = Progress()

    def update(**fields: Any) -> None:
        nonlocal progress
        report(progress := replace(progress, **fields))

    def keep(result: Result) -> None:
        update(result=result.model_dump_json().encode(), lower_bound=result.lower_bound, size=result.size)

    try:
        graph, keywords = task.unpacked()
        deadline, certifies = Deadline(task.time_limit, stop), keywords.pop("certificate")
        if certifies:
            keywords["time_limit"] /= 2
        answer: Result | Decision
        if "k" in keywords:
            answer = api.decide(graph, **keywords, on_progress=keep, stop=stop)
            update(decision=answer.model_dump_json().encode(), is_settled=answer.answer is not None)
        else:
            keep(answer := api.solve(graph, **keywords, on_progress=keep, stop=stop))
            update(is_settled=answer.status == "optimal")
        if certifies:
            seconds = min(deadline.left(), api.patience(answer.seconds))
            update(**_certified(graph, answer, seconds, stop, keywords["memory_limit"]))
    except InputError as error:
        update(error=str(error), input_at_fault=True)
    except Exception as error:
        report(progress.failed(error))
    if stop.is_set():
        # A stopped worker would stay in the pool with its memory. Those of other solves are not in it.
        POOL.close()


def _certified(
    graph: LabelledGraph,
    answer: Result | Decision,
    seconds: float,
    stop: threading.Event,
    megabytes: float | None,
) -> dict[str, Any]:
    """The fields of `Progress` that tell of the certificate."""
    try:
        call = partial(api.certify, graph, answer, seconds)
        proof = call_apart(call, Deadline(seconds + _GRACE_SECONDS, stop), megabytes)
    except (GivenUp, InputError) as error:
        return {"certified": CertificateStatus(note="it was cancelled" if stop.is_set() else str(error))}
    status = CertificateStatus(lower_bound=proof.lower_bound, size=proof.size, note=proof.note)
    return {"certificate": proof.data, "certified": status}
