"""irregulator crosscheck: a table of what every method says, and exit 1 if two disagree."""

import argparse
from hashlib import sha256
from pathlib import Path
from typing import Any, get_args

from irregulator.cli.answers import json_line
from irregulator.cli.inputs import ReadGraph, add_graph_arguments, add_reading_arguments, graphs
from irregulator.cli.printing import emit
from irregulator.cli.summaries import bounds, describe_reading
from irregulator.cli.terminal import printable, tell
from irregulator.core.errors import InputError
from irregulator.core.graph import Graph
from irregulator.core.models import Method, Options
from irregulator.formats.atomic import replacing
from irregulator.formats.graph6 import encode_sparse
from irregulator.paper.crosschecking import DEFAULT_SECONDS, Check, Crosscheck, crosscheck

_ROW = "{:<20} {:>7} {:>7} {:>8}  {}"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_graph_arguments(parser)
    parser.add_argument(
        "--time-limit",
        type=float,
        default=DEFAULT_SECONDS,
        metavar="S",
        help="seconds for each method (default: %(default)g)",
    )
    parser.add_argument(
        "--method",
        action="append",
        choices=get_args(Method),
        metavar="M",
        help="a method to run; may be repeated (default: %(choices)s)",
    )
    parser.add_argument("--workers", type=int, metavar="N", help="cores to use (default: all)")
    parser.add_argument("--json", action="store_true", help="print one JSON object for each graph")
    group = parser.add_argument_group("tuning")
    group.add_argument("--seed", type=int, default=0, metavar="N", help="the random seed (default: 0)")
    group.add_argument("--memory-limit", type=float, metavar="MB", help="megabytes for each method")
    group.add_argument(
        "--save-to",
        type=Path,
        default=Path(),
        metavar="DIR",
        help="where to save a graph that shows a contradiction (default: here)",
    )
    group.add_argument(
        "--no-certificate", dest="certify", action="store_false", help="do not end with a certificate"
    )
    add_reading_arguments(parser)


def run(args: argparse.Namespace) -> int:
    Options.checked(**_options(args))
    verdicts = [_check(source, number, args) for number, source in enumerate(graphs(args), 1)]
    if not verdicts:
        raise InputError(f"{args.file} holds no graph")
    return 0 if all(verdicts) else 1


def _options(args: argparse.Namespace) -> dict[str, Any]:
    return {name: getattr(args, name) for name in ("time_limit", "workers", "seed", "memory_limit")}


def _check(source: ReadGraph, number: int, args: argparse.Namespace) -> bool:
    """Check one graph. What has been found is reported, and saved, even after Ctrl-C."""
    graph = source.graph
    report = Crosscheck(vertex_count=graph.vertex_count, edge_count=graph.edge_count, checks=[])

    def record(check: Check) -> None:
        report.checks.append(check)
        if not args.json:
            emit(_row(check))

    if not args.json:
        emit(f"graph {number}, {describe_reading(source)}", apart=number > 1)
        emit(_ROW.format("method", "lower", "upper", "seconds", "status"))
    try:
        report = crosscheck(
            source, methods=args.method, on_check=record, certify=args.certify, **_options(args)
        )
        if report.certificate and not args.json:
            emit(_row(report.certificate))
    finally:
        if not report:
            _save(graph, args.save_to)
        emit(json_line(report) if args.json else _verdict(report))
    return bool(report)


def _row(check: Check) -> str:
    lower, upper = ("-" if value is None else value for value in (check.lower_bound, check.size))
    status = f"{check.status}: {printable(check.note)}" if check.note else check.status
    return _ROW.format(check.name, lower, upper, f"{check.seconds:.2f}", status)


def _verdict(report: Crosscheck) -> str:
    if not report:
        return "\n".join(f"CONTRADICTION: {printable(text)}" for text in report.contradictions)
    names, certificate = report.proved_by, report.certificate
    methods = f"proved by {len(names)} independent methods ({', '.join(names)})"
    if len(names) < 2:
        methods = f"proved by only 1 method ({names[0]})" if names else "no method proved the value"
    checked = "no certificate was checked"
    if certificate and certificate.lower_bound is not None and certificate.size is not None:
        checked = f"a certificate of {bounds(certificate.lower_bound, certificate.size)} was checked"
    return f"no contradiction: {bounds(report.lower_bound, report.size)}; {methods}; {checked}"


def _save(graph: Graph, folder: Path) -> None:
    """Write the graph as sparse6. It is named by its content, so a file of that name holds it already."""
    line = encode_sparse(graph)
    path = folder / f"contradiction-{sha256(line.encode()).hexdigest()[:12]}.s6"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if not path.exists():
            with replacing(path) as file:
                file.write(f"{line}\n".encode())
    except OSError as error:
        tell(f"cannot save {path}: {error.strerror}; the graph in sparse6 is {line}")
    else:
        tell(f"saved the graph as {path}")
