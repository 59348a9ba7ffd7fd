"""`irregulator optima`."""

import argparse
import io
import json
import os
import time
from decimal import Decimal

import numpy as np

from irregulator.cli.support import inputs, printing, signals, summaries
from irregulator.cli.support.terminal import printable, show_status, tell
from irregulator.core.errors import IncompleteError, InputError
from irregulator.core.graph import Graph
from irregulator.core.labels import Edge, LabelledGraph
from irregulator.core.models import json_label
from irregulator.core.plain import PlainOptions
from irregulator.enumeration.listing import Optima, optima
from irregulator.formats import Limits, graph6
from irregulator.formats.solutions import ProposedEdges, read_solutions

# The exit status of a list that may lack some optima.
_INCOMPLETE = 4


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.description = (
        f"{parser.description}\n"
        f"The exit status is {_INCOMPLETE} if the search ends before the answer is complete."
    )
    inputs.add_graph_arguments(parser)
    parser.add_argument("--count", action="store_true", help="print only how many there are")
    parser.add_argument(
        "--distinct", action="store_true", help="only one of those that are alike by symmetry"
    )
    parser.add_argument(
        "--graph6", action="store_true", help="print what each leaves of the graph, as graph6"
    )
    parser.add_argument("--time-limit", type=float, metavar="S", help="seconds in all (default: none)")
    parser.add_argument(
        "--json", action="store_true", help="print one JSON object for each optimum, and one that sums up"
    )
    group = parser.add_argument_group(
        "constraints",
        "EDGES is a file of edges, a saved result, or a list such as 1-2,4-9.\nBoth flags may be repeated.",
    )
    for flag, fate in (("--keep", "must not be deleted"), ("--delete", "must be deleted")):
        group.add_argument(flag, action="append", default=[], metavar="EDGES", help=f"edges that {fate}")
    inputs.add_reading_arguments(parser)


def run(args: argparse.Namespace) -> int:
    limit = PlainOptions(args.time_limit).checked().time_limit
    if [args.file, *args.keep, *args.delete].count("-") > 1:
        raise InputError("only one of FILE, --keep and --delete can come from standard input")
    graph = inputs.one_graph(args)
    tell(summaries.describe_reading(graph))
    keep = [pair for text in args.keep for pair in _edges(args, "--keep", text, graph)]
    delete = [pair for text in args.delete for pair in _edges(args, "--delete", text, graph)]
    left = None if limit is None else max(limit - (time.monotonic() - args.started), 0.0)
    found = optima(graph, keep, delete, left, distinct=args.distinct)
    try:
        show_status("searching")
        for edges in () if args.count else found:
            rest = _what_is_left(graph, edges) if args.graph6 else None
            printing.emit(_as_json(edges, rest) if args.json else rest or _as_text(edges))
        found.count()
    except IncompleteError as error:
        _sum_up(args, found, str(error))
        return _INCOMPLETE
    except KeyboardInterrupt:
        signals.heed()
        _sum_up(args, found, "the search was interrupted")
        raise
    _sum_up(args, found, None)
    return 0


def _edges(args: argparse.Namespace, flag: str, text: str, graph: LabelledGraph) -> list[Edge]:
    """The edges in the file `text`, or else those that it spells out."""
    origin = f"{flag} {text}:"
    if text == "-" or os.path.lexists(text):
        # A first edge that was taken for a header would be a constraint lost in silence.
        limits = Limits(**dict(args.limit))
        solutions = read_solutions(text, {"header": False, "limits": limits, "on_notice": inputs.notify})
    elif text.lstrip().startswith("["):
        solutions = read_solutions(io.BytesIO(os.fsencode(text)), {})
    else:
        origin += " no such file, and"
        items = [item.split() if len(item.split()) > 1 else item.split("-") for item in text.split(",")]
        if any(len(ends) != 2 for ends in items):
            raise InputError(f"{origin} not a list of edges such as 1-2,4-9 or [[1, 2], [4, 9]]")
        solutions = [ProposedEdges([(u.strip(), v.strip()) for u, v in items])]
    if len(solutions) != 1:
        raise InputError(f"{origin} it holds {len(solutions)} lists of edges, and must hold exactly one")
    pairs = inputs.edges_of(solutions[0], graph, origin)
    if pairs and (ids := graph.edge_ids(pairs)).min() < 0:
        raise InputError(f"{origin} {pairs[ids.argmin()]!r} is not an edge of the graph")
    return pairs


def _as_text(edges: list[Edge]) -> str:
    return "\n".join(summaries.edge_lines("delete", edges))


def _what_is_left(source: LabelledGraph, edges: list[Edge]) -> str:
    kept = np.delete(source.graph.edges, source.edge_ids(edges), axis=0)
    return graph6.encode(Graph.of(source.graph.vertex_count, kept))


def _as_json(edges: list[Edge], rest: str | None) -> str:
    record = {"format_version": 1, "size": len(edges), "deleted_edges": json_label(edges)}
    return json.dumps(record | ({"graph6": rest} if rest else {}), separators=(",", ":"))


def _sum_up(args: argparse.Namespace, found: Optima, cut_short_by: str | None) -> None:
    # Python refuses to print an int of more than 4,300 digits, and a count can have more.
    known = f"{Decimal(found.at_least):f}"
    size = found.size if found.at_least else None
    amount = f"{known} {'optimum' if known == '1' else 'optima'} of size {size}"
    amount += " up to symmetry" * args.distinct
    if cut_short_by:
        verdict = f"incomplete: {cut_short_by}; " + (f"at least {amount}" if found.at_least else "none found")
    else:
        verdict = f"complete: {amount if found.at_least else 'no irregulator obeys the constraints'}"
    if args.json:
        printing.emit(
            f'{{"format_version":1,"complete":{json.dumps(not cut_short_by)},'
            f'"count":{"null" if cut_short_by else known},"at_least":{known},"size":{json.dumps(size)}}}',
        )
    elif not (args.count or args.graph6):
        printing.emit(printable(verdict))
    elif args.count and not cut_short_by:
        printing.emit(known)
    if args.json or args.count or args.graph6:
        tell(verdict)
