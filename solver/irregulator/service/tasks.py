"""From the bytes of a request to a task. This may run in another process, so it imports no web framework."""

import gc
import json
import os
import pickle
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal, TypeVar

from pydantic import TypeAdapter, ValidationError

from irregulator.core.errors import InputError
from irregulator.core.labels import LabelledGraph
from irregulator.core.models import Options
from irregulator.service.schemas import DecideRequest, JobRequest, SolveRequest, VerifyRequest
from irregulator.service.settings import Settings

T = TypeVar("T")
Endpoint = Literal["solve", "decide", "verify", "jobs"]
BODIES: dict[Endpoint, TypeAdapter[Any]] = {
    "solve": TypeAdapter(SolveRequest),
    "decide": TypeAdapter(DecideRequest),
    "verify": TypeAdapter(VerifyRequest),
    "jobs": TypeAdapter(JobRequest),
}
# Up to this many vertices and edges, the steps in Python take less time than starting a process for them.
_SMALL_GRAPH = 20_000


class UnreadableBodyError(InputError):
    """A body that the JSON parser gave up on, although it found no fault in the syntax."""


@dataclass(frozen=True)
class Task:
    """A checked request. Its graph is pickled, so the server never builds the labels of a large one."""

    endpoint: Endpoint
    vertex_count: int
    edge_count: int
    time_limit: float
    is_small: bool
    packed: bytes = field(repr=False)

    def unpacked(self) -> tuple[LabelledGraph, dict[str, Any]]:
        """The graph, and the keywords for the function of the API."""
        graph, keywords = pickle.loads(self.packed)
        return graph, keywords


def read_task(endpoint: Endpoint, content: bytes, settings: Settings) -> Task:
    """Parse and check a body, or raise an `InputError` that names the cause."""
    body = _parsed(endpoint, content)
    keywords = {"edges": body.deleted_edges} if endpoint == "verify" else _keywords(endpoint, body, settings)
    source = body.graph(settings)
    counts = source.graph.vertex_count, source.graph.edge_count
    is_small = max(*counts, len(keywords.get("edges") or keywords.get("initial") or ())) <= _SMALL_GRAPH
    return Task(endpoint, *counts, keywords.get("time_limit", 0), is_small, pickle.dumps((source, keywords)))


def as_last_call(call: Callable[[], T]) -> T:
    """For a process that then ends. Looking for cycles among the pairs of a large body doubles the time."""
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


def _keywords(endpoint: Endpoint, body: SolveRequest | DecideRequest, settings: Settings) -> dict[str, Any]:
    most_seconds = settings.max_job_time_limit if endpoint == "jobs" else settings.max_time_limit
    if body.time_limit is not None and body.time_limit > most_seconds:
        raise InputError(
            f"time_limit is over this server's limit: {settings.max_time_limit:g} seconds, "
            f"or {settings.max_job_time_limit:g} at /v1/jobs"
        )
    keywords: dict[str, Any] = {name: getattr(body, name) for name in Options.model_fields}
    caps = {
        "time_limit": most_seconds,
        "workers": settings.workers or (body.workers and os.cpu_count()),
        "memory_limit": settings.memory_limit,
    }
    for name, cap in caps.items():
        keywords[name] = min((x for x in (keywords[name], cap) if x is not None), default=None)
    if isinstance(body, DecideRequest):
        del keywords["without"]
        keywords["k"] = body.k
    else:
        keywords["initial"] = body.initial
    keywords["certificate"] = getattr(body, "certificate", False)
    return keywords
