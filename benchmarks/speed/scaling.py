"""Time and memory of the paper's algorithms on very large graphs.

Each case runs in a new process, on a networkx graph, through `solve` or `decide`.
The first call pays for starting workers and loading compiled code, and is the one held to the time target.
Growth is the time over that at a tenth of the size, in later calls: fixed costs would flatter it. Memory
is the peak of the process and its workers, the networkx graph included. Exits 1 if a target is missed.
"""

from __future__ import annotations

import argparse
import random
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from itertools import combinations
from multiprocessing import get_context
from typing import NamedTuple

import networkx as nx
import psutil

from benchmarks.processes import PeakMemory
from benchmarks.tables import print_head, print_row
from irregulator.api import decide, solve
from irregulator.core.models import Method

MAX_MEGABYTES = 2000
MAX_GROWTH = 15
TIME_LIMIT = 30


def random_tree(size: int) -> nx.Graph[int]:
    """A uniformly random labelled tree."""
    tree: nx.Graph[int] = nx.random_labeled_tree(size, seed=1)
    return tree


def adjacent_hubs(degree: int) -> nx.Graph[int]:
    """Two adjacent hubs of equal degree, with branches of one to three edges."""
    rng = random.Random(1)
    G: nx.Graph[int] = nx.Graph([(0, 1)])
    for hub in (0, 1) * (degree - 1):
        nx.add_path(G, [hub, *range(len(G), len(G) + rng.randint(1, 3))])
    return G


def cover_of_five(size: int) -> nx.Graph[int]:
    """A clique of five covers it: four hubs of equal degree, and a small vertex that makes I1 non-empty."""
    rng = random.Random(1)
    G: nx.Graph[int] = nx.Graph(combinations(range(5), 2))
    for outer in range(5, 9):
        G.add_edges_from((outer, v) for v in range(5))
    while len(G) < size:
        lightest = sorted(range(4), key=G.degree.__getitem__)
        G.add_edges_from([(len(G), hub) for hub in lightest[: rng.randint(1, 4)]])
    top = max(G.degree[hub] for hub in range(4))
    for hub in range(4):
        for outer in [v for v in range(9, 99) if v not in G[hub]][: top - G.degree[hub]]:
            G.add_edge(hub, outer)
    return G


def few_conflicts(edges: int, conflicts: int) -> nx.Graph[int]:
    """A once-subdivided random graph of degree 4, with tails that each hold one conflict."""
    rng = random.Random(1)
    branches = edges // 4
    ends = [v for _ in range(2) for v in rng.sample(range(branches), branches)]
    G: nx.Graph[int] = nx.Graph()
    G.add_nodes_from(range(3 * branches))
    for i, v in enumerate(ends):
        G.add_edges_from([(v, branches + i), (branches + i, ends[i - 1])])
    for v in rng.sample(range(branches), conflicts):
        nx.add_path(G, [v, *range(len(G), len(G) + 3)])
    return G


class Case(NamedTuple):
    build: Callable[[int], nx.Graph[int]]
    size: int
    seconds: float
    k: int | None = None
    must_scale: bool = False
    method: Method = "auto"


CASES = {
    "random-tree": Case(random_tree, 1_000_000, 10, must_scale=True),
    "adjacent-hubs": Case(adjacent_hubs, 100_000, 10, must_scale=True),
    "cover-5": Case(cover_of_five, 100_000, 5),
    "cover-5-by-name": Case(cover_of_five, 100_000, 5, method="vertex-cover"),
    "decide-yes": Case(lambda edges: few_conflicts(edges, 3), 1_000_000, 5, k=3),
    "decide-no": Case(lambda edges: few_conflicts(edges, 4), 1_000_000, 5, k=3),
}


def measure(name: str) -> tuple[tuple[object, ...], bool]:
    """One row of the table, and whether it meets its targets."""
    case = CASES[name]
    G = case.build(case.size)
    with PeakMemory(psutil.Process()) as peak:
        seconds, answer = _run(G, case)
    met = answer is not None and seconds < case.seconds and peak.megabytes < MAX_MEGABYTES
    growth = "-"
    if case.must_scale:
        small = case.build(case.size // 10)
        ratio = min(_run(G, case)[0] for _ in range(2)) / min(_run(small, case)[0] for _ in range(3))
        growth = f"{ratio:.1f}"
        met = met and ratio <= MAX_GROWTH
    cells = (name, len(G), G.size(), answer, f"{seconds:.2f}", case.seconds, f"{peak.megabytes:.0f}", growth)
    return cells, met


def _run(G: nx.Graph[int], case: Case) -> tuple[float, str | None]:
    """The seconds taken and the answer, which is None if it was not proved."""
    k = case.k
    began = time.perf_counter()
    if k is None:
        result = solve(G, TIME_LIMIT, workers=2, method=case.method)
        answer = f"I = {result.size}" if result.status == "optimal" else None
    else:
        verdict = decide(G, k, TIME_LIMIT, workers=2, method=case.method).answer
        answer = None if verdict is None else f"I {'<=' if verdict else '>'} {k}"
    return time.perf_counter() - began, answer


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--case", action="append", choices=list(CASES), help="default: all")


def run(args: argparse.Namespace) -> int:
    print_head("case", "vertices", "edges", "answer", "seconds", "target", "peak MB", "growth", "met")
    all_met = True
    for name in args.case or CASES:
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            cells, met = pool.submit(measure, name).result()
        print_row(*cells, "yes" if met else "NO")
        all_met &= met
    return 0 if all_met else 1
