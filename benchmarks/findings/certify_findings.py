"""Write and check a certificate for each graph that docs/explanation/findings.md calls certified.

Each must prove the value that a survey reports. Needs geng and buckygen.
"""

import argparse
import sys
import time
from collections.abc import Callable, Iterable
from itertools import chain

import networkx as nx

import irregulator as ir
from benchmarks.graphs.generating import as_lines, fullerenes, generated
from irregulator.generators import kang_graph, kang_ring

# Far more than any of these graphs needs, so that a slow machine misses none.
_SECONDS = 600


def _each(command: str, orders: Iterable[int]) -> Iterable[bytes]:
    return chain.from_iterable(generated(f"{command} {n}") for n in orders)


FAMILIES: dict[str, Callable[[], Iterable[bytes]]] = {
    "kang": lambda: as_lines(map(kang_graph, (2, 3, 6, 50))),
    "ring": lambda: as_lines(map(kang_ring, (1, 2, 3, 5, 50))),
    "complete": lambda: as_lines(map(nx.complete_graph, range(2, 61))),
    "connected": lambda: _each("geng -c", range(2, 8)),
    "leaders": lambda: [b"H?`a`aS", *as_lines(map(nx.cycle_graph, (8, 10, 11, 14)))],
    "cubic": lambda: _each("geng -c -d3 -D3", range(4, 13, 2)),
    "fullerenes": lambda: chain.from_iterable(map(fullerenes, (20, *range(24, 41, 2)))),
    "football": lambda: generated("buckygen -I -dg 60d"),
}


def uncertified(lines: list[bytes]) -> list[bytes]:
    """The graphs for which no checked certificate proves the survey's value."""
    missed = []
    for line, result in zip(lines, list(ir.solve_many(lines)), strict=True):
        G = nx.from_graph6_bytes(line)
        verdict = ir.check(G, ir.certify(G, result, _SECONDS))
        if not (verdict.valid and verdict.lower_bound == verdict.size == result.size):
            missed.append(line)
    return missed


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--only", nargs="+", choices=FAMILIES, default=list(FAMILIES))


def run(args: argparse.Namespace) -> None:
    for name in args.only:
        began = time.perf_counter()
        lines = list(FAMILIES[name]())
        if missed := uncertified(lines):
            sys.exit(f"{name}: no certificate for {b' '.join(missed).decode()}")
        print(f"{name}: {len(lines):,} graphs certified in {time.perf_counter() - began:.0f} s", flush=True)
