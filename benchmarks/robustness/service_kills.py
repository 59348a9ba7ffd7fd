"""Clients submit and poll jobs while their server is killed again and again.

No accepted job may be lost, a bound may go back only by what was learnt in the last seconds before a kill,
and /health must answer within 0.2 s. It exits with 1 if one of those fails.
"""

import argparse
import http.client
import json
import random
import socket
import subprocess
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import networkx as nx

import irregulator as ir
from benchmarks.processes import IRREGULATOR

# The server saves once a second, and a loaded machine may be late.
_UNSAVED_SECONDS = 2.5
_HEALTH_SECONDS = 0.2


class Trial:
    def __init__(self, folder: str) -> None:
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self._port = probe.getsockname()[1]
        self._words = [*IRREGULATOR, "serve", "--port", str(self._port), "--data", folder]
        self.kills = list[float]()
        self.faults = list[str]()
        self.health = list[float]()
        self.paths = list[str]()
        self.longest_setback = 0.0
        self.is_up = threading.Event()
        self.start()

    def start(self) -> None:
        self.server = subprocess.Popen([*self._words, "--workers", "1"], stderr=subprocess.DEVNULL)
        self.call("GET", "/health")
        self.is_up.set()

    def kill(self) -> None:
        self.is_up.clear()
        self.server.kill()
        self.server.wait()
        self.kills.append(time.monotonic())

    def call(self, method: str, path: str, body: object = None) -> tuple[int, Any]:
        """Until the server answers, and has room."""
        while True:
            connection = http.client.HTTPConnection("127.0.0.1", self._port, timeout=60)
            try:
                connection.request(
                    method, path, json.dumps(body) if body else None, {"Content-Type": "application/json"}
                )
                if (reply := connection.getresponse()).status != 429:
                    return reply.status, json.load(reply)
            except (OSError, http.client.HTTPException):
                pass
            finally:
                connection.close()
            time.sleep(0.2)

    def client(self, seed: int) -> None:
        """One job: most are proved at once, and one in eight runs to its limit."""
        order = 400 if seed % 8 == 0 else 2 * random.Random(seed).randint(5, 25)
        G = nx.random_regular_graph(3, order, seed)
        body = {"edges": list(G.edges), "time_limit": 4, "certificate": seed % 20 == 1}
        path = f"/v1/jobs/{self.call('POST', '/v1/jobs', body)[1]['id']}"
        seen = list[tuple[float, int, int]]()
        while True:
            status, job = self.call("GET", path)
            if status != 200 or job["error"]:
                return self.faults.append(f"job {seed} is lost: {job}")
            bound, size = (
                (job["result"]["lower_bound"], job["result"]["size"]) if job["result"] else (0, G.size())
            )
            if better := [when for when, low, high in seen if low > bound or high < size]:
                setback = min((kill - better[0] for kill in self.kills if kill > better[0] - 1), default=99.0)
                self.longest_setback = max(self.longest_setback, setback)
            seen.append((time.monotonic(), bound, size))
            if job["finished_at"]:
                break
            time.sleep(0.2)
        if not ir.verify(G, job["result"]["deleted_edges"]):
            self.faults.append(f"job {seed} has an invalid answer")
        self.paths.append(path)

    def watch_health(self, done: threading.Event) -> None:
        while not done.wait(0.05):
            self.is_up.wait()
            began = time.monotonic()
            kills = len(self.kills)
            self.call("GET", "/health")
            if kills == len(self.kills):
                self.health.append(time.monotonic() - began)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    for flag, default in (("--jobs", 200), ("--clients", 20), ("--kills", 5)):
        parser.add_argument(flag, type=int, default=default)


def run(args: argparse.Namespace) -> int:
    done = threading.Event()
    began = time.monotonic()
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(args.clients + 1) as threads:
        trial = Trial(folder)
        try:
            threads.submit(trial.watch_health, done)
            clients = [threads.submit(trial.client, seed) for seed in range(args.jobs)]
            for kill in range(1, args.kills + 1):
                while sum(client.done() for client in clients) < args.jobs * kill / (args.kills + 1):
                    time.sleep(0.05)
                trial.kill()
                trial.start()
            for client in clients:
                client.result()
            trial.faults += [f"{path} is lost" for path in trial.paths if trial.call("GET", path)[0] != 200]
        finally:
            done.set()
            time.sleep(0.3)
            trial.kill()
    print(f"{len(trial.paths)} jobs ended in {time.monotonic() - began:.0f} s; {args.kills} kills")
    print(f"a bound went back by {trial.longest_setback:.2f} s of work at most")
    print(
        f"/health: {len(trial.health)} calls, the slowest in {max(trial.health):.3f} s",
        *trial.faults,
        sep="\n",
    )
    return int(
        bool(trial.faults) or trial.longest_setback > _UNSAVED_SECONDS or max(trial.health) > _HEALTH_SECONDS
    )
