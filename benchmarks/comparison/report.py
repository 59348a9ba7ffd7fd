"""The results of `run` as CSV, Markdown and a cactus plot.

As a command, it prints the tables for the latest limits in a journal, on the graphs that all solvers ran.
"""

from __future__ import annotations

import argparse
import csv
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from statistics import fmean, geometric_mean

from benchmarks.comparison.records import Journal, Record
from irregulator.core.errors import InputError

FOLDER = Path("build/benchmark")
_BASELINE = "tuned"
_SLOW_SECONDS = 0.5
# Up to here a graph counts as easy: one on which start-up is much of what a user waits for.
_EASY_SECONDS = 3


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("out", nargs="?", type=Path, default=FOLDER, help="of `run` (default: %(default)s)")


def run(args: argparse.Namespace) -> None:
    latest = Journal(args.out / "journal.jsonl").latest()
    solvers = _by_solver(latest).values()
    records = [record for record in latest if all(record.graph in own for own in solvers)]
    if not records:
        raise InputError(f"{args.out} holds no graph that all solvers ran")
    mode = records[0].mode
    limits = records[0].limits
    print(f"{limits}, {mode}.", summary(records, float(limits.split()[0])), details(records), sep="\n\n")


def write_csv(records: Sequence[Record], path: Path) -> None:
    """One row a record."""
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)
        writer.writerow([*Record.model_fields, "proved", "gap"])
        for record in records:
            writer.writerow([*(_as_text(value) for _, value in record), record.proved, round(record.gap, 5)])


def summary(records: Sequence[Record], limit: float, releases: Sequence[str] = ()) -> str:
    """One row a solver, set against the tuned peer if it ran, and against each of the other `releases`."""
    solvers = _by_solver(records)
    baseline = solvers.get(_BASELINE, {})
    slow = [r for r in baseline.values() if r.proved and r.seconds > _SLOW_SECONDS]
    easy = [r for r in baseline.values() if r.proved and r.seconds <= _EASY_SECONDS]
    proofs = {name: [r for r in solvers[name].values() if r.proved] for name in releases}
    rows = []
    for solver, own in solvers.items():
        wider = [graph for graph, r in baseline.items() if own[graph].gap > r.gap + 1e-12]
        rows.append(
            [
                solver,
                f"{sum(r.proved for r in own.values())} of {len(own)}",
                f"{fmean(r.gap for r in own.values()):.1%}",
                f"{max(r.gap for r in own.values()):.1%}",
                _few(wider) if baseline else "",
                f"{1 / _time_ratio(own, slow, limit):.2f}" if slow else "",
                *(f"{_time_ratio(own, of, limit):.2f}" if of else "" for of in (easy, *proofs.values())),
                f"{max(r.seconds for r in own.values()):.1f}",
                f"{max(r.peak_megabytes for r in own.values()):.0f}",
            ]
        )
    header = ["Solver", "Proved", "Mean gap", "Worst gap", "Wider gap than tuned", "Speed-up"]
    header += [*(f"Time / {name}" for name in (_BASELINE, *proofs)), "Longest (s)", "Peak (MB)"]
    legend = [
        "The gap is 1 - lower/upper. The ratios are geometric means, in which a graph left unproved counts "
        "as twice the limit.",
        f"The speed-up is over the graphs that tuned proves in more than {_SLOW_SECONDS} s "
        f"({len(slow)} here).",
        f"Time / tuned is over those that it proves within {_EASY_SECONDS} s ({len(easy)} here).",
        *(
            escaped(f"Time / {name} is over those that it proves ({len(of)} here).")
            for name, of in proofs.items()
        ),
    ]
    return f"{_table(header, rows)}\n\n{' '.join(legend)}"


def _time_ratio(own: dict[str, Record], proofs: Sequence[Record], limit: float) -> float:
    """A solver's time for the graphs of these proofs, as a multiple of theirs."""
    return geometric_mean(
        (own[r.graph].seconds if own[r.graph].proved else 2 * limit) / r.seconds for r in proofs
    )


def details(records: Sequence[Record]) -> str:
    """One row a graph: the optimum with the time to prove it, or else the bounds."""
    solvers = _by_solver(records)
    sizes = {record.graph: record.edges for record in records}
    rows = ([graph, str(m), *(own[graph].cell for own in solvers.values())] for graph, m in sizes.items())
    return _table(["Graph", "Edges", *solvers], rows)


def write_cactus(records: Sequence[Record], path: Path) -> None:
    """How many graphs each solver proves within each time."""
    from irregulator.drawing.plot import save_cactus

    solvers = _by_solver(records).items()
    times = {solver: [r.seconds for r in own.values() if r.proved] for solver, own in solvers}
    save_cactus(times, "graphs proved", str(path))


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
