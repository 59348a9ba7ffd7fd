"""One solver in a warm child process, which times itself and is killed if it overruns."""

from __future__ import annotations

import json
import os
import subprocess
import threading
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import IO, cast

import psutil

from benchmarks.comparison import warm_child
from benchmarks.comparison.contestant import SECONDS_TO_START, Contestant, Outcome, Task
from benchmarks.comparison.peers import Answer
from benchmarks.processes import PeakMemory, family, kill, megabytes
from irregulator.core.errors import InputError

# A child that keeps this much more than it started with would spoil the next graph's peak.
_MEGABYTES_KEPT = 500


class WarmRunner:
    """Runs tasks one after another. Starting and warming up the child is never timed."""

    def __init__(self, contestant: Contestant) -> None:
        self._contestant = contestant
        self._child: subprocess.Popen[str] | None = None

    def run(self, task: Task) -> Outcome:
        if self._child is None:
            self._start(task.workers)
        limits = {"seconds": task.seconds, "workers": task.workers, "seed": task.seed}
        request = json.dumps({"edges": task.graph.edges.tolist(), **limits})
        # The child decodes the graph and builds its input before its own clock starts.
        patience = task.seconds_to_kill + 2e-5 * task.graph.edge_count
        with PeakMemory(self._root) as peak:
            answer, seconds = self._ask(request + "\n", patience)
        if megabytes(family(self._root)) > self._warm_megabytes + _MEGABYTES_KEPT:
            self.close()
        return Outcome(answer, seconds, peak.megabytes)

    def close(self) -> None:
        """Kill the child and all that it started."""
        if self._child is not None:
            kill(family(self._root))
            with suppress(OSError):
                self._requests.close()
            self._replies.close()
            self._child.wait()
            self._child = None

    def _start(self, workers: int) -> None:
        who = self._contestant
        environment = self._contestant.environment()
        path = [environment.get("PYTHONPATH"), str(Path(__file__).parents[2])]
        environment["PYTHONPATH"] = os.pathsep.join(filter(None, path))
        words = [who.python, "-P", "-m", warm_child.__name__, who.solver, str(workers), *who.without]
        pipe = subprocess.PIPE
        self._child = subprocess.Popen(words, stdin=pipe, stdout=pipe, text=True, env=environment)
        self._requests = cast(IO[str], self._child.stdin)
        self._replies = cast(IO[str], self._child.stdout)
        self._root = psutil.Process(self._child.pid)
        answer, _ = self._ask("", SECONDS_TO_START)
        if self._child is None:
            raise InputError(f"{who.name} did not start: {answer.note}")
        self._warm_megabytes = megabytes(family(self._root))

    def _ask(self, request: str, patience: float) -> tuple[Answer, float]:
        answer = Answer()
        started = time.monotonic()
        timer = threading.Timer(patience, lambda: kill(family(self._root)))
        timer.start()
        try:
            with suppress(OSError, ValueError):  # A kill breaks the pipe, or cuts a line short.
                self._requests.write(request)
                self._requests.flush()
                for line in self._replies:
                    fields, seconds = json.loads(line)
                    answer = Answer(**fields)
                    if seconds is not None:
                        return answer, seconds
        finally:
            timer.cancel()
        seconds = time.monotonic() - started
        self.close()
        return replace(answer, note="killed for overrunning" if seconds >= patience else "crashed"), seconds
