"""irregulator crosscheck: what each method or program of the user's says, and exit 1 if two disagree."""

import argparse
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, islice, zip_longest
from pathlib import Path
from typing import Any, get_args

from irregulator.cli.support import printing
from irregulator.cli.support.answers import json_line
from irregulator.cli.support.inputs import (
    ReadGraph,
    add_graph_arguments,
    add_reading_arguments,
    graph_in_words,
    notify,
    reader_options,
)
from irregulator.cli.support.printing import emit
from irregulator.cli.support.summaries import bounds, describe_reading
from irregulator.cli.support.terminal import printable, show_status, tell
from irregulator.core.errors import InputError
from irregulator.core.graph import Graph
from irregulator.core.models import Method, Options
from irregulator.core.system.log import log
from irregulator.experiments.comparison import Comparison, Failure, saved_by_content
from irregulator.experiments.placed_graphs import PlacedGraph, each_graph
from irregulator.experiments.sheets import FORMATS
from irregulator.formats.graph6 import encode_sparse
from irregulator.outputs import Kind, claim, kind_of
from irregulator.outside.program import Program
from irregulator.paper.crosscheck_report import Check, Crosscheck
from irregulator.paper.crosschecking import DEFAULT_SECONDS, crosscheck, named
from irregulator.survey.sources.batching import is_folder

_ROW = "{} {:>7} {:>7} {:>8}  {}"
# The least, so that the columns of most runs stand in the same place.
_NAME_WIDTH = 20
# A program that fails on every graph of a stream must not bury the table.
_TOLD_FAILURES = 3


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_graph_arguments(parser)
    group = parser.add_argument_group("your own algorithms")
    group.add_argument(
        "--with",
        dest="programs",
        action="append",
        default=[],
        metavar="COMMAND",
        help="a program that reads the PACE file {} and prints the edges to delete; may be repeated",
    )
    group.add_argument(
        "--name", action="append", default=[], help="what to call each program, in their order"
    )
    group.add_argument("--table", choices=FORMATS, help="print only the table of algorithms, in this form")
    group.add_argument("--plot", metavar="OUT", help="write a cactus plot, as .svg, .pdf or .png")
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
        help="a method to run; may be repeated (default: auto beside --with, and else %(choices)s)",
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
        help="where to save a graph on which an algorithm fails (default: here)",
    )
    group.add_argument(
        "--certificate",
        dest="certify",
        action=argparse.BooleanOptionalAction,
        help="whether each graph ends with a certificate (default: unless algorithms are compared)",
    )
    add_reading_arguments(parser)


def run(args: argparse.Namespace) -> int:
    Options.checked(**_options(args))
    algorithms = _algorithms(args)
    if args.json and args.table:
        raise InputError("--json and --table would share standard output; give one of them")
    if args.plot:
        from irregulator.drawing import plot

        plot.check_path(args.plot)
    claim([args.file], (args.plot, Kind.PICTURE))
    session = _Session(args, algorithms)
    with printing.files_first(args.plot):
        try:
            session.check_all()
        finally:  # After Ctrl-C too, what has been found is summed up and saved.
            session.conclude()
    if not session.comparison.graphs:
        raise InputError(f"{args.file} holds no graph")
    return 1 if not session.comparison else 2 if session.bad_entries else 0


def _options(args: argparse.Namespace) -> dict[str, Any]:
    return {name: getattr(args, name) for name in ("time_limit", "workers", "seed", "memory_limit")}


def _algorithms(args: argparse.Namespace) -> dict[str, Any]:
    if len(args.name) > len(args.programs):
        raise InputError("each --name is for one --with, and there are more names than programs")
    programs = [Program(command, name) for command, name in zip_longest(args.programs, args.name)]
    return named([*programs, *(args.method or ())] or None)


