"""Measure the solver against its speed targets. Each subcommand exits with 1 if its target is missed."""

from __future__ import annotations

import argparse
import json
import random
import statistics
import subprocess
import sys
import tempfile
import time
from itertools import combinations
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import psutil

import irregulator
from benchmarks.graphs import suite
from benchmarks.processes import IRREGULATOR, PeakMemory
from benchmarks.speed.choosing import add_targets
from irregulator.core.graph import Graph
from irregulator.core.labels import LabelledGraph


def complete(args: argparse.Namespace) -> bool:
    """Every complete graph up to an order is proved, with its edges, in under 2 s."""
    irregulator.warm_up()
    seconds = {}
    unproved = []
    for n in range(2, args.up_to + 1):
        edges = list(combinations(range(n), 2))
        started = time.perf_counter()
        result = irregulator.solve(edges, 10, args.workers)
        seconds[n] = time.perf_counter() - started
        if result.status != "optimal" or not irregulator.verify(edges, result.deleted_edges):
            unproved.append(n)
    slowest = max(seconds, key=seconds.__getitem__)
    print(f"K2 to K{args.up_to}: unproved {unproved}, median {statistics.median(seconds.values()):.2f} s,")
    print(f"slowest K{slowest} in {seconds[slowest]:.2f} s")
    return not unproved and seconds[slowest] < 2


def road(args: argparse.Namespace) -> bool:
    """A road-like graph of a million edges gets a gap under 2.5% in 60 s and under 4 GB."""
    return _large(suite.road_like(args.edges, args.seed), args, gap=0.025, megabytes=4000)


def mesh(args: argparse.Namespace) -> bool:
    """A Delaunay mesh of a million edges gets a gap under 12% in 60 s and under 6 GB."""
    # A triangulation has three edges for each vertex, less a few on its hull.
    return _large(suite.mesh(max(args.edges // 3, 3), args.seed), args, gap=0.12, megabytes=6000)


def cubic(args: argparse.Namespace) -> bool:
    """On a random cubic graph of a million edges, 60 s and 3 GB delete at most 24.3% of them."""
    G = nx.random_regular_graph(3, args.edges // 6 * 4, args.seed)
    graph = Graph(len(G), np.array(G.edges))
    del G
    # The conflict bound is a fifth of the edges.
    return _large(graph, args, gap=1 - 0.2 / 0.243, megabytes=3000)


def sparse(args: argparse.Namespace) -> bool:
    """In 10 s, the command gets below a given size on five graphs with few short cycles."""
    cases = {
        "cubic": (nx.random_regular_graph(3, 20_000, 1), 7220),
        "quartic": (nx.random_regular_graph(4, 10_000, 1), 4040),
        "quintic": (nx.random_regular_graph(5, 5000, 1), 2185),
        "gnm": (nx.gnm_random_graph(30_000, 90_000, 1), 4545),
        "grid": (nx.grid_2d_graph(150, 150), 10_150),
    }
    met = True
    with tempfile.TemporaryDirectory() as folder:
        for name, (G, most) in cases.items():
            irregulator.write_graph(G, path := Path(folder, "graph.gr"))
            answer = _command(path, ["--time-limit", "10", "--workers", str(args.workers)])[1]
            print(f"{name}: {answer['lower_bound']}..{answer['size']}, target {most}", flush=True)
            met &= answer["size"] <= most
    return met


def _large(graph: Graph, args: argparse.Namespace, *, gap: float, megabytes: float) -> bool:
    source = LabelledGraph(graph, range(graph.vertex_count))
    irregulator.warm_up()
    with PeakMemory(psutil.Process()) as peak:
        started = time.perf_counter()
        result = irregulator.solve(source, args.seconds, args.workers)
        seconds = time.perf_counter() - started
    valid = irregulator.verify(source, result.deleted_edges).valid
    print(f"{graph.edge_count:,} edges: {result.lower_bound}..{result.size}, gap {result.gap:.1%},")
    print(f"valid {valid}, {seconds:.1f} s, peak {peak.megabytes:.0f} MB", *result.faults, sep="\n")
    return valid and result.gap < gap and peak.megabytes < megabytes


def tiny(args: argparse.Namespace) -> bool:
    """A graph of under 10 vertices takes under 5 ms through the warm API, and under 1.5 s by the command."""
    rng = random.Random(args.seed)
    cliques = [list(combinations(range(n), 2)) for n in range(3, 10)]
    graphs = cliques + [
        rng.sample(pairs, rng.randint(1, len(pairs))) for pairs in rng.choices(cliques, k=500)
    ]
    irregulator.warm_up()
    api = []
    proved = True
    for edges in graphs:
        started = time.perf_counter()
        proved &= irregulator.solve(edges, workers=args.workers).status == "optimal"
        api.append(1000 * (time.perf_counter() - started))
    command = []
    with tempfile.TemporaryDirectory() as folder:
        for edges in graphs[6:12]:
            irregulator.write_graph(edges, path := Path(folder, "tiny.g6"))
            seconds, answer = _command(path, ["--workers", str(args.workers)])
            proved &= answer.get("status") == "optimal"
            command.append(seconds)
    print(f"API, {len(api)} graphs: median {statistics.median(api):.2f} ms, slowest {max(api):.2f} ms")
    print(f"command: median {statistics.median(command):.2f} s, slowest {max(command):.2f} s")
    return proved and max(api) < 5 and max(command) < 1.5


def deadline(args: argparse.Namespace) -> bool:
    """With a limit of 3 s, the command answers within 4 s on each graph of a folder."""
    flags = ["--time-limit", str(args.seconds), "--workers", str(args.workers)]
    slowest = 0.0
    answered = True
    for path in suite.graph_files(args.folder):
        seconds, answer = _command(path, flags)
        bounds = f"{answer['lower_bound']}..{answer['size']}" if answer else "NO ANSWER"
        print(f"{path.name!r:<28} {seconds:5.2f} s  {bounds}", flush=True)
        slowest = max(slowest, seconds)
        answered = answered and bool(answer)
    print(f"slowest {slowest:.2f} s")
    return answered and slowest < args.seconds + 1


def _command(path: Path, flags: list[str]) -> tuple[float, dict[str, Any]]:
    """The wall time of `irregulator solve`, and its answer; empty if it failed."""
    words = [*IRREGULATOR, "solve", str(path.absolute()), "--json", *flags]
    started = time.perf_counter()
    done = subprocess.run(words, capture_output=True, text=True)
    seconds = time.perf_counter() - started
    if done.returncode:
        print(done.stderr, file=sys.stderr)
    return seconds, {} if done.returncode else json.loads(done.stdout)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = add_targets(parser, complete, road, mesh, cubic, sparse, tiny, deadline)
    for target in add:
        add[target]("--workers", type=int, default=2)
    add[complete]("--up-to", type=int, default=100, metavar="N")
    for large in (road, mesh, cubic):
        add[large]("--edges", type=int, default=1_000_000)
        add[large]("--seconds", type=float, default=60)
        add[large]("--seed", type=int, default=0)
    add[tiny]("--seed", type=int, default=0)
    add[deadline]("folder", type=Path)
    add[deadline]("--seconds", type=float, default=3)


def run(args: argparse.Namespace) -> int:
    met = args.target(args)
    print("target met" if met else "TARGET MISSED")
    return 0 if met else 1
