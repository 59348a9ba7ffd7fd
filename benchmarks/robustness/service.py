"""How soon a busy server answers a triangle and /health.

Two long jobs hold both turns of a server with the default settings. A body near the cap then arrives as a
third job. At last one long job is cancelled, so that the large graph is solved and its answers are polled.
Throughout, one client asks for a triangle and another for /health, again and again.
"""

import argparse
import http.client
import json
import subprocess
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import networkx as nx

from benchmarks.processes import IRREGULATOR
from benchmarks.robustness.promises import Figure, show
from irregulator.service.settings import Settings

_PROMISE_SECONDS = 1
# A reply that takes this long is blocked rather than slow, even that to the large body on a crowded machine.
_GIVE_UP_SECONDS = 60
# Well below the promise, so that no stall that breaks it fits between two questions.
_PAUSE_SECONDS = 0.05
_TRIANGLE = b'{"edges": [[1, 2], [2, 3], [3, 1]]}'


def large_body() -> bytes:
    """A strip of a grid, with 96% of the bytes that the server takes."""
    pairs = (f"[{v},{v + step}]" for v in range(Settings().max_body_bytes // 16) for step in (1, 500))
    edges = ",".join(pairs)[: Settings().max_body_bytes * 96 // 100].rpartition(",[")[0]
    return f'{{"edges":[{edges}]}}'.encode()


class Client:
    def __init__(self, address: str) -> None:
        self._address = address

    def call(self, method: str, path: str, body: bytes | None = None) -> bytes:
        connection = http.client.HTTPConnection(self._address, timeout=_GIVE_UP_SECONDS)
        try:
            connection.request(method, path, body, {"Content-Type": "application/json"})
            reply = connection.getresponse()
            content = reply.read()
        finally:
            connection.close()
        assert reply.status in (200, 202), content
        return content

    def submit(self, body: bytes) -> str:
        return f"/v1/jobs/{json.loads(self.call('POST', '/v1/jobs', body))['id']}"

    def await_answer(self, job: str) -> None:
        # Parsing a large answer would hold up the threads that are being timed.
        while b'"result":null' in (status := self.call("GET", job)):
            assert b'"error":null' in status, status
            time.sleep(_PAUSE_SECONDS)

    def triangle(self) -> None:
        result = json.loads(self.call("POST", "/v1/solve", _TRIANGLE))
        assert (result["status"], result["size"]) == ("optimal", 1)

    def health(self) -> None:
        assert json.loads(self.call("GET", "/health"))["running"] >= 1


def slowest(ask: Callable[[], None], done: threading.Event) -> tuple[float, int]:
    """The longest wait for an answer until `done`, and the number of questions."""
    waits: list[float] = []
    while not waits or not done.wait(_PAUSE_SECONDS):
        started = time.monotonic()
        ask()
        waits.append(time.monotonic() - started)
    return max(waits), len(waits)


def during(name: str, client: Client, event: Callable[[], Any]) -> Iterator[Figure]:
    done = threading.Event()
    asks = {"a triangle": client.triangle, "/health": client.health}
    with ThreadPoolExecutor(len(asks)) as threads:
        calls = {question: threads.submit(slowest, ask, done) for question, ask in asks.items()}
        try:
            event()
        finally:
            done.set()
    for question, call in calls.items():
        seconds, count = call.result()
        yield f"{question}, slowest of {count}, {name}", seconds, _PROMISE_SECONDS


def figures(client: Client) -> Iterator[Figure]:
    hard = json.dumps({"edges": list(nx.random_regular_graph(8, 300, seed=1).edges)}).encode()
    large = large_body()
    jobs = [client.submit(hard) for _ in range(2)]
    for job in jobs:
        client.await_answer(job)

    def solve_the_large_one() -> None:
        client.call("DELETE", jobs[0])
        client.await_answer(jobs[2])
        for _ in range(6):
            client.call("GET", jobs[2])
            time.sleep(0.3)

    yield from during("beside two long jobs", client, lambda: time.sleep(2))
    arrival = f"while {len(large) / 1e6:.1f} MB arrive as well"
    yield from during(arrival, client, lambda: jobs.append(client.submit(large)))
    yield from during("while that graph is solved and polled", client, solve_the_large_one)


def run(args: argparse.Namespace) -> int:
    command = [*IRREGULATOR, "serve", "--port", "0"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            assert server.stderr
            client = Client(server.stderr.readline().strip().rpartition("//")[2])
            return 0 if show(figures(client)) else 1
        finally:
            server.terminate()
            server.communicate()
