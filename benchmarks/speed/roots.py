"""The processor time of `solve_many` on blocks of 30 edges, with roots and without."""

import argparse
import time
from collections.abc import Callable, Sequence
from typing import Any

import networkx as nx

import irregulator as ir
from benchmarks.tables import print_head, print_row

FAMILIES: dict[str, Callable[[int], Any]] = {
    "cubic, 20 vertices": lambda seed: nx.random_regular_graph(3, 20, seed),
    "4-regular, 15 vertices": lambda seed: nx.random_regular_graph(4, 15, seed),
    "6-regular, 10 vertices": lambda seed: nx.random_regular_graph(6, 10, seed),
    "random, 22 vertices": lambda seed: nx.gnm_random_graph(22, 30, seed),
    "trees": lambda seed: nx.random_labeled_tree(31, seed=seed),
}
_MOST_RATIO = 2.0
_REPEATS = 3


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--graphs", type=int, default=1000, help="of each family (default: %(default)s)")


def run(args: argparse.Namespace) -> int:
    print_head("Family", "Given as", "Plain, microseconds", "Ratio with 1 root", "Ratio with 2 roots")
    worst = 0.0
    for name, build in FAMILIES.items():
        graphs = [build(seed) for seed in range(args.graphs)]
        lines = [nx.to_graph6_bytes(G, header=False) for G in graphs]
        for form, given in (("graph6", lines), ("networkx", graphs)):
            plain = _seconds(given, [])
            ratios = [_seconds(given, roots) / plain for roots in ([0], [0, 1])]
            worst = max(worst, *ratios)
            print_row(name, form, f"{1e6 * plain / args.graphs:.0f}", *(f"{ratio:.2f}" for ratio in ratios))
    return 1 if worst > _MOST_RATIO else 0


def _seconds(graphs: Sequence[Any], roots: list[int]) -> float:
    """The least of a few runs."""
    times = []
    for _ in range(_REPEATS):
        began = time.process_time()
        assert all(result.status == "optimal" for result in ir.solve_many(graphs, workers=1, roots=roots))
        times.append(time.process_time() - began)
    return min(times)
