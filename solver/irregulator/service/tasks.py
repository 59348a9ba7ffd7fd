"""From the bytes of a request to a task. This may run in another process, so it imports no web framework."""

import gc
import json
import os
import pickle
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, TypeVar

from pydantic import TypeAdapter, ValidationError

from irregulator.core.errors import InputError
from irregulator.service.graph_requests import Body, GraphRequest, Reading
from irregulator.service.schemas import (
    CheckRequest,
    DecideRequest,
    DrawRequest,
    FormulaRequest,
    JobRequest,
    OptimaRequest,
    SolveRequest,
    VerifyRequest,
)
from irregulator.service.settings import Settings

T = TypeVar("T")
Endpoint = Literal["solve", "decide", "verify", "jobs", "formulas", "optima", "draw", "check"]
JOB_ENDPOINTS = ("jobs", "formulas")
BODIES: dict[Endpoint, TypeAdapter[Any]] = {
    "solve": TypeAdapter(SolveRequest),
    "decide": TypeAdapter(DecideRequest),
    "verify": TypeAdapter(VerifyRequest),
    "jobs": TypeAdapter(JobRequest),
    "formulas": TypeAdapter(FormulaRequest),
    "optima": TypeAdapter(OptimaRequest),
    "draw": TypeAdapter(DrawRequest),
    "check": TypeAdapter(CheckRequest),
}
# Up to this many vertices and edges, the steps in Python take less time than starting a process for them.
_SMALL_GRAPH = 20_000
# As for the command.
_DRAWING_SECONDS = 10.0


class UnreadableBodyError(InputError):
    """A body that the JSON parser gave up on, although it found no fault in the syntax."""


@dataclass(frozen=True)
class ServiceTask:
    """A checked request. Its graph is pickled, so the server never builds the labels of a large one.

    A stored job has only its `request` as it was posted, which is read again when it is needed. It keeps its
    checkpoints in `folder`. It has `spent` some of its time on earlier runs, whose result was `earlier`.
    """

    endpoint: Endpoint
    reading: Reading
    time_limit: float
    is_small: bool
    packed: bytes = field(repr=False)
    keeps_graph: bool
    request: bytes = field(repr=False)
    settings: Settings
    folder: Path | None = None
    spent: float = 0.0
    earlier: bytes | None = field(default=None, repr=False)
    overrides: dict[str, Any] = field(default_factory=dict, repr=False)

    @property
    def is_job(self) -> bool:
        """Whether it runs in the background and is kept, and no client waits for its reply."""
        return self.endpoint in JOB_ENDPOINTS

    def unpacked(self) -> tuple[Any, dict[str, Any]]:
        """The graph or the family, and the other fields of the request within the server's caps."""
        packed = self.packed
        if not packed:
            # It was accepted, perhaps under higher limits than today's.
            limits = dict.fromkeys(
                ("max_vertices", "max_edges", "max_body_bytes", "max_job_time_limit"), 2**31
            )
            packed = read_task(self.endpoint, self.request, self.settings.model_copy(update=limits)).packed
        graph, fields = pickle.loads(packed)
        return graph, fields | self.overrides


def read_task(endpoint: Endpoint, content: bytes, settings: Settings) -> ServiceTask:
    """Parse and check a body, or raise an `InputError` that names the cause."""
    body = _parsed(endpoint, content)
    return _formula_task(body, settings) if endpoint == "formulas" else _task(endpoint, body, settings)


def read_small_task(endpoint: Endpoint, content: bytes, settings: Settings) -> ServiceTask | None:
    """Read a task, unless it has a name, a file or a family, where a short body does not mean little work."""
    body = _parsed(endpoint, content)
    return None if endpoint == "formulas" or body.may_grow else _task(endpoint, body, settings)


def _task(endpoint: Endpoint, body: GraphRequest, settings: Settings) -> ServiceTask:
    fields = _fields(endpoint, body, settings)
    source, reading, fields["positions"] = body.graph(settings)
    listed = fields.get("deleted_edges") or fields.get("initial") or ()
    is_small = max(reading.vertex_count, reading.edge_count, len(listed)) <= _SMALL_GRAPH
    is_small &= not (endpoint == "jobs" and settings.scheduler)  # Dask's client is kept out of the server.
    packed = pickle.dumps((source, fields))
    keeps_graph = fields.get("picture", False)
    return ServiceTask(endpoint, reading, fields["time_limit"], is_small, packed, keeps_graph, b"", settings)


def _formula_task(body: FormulaRequest, settings: Settings) -> ServiceTask:
    from irregulator.formulas.formula import default_megabytes

    fields = _fields("formulas", body, settings)
    if settings.memory_limit is None:
        # Tables take all that they are given, so every slot at once must still fit in the machine.
        most = default_megabytes(settings.solves)
        fields["memory_limit"] = min(fields["memory_limit"] or most, most)
    family, reading = body.family(settings)
    packed = pickle.dumps((family, fields))
    return ServiceTask("formulas", reading, fields["time_limit"], False, packed, False, b"", settings)


def as_last_call(call: Callable[[], T]) -> T:
    """Make a call with the garbage collector off, for a process that then ends.

    Looking for cycles among the pairs of a large body doubles the time.
    """
    gc.disable()
    return call()


def _parsed(endpoint: Endpoint, content: bytes) -> Any:
    try:
        value = json.loads(content)
    except json.JSONDecodeError as error:
        raise InputError(f"the body is not JSON, at offset {error.pos}") from None
    except (ValueError, RecursionError):
        raise UnreadableBodyError(
            "the body is not UTF-8, nests too deeply or has too long a number"
        ) from None
    try:
        return BODIES[endpoint].validate_python(value)
    except ValidationError as error:
        # The error's own text repeats the input, which can be huge.
        causes = (
            f"{'.'.join(map(str, cause['loc'])) or 'body'}: {cause['msg'].removeprefix('Value error, ')}"
            for cause in error.errors()
        )
        raise InputError("; ".join(causes)) from None


def _fields(endpoint: Endpoint, body: Body, settings: Settings) -> dict[str, Any]:
    given = {name: value for name, value in body if name not in GraphRequest.model_fields}
    fields: dict[str, Any] = {
        "certificate": False,
        "time_limit": None,
        "workers": None,
        "memory_limit": None,
    } | given
    most_seconds = settings.max_job_time_limit if endpoint in JOB_ENDPOINTS else settings.max_time_limit
    if given.get("time_limit") is not None and given["time_limit"] > most_seconds:
        raise InputError(
            f"time_limit is over this server's limit: {settings.max_time_limit:g} seconds, "
            f"or {settings.max_job_time_limit:g} at /v1/jobs and /v1/formulas"
        )
    if endpoint == "draw" and fields["time_limit"] is None:
        fields["time_limit"] = _DRAWING_SECONDS
    caps = {
        "time_limit": most_seconds,
        "workers": settings.workers or (fields["workers"] and os.cpu_count()),
        "memory_limit": settings.memory_limit,
    }
    for name, cap in caps.items():
        fields[name] = min((x for x in (fields[name], cap) if x is not None), default=None)
    return fields
