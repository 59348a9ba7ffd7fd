"""The operator's log and metrics. Neither holds a token, a graph or a job's whole id."""

import logging
import os
import queue
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector
from starlette.types import ASGIApp, Message, Receive, Scope, Send

LOG = logging.getLogger("irregulator.service")
SHOWN_DIGITS = 6
"""Of a job's id. These tell jobs apart, and leave 104 bits to guess."""
_WAITING_LINES, _LAST_SECONDS = 10_000, 1.0
_METHODS = ("GET", "HEAD", "POST", "PUT", "DELETE", "OPTIONS", "PATCH")


class Metrics:
    def __init__(self) -> None:
        self.registry = registry = CollectorRegistry()
        ProcessCollector(registry=registry)
        labels = ["method", "route", "status"]
        self.requests = Counter("irregulator_requests", "Requests answered.", labels, registry=registry)
        self.seconds = Histogram(
            "irregulator_request_seconds", "Time to answer.", ["route"], registry=registry
        )
        self.ended = Counter("irregulator_jobs_ended", "Jobs that have ended.", ["state"], registry=registry)
        self.jobs = Gauge("irregulator_jobs", "Jobs and requests in hand.", ["state"], registry=registry)
        self.store_errors = Counter("irregulator_store_errors", "Failures to use --data.", registry=registry)


class Observer:
    """ASGI middleware. It names the route and not the path, which is the client's own text."""

    def __init__(self, app: ASGIApp, metrics: Metrics) -> None:
        self._app, self._metrics = app, metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        began, status = time.monotonic(), "none"

        async def noting(message: Message) -> None:
            nonlocal status
            status = str(message.get("status", status))
            await send(message)

        try:
            await self._app(scope, receive, noting)
        except Exception:
            status = "500"
            raise
        finally:
            seconds, route = time.monotonic() - began, getattr(scope.get("route"), "path", "-")
            method = scope["method"] if scope["method"] in _METHODS else "-"
            self._metrics.requests.labels(method, route, status).inc()
            self._metrics.seconds.labels(route).observe(seconds)
            job_id = scope.get("path_params", {}).get("job_id", "")[:SHOWN_DIGITS]
            path = route.replace("{job_id}", job_id if job_id.isalnum() and job_id.isascii() else "-")
            client = ascii((scope.get("client") or ["-"])[0])[1:-1][:60]
            LOG.info("%s %s %s %s %.3f s", client, method, path, status, seconds)


class _Lines(logging.Handler):
    """A standard error that nobody reads must not stop the server, so lines that pile up are dropped."""

    def __init__(self) -> None:
        super().__init__()
        self.waiting: queue.Queue[str | None] = queue.Queue(_WAITING_LINES)

    def emit(self, record: logging.LogRecord) -> None:
        stamp = time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(record.created))
        with suppress(queue.Full):
            self.waiting.put_nowait(f"{stamp} {self.format(record)}\n")

    def write(self) -> None:
        while (line := self.waiting.get()) is not None:
            with suppress(OSError):
                os.write(2, line.encode(errors="replace"))


@contextmanager
def logging_to_standard_error() -> Iterator[None]:
    lines = _Lines()
    (writer := threading.Thread(target=lines.write, name="log", daemon=True)).start()
    LOG.addHandler(lines)
    LOG.setLevel(logging.INFO)
    LOG.propagate = False
    try:
        yield
    finally:
        LOG.removeHandler(lines)
        with suppress(queue.Full):
            lines.waiting.put_nowait(None)
        writer.join(_LAST_SECONDS)
