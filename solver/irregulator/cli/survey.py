"""irregulator survey: solve a whole family of graphs."""

import argparse
import logging
import os
import time
from collections import Counter
from collections.abc import Iterator, Sequence

from irregulator.cli.inputs import (
    add_graph_arguments,
    add_solver_arguments,
    graphs,
    notify,
    reader_options,
    solver_options,
)
from irregulator.cli.summaries import how_to_override
from irregulator.cli.terminal import is_live, printable, show_status, tell
from irregulator.formats import graph6
from irregulator.survey import Survey, run_survey
from irregulator.survey.sources import EMPTY
from irregulator.survey.summary import Block, SurveyedGraph

_LOG_SECONDS = 30.0
_SHOWN_EDGES, _SHOWN_UNRESOLVED = 40, 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "FILE may also be a folder. Try: geng -c 8 | irregulator survey -"
    add_graph_arguments(parser)
    add_solver_arguments(parser)
    parser.add_argument("--json", action="store_true", help="print the summary as one JSON object")
    parser.add_argument(
        "--top", type=int, default=3, metavar="N", help="extremal graphs to list (default: 3)"
    )
    parser.add_argument("--rows", metavar="OUT", help="write one row for each graph to OUT.csv or OUT.jsonl")
    parser.add_argument("--rows-format", choices=("csv", "jsonl"), help="if the name of OUT does not say")
    parser.add_argument("--checkpoint", metavar="FILE", help="save progress here, and resume from it")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="solve on this Dask cluster")
    parser.add_argument(
        "--roots", type=int, default=0, metavar="R", help="also try each graph as a block with R roots"
    )


def run(args: argparse.Namespace) -> int:
    progress, formats = _Progress(), Counter[str]()
    is_string = not os.path.lexists(args.file) and graph6.resembles(os.fsencode(args.file))
    # Dask logs a traceback for a lost scheduler, which the command reports in one line.
    logging.getLogger("distributed.client").disabled = args.scheduler is not None
    reading = reader_options(args)
    reading.update(on_notice=_notify, on_format=lambda name: formats.update([name]))
    try:
        survey = run_survey(
            graphs(args) if is_string else args.file,
            top=args.top,
            roots=args.roots,
            rows=args.rows,
            rows_format=args.rows_format,
            checkpoint=args.checkpoint,
            client=args.scheduler,
            on_progress=progress,
            on_error=lambda error: tell(f"error: {error}"),
            **solver_options(args),
            **reading,
        )
    except BaseException:
        show_status("")
        if progress.latest is not None and progress.latest.graphs:
            _print(progress.latest, args, formats)
        raise
    tell(progress.line(survey))
    _print(survey, args, formats)
    return 2 if survey.bad_entries else 0


class _Progress:
    """A live line on a terminal, and a line now and then in a log."""

    def __init__(self) -> None:
        self.latest: Survey | None = None
        self._resumed, self._began, self._logged = 0, 0.0, 0.0

    def __call__(self, survey: Survey) -> None:
        if self.latest is None:
            self._resumed = survey.graphs
            self._began = self._logged = time.monotonic()
            if survey.graphs:
                tell(f"resuming after {survey.graphs:,} graphs")
        self.latest = survey
        if is_live():
            show_status(self.line(survey))
        elif time.monotonic() - self._logged >= _LOG_SECONDS:
            self._logged = time.monotonic()
            tell(self.line(survey))

    def line(self, survey: Survey) -> str:
        seconds = max(time.monotonic() - self._began, 1e-6)
        rate = (survey.graphs - self._resumed) / seconds
        return f"{_counts(survey)}; {seconds:.1f} s, {rate:,.{0 if rate >= 10 else 2}f} graphs a second"


def _notify(message: str) -> None:
    if message == EMPTY:
        tell(f"warning: {message}")
    else:
        notify(message)


def _print(survey: Survey, args: argparse.Namespace, formats: Counter[str]) -> None:
    lines = _lines(survey, args.roots, formats)
    print(survey.model_dump_json() if args.json else "\n".join(map(printable, lines)))


def _counts(survey: Survey) -> str:
    bad = f", {_plural(survey.bad_entries, 'bad entry', 'bad entries')}" if survey.bad_entries else ""
    return f"{_plural(survey.graphs, 'graph', 'graphs')}, {survey.unresolved:,} unresolved{bad}"


def _plural(count: int, one: str, several: str) -> str:
    return f"{count:,} {one if count == 1 else several}"


def _lines(survey: Survey, roots: int, formats: Counter[str]) -> Iterator[str]:
    yield _counts(survey) + ("" if survey.complete else " (stopped before the end of the input)")
    for name, count in formats.most_common():
        files = f": {_plural(count, 'file', 'files')}" if formats.total() > 1 else ""
        yield f"read as {name}{files}{how_to_override(name)}"
    if survey.histogram:
        yield from ("", f"{'I':>6}  {'graphs':>12}")
        yield from (f"{size:>6}  {count:>12,}" for size, count in survey.histogram.items())
        excess, ratio = survey.largest_excess, survey.largest_ratio
        ties = [_plural(count, "graph", "graphs") for count in (survey.excess_ties, survey.ratio_ties)]
        yield from _listing(f"Largest I - m/3: {excess[0].excess}, on {ties[0]}", excess)
        yield from _listing(f"Largest I/m: {ratio[0].ratio}, on {ties[1]}", ratio)
    if roots:
        best = survey.blocks[0].ratio if survey.blocks else "none needs a deletion"
        skipped = (
            f" ({survey.blocks_skipped:,} too large or too hard to try)" if survey.blocks_skipped else ""
        )
        title = f"Largest I/m of a block with {_plural(roots, 'root', 'roots')}: {best}{skipped}"
        yield from _listing(title, survey.blocks)
    if survey.unresolved:
        yield from ("", "Unresolved, and left out above:")
        yield from (f"  {place}" for place in survey.first_unresolved[:_SHOWN_UNRESOLVED])
        if survey.unresolved > _SHOWN_UNRESOLVED:
            yield f"  and {survey.unresolved - _SHOWN_UNRESOLVED:,} more"


def _listing(title: str, listed: Sequence[SurveyedGraph]) -> Iterator[str]:
    yield from ("", title)
    for graph in listed:
        place = f"{graph.source}:{graph.line}" if graph.source else f"#{graph.line}"
        name = graph.graph6 if graph.graph6 and len(graph.graph6) <= 80 else ""
        roots = f"roots {' '.join(map(str, graph.roots))}" if isinstance(graph, Block) else ""
        counts = f"n = {graph.vertex_count}, m = {graph.edge_count}, I = {graph.size}"
        edges = " ".join(f"{u}-{v}" for u, v in graph.deleted_edges[:_SHOWN_EDGES]) or "nothing"
        more = " ..." if graph.size > _SHOWN_EDGES else ""
        yield "  " + "  ".join(filter(None, (place, name, roots, counts, f"delete {edges}{more}")))
