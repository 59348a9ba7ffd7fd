"""Sizes and times of certificates for the graphs of a folder that the solver proves."""

from __future__ import annotations

import argparse
import time
from pathlib import Path

import irregulator as ir
from benchmarks.graphs.suite import from_folder
from benchmarks.tables import print_head, print_row
from irregulator.core.labels import LabelledGraph

_TIMES = "Write, s", "Check, s", "Write, CPU s", "Check, CPU s"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path)
    parser.add_argument("--solve-seconds", type=float, default=10)
    parser.add_argument("--certify-seconds", type=float, default=60)
    parser.add_argument("--workers", type=int, help="for the solve")
    parser.add_argument("--gaps", action="store_true", help="certify the graphs that stay open too")
    parser.add_argument("--only", nargs="+", default=[""], metavar="NAME", help="how the names must begin")
    parser.add_argument(
        "--results", type=Path, metavar="DIR", help="keep the solver's results, and reuse them"
    )


def run(args: argparse.Namespace) -> None:
    print_head("Graph", "Edges", "Solver", "Certified", "MB", *_TIMES)
    proved = certified = 0
    for name, (graph, _) in from_folder(args.folder).items():
        if not name.startswith(tuple(args.only)):
            continue
        source = LabelledGraph(graph, range(graph.vertex_count))
        result = _solved(source, name, args)
        if result.gap and not args.gaps:
            continue
        began = _clocks()
        certificate = ir.certify(source, result, args.certify_seconds)
        written = _clocks()
        verdict = ir.check(source, certificate)
        spans = zip(began, written, _clocks(), strict=True)
        times = [f"{span:.1f}" for first, second, third in spans for span in (second - first, third - second)]
        bounds = _bounds(result.lower_bound, result.size), _bounds(verdict.lower_bound, verdict.size)
        print_row(name, graph.edge_count, *bounds, f"{len(certificate.data) / 1e6:.2f}", *times)
        proved += not result.gap
        certified += not result.gap and verdict.lower_bound == result.size
    print(f"\n{certified} of the {proved} optima that the solver proved are certified.")


def _solved(source: LabelledGraph, name: str, args: argparse.Namespace) -> ir.Result:
    path = args.results and args.results / f"{name}.json"
    if path and path.exists():
        return ir.Result.model_validate_json(path.read_text())
    result = ir.solve(source, args.solve_seconds, args.workers)
    if path:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(result.model_dump_json())
    return result


def _clocks() -> tuple[float, float]:
    return time.monotonic(), time.process_time()


def _bounds(lower: int | None, upper: int | None) -> str:
    return str(lower) if lower == upper else f"{lower}..{upper}"
