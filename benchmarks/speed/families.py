"""The survey's rate on one worker, family by family, beside another release and a program for cubic graphs.

All must agree on each family's histogram. Needs nauty's geng.
"""

from __future__ import annotations

import argparse
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np
from scipy.spatial import ConvexHull

from benchmarks.graphs.generating import as_lines, generated
from benchmarks.tables import print_head, print_row

# It runs under any release. The first survey loads the code, and the second is timed.
_CHILD = """
import json, sys, time
from irregulator import run_survey
lines = open(sys.argv[1], "rb").read().split()
run_survey(lines[: 1 + len(lines) // 50], workers=1)
began = time.perf_counter()
survey = run_survey(sys.argv[1], workers=1)
print(json.dumps([time.perf_counter() - began, survey.histogram]))
"""


def regular(degree: int, n: int, seed: int) -> nx.Graph[int]:
    return nx.Graph(nx.random_regular_graph(degree, n, seed))


def subcubic(n: int, seed: int) -> nx.Graph[int]:
    """A cubic graph without a sixth of its edges."""
    graph = regular(3, n, seed)
    edges = list(graph.edges)
    graph.remove_edges_from(edges[e] for e in np.random.default_rng(seed).permutation(len(edges))[: n // 4])
    return graph


def triangulation(n: int, seed: int) -> nx.Graph[int]:
    """A maximal planar graph, by random flips. `opposite[u, v]` completes the face to the left of uv."""
    rng = np.random.default_rng(seed)
    opposite: dict[tuple[int, int], int] = {}

    def add_faces(*faces: tuple[int, int, int]) -> None:
        for a, b, c in faces:
            opposite.update({(a, b): c, (b, c): a, (c, a): b})

    add_faces((0, 1, 2), (0, 2, 1))
    for v in range(3, n):
        add_faces((0, 1, v), (1, opposite[0, 1], v), (opposite[0, 1], 0, v))
    for pick in rng.integers(len(opposite), size=40 * n):
        u, v = list(opposite)[pick]
        left, right = opposite[u, v], opposite[v, u]
        if (left, right) not in opposite:
            del opposite[u, v], opposite[v, u]
            add_faces((left, u, right), (right, v, left))
    return nx.Graph(list(opposite))


def sphere(n: int, seed: int) -> nx.Graph[int]:
    """The triangulation of random points on a sphere, whose degrees vary less than those after flips."""
    points = np.random.default_rng(seed).normal(size=(n, 3))
    faces = ConvexHull(points / np.linalg.norm(points, axis=1)[:, None]).simplices.tolist()
    return nx.Graph([edge for a, b, c in faces for edge in ((a, b), (b, c), (a, c))])


def _sample(make: Callable[[int], nx.Graph[int]], count: int, seed: int) -> list[bytes]:
    return as_lines(make(seed * count + i) for i in range(count))


# So many graphs that a release without the search by message passing takes some seconds.
FAMILIES: dict[str, Callable[[int], list[bytes]]] = {
    "connected9": lambda seed: generated("geng -cq 9"),
    "cubic18": lambda seed: generated("geng -cq -d3 -D3 18"),
    "cubic24": partial(_sample, partial(regular, 3, 24), 5000),
    "cubic36": partial(_sample, partial(regular, 3, 36), 500),
    "cubic44": partial(_sample, partial(regular, 3, 44), 100),
    "cubic60": partial(_sample, partial(regular, 3, 60), 40),
    "quartic24": partial(_sample, partial(regular, 4, 24), 500),
    "quartic32": partial(_sample, partial(regular, 4, 32), 60),
    "subcubic40": partial(_sample, partial(subcubic, 40), 500),
    "triangulation24": partial(_sample, partial(triangulation, 24), 1000),
    "sphere24": partial(_sample, partial(sphere, 24), 1000),
}


def surveyed(python: str, path: Path) -> tuple[float, dict[str, int]]:
    command = [python, "-I", "-c", _CHILD, str(path)]
    seconds, histogram = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
    return seconds, histogram


def by_program(program: str, path: Path) -> tuple[float, dict[str, int]]:
    began = time.perf_counter()
    words = subprocess.run([program], input=path.read_bytes(), stdout=subprocess.PIPE, check=True).stdout
    pairs = (word.split(":") for word in words.decode().split() if ":" in word)
    return time.perf_counter() - began, {size: int(count) for size, count in pairs}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--against", metavar="PYTHON", help="a Python that has another release installed")
    parser.add_argument("--cubic", metavar="PROGRAM", help="reads cubic graphs and prints I:COUNT for each I")
    parser.add_argument("--only", nargs="+", choices=FAMILIES, default=list(FAMILIES))
    parser.add_argument("--seed", type=int, default=0)


def run(args: argparse.Namespace) -> None:
    print_head("Family", "Graphs", "µs a graph", "Other release", "Program")
    for name in args.only:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "family.g6")
            lines = FAMILIES[name](args.seed)
            path.write_bytes(b"\n".join([*lines, b""]))
            timings = [
                surveyed(sys.executable, path),
                surveyed(args.against, path) if args.against else None,
                by_program(args.cubic, path) if args.cubic and name.startswith("cubic") else None,
            ]
        if len({frozenset(timing[1].items()) for timing in timings if timing}) > 1:
            sys.exit(f"the histograms of {name} differ: {timings}")
        cells = (f"{1e6 * timing[0] / len(lines):,.1f}" if timing else "" for timing in timings)
        print_row(name, f"{len(lines):,}", *cells)
