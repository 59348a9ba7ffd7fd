"""Solve long, thin graphs under shuffled labels, whole and with one edge in a hundred removed."""

import argparse
import json
import random
import tempfile
from pathlib import Path

from benchmarks.findings.formulas import timed
from benchmarks.tables import print_head, print_row
from irregulator.generators import named

NAMES = [
    "flower:101", "circulant:200,1,3", "torus:4,60", "cylinder:8,40", "petersen:101,4", "grid:10,40",
    "petersen:101,5", "flower:2001",
]  # fmt: skip
_SHARES_REMOVED = (0.0, 0.01)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("names", nargs="*", default=NAMES, metavar="NAME")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--time-limit", default="10")


def run(args: argparse.Namespace) -> int:
    print_head("Graph", "Edges", "Proved", "Slowest, seconds", "With 1% removed, proved", "Slowest, seconds")
    missed = 0
    for name in args.names:
        G = named(name)
        cells = []
        for share in _SHARES_REMOVED:
            runs = [_solved([*G.edges], share, seed, args.time_limit) for seed in range(args.seeds)]
            proved = sum(is_proved for is_proved, _ in runs)
            missed += args.seeds - proved
            cells += [f"{proved} of {args.seeds}", f"{max(seconds for _, seconds in runs):.1f}"]
        print_row(f"`{name}`", f"{G.size():,}", *cells)
    return 1 if missed else 0


def _solved(edges: list[tuple[int, int]], share_removed: float, seed: int, limit: str) -> tuple[bool, float]:
    chance = random.Random(seed)
    label = [*range(1 + max(map(max, edges)))]
    chance.shuffle(label)
    kept = chance.sample(edges, round((1 - share_removed) * len(edges)))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "graph.edges")
        path.write_text("".join(f"{label[u]} {label[v]}\n" for u, v in kept))
        output, seconds, _ = timed("solve", str(path), "--json", "--workers", "2", "--time-limit", limit)
    return json.loads(output)["status"] == "optimal", seconds
