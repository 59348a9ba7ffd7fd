"""The operator's log and metrics. Neither holds a token, a graph or a job's whole id."""

import atexit
import logging
import os
import queue
import sys
import threading
import time
from contextlib import suppress

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from irregulator.service.job_store import JOB_ID

LOG = logging.getLogger("irregulator.service")
SHOWN_DIGITS = 6
"""Of a job's id. These tell jobs apart, and leave 104 bits to guess."""
# If nobody reads the log, it takes no more memory than this, and delays the exit no longer than that.
_WAITING_LINES = 10_000
_LAST_SECONDS = 1.0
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
    """ASGI middleware that logs and counts each request.

    It names the route and not the path, which is the client's own text.
    """

    def __init__(self, app: ASGIApp, metrics: Metrics) -> None:
        self._app = app
        self._metrics = metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        began = time.monotonic()
        status = "none"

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
            seconds = time.monotonic() - began
            route = getattr(scope.get("route"), "path", "-")
            method = scope["method"] if scope["method"] in _METHODS else "-"
            self._metrics.requests.labels(method, route, status).inc()
            self._metrics.seconds.labels(route).observe(seconds)
            job_id = scope.get("path_params", {}).get("job_id", "")[:SHOWN_DIGITS]
            path = route.replace("{job_id}", job_id if job_id.isalnum() and job_id.isascii() else "-")
            client = ascii((scope.get("client") or ["-"])[0])[1:-1][:60]
            LOG.info("%s %s %s %s %.3f s", client, method, path, status, seconds)


def start_logging() -> None:
    """Log on standard error, in such a way that nobody who writes there has to wait for its reader.

    Libraries and child processes write there too. So for the rest of the process it is a pipe of our own,
    from which threads pass lines on. Those that pile up are dropped.
    """
    if sys.stderr is None:
        return
    target = os.dup(2)
    (reading, writing) = os.pipe()
    os.dup2(writing, 2)
    os.close(writing)
    # Python's own stream for a Windows console cannot write to a pipe.
    sys.stderr = open(2, "w", buffering=1, errors="backslashreplace", closefd=False)  # noqa: SIM115
    waiting: queue.Queue[bytes] = queue.Queue(_WAITING_LINES)
    threading.Thread(target=_collect, args=(reading, waiting), name="log", daemon=True).start()
    writer = threading.Thread(target=_pass_on, args=(waiting, target), name="log", daemon=True)
    writer.start()
    atexit.register(_finish, writer)

    formatter = logging.Formatter("%(asctime)s %(message)s", "%Y-%m-%dT%H:%M:%SZ")
    formatter.converter = time.gmtime
    handler = logging.StreamHandler()
    handler.setFormatter(formatter)
    for logger in (LOG, logging.getLogger("uvicorn")):
        logger.addHandler(handler)
        logger.propagate = False
    LOG.setLevel(logging.INFO)


def _collect(pipe: int, waiting: queue.Queue[bytes]) -> None:
    """Queue each line, and at the end an empty one. A path in a traceback may hold a job's whole id."""
    with open(pipe, "rb") as lines:
        for line in lines:
            text = JOB_ID.sub(lambda match: match[0][:SHOWN_DIGITS], line.decode("latin-1"))
            with suppress(queue.Full):
                waiting.put_nowait(text.encode("latin-1"))
    waiting.put(b"")


def _pass_on(waiting: queue.Queue[bytes], target: int) -> None:
    while line := waiting.get():
        with suppress(OSError):
            os.write(target, line)


def _finish(writer: threading.Thread) -> None:
    """Close the pipe, and give its last lines a moment to get out."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
    writer.join(_LAST_SECONDS)
