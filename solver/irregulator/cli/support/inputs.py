"""The arguments that several commands share: which graph to read, and how to solve it."""

import argparse
import os
import shlex
from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from typing import Any

from irregulator.cli.support.terminal import tell
from irregulator.core.errors import InputError
from irregulator.core.labels import Edge, LabelledGraph
from irregulator.core.plain import PlainOptions
from irregulator.core.roots import are_roots_of, rooted, with_roots
from irregulator.core.system.processes import LEAST_MEGABYTES
from irregulator.engines.registry import METHODS
from irregulator.formats import Limits, graph6, read_labelled
from irregulator.formats.graph_reading import only_graph
from irregulator.formats.known_formats import READABLE
from irregulator.formats.options import CHOICES
from irregulator.formats.solutions import ProposedEdges, read_solutions

GRAPH6_STRING = "a graph6 string"
NAMED_GRAPH = "a named graph"

_LIMIT_NAMES = [field.name for field in fields(Limits)]


@dataclass(frozen=True, eq=False)
class ReadGraph(LabelledGraph):
    """A graph of FILE, with what FILE was read as. A named graph may have the places of its vertices."""

    read_as: str
    positions: dict[Any, Any] | None = None


def add_graph_arguments(parser: argparse.ArgumentParser) -> None:
    """Add FILE and --graph."""
    if parser.get_default("is_named"):
        parser.set_defaults(file="")
    else:
        parser.add_argument(
            "file", metavar="FILE", help="a graph file, - for standard input, or a graph6 string"
        )
    parser.add_argument(
        "--graph", metavar="NAME", help="in place of FILE, a name such as petersen, K8 or grid:4,5"
    )


def add_root_argument(parser: argparse.ArgumentParser) -> None:
    """Add --root, which `graphs` then heeds."""
    parser.add_argument(
        "--root", action="append", metavar="V", help="a vertex that conflicts with nobody; may be repeated"
    )


def add_reading_arguments(parser: argparse.ArgumentParser, *, with_format: bool = True) -> None:
    """Add the flags that say how to read FILE. They are the rarest, so a command adds them last."""
    group = parser.add_argument_group("reading", "Needed only where a file leaves doubt.")
    if with_format:
        group.add_argument(
            "--format", choices=READABLE, type=str.lower, metavar="F", help=", ".join(READABLE)
        )
    group.add_argument("--encoding", metavar="NAME", help="the text encoding, such as cp1250")
    group.add_argument(
        "--header", action=argparse.BooleanOptionalAction, help="whether an edge list starts with a header"
    )
    group.add_argument(
        "--columns", type=_columns, metavar="A,B", help="the columns of an edge's ends, by name or from 1"
    )
    group.add_argument(
        "--labels",
        choices=("text", "numbers", "merged"),
        help="whether 1, 01 and 1.0 differ (text) or not (numbers), nor Ann and ann (merged)",
    )
    group.add_argument(
        "--no-edge", type=_no_edge, metavar="W", help="the weight that stands for no edge, such as 0, or none"
    )
    group.add_argument(
        "--two-mode",
        action=argparse.BooleanOptionalAction,
        help="whether the two columns, or the two axes, are different vertices",
    )
    group.add_argument("--split", type=_column, metavar="C", help="the column that tells graphs apart")
    group.add_argument("--sheet", metavar="NAME", help="the sheet, variable or key that holds the graph")
    group.add_argument("--nth", type=int, metavar="K", help="only the K-th of several graphs")
    group.add_argument(
        "--limit",
        type=_limit,
        action="append",
        default=[],
        metavar="NAME=N",
        help=f"change a limit on input: {', '.join(_LIMIT_NAMES)}",
    )


def reader_options(args: argparse.Namespace) -> dict[str, Any]:
    """The keywords for `read_labelled`."""
    chosen = {name: getattr(args, name) for name in ("format", *CHOICES)}
    return {**chosen, "limits": Limits(**dict(args.limit)), "on_notice": notify}


def graphs(args: argparse.Namespace) -> Iterator[ReadGraph]:
    """The graphs that FILE names, read lazily."""
    roots = getattr(args, "root", None)
    if (graph := graph_in_words(args)) is not None:
        return iter([rooted(graph, roots)])
    formats: list[str] = []
    stream = read_labelled(args.file, **reader_options(args), on_format=formats.append)
    return (rooted(ReadGraph(read.graph, read.labels, formats[0]), roots) for read in stream)


