"""Wall-clock promises of the command: its time limit, its answer to signals, and its refusals."""

import argparse
import gzip
import signal
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import networkx as nx

from benchmarks.processes import IRREGULATOR
from benchmarks.robustness.promises import Figure, show
from irregulator.formats import write_graph

_COMMAND = [*IRREGULATOR, "solve", "--workers", "2", "--json"]


def whole_run(*words: str, status: int = 0) -> float:
    started = time.monotonic()
    done = subprocess.run([*_COMMAND, *words], capture_output=True)
    assert done.returncode == status, done.stderr
    return time.monotonic() - started


def after_signal(path: Path, number: signal.Signals, delay: float) -> float:
    with subprocess.Popen([*_COMMAND, path], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        time.sleep(delay)
        process.send_signal(number)
        started = time.monotonic()
        _, messages = process.communicate()
    # A signal that arrives while Python itself is starting ends it directly.
    assert process.returncode in (128 + number, -number), messages
    return time.monotonic() - started


def own_figures(folder: Path) -> Iterator[Figure]:
    hard, claim, bomb = (folder / name for name in ("hard.gr", "claim.col", "bomb.gz"))
    write_graph(nx.random_regular_graph(5, 2000, seed=1), hard)
    cases = [(hard, 5000, [0.15, 1, 3])]
    for edges in (1_000_000, 5_000_000):
        grid = folder / f"grid{edges}.txt"
        grid.write_text("".join(f"{v} {v + 1}\n{v} {v + 1000}\n" for v in range(edges // 2)))
        cases.append((grid, edges, [0.7, 1.5, 3, 6]))
    claim.write_text(f"p edge {10**11} 1\ne 1 2\n")
    bomb.write_bytes(gzip.compress(b"1 2\n" * 2_500_000) * 1000)
    yield "3 s limit", whole_run(str(hard), "--time-limit", "3"), 4
    yield "a graph of 5 vertices", whole_run("Dhc"), 1.5
    yield "refusing 10^11 vertices", whole_run(str(claim), status=2), 1
    yield "refusing 10 GB of gzip", whole_run(str(bomb), status=2), 1
    for path, edges, delays in cases:
        for delay, number in zip(delays, (signal.SIGINT, signal.SIGTERM) * 2, strict=False):
            yield f"{number.name} at {delay} s, {edges:,} edges", after_signal(path, number, delay), 2


def run(args: argparse.Namespace) -> int:
    with tempfile.TemporaryDirectory() as scratch:
        kept = show(own_figures(Path(scratch)))
    return 0 if kept else 1
