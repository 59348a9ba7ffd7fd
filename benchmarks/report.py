"""The results as CSV, Markdown and a cactus plot."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterable, Sequence
from itertools import cycle
from pathlib import Path
from statistics import fmean, geometric_mean

from benchmarks.records import Record

_BASELINE = "tuned"
_SLOW_SECONDS = 0.5


def write_csv(records: Sequence[Record], path: Path) -> None:
    """One row a record."""
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)
        writer.writerow([*Record.model_fields, "proved", "gap"])
        for record in records:
            writer.writerow([*(_as_text(value) for _, value in record), record.proved, round(record.gap, 5)])


def summary(records: Sequence[Record], limit: float) -> str:
    """One row a solver, set against the tuned peer if it ran."""
    solvers = _by_solver(records)
    baseline = solvers.get(_BASELINE, {})
    slow = [r for r in baseline.values() if r.proved and r.seconds > _SLOW_SECONDS]
    rows = []
    for solver, own in solvers.items():
        wider = [graph for graph, r in baseline.items() if own[graph].gap > r.gap + 1e-12]
        ratios = [r.seconds / (own[r.graph].seconds if own[r.graph].proved else 2 * limit) for r in slow]
        rows.append(
            [
                solver,
                f"{sum(r.proved for r in own.values())} of {len(own)}",
                f"{fmean(r.gap for r in own.values()):.1%}",
                _few(wider) if baseline else "",
                f"{geometric_mean(ratios):.2f}" if ratios else "",
                f"{max(r.seconds for r in own.values()):.1f}",
                f"{max(r.peak_megabytes for r in own.values()):.0f}",
            ]
        )
    header = ["Solver", "Proved", "Mean gap", "Wider gap than tuned", "Speed-up", "Longest (s)", "Peak (MB)"]
    return (
        f"{_table(header, rows)}\n\nThe gap is 1 - lower/upper. The speed-up is a geometric mean over the "
        f"graphs that tuned proves in more than {_SLOW_SECONDS} s ({len(slow)} here); "
        "one left unproved counts as twice the limit."
    )


def details(records: Sequence[Record]) -> str:
    """One row a graph: the optimum with the time to prove it, or else the bounds."""
    solvers = _by_solver(records)
    sizes = {record.graph: record.edges for record in records}
    rows = ([graph, str(m), *(own[graph].cell for own in solvers.values())] for graph, m in sizes.items())
    return _table(["Graph", "Edges", *solvers], rows)


def write_cactus(records: Sequence[Record], limit: float, path: Path) -> None:
    """How many graphs each solver proves within each time."""
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    figure = Figure(figsize=(8, 4.5), layout="constrained")
    axes = figure.subplots()
    start, end = limit / 1000, max([limit, *(r.seconds for r in records if r.proved)])
    for (solver, own), marker in zip(_by_solver(records).items(), cycle("os^vDPX"), strict=False):
        times = [start, *sorted(max(r.seconds, start) for r in own.values() if r.proved), end]
        counts = [*range(len(times) - 1), len(times) - 2]
        axes.step(times, counts, where="post", label=solver, marker=marker, markevery=slice(1, -1), ms=4)
    axes.set(xscale="log", xlim=(start, end), xlabel="seconds for a graph", ylabel="graphs proved")
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(alpha=0.3)
    figure.legend(loc="outside right upper")
    figure.savefig(path, dpi=120)


def escaped(text: str) -> str:
    """Text that Markdown shows as it is, on one line."""
    return re.sub(r"([\\`*_\[\]<>|&~$])", r"\\\1", " ".join(text.split()))


def _as_text(value: object) -> object:
    """An apostrophe keeps a spreadsheet from reading a name as a formula."""
    return f"'{value}" if isinstance(value, str) and re.match(r"\s*[=+\-@]", value) else value


def _by_solver(records: Sequence[Record]) -> dict[str, dict[str, Record]]:
    solvers: dict[str, dict[str, Record]] = {}
    for record in records:
        solvers.setdefault(record.solver, {})[record.graph] = record
    return solvers


def _few(graphs: list[str]) -> str:
    return f"{len(graphs)} ({', '.join(graphs)})" if 0 < len(graphs) <= 4 else str(len(graphs))


def _table(header: list[str], rows: Iterable[list[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(map(escaped, line))} |" for line in lines)
