"""I(K_n) for every n up to a limit: the table and the plot of docs/explanation/findings.md."""

from __future__ import annotations

import argparse
import math
import sys
from pathlib import Path

import networkx as nx
from matplotlib.figure import Figure

from benchmarks.tables import print_head, print_row
from irregulator.survey import solve_many


def triangular_part(n: int) -> tuple[int, int]:
    """The k and r with n = k(k + 1)/2 + r and 0 <= r <= k."""
    k = (math.isqrt(8 * n + 1) - 1) // 2
    return k, n - k * (k + 1) // 2


def least_loss(n: int) -> int:
    """A lower bound on 2 I(K_n), because at most l + 1 vertices can lose exactly l edges."""
    k, r = triangular_part(n)
    return (k - 1) * k * (k + 1) // 3 + r * k


def print_table(values: dict[int, int]) -> None:
    """A Markdown row from each triangular number up to the next."""
    rows: dict[int, list[int]] = {}
    for n in values:
        rows.setdefault(triangular_part(n)[0], []).append(n)
    print_head("n", "I(K_n)")
    for orders in rows.values():
        span = f"{orders[0]} to {orders[-1]}" if len(orders) > 1 else str(orders[0])
        print_row(span, ", ".join(str(values[n]) for n in orders))


def fitted(n: int) -> int:
    """A formula fitted to the computed values. Nothing proves it."""
    k, r = triangular_part(n)
    distance = k + 1 - r
    surplus = 0 if r == 0 else 4 if distance == 2 else (distance + 3) // 2
    return (least_loss(n) + surplus + 1) // 2


def plot(values: dict[int, int], path: Path) -> None:
    figure = Figure(figsize=(8, 5), layout="constrained")
    above, below = figure.subplots(2, sharex=True)
    orders = list(values)
    above.plot(orders, list(values.values()), ".", markersize=3, color="black")
    above.set_ylabel("$I(K_n)$")
    below.plot(orders, [2 * values[n] - least_loss(n) for n in orders], ".-", linewidth=0.6, color="black")
    below.set(xlabel="$n$ (grey lines at triangular numbers)", ylabel="surplus $2I(K_n) - L(n)$")
    for n in orders:
        if not triangular_part(n)[1]:
            for axes in (above, below):
                axes.axvline(n, color="0.85", linewidth=0.8, zorder=0)
    figure.savefig(path, dpi=110)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--up-to", type=int, default=210, metavar="N")
    parser.add_argument("--plot", type=Path, metavar="FILE")


def run(args: argparse.Namespace) -> None:
    results = list(solve_many(map(nx.complete_graph, range(1, args.up_to + 1)), method="classes"))
    if unproved := [result.vertex_count for result in results if result.status != "optimal"]:
        sys.exit(f"not proved for n in {unproved}")
    values = {result.vertex_count: result.size for result in results}
    print_table(values)
    misses = {n: value - fitted(n) for n, value in values.items() if value != fitted(n)}
    print(f"\nI(K_n) less the fitted formula, where they differ: {misses}")
    if args.plot:
        plot(values, args.plot)
