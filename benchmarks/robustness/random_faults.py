"""Plant faults at random in the code that steers the engines on prices, and check that no bound goes wrong.

Each fault gets a few runs that reach its line, each in a forked process. It may crash a run or make it hang.
A faulty compiled function is interpreted for a while from a random call on, as compiling takes too long.
With `--folder branching` the faults go into trusted code, to show that the runs can expose a wrong bound.
"""

from __future__ import annotations

import argparse
import ast
import mmap
import os
import random
import resource
import signal
import sys
import threading
import time
import warnings
from collections import Counter
from collections.abc import Callable
from functools import partial
from pathlib import Path
from types import FrameType, FunctionType
from typing import Any, NamedTuple
from unittest import mock

import numpy as np

from benchmarks.robustness.exposed_runs import Run, all_runs, perform
from benchmarks.robustness.mutation import live_function, mutated, plant, replaced, sites_in, with_probe
from benchmarks.tables import print_head, print_row
from irregulator.core.compiled import Entry
from irregulator.core.compiled.fingerprint import functions_reached
from irregulator.engines import prices

_PRICES = Path(prices.__file__).parent
_RUNS_PER_FAULT = 3
_INTERPRETED_SECONDS = 0.3
# A run has hung after so much processor time, or so much by the clock.
_HUNG_SECONDS = 4
_DEADLOCK_SECONDS = 60
_MOST_BYTES = 4 * 2**30
_ALL = "all at random"
_OUTCOMES = "wrong bound", "hang", "crash", "no harm", "not reached"

# Slips that would lose open work if the searches accounted for it: a name, a function, and a change to it.
_SUBTREES = "steering/branching/subtrees.py"
_REPLACE = "__import__('dataclasses').replace"
_CHOSEN = [
    (
        "a remainder forgets an open subtree",
        (_SUBTREES, "Subtrees.steps"),
        "search.remainder(parts, light=self.is_remote)",
        f"{_REPLACE}(left := search.remainder(2), nodes=left.nodes[:-1])",
    ),
    (
        "a loan forgets an open subtree",
        (_SUBTREES, "Deepening.take"),
        "tree.lend(count, light=taker.is_remote)",
        f"{_REPLACE}(lent := tree.lend(count), nodes=lent.nodes[:1])",
    ),
    (
        "a subtree is lent and forgotten",
        (_SUBTREES, "Deepening.take"),
        "tree.lend(count, light=taker.is_remote)",
        "(tree.waiting > count and tree.lend(1), tree.lend(count))[1]",
    ),
    (
        "a pass ends with open subtrees",
        (_SUBTREES, "Deepening.finish"),
        "self._tracer.task_returned(searched.remainder)",
        "self.tree.waiting < 2 or self.abandon()",
    ),
]


class Fault(NamedTuple):
    """The source of a file in which this function is faulty, at this line."""

    name: str
    function: Any
    line: int
    source: ast.Module | str


class Coverage(NamedTuple):
    """What a run without a fault does: the lines of Python, the calls of entry points, and the bounds."""

    lines: set[tuple[str, int]]
    calls: Counter[Entry[..., Any]]
    bounds: set[int]


def coverage_of(run: Run, folder: Path) -> Coverage:
    """Make a run without a fault. That also loads its machine code, for all later forks."""
    coverage = Coverage(set(), Counter(), set())
    call = Entry.__call__
    prefix = str(folder)

    def trace(frame: FrameType, event: str, argument: Any) -> Any:
        if not frame.f_code.co_filename.startswith(prefix):
            return None
        coverage.lines.add((frame.f_code.co_filename, frame.f_lineno))
        return trace

    def counted(entry: Entry[..., Any], *arguments: Any) -> Any:
        coverage.calls[entry] += 1
        return call(entry, *arguments)

    def check(bound: int) -> None:
        coverage.bounds.add(bound)
        if bound > run.optimum:
            raise SystemExit(f"{run}: a wrong bound with no fault")

    threading.settrace(trace)
    sys.settrace(trace)
    try:
        with mock.patch.object(Entry, "__call__", counted):
            # Tracing slows a run to about half its speed.
            perform(run, check, lambda: time.process_time() / 2)
    finally:
        sys.settrace(None)
        threading.settrace(None)
    if not coverage.bounds:
        raise SystemExit(f"{run}: no step was taken")
    return coverage


