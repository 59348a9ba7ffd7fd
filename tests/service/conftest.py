"""Real servers on loopback, each a process of its own."""

import os
import subprocess
import sys
import time
from contextlib import contextmanager

import httpx
import networkx as nx
import psutil
import pytest

MAIN = "\nimport sys; from irregulator.cli import main; sys.exit(main())"


class Server:
    def __init__(self, process, log):
        self.process, self.log = process, log
        self.until(lambda: "\n" in log.read_text() or process.poll() is not None)
        assert "serving on http://127.0.0.1:" in log.read_text()
        self.url = log.read_text().split("serving on ")[1].split()[0]
        self.client = httpx.Client(base_url=self.url, timeout=120, trust_env=False, verify=False)
        self.get, self.delete = self.client.get, self.client.delete

    def post(self, path, /, **body):
        return self.client.post(path, json=body)

    def submit(self, **body):
        reply = self.post("/v1/jobs", **body)
        assert reply.status_code == 202, reply.text
        return reply.headers["location"]

    def poll(self, job, wanted):
        return self.until(lambda: wanted(status := self.get(job).json()) and status)

    def load(self):
        health = self.get("/health").json()
        return health["running"], health["queued"]

    def workers(self):
        return psutil.Process(self.process.pid).children(recursive=True)

    @staticmethod
    def until(condition):
        deadline = time.monotonic() + 120
        while not (value := condition()):
            assert time.monotonic() < deadline, "timed out"
            time.sleep(0.03)
        return value


@pytest.fixture(scope="session")
def start_server(tmp_path_factory):
    @contextmanager
    def start(*flags, token=None, prelude=""):
        log = tmp_path_factory.mktemp("server") / "log"
        env = {name: value for name, value in os.environ.items() if not name.endswith("_TOKEN")}
        env |= {"IRREGULATOR_TOKEN": token} if token else {}
        command = [sys.executable, "-c", prelude + MAIN, "serve", "--port", "0", *map(str, flags)]
        with log.open("w") as errors, subprocess.Popen(command, stderr=errors, env=env) as process:
            try:
                server = Server(process, log)
                with server.client:
                    yield server
            finally:
                process.kill()

    return start


@pytest.fixture(scope="session")
def shared_server(start_server):
    with start_server(
        "--solves", 2, "--queue", 3, "--workers", 1, "--max-body-bytes", 100_000, "--max-vertices", 2000,
        "--max-edges", 4000, "--max-time-limit", 200, "--max-job-time-limit", 400, "--short-seconds", 1,
    ) as server:  # fmt: skip
        yield server


@pytest.fixture
def server(shared_server):
    yield shared_server
    shared_server.until(lambda: shared_server.load() == (0, 0))


@pytest.fixture(scope="session")
def hard():
    """The edges of a graph that is far too hard to finish."""
    return [list(edge) for edge in nx.random_regular_graph(8, 300, seed=1).edges]
