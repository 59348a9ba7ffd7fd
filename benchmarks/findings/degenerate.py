"""The paper's suggested bound (k - 1)n + n // 3 on all small connected graphs of degeneracy k. Needs geng."""

import argparse

import networkx as nx

from benchmarks.graphs.generating import generated
from benchmarks.tables import print_head, print_row
from irregulator.survey import solve_many


def suggested_bound(n: int, k: int) -> int:
    return (k - 1) * n + n // 3


def largest_by_degeneracy(lines: list[bytes]) -> dict[int, int]:
    """The largest I for each degeneracy that occurs."""
    largest: dict[int, int] = {}
    for line, result in zip(lines, solve_many(lines), strict=True):
        k = max(nx.core_number(nx.from_graph6_bytes(line)).values())
        largest[k] = max(largest.get(k, 0), result.size)
    return largest


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--up-to", type=int, default=9, metavar="N")


def run(args: argparse.Namespace) -> None:
    degeneracies = range(1, args.up_to)
    print_head("n", *(f"k = {k}" for k in degeneracies))
    for n in range(2, args.up_to + 1):
        largest = largest_by_degeneracy(generated(f"geng -c {n}"))
        print_row(n, *(f"{largest[k]} ({suggested_bound(n, k)})" if k < n else "" for k in degeneracies))
