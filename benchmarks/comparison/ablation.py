"""What each technique is worth: the portfolio with and without it, on one core and for a counted effort.

Effort ends a run, so it repeats exactly on any machine and under any load. It gets no time limit, because
under one the engines plan by the time that is left, and a turn that load has slowed is taken for hung.
"""

from __future__ import annotations

import argparse
import statistics
import threading
from collections.abc import Sequence
from pathlib import Path
from unittest import mock

import irregulator as ir
from benchmarks.graphs.suite import from_folder, generated
from benchmarks.tables import print_head, print_row
from irregulator.core.graph import Graph
from irregulator.core.labels import LabelledGraph
from irregulator.portfolio.scheduling.arms import Arm
from irregulator.portfolio.techniques import TECHNIQUES

# A timer stops an engine that is left alone, as its last turn never ends.
_SECONDS_PER_EFFORT = 60


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("folders", nargs="*", type=Path, metavar="FOLDER")
    add("--seed", type=int, help="add the generated suite of this seed")
    add("--only", nargs="+", default=[""], metavar="NAME", help="how the names of the graphs must begin")
    add("--effort", type=float, default=2, help="nominal seconds for each graph (default: 2)")
    add("--techniques", nargs="+", choices=TECHNIQUES, default=TECHNIQUES, metavar="NAME")


def run(args: argparse.Namespace) -> None:
    graphs = {name: graph for folder in args.folders for name, (graph, _) in from_folder(folder).items()}
    graphs |= {} if args.seed is None else generated(args.seed)
    graphs = {name: graph for name, graph in graphs.items() if name.startswith(tuple(args.only))}
    if not graphs:
        raise ir.InputError("no graph is chosen; give a folder or --seed, and check --only")
    print_head("Without", "Proved", "Mean gap", "Graph that loses most", "With", "Without")
    usual = {name: solve_for(graph, args.effort, ()) for name, graph in graphs.items()}
    print_row("nothing", *_summary(usual, usual))
    for technique in args.techniques:
        results = {name: solve_for(graph, args.effort, (technique,)) for name, graph in graphs.items()}
        print_row(f"`{technique}`", *_summary(usual, results))


def solve_for(graph: Graph, effort: float, without: Sequence[str]) -> ir.Result:
    """The result after the turn with which the engines have had this many nominal seconds in all."""
    stop = threading.Event()
    charge = Arm.charge
    turns = []

    def count(arm: Arm, cores: float) -> None:
        turns.append(arm.effort)
        if sum(turns) >= effort:
            stop.set()
        charge(arm, cores)

    source = LabelledGraph(graph, range(graph.vertex_count))
    timer = threading.Timer(_SECONDS_PER_EFFORT * effort, stop.set)
    timer.start()
    try:
        with mock.patch.object(Arm, "charge", count):
            return ir.solve(source, workers=1, without=without, stop=stop)
    finally:
        timer.cancel()


def _summary(usual: dict[str, ir.Result], results: dict[str, ir.Result]) -> list[object]:
    proved = sum(not r.gap for r in results.values())
    mean = statistics.fmean(map(_gap, results.values()))
    worst = max(usual, key=lambda name: _gap(results[name]) - _gap(usual[name]))
    if _gap(results[worst]) <= _gap(usual[worst]):
        return [proved, f"{mean:.1%}", "", "", ""]
    bounds = [f"{r.lower_bound}..{r.size}" if r.gap else r.size for r in (usual[worst], results[worst])]
    return [proved, f"{mean:.1%}", worst, *bounds]


def _gap(result: ir.Result) -> float:
    return 1 - result.lower_bound / result.size if result.size else 0.0
