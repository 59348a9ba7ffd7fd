"""The paper's suggested bound (k - 1)n + n // 3 on all small connected graphs of degeneracy k. Needs geng."""

import argparse
from collections.abc import Iterable

import networkx as nx

from benchmarks.generating import generated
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


def _row(cells: Iterable[object]) -> str:
    return f"| {' | '.join(map(str, cells))} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--up-to", type=int, default=9, metavar="N")
    up_to = parser.parse_args().up_to
    degeneracies = range(1, up_to)
    print(_row(["n", *(f"k = {k}" for k in degeneracies)]), _row(["---"] * up_to), sep="\n")
    for n in range(2, up_to + 1):
        largest = largest_by_degeneracy(generated(f"geng -c {n}"))
        print(_row([n, *(f"{largest[k]} ({suggested_bound(n, k)})" if k < n else "" for k in degeneracies)]))


if __name__ == "__main__":
    main()
