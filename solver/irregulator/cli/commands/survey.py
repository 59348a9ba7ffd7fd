"""irregulator survey: solve a whole family of graphs."""

import argparse
import re
import sys
from collections import Counter
from collections.abc import Iterator

from irregulator.cli.support.answers import json_line
from irregulator.cli.support.inputs import (
    add_graph_arguments,
    add_reading_arguments,
    add_solver_arguments,
    add_tuning_arguments,
    graph_in_words,
    notify,
    quieten_dask,
    reader_options,
    solver_options,
)
from irregulator.cli.support.printing import emit
from irregulator.cli.support.summaries import how_to_override
from irregulator.cli.support.survey_progress import SurveyProgress
from irregulator.cli.support.terminal import printable, show_status, tell
from irregulator.core.errors import InputError
from irregulator.survey import Survey, run_survey
from irregulator.survey.results.figures import SurveyedGraph
from irregulator.survey.results.wanted_files import is_standard_output
from irregulator.survey.results.wording import caption, group_lines, headline, plural, rankings, ties
from irregulator.survey.sources.batching import EMPTY

# The summary is to fit on a screen. --json has all of it.
_SHOWN_EDGES = 40
_SHOWN_UNRESOLVED = 10
_USED_IN_MERGING = {"command", "started", "file", "more", "merge", "json", "verbose"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.description = f"{parser.description} FILE may also be a folder."
    add_graph_arguments(parser)
    add_solver_arguments(parser)
    parser.add_argument("--json", action="store_true", help="print the summary as one JSON object")
    parser.add_argument(
        "--top", type=int, default=3, metavar="N", help="extremal graphs to list (default: 3)"
    )
    parser.add_argument(
        "--by", choices=("order", "edges"), help="sum up each order or number of edges in a line"
    )
    parser.add_argument(
        "--rows", metavar="OUT", help="write one row for each graph to OUT.csv, OUT.jsonl or -"
    )
    parser.add_argument("--checkpoint", metavar="FILE", help="save progress here, and resume from it")
    group = parser.add_argument_group(
        "passing graphs on", "OUT gets graph6, and may be - for standard output."
    )
    group.add_argument("--select", metavar="OUT", help="write the graphs proved to reach all the thresholds")
    group.add_argument("--min-size", type=int, metavar="K", help="the threshold I >= K")
    group.add_argument("--min-excess", metavar="X", help="the threshold I - m/3 >= X, such as 2/3")
    group.add_argument("--min-ratio", metavar="R", help="the threshold I/m >= R, such as 1/3")
    group.add_argument("--max-size", type=int, metavar="K", help="the threshold I <= K")
    group.add_argument(
        "--decide", action="store_true", help="only count the graphs that miss a threshold, which is quicker"
    )
    group.add_argument("--unresolved", metavar="OUT", help="write the graphs whose bounds did not meet")
    # Before Python 3.14, argparse takes -1/3 for a flag.
    parser._negative_number_matcher = re.compile(r"-\.?\d")
    group = parser.add_argument_group("further output")
    group.add_argument("--rows-format", choices=("csv", "jsonl"), help="if the OUT of --rows does not say")
    group.add_argument("--row-seconds", action="store_true", help="end each row with its graph's seconds")
    group.add_argument(
        "--roots",
        type=int,
        default=0,
        metavar="R",
        help="try each graph as a block with R roots; the rows and the selection then go by its best rooting",
    )
    # Otherwise `--root 0`, as for solve, would be short for --roots and ask for none.
    group.add_argument("--root", dest="vertex", help=argparse.SUPPRESS)
    group = parser.add_argument_group(
        "several machines", "To merge shards: irregulator survey --merge 0.json 1.json"
    )
    group.add_argument("--scheduler", metavar="ADDRESS", help="solve on this Dask cluster")
    group.add_argument("--merge", action="store_true", help="add up summaries that --json printed")
    group.add_argument("more", nargs="*", default=[], metavar="SUMMARY", help="the summaries after FILE")
    add_tuning_arguments(parser)
    add_reading_arguments(parser)
    parser.set_defaults(default_of=parser.get_default)


def run(args: argparse.Namespace) -> int:
    if args.vertex is not None:
        raise InputError("a survey tries every choice of roots, so give their number: --roots R")
    if args.more and args.graph:
        raise InputError("give either FILE or --graph")
    if args.more and not args.merge:
        raise InputError(f"{args.more[0]}: a survey takes one file or folder; only --merge takes several")
    survey = _merge(args) if args.merge else _survey(args)
    return 2 if survey.bad_entries else 0


def _merge(args: argparse.Namespace) -> Survey:
    for name, value in vars(args).items():
        if name not in _USED_IN_MERGING and value != args.default_of(name):
            raise InputError(f"--{name.replace('_', '-')} does not go with --merge, which solves nothing")
    survey = Survey.merge([args.file, *args.more])
    _print(survey, args, Counter())
    return survey


def _survey(args: argparse.Namespace) -> Survey:
    progress = SurveyProgress()
    formats = Counter[str]()
    in_words = graph_in_words(args)
    quieten_dask(args)
    reading = reader_options(args)
    reading.update(on_notice=_notify, on_format=lambda name: formats.update([name]))
    try:
        survey = run_survey(
            [in_words] if in_words else args.file,
            top=args.top,
            by=args.by,
            roots=args.roots,
            rows=args.rows,
            rows_format=args.rows_format,
            row_seconds=args.row_seconds,
            select=args.select,
            min_size=args.min_size,
            min_excess=args.min_excess,
            min_ratio=args.min_ratio,
            max_size=args.max_size,
            decide=args.decide,
            unresolved=args.unresolved,
            checkpoint=args.checkpoint,
            client=args.scheduler,
            on_progress=progress,
            on_slow=progress.slow,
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
    return survey


def _notify(message: str) -> None:
    if message == EMPTY:
        tell(f"warning: {message}")
    else:
        notify(message)


def _print(survey: Survey, args: argparse.Namespace, formats: Counter[str]) -> None:
    is_taken = any(map(is_standard_output, (args.select, args.unresolved, args.rows)))
    text = json_line(survey) if args.json else "\n".join(map(printable, _lines(survey, formats)))
    if is_taken:
        print(text, file=sys.stderr)
    else:
        emit(text)


def _lines(survey: Survey, formats: Counter[str]) -> Iterator[str]:
    yield headline(survey)
    for name, count in formats.most_common():
        files = f": {plural(count, 'file')}" if formats.total() > 1 else ""
        yield f"read as {name}{files}{how_to_override(name)}"
    if survey.groups:
        yield from ("", *group_lines(survey))
    elif survey.histogram:
        yield from ("", f"{'I':>6}  {'graphs':>12}")
        yield from (f"{size:>6}  {count:>12,}" for size, count in survey.histogram.items())
    for title, best, leaders in rankings(survey):
        tied = ties(survey, leaders)
        yield from ("", f"{title}: {best}", *map(_listed, leaders[:tied]))
        if leaders[tied:]:
            yield from ("The next largest:", *map(_listed, leaders[tied:]))
    if survey.unresolved:
        yield from ("", "Unresolved, and left out above:")
        yield from (f"  {place}" for place in survey.first_unresolved[:_SHOWN_UNRESOLVED])
        if survey.unresolved > _SHOWN_UNRESOLVED:
            yield f"  and {survey.unresolved - _SHOWN_UNRESOLVED:,} more"


def _listed(graph: SurveyedGraph) -> str:
    edges = " ".join(f"{u}-{v}" for u, v in graph.deleted_edges[:_SHOWN_EDGES]) or "nothing"
    return f"  {caption(graph)}  delete {edges}{' ...' if graph.size > _SHOWN_EDGES else ''}"