class Trials:
    """Tries faults in the runs that reach them."""

    def __init__(self, runs: list[Run], folder: Path, rng: random.Random) -> None:
        self._rng = rng
        self._coverage = {run: coverage_of(run, folder) for run in runs}
        tight = sum(run.optimum in seen.bounds for run, seen in self._coverage.items())
        print(f"With no fault, {tight} of the {len(runs)} runs end at the optimum.")
        self._callers: dict[Callable[..., Any], set[Entry[..., Any]]] = {}
        for entry in Entry.imported.values():
            for function in functions_reached(entry.python):
                self._callers.setdefault(function, set()).add(entry)
        # A child writes its best bound and whether it has reached the fault here, so a crash loses neither.
        self._shared = np.frombuffer(mmap.mmap(-1, 16), np.int64)

    def runs_for(self, function: FunctionType, line: int) -> list[Run]:
        """List the runs that reach a line, or that call the machine code which holds it."""
        entries = self._callers.get(function, set())
        place = function.__code__.co_filename, line
        return [run for run, seen in self._coverage.items() if place in seen.lines or entries & {*seen.calls}]

    def outcome(self, fault: Fault) -> tuple[str, Run | None]:
        """Try a fault in runs of different ways, and return the worst that it did, and where."""
        runs = self.runs_for(fault.function, fault.line)
        self._rng.shuffle(runs)
        is_compiled = fault.function in self._callers
        if is_compiled:
            runs.sort(key=lambda run: -(run.graph.edge_count // 25))
        # The last of each way is taken. One that ends below the optimum might hide a bound that is too high.
        runs.sort(key=lambda run: run.optimum in self._coverage[run].bounds)
        by_way = {run.way: run for run in runs}
        chosen = sorted(by_way.values(), key=lambda run: (run.way == "improving", self._rng.random()))
        results: list[tuple[str, Run | None]] = [("not reached", None)]
        for run in chosen[:_RUNS_PER_FAULT]:
            results.append((result := self._tried(fault, run), run))
            if result == "hang" or (is_compiled and result != "not reached"):
                break
        return min(results, key=lambda result: _OUTCOMES.index(result[0]))

    def _tried(self, fault: Fault, run: Run) -> str:
        self._shared[:] = 0
        entries = self._callers.get(fault.function, set())
        native_calls = self._rng.randrange(1 + sum(self._coverage[run].calls[e] for e in entries) // 3)
        sys.stdout.flush()
        if not (child := os.fork()):
            try:
                self._in_child(fault, run, _Interpreter(entries, native_calls))
                os._exit(0)
            finally:
                os._exit(1)
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        bound, is_reached = self._shared
        if bound > run.optimum:
            return "wrong bound"
        if not is_reached:
            return "not reached"
        return "hang" if -status in (signal.SIGPROF, signal.SIGALRM) else "crash" if status else "no harm"

    def _in_child(self, fault: Fault, run: Run, interpreter: _Interpreter) -> None:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stderr.fileno())
        warnings.simplefilter("ignore")
        resource.setrlimit(resource.RLIMIT_AS, (_MOST_BYTES, _MOST_BYTES))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        for timer, number, seconds in (
            (signal.ITIMER_PROF, signal.SIGPROF, _HUNG_SECONDS),
            (signal.ITIMER_REAL, signal.SIGALRM, _DEADLOCK_SECONDS),
        ):
            signal.signal(number, signal.SIG_DFL)
            signal.setitimer(timer, seconds)

        def note(bound: int) -> None:
            self._shared[0] = max(int(self._shared[0]), min(bound, 2**62))

        plant(fault.function, fault.source, partial(self._shared.__setitem__, 1, 1))
        with mock.patch.object(Entry, "__call__", lambda entry, *given: interpreter.call(entry, given)):
            perform(run, note, lambda: time.process_time() - interpreter.seconds)


class _Interpreter:
    """Runs these entry points as Python, after so many calls of machine code, until its time is spent."""

    def __init__(self, entries: set[Entry[..., Any]], native_calls: int) -> None:
        self.seconds = 0.0
        self._entries = entries
        self._native_calls = native_calls
        self._thread = threading.local()

    def call(self, entry: Entry[..., Any], arguments: tuple[Any, ...]) -> Any:
        if getattr(self._thread, "is_interpreting", False):
            return entry.python(*arguments)
        self._native_calls -= entry in self._entries
        if entry not in self._entries or self._native_calls >= 0 or self.seconds > _INTERPRETED_SECONDS:
            return entry.load()(arguments)
        began = time.thread_time()
        self._thread.is_interpreting = True
        try:
            return entry.python(*arguments)
        finally:
            self._thread.is_interpreting = False
            self.seconds += time.thread_time() - began


def chosen_faults() -> list[Fault]:
    """Make the faults that are not left to chance."""
    faults = []
    for name, (file, function), right, wrong in _CHOSEN:
        source = replaced(name, _PRICES / file, right, with_probe(wrong))
        line = 1 + source[: source.index(with_probe(wrong))].count("\n")
        faults.append(Fault(name, live_function(_PRICES / file, function), line, source))
    return faults


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--faults", type=int, default=300, help="how many to plant at random")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--folder", default="steering", help="the folder or file under engines/prices")
    parser.add_argument("--verbose", action="store_true", help="print every fault, and not only the harmful")


def run(args: argparse.Namespace) -> int:
    rng = random.Random(args.seed)
    folder = _PRICES / args.folder
    trials = Trials([*all_runs()], folder, rng)
    sites = [site for path in sorted(folder.rglob("*.py")) or [folder] for site in sites_in(path)]
    functions = {(site.path, site.function): live_function(site.path, site.function) for site in sites}
    reachable = [site for site in sites if trials.runs_for(functions[site.path, site.function], site.line)]
    print(f"The runs reach {len(reachable):,} of the {len(sites):,} possible faults.\n")
    faults = [("chosen", fault) for fault in chosen_faults()] if args.folder == "steering" else []
    for site in rng.sample(reachable, min(args.faults, len(reachable))):
        source, change = mutated(site, rng)
        name = f"{site.path.relative_to(_PRICES)}:{site.line}: {change}"
        faults.append((site.kind, Fault(name, functions[site.path, site.function], site.line, source)))
    counts = Counter[tuple[str, str]]()
    for kind, fault in faults:
        outcome, where = trials.outcome(fault)
        counts.update([(kind, outcome), (_ALL, outcome)][: 1 + (kind != "chosen")])
        if outcome == "wrong bound" or kind == "chosen" or args.verbose:
            print(f"{outcome:<12} {fault.name}  [{where}]", flush=True)
    print_head("Faults", *(outcome.capitalize() for outcome in _OUTCOMES))
    for kind in sorted({kind for kind, _ in counts}, key=lambda kind: (kind in ("chosen", _ALL), kind)):
        print_row(kind, *(counts[kind, outcome] for outcome in _OUTCOMES))
    return int(any(outcome == "wrong bound" for _, outcome in counts))
