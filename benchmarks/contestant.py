"""One solver in a warm child process, which times itself and is killed if it overruns."""

from __future__ import annotations

import multiprocessing
import signal
import time
from contextlib import suppress
from dataclasses import dataclass, replace
from multiprocessing.connection import Connection

import psutil

import irregulator
from benchmarks.memory import PeakMemory, family, megabytes
from benchmarks.peers import PEERS, Answer, Task, Tell
from irregulator.core.graph import Graph
from irregulator.core.labels import LabelledGraph

PORTFOLIO = "portfolio"
_WITHOUT = " without "
_SECONDS_TO_START = 600
# A child that keeps this much more than it started with would spoil the next graph's peak.
_MEGABYTES_KEPT = 500


def portfolio_without(techniques: list[str]) -> str:
    """The name of the portfolio with these techniques switched off."""
    return PORTFOLIO + _WITHOUT + "+".join(sorted(techniques)) if techniques else PORTFOLIO


@dataclass(frozen=True)
class Outcome:
    """An answer, not yet verified, and what it cost."""

    answer: Answer
    seconds: float
    peak_megabytes: float


class Contestant:
    """Runs tasks one after another. Starting and warming up the child is never timed."""

    def __init__(self, solver: str) -> None:
        self._solver = solver
        self._child: multiprocessing.process.BaseProcess | None = None

    def run(self, task: Task) -> Outcome:
        if self._child is None:
            self._start(task.workers)
        with PeakMemory(self._root) as peak:
            answer, seconds = self._await(task)
        if megabytes(family(self._root)) > self._warm_megabytes + _MEGABYTES_KEPT:
            self.close()
        return Outcome(answer, seconds, peak.megabytes)

    def close(self) -> None:
        """Kill the child and all that it started."""
        if self._child is not None:
            for process in family(self._root):
                with suppress(psutil.Error):
                    process.kill()
            self._child.join()
            self._line.close()
            self._child = None

    def _start(self, workers: int) -> None:
        context = multiprocessing.get_context("spawn")
        self._line, theirs = context.Pipe()
        self._child = context.Process(target=_serve, args=(self._solver, workers, theirs), daemon=True)
        self._child.start()
        self._root = psutil.Process(self._child.pid)
        theirs.close()
        with suppress(EOFError):
            if self._line.poll(_SECONDS_TO_START) and self._line.recv():
                self._warm_megabytes = megabytes(family(self._root))
                return
        raise RuntimeError(f"{self._solver} did not start")

    def _await(self, task: Task) -> tuple[Answer, float]:
        answer, fate, started = Answer(), "killed for overrunning", time.monotonic()
        deadline = started + 1.1 * task.seconds + 1
        try:
            self._line.send(task)
            while (left := deadline - time.monotonic()) > 0 and self._line.poll(left):
                answer, seconds = self._line.recv()
                if seconds is not None:
                    return answer, seconds
        except (EOFError, OSError):
            fate = "crashed"
        seconds = time.monotonic() - started
        self.close()
        return replace(answer, note=fate), seconds


def _serve(solver: str, workers: int, line: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if solver not in PEERS:
        irregulator.warm_up()
    pentagon = Graph.of(5, [(v, (v + 1) % 5) for v in range(5)])
    _timed(solver, Task(pentagon, 10, workers, 0), lambda _: None)
    line.send(True)
    with suppress(EOFError, BrokenPipeError):
        while True:
            line.send(_timed(solver, line.recv(), lambda answer: line.send((answer, None))))


def _timed(solver: str, task: Task, tell: Tell) -> tuple[Answer, float]:
    started = time.perf_counter()
    if solver in PEERS:
        return PEERS[solver](task, tell), time.perf_counter() - started
    source = LabelledGraph(task.graph, range(task.graph.vertex_count))
    without = solver.partition(_WITHOUT)[2].replace("+", " ").split()
    result = irregulator.solve(source, task.seconds, task.workers, task.seed, without=without)
    seconds = time.perf_counter() - started
    note = "; ".join([f"{result.lower_bound_source} / {result.solution_source}", *result.faults])
    return Answer(result.lower_bound, source.edge_ids(result.deleted_edges).tolist(), note), seconds