def graph_in_words(args: argparse.Namespace) -> ReadGraph | None:
    """The graph, if the command line names it or spells it out."""
    limits = Limits(**dict(args.limit))
    line = os.fsencode(args.file)
    if args.graph is None and (args.file == "-" or os.path.lexists(args.file)):
        return None
    from irregulator.generators import names

    if args.graph is not None:
        if args.file:
            raise InputError("give either FILE or --graph, and write that flag in full")
        source, positions = names.drawn(args.graph, limits)
        return ReadGraph(source.graph, source.labels, NAMED_GRAPH, positions)
    cause = ""
    if graph6.resembles(line):
        try:
            graph = graph6.decode(line, limits)
            return ReadGraph(graph, range(graph.vertex_count), GRAPH6_STRING)
        except InputError as error:
            cause = f", and not a graph6 string either ({error})"
    if names.is_name(args.file):
        cause = f"; for the graph of that name, write --graph {shlex.quote(args.file)}"
    if cause:
        raise InputError(f"{args.file}: no such file{cause}")
    return None


def one_graph(args: argparse.Namespace) -> ReadGraph:
    """The graph that FILE names, for a command that cannot take several."""
    return only_graph(graphs(args), args.file, "this command takes exactly one")


def solutions(args: argparse.Namespace, path: str) -> list[ProposedEdges]:
    """The solutions in a file that goes with FILE: one for each graph, in order."""
    if path == args.file == "-":
        raise InputError("the graph and the solution cannot both come from standard input")
    return read_solutions(path, {"limits": Limits(**dict(args.limit)), "on_notice": notify})


def edges_of(solution: ProposedEdges, graph: LabelledGraph, origin: str) -> list[Edge]:
    """A solution in the graph's labels. Each doubt about it is told in a note that starts with `origin`.

    What solves a plain graph solves it with any roots too, but a rooted result holds only for its own.
    """
    roots = _saved_roots(solution)
    if roots and not are_roots_of(graph, roots):
        raise InputError(
            f"{origin} it is for the graph{with_roots(roots)}, and is taken only with the same --root"
        )
    for doubt in solution.doubts(graph if roots else replace(graph, roots=())):
        notify(f"{origin} {doubt}")
    return solution.in_labels_of(graph)


def _saved_roots(solution: ProposedEdges) -> list[str]:
    if not (roots := solution.saved.get("roots")):
        return []
    from irregulator.core.models import restored_label

    return [str(restored_label(root)) for root in (roots if isinstance(roots, list) else [roots])]


def quieten_dask(args: argparse.Namespace) -> None:
    """Switch off the log of Dask's client.

    It has a traceback for a lost scheduler, which the commands report in one line.
    """
    if args.scheduler is not None:
        import logging

        logging.getLogger("distributed.client").disabled = True


def notify(message: str) -> None:
    """Pass on a reader's notice."""
    tell(f"note: {message}")


def add_solver_arguments(parser: argparse.ArgumentParser, seconds: float | None = None) -> None:
    """Add the common flags that stand for keywords of `solve`."""
    limit = f"seconds for each graph (default: {'none' if seconds is None else f'{seconds:g}'})"
    parser.add_argument("--time-limit", type=float, default=seconds, metavar="S", help=limit)
    parser.add_argument("--workers", type=int, metavar="N", help="cores to use (default: all)")


def add_tuning_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the rare flags that stand for keywords of `solve`."""
    group = parser.add_argument_group("tuning")
    group.add_argument("--seed", type=int, default=0, metavar="N", help="the random seed (default: 0)")
    group.add_argument("--method", choices=METHODS, default="auto", metavar="M", help=", ".join(METHODS))
    group.add_argument(
        "--memory-limit",
        type=float,
        metavar="MB",
        help=f"megabytes for all engines together; they need at least {LEAST_MEGABYTES}",
    )


def solver_options(args: argparse.Namespace) -> dict[str, Any]:
    """The keywords for `solve`, checked now so that a slip is reported before a long read."""
    chosen = {
        name: getattr(args, name) for name in ("time_limit", "workers", "seed", "method", "memory_limit")
    }
    PlainOptions(**chosen).checked()
    return chosen


def _columns(text: str) -> tuple[str | int, ...]:
    names = [name.strip() for name in text.split(",")]
    if len(names) != 2 or not all(names):
        raise argparse.ArgumentTypeError("give two columns, such as 2,3 or source,target")
    return tuple(map(_column, names))


def _column(text: str) -> str | int:
    return int(text) if text.isdecimal() else text


def _no_edge(text: str) -> float | str:
    try:
        return text if text == "none" else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError("give a number such as 0, -1 or inf, or none") from None


def _limit(text: str) -> tuple[str, int]:
    name, _, value = text.partition("=")
    try:
        if name in _LIMIT_NAMES:
            return name, int(float(value))
    except (ValueError, OverflowError):
        pass
    raise argparse.ArgumentTypeError(f"write NAME=NUMBER, where NAME is one of {', '.join(_LIMIT_NAMES)}")
