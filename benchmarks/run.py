"""Run the portfolio beside its peers, with the same time and cores, and verify every answer.

The same command resumes an interrupted run. It exits with 1 if any two answers contradict each other.
"""

from __future__ import annotations

import argparse
import math
import os
import platform
import sys
from collections.abc import Iterator, Sequence
from contextlib import closing
from fnmatch import fnmatch
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

from benchmarks import report, suite
from benchmarks.contestant import PORTFOLIO, Contestant, portfolio_without
from benchmarks.peers import PEERS, Task
from benchmarks.records import Journal, Record, contradictions, read_reference
from irregulator.core.errors import InputError, MissingExtraError
from irregulator.core.models import Options
from irregulator.portfolio.techniques import TECHNIQUES


def main(argv: Sequence[str] | None = None) -> int:
    args = _parser().parse_args(argv)
    try:
        return _benchmark(args)
    except (InputError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("interrupted; the same command resumes", file=sys.stderr)
        return 130


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.run", description=__doc__)
    add, solvers = parser.add_argument, [PORTFOLIO, *PEERS]
    add("folder", nargs="?", type=Path, help="graph files, at any depth (default: a generated suite)")
    add("--seconds", type=float, default=10, help="the limit for each graph (default: 10)")
    add("--workers", type=int, default=2, help="the cores for each solver (default: 2)")
    add("--seed", type=int, default=0, help="for the suite and the solvers (default: 0)")
    add(
        "--out",
        type=Path,
        default=Path("build/benchmark"),
        help="the folder for results (default: %(default)s)",
    )
    add("--solvers", nargs="+", choices=solvers, default=solvers, help="which to run (default: all)")
    add("--without", nargs="+", choices=TECHNIQUES, default=[], help="switch these off in the portfolio")
    add("--ablate", action="store_true", help="also run the portfolio without each technique in turn")
    add("--only", nargs="+", default=["*"], metavar="PATTERN", help="only graphs with such names")
    add("--redo", nargs="+", choices=solvers, default=[], help="ignore the earlier results of these solvers")
    add("--reference", type=Path, metavar="TSV", help="known bounds, in the columns file, lower and upper")
    return parser


def _benchmark(args: argparse.Namespace) -> int:
    Options.checked(workers=args.workers, seed=args.seed)
    if not 0 < args.seconds < math.inf:
        raise InputError(f"--seconds must be a positive number, not {args.seconds}")
    reference = read_reference(args.reference) if args.reference else {}
    graphs = suite.from_folder(args.folder) if args.folder else suite.generated(args.seed)
    tasks = {
        name: Task(graph, args.seconds, args.workers, args.seed)
        for name, graph in graphs.items()
        if any(fnmatch(name, pattern) for pattern in args.only)
    }
    if not tasks:
        raise InputError(f"--only matches none of {', '.join(graphs)}")
    args.out.mkdir(parents=True, exist_ok=True)
    journal = Journal(args.out / "journal.jsonl")
    records = [
        record
        for solver in _solvers(args)
        for record in _records(solver, tasks, journal, redo=solver.split()[0] in args.redo)
    ]
    faults = list(contradictions(records, reference))
    _publish(records, faults, args)
    return 1 if faults else 0


def _solvers(args: argparse.Namespace) -> list[str]:
    names = [portfolio_without(args.without) if name == PORTFOLIO else name for name in args.solvers]
    if args.ablate:
        names += [portfolio_without([*args.without, one]) for one in TECHNIQUES if one not in args.without]
    return list(dict.fromkeys(names))


def _records(solver: str, tasks: dict[str, Task], journal: Journal, *, redo: bool) -> Iterator[Record]:
    with closing(Contestant(solver)) as contestant:
        for name, task in tasks.items():
            record = None if redo else journal.find(name, solver, task)
            if record is None:
                record = Record.verified(name, solver, task, contestant.run(task))
                journal.add(record)
                print(f"{solver:<10} {name!r:<28} {record.cell:<20} {record.note}", file=sys.stderr)
            yield record


def _publish(records: list[Record], faults: list[str], args: argparse.Namespace) -> None:
    setting = (
        f"{args.seconds:g} s and {args.workers} workers a graph, seed {args.seed}; {os.cpu_count()} cores of "
        f"{report.escaped(platform.machine())}, Python {platform.python_version()}, "
        f"OR-Tools {version('ortools')}."
    )
    verdict = "\n".join(f"- CONTRADICTION: {report.escaped(fault)}" for fault in faults)
    head = "\n\n".join([setting, report.summary(records, args.seconds), verdict or "No contradictions."])
    report.write_csv(records, args.out / "results.csv")
    (args.out / "results.md").write_text(f"{head}\n\n{report.details(records)}\n", encoding="utf-8")
    if find_spec("matplotlib"):
        report.write_cactus(records, args.seconds, args.out / "cactus.png")
    else:
        print(MissingExtraError.needing("draw", "the cactus plot"), file=sys.stderr)
    print(f"{head}\n\nThe results are in {args.out}.")


if __name__ == "__main__":
    sys.exit(main())