class _Session:
    """The checks of one command. One that compares shows the rows of a graph only if it has just that one."""

    def __init__(self, args: argparse.Namespace, algorithms: dict[str, Any]) -> None:
        self._args = args
        self._algorithms = algorithms
        self.comparison = Comparison([*algorithms])
        self.bad_entries = 0
        self._compares = bool(args.programs or args.table or is_folder(args.file))
        self._shows_rows = not (args.json or self._compares)
        self._is_complete = False
        self._told = Counter[tuple[str, str]]()

    def check_all(self) -> None:
        args = self._args
        graphs = self._graphs()
        if self._compares and not (args.json or args.table):
            first = [*islice(graphs, 2)]
            graphs = chain(first, graphs)
            self._shows_rows = len(first) == 1
        for found, read_as in graphs:
            self._check(found, ReadGraph(found.graph.graph, found.graph.labels, read_as))
        self._is_complete = True

    def conclude(self) -> None:
        """Print the table, save the smallest failures, and plot. A run that broke off replaces no plot."""
        args = self._args
        comparison = self.comparison
        if not comparison.graphs:
            return
        try:
            if self._compares and not args.json:
                emit(comparison.render(args.table or "text"), apart=self._shows_rows)
        finally:
            for caveat in comparison.caveats() if self._compares else ():
                notify(caveat)
            for failure in comparison.failures if self._compares else ():
                saved = _saved(partial(failure.save, args.save_to), failure.found.graph.graph)
                tell(f"{failure!r}; the smallest such graph is {saved}")
            if args.plot and (self._is_complete or kind_of(args.plot) is Kind.NOTHING):
                comparison.plot(args.plot)

    def _graphs(self) -> Iterator[tuple[PlacedGraph, str]]:
        """Each graph with what its file was read as."""
        args = self._args
        if (graph := graph_in_words(args)) is not None:
            yield PlacedGraph(graph, "", 1, args.graph or args.file), graph.read_as
            return
        formats = [""]
        reading: Any = reader_options(args) | {"on_format": formats.append}
        own_files = {Path(path).resolve() for path in (args.plot, args.save_to) if path}
        for found in each_graph(args.file, reading.pop("format"), reading, self._report, own_files):
            yield found, formats[-1]

    def _report(self, error: InputError) -> None:
        self.bad_entries += 1
        tell(f"error: {error}")

    def _check(self, found: PlacedGraph, source: ReadGraph) -> None:
        """Check one graph. What has been found is reported, and saved, even after Ctrl-C."""
        args = self._args
        graph = source.graph
        number = self.comparison.graphs + 1
        report = Crosscheck(vertex_count=graph.vertex_count, edge_count=graph.edge_count, checks=[])
        width = max(_NAME_WIDTH, *map(len, self._algorithms))

        def record(check: Check) -> None:
            report.checks.append(check)
            if self._shows_rows:
                emit(_row(check, width))

        log(f"checking {found.place}")
        if self._shows_rows:
            emit(f"graph {number}, {describe_reading(source)}", apart=number > 1)
            emit(_ROW.format("method".ljust(width), "lower", "upper", "seconds", "status"))
        else:
            show_status(printable(f"{number - 1:,} done; now {found.place}"))
        certify = not self._compares if args.certify is None else args.certify
        try:
            report = crosscheck(
                source, methods=self._algorithms, on_check=record, certify=certify, **_options(args)
            )
            if report.certificate and self._shows_rows:
                emit(_row(report.certificate, width))
        finally:
            self._print(found, report)
        for failure in self.comparison._add(found, report):
            if failure.kind != "suboptimal" and self._compares and not self._shows_rows:
                self._warn(failure)

    def _print(self, found: PlacedGraph, report: Crosscheck) -> None:
        """Print the verdict on one graph, and save the graph if it shows a fault of the package's own."""
        if faults := report.contradictions_of(own=False):
            line = f"{encode_sparse(found.graph.graph)}\n".encode()
            save = partial(saved_by_content, self._args.save_to, "contradiction", line, ".s6")
            tell(f"{found.place}: {faults[0]}; the graph is {_saved(save, found.graph.graph)}")
        if self._args.json:
            emit(json_line(report.model_copy(update={"source": found.file, "line": found.line})))
        elif self._shows_rows:
            emit(_verdict(report))

    def _warn(self, failure: Failure) -> None:
        key = failure.algorithm, failure.kind
        self._told[key] += 1
        if self._told[key] <= _TOLD_FAILURES:
            rest = "; any more of this kind are only counted" * (self._told[key] == _TOLD_FAILURES)
            tell(f"warning: {failure!r}{rest}")


def _row(check: Check, width: int) -> str:
    lower, upper = ("-" if value is None else value for value in (check.lower_bound, check.size))
    status = f"{check.status}: {printable(check.note)}" if check.note else check.status
    return _ROW.format(printable(check.name).ljust(width), lower, upper, f"{check.seconds:.2f}", status)


def _verdict(report: Crosscheck) -> str:
    if not report:
        return "\n".join(f"CONTRADICTION: {printable(text)}" for text in report.contradictions)
    names = report.proved_by
    certificate = report.certificate
    methods = f"proved by {len(names)} independent methods ({', '.join(names)})"
    if len(names) < 2:
        methods = f"proved by only 1 method ({names[0]})" if names else "no method proved the value"
    checked = "no certificate was checked"
    if certificate and certificate.lower_bound is not None and certificate.size is not None:
        checked = f"a certificate of {bounds(certificate.lower_bound, certificate.size)} was checked"
    return f"no contradiction: {bounds(report.lower_bound, report.size)}; {methods}; {checked}"


def _saved(save: Callable[[], Path], graph: Graph) -> str:
    """Save a graph, and say where it is. If that fails, the words hold the graph itself."""
    try:
        return f"saved as {save()}"
    except OSError as error:
        return f"not saved ({error.filename}: {error.strerror}); in sparse6 it is {encode_sparse(graph)}"
