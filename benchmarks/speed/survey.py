"""The survey's rate against a loop over tuned CP-SAT, its gain from a second worker, its memory and --select.

Needs nauty's geng. The 11.7 million graphs on 10 vertices take most of the time; --quick leaves them out.
"""

from __future__ import annotations

import argparse
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

from benchmarks.comparison.peers import Problem, tuned
from benchmarks.graphs.generating import program
from benchmarks.processes import IRREGULATOR, PeakMemory
from irregulator.formats import graph6
from irregulator.survey import Survey, run_survey, solve_many

_SAMPLE = 200
_REPEATS = 3


def survey_rate(path: Path, workers: int) -> float:
    """Graphs a second in the best of a few runs."""
    rates = []
    for _ in range(_REPEATS):
        began = time.perf_counter()
        rates.append(run_survey(path, workers=workers).graphs / (time.perf_counter() - began))
    return max(rates)


def selecting_cost(path: Path, min_ratio: str) -> float:
    """The processor time of a survey that selects, over that of a plain one. Each is the best of a few."""

    def seconds(select: Path | None) -> float:
        began = time.process_time()
        run_survey(path, workers=1, select=select, min_ratio=min_ratio if select else None)
        return time.process_time() - began

    runs = [(seconds(None), seconds(path.with_name("selected.g6"))) for _ in range(_REPEATS)]
    return min(selecting for _, selecting in runs) / min(plain for plain, _ in runs)


def _tuned_bound(line: bytes) -> int:
    return tuned(Problem(graph6.decode(line).edges.tolist(), time.time() + 60, 2, 0), print).lower


def peer_rate(path: Path) -> float:
    """Graphs a second of tuned CP-SAT with two workers, on a seeded sample. It must agree with the survey."""
    lines = random.Random(0).sample(path.read_bytes().split(), _SAMPLE)
    sizes = [result.size for result in solve_many(lines)]
    _tuned_bound(lines[0])
    began = time.perf_counter()
    bounds = [_tuned_bound(line) for line in lines]
    seconds = time.perf_counter() - began
    if bounds != sizes:
        sys.exit("CP-SAT and the survey disagree")
    return _SAMPLE / seconds


def piped_memory(geng: str, n: int) -> float:
    """The peak megabytes of the command, fed by geng through a pipe."""
    command = [*IRREGULATOR, "survey", "-", "--workers", "2", "--json"]
    began = time.perf_counter()
    with (
        subprocess.Popen([geng, "-cq", str(n)], stdout=subprocess.PIPE) as generator,
        subprocess.Popen(command, stdin=generator.stdout, stdout=subprocess.PIPE) as process,
        PeakMemory(psutil.Process(process.pid)) as peak,
    ):
        survey = Survey.model_validate_json(process.communicate()[0])
    leader = survey.largest_excess[0]
    print(f"n = {n}: {survey.graphs:,} graphs, {time.perf_counter() - began:.1f} s, {peak.megabytes:.0f} MB")
    print(f"  {survey.histogram}; I - m/3 = {leader.excess} on {survey.excess_ties}, first {leader.graph6}")
    return peak.megabytes


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--quick", action="store_true", help="leave out the graphs on 10 vertices")


def run(args: argparse.Namespace) -> None:
    geng = program("geng")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "connected9.g6")
        subprocess.run([geng, "-cq", "9", path], check=True)
        peer = peer_rate(path)
        one = survey_rate(path, 1)
        two = survey_rate(path, 2)
        few = selecting_cost(path, "1/3")
        every = selecting_cost(path, "0")
    print(f"time with --select: {few:.2f} times for I/m >= 1/3, {every:.2f} times for every graph")
    print(f"graphs a second: tuned CP-SAT {peer:,.0f}, one worker {one:,.0f}, two workers {two:,.0f}")
    print(f"two workers against CP-SAT: {two / peer:,.0f} times (target 300)")
    print(f"two workers against one: {two / one:.2f} times (target 1.7)")
    small = piped_memory(geng, 9)
    if not args.quick:
        print(
            f"memory, n = 10 against n = 9: {piped_memory(geng, 10) / small:.2f} times (target 1.2 at most)"
        )
