"""A solve on a real Dask cluster on loopback: whole, with a worker frozen or killed, and killed and resumed.

It exits with 1 unless all four give the same optimum, the frozen worker costs at most twice the time of the
killed one, and the kill of the solve costs at most 30 s.
"""

from __future__ import annotations

import argparse
import json
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

import distributed
import networkx as nx
import psutil

from benchmarks.processes import IRREGULATOR

_MOST_LOST_SECONDS = 30


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--order", type=int, default=104, help="of a random quartic graph (default: 104)")
    parser.add_argument("--seed", type=int, default=1)


def run(args: argparse.Namespace) -> int:
    start: Any = distributed.LocalCluster
    with (
        tempfile.TemporaryDirectory() as folder,
        start(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
        ) as cluster,
    ):
        graph = Path(folder, "graph.edges")
        checkpoint = Path(folder, "checkpoint")
        nx.write_edgelist(nx.random_regular_graph(4, args.order, args.seed), graph, data=False)
        words = [*IRREGULATOR, "solve", str(graph), "--json", "--workers", "1"]
        words += ["--scheduler", cluster.scheduler_address]

        # When the optimum is found is a matter of luck, which would hide the cost of a fault.
        _answer(_started([*words, "-o", optimum := str(Path(folder, "optimum.json"))]))
        words += ["--initial", optimum]
        whole = _answer(_started(words))
        print(f"undisturbed: I = {whole['size']} in {whole['seconds']:.1f} s", flush=True)
        half = whole["seconds"] / 2

        victim = psutil.Process(next(iter(cluster.workers.values())).pid)
        solve = _started(words)
        time.sleep(half)
        victim.suspend()
        frozen = _answer(solve)
        victim.resume()
        print(
            f"a worker frozen after {half:.1f} s: I = {frozen['size']} in {frozen['seconds']:.1f} s",
            flush=True,
        )

        solve = _started(words)
        time.sleep(half)
        victim.kill()
        short = _answer(solve)
        print(
            f"a worker killed after {half:.1f} s: I = {short['size']} in {short['seconds']:.1f} s", flush=True
        )

        solve = _started([*words, "--checkpoint", str(checkpoint)])
        time.sleep(half)
        solve.kill()
        solve.wait()
        age = time.time() - checkpoint.stat().st_mtime
        resumed = _answer(_started([*words, "--checkpoint", str(checkpoint)]))
        lost = half + resumed["seconds"] - whole["seconds"]
        print(f"killed after {half:.1f} s, {age:.1f} s after a save: I = {resumed['size']}", end="")
        print(f" in {resumed['seconds']:.1f} s more, which is {lost:.1f} s lost")
    answers = {(answer["status"], answer["size"]) for answer in (whole, frozen, short, resumed)}
    is_quick = frozen["seconds"] <= 2 * short["seconds"] and lost <= _MOST_LOST_SECONDS
    return 0 if answers == {("optimal", whole["size"])} and is_quick else 1


def _started(words: list[str]) -> subprocess.Popen[bytes]:
    return subprocess.Popen(words, stdout=subprocess.PIPE)


def _answer(process: subprocess.Popen[bytes]) -> dict[str, Any]:
    return dict(json.loads(process.communicate()[0]))
