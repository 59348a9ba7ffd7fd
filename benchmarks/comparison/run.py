"""Run the portfolio beside its peers, with the same time and cores, and verify every answer.

The same command resumes an interrupted run. It exits with 1 if any two answers contradict each other.
"""

from __future__ import annotations

import argparse
import math
import os
import platform
import re
import shutil
import sys
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, closing
from fnmatch import fnmatch
from importlib.metadata import version
from importlib.util import find_spec
from itertools import product
from pathlib import Path

from benchmarks.comparison import report
from benchmarks.comparison.cold import ColdRunner
from benchmarks.comparison.contestant import PORTFOLIO, Contestant, Task
from benchmarks.comparison.peers import PEERS
from benchmarks.comparison.records import Journal, Record, contradictions, read_reference
from benchmarks.comparison.warm import WarmRunner
from benchmarks.graphs import suite
from irregulator.core.errors import InputError, MissingExtraError
from irregulator.core.graph import Graph
from irregulator.core.models import Options
from irregulator.portfolio.techniques import TECHNIQUES


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    solvers = [PORTFOLIO, *PEERS]
    add("folder", nargs="?", type=Path, help="graph files, at any depth (default: a generated suite)")
    add("--seconds", type=float, default=10, help="the limit for each graph (default: 10)")
    add("--workers", type=int, default=2, help="the cores for each solver (default: 2)")
    add("--seed", type=int, default=0, help="for the suite and the solvers (default: 0)")
    add("--out", type=Path, default=report.FOLDER, help="the folder for results (default: %(default)s)")
    add("--solvers", nargs="+", choices=solvers, default=solvers, help="which to run (default: all)")
    add("--cold", action="store_true", help="start a process for each graph, and time it from its start")
    add(
        "--against",
        type=_release,
        action="append",
        default=[],
        metavar="LABEL=PYTHON",
        help="also run the release that this Python has installed",
    )
    add("--without", nargs="+", choices=TECHNIQUES, default=[], help="switch these off in the portfolio")
    add("--ablate", action="store_true", help="also run the portfolio without each technique in turn")
    add("--only", nargs="+", default=["*"], metavar="PATTERN", help="only graphs with such names")
    add("--redo", nargs="+", default=[], metavar="SOLVER", help="ignore the earlier results of these")
    add("--reference", type=Path, metavar="TSV", help="known bounds, in the columns file, lower and upper")


def run(args: argparse.Namespace) -> int:
    try:
        return _benchmark(args)
    except KeyboardInterrupt:
        print("interrupted; the same command resumes", file=sys.stderr)
        return 130


def _release(text: str) -> Contestant:
    label, _, python = text.partition("=")
    if not re.fullmatch(r"\w[\w.-]*", label) or label in (PORTFOLIO, *PEERS) or not python:
        raise argparse.ArgumentTypeError("write LABEL=PYTHON, with a plain label that no solver has")
    if not (found := shutil.which(os.path.expanduser(python))):
        raise argparse.ArgumentTypeError(f"{python} is not a program")
    # Following the link would leave its virtual environment.
    return Contestant(label, other_python=os.path.abspath(found))


def _benchmark(args: argparse.Namespace) -> int:
    Options.checked(workers=args.workers, seed=args.seed)
    if not 0 < args.seconds < math.inf:
        raise InputError(f"--seconds must be a positive number, not {args.seconds}")
    reference = read_reference(args.reference) if args.reference else {}
    contestants = _contestants(args)
    graphs: Mapping[str, tuple[Graph, Path | None]] = (
        suite.from_folder(args.folder)
        if args.folder
        else {name: (graph, None) for name, graph in suite.generated(args.seed).items()}
    )
    tasks = {
        name: Task(graph, args.seconds, args.workers, args.seed, "cold" if args.cold else "warm", file)
        for name, (graph, file) in graphs.items()
        if any(fnmatch(name, pattern) for pattern in args.only)
    }
    if not tasks:
        raise InputError(f"--only matches none of {', '.join(graphs)}")
    args.out.mkdir(parents=True, exist_ok=True)
    journal = Journal(args.out / "journal.jsonl")
    # Cold solvers alternate on each graph, so that a drift in the machine's speed hits them alike.
    # Warm ones run one after the other, as each holds a process and its memory.
    groups = [contestants] if args.cold else [[contestant] for contestant in contestants]
    records = [
        record
        for group in groups
        for record in _records(group, tasks, journal, cold=args.cold, redo=args.redo)
    ]
    faults = list(contradictions(records, reference))
    _publish(records, faults, args)
    return 1 if faults else 0


def _contestants(args: argparse.Namespace) -> list[Contestant]:
    if args.cold and (args.without or args.ablate):
        raise InputError("--cold runs the solve command, which cannot switch techniques off")
    labels = [release.name for release in args.against]
    if len(set(labels)) < len(labels):
        raise InputError("each --against needs a label of its own")
    if unknown := set(args.redo).difference([PORTFOLIO, *PEERS, *labels]):
        raise InputError(f"--redo {min(unknown)}: there is no such solver")
    off = tuple(args.without)
    chosen = [Contestant(name, off if name == PORTFOLIO else ()) for name in args.solvers]
    if args.ablate:
        chosen += [Contestant(PORTFOLIO, (*off, one)) for one in TECHNIQUES if one not in off]
    return list(dict.fromkeys([*chosen, *args.against]))


def _records(
    group: list[Contestant], tasks: dict[str, Task], journal: Journal, *, cold: bool, redo: list[str]
) -> Iterator[Record]:
    with ExitStack() as stack:
        runners: dict[Contestant, ColdRunner | WarmRunner] = {
            one: stack.enter_context(closing(ColdRunner(one) if cold else WarmRunner(one))) for one in group
        }
        for (name, task), (contestant, runner) in product(tasks.items(), runners.items()):
            record = None if contestant.solver in redo else journal.find(name, contestant, task)
            if record is None:
                record = Record.verified(name, contestant, task, runner.run(task))
                journal.add(record)
                print(f"{record.solver:<10} {name!r:<28} {record.cell:<20} {record.note}", file=sys.stderr)
            yield record


def _publish(records: list[Record], faults: list[str], args: argparse.Namespace) -> None:
    clock, suffix = ("from process start", "-cold") if args.cold else ("in a warm process", "")
    setting = (
        f"{args.seconds:g} s {clock} and {args.workers} workers a graph, seed {args.seed}; "
        f"{os.cpu_count()} cores of {report.escaped(platform.machine())}, "
        f"Python {platform.python_version()}, OR-Tools {version('ortools')}."
    )
    verdict = "\n".join(f"- CONTRADICTION: {report.escaped(fault)}" for fault in faults)
    table = report.summary(records, args.seconds, [release.name for release in args.against])
    head = "\n\n".join([setting, table, verdict or "No contradictions."])
    report.write_csv(records, args.out / f"results{suffix}.csv")
    (args.out / f"results{suffix}.md").write_text(f"{head}\n\n{report.details(records)}\n", encoding="utf-8")
    if find_spec("matplotlib"):
        report.write_cactus(records, args.out / f"cactus{suffix}.png")
    else:
        print(MissingExtraError.needing("draw", "the cactus plot"), file=sys.stderr)
    print(f"{head}\n\nThe results are in {args.out}.")
