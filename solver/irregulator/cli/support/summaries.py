"""Answers as text for people."""

from __future__ import annotations

import json
import re
import time
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

from irregulator.cli.support.inputs import GRAPH6_STRING, NAMED_GRAPH, ReadGraph
from irregulator.cli.support.terminal import clock, printable, show_status
from irregulator.core.labels import Edge
from irregulator.core.roots import with_roots

if TYPE_CHECKING:
    from irregulator.core.models import Decision, Result, Verification
    from irregulator.core.plain import PlainResult
    from irregulator.engines.base import Progress

# Lists of edges are wrapped to fit a usual terminal.
_WIDTH = 100
# This many edges take a few lines, and show the kind of fault.
SHORT_LIST = 40
_SOURCES = {
    "conflicts": "counting conflicts",
    "initial": "--initial",
    "local": "local search",
    "repair": "greedy repair",
}
_PLAIN = re.compile(r"-?\w[\w.]*")


def bounds(lower_bound: int, size: int) -> str:
    return f"I = {size}" if lower_bound == size else f"{lower_bound} <= I <= {size}"


def qualified(word: str, roots: Sequence[Any]) -> str:
    """The first word of a verdict with any roots, so that no script takes it for one on the plain graph."""
    return word + printable(with_roots(roots))


def show_bounds(result: PlainResult | Result, progress: Callable[[], Progress | None] = lambda: None) -> None:
    """Put the current bounds on the status line, with a running clock and the proof that is under way."""
    began = time.monotonic() - result.seconds
    span = f"{result.lower_bound} <= I <= {result.size}"

    def line() -> str:
        now = progress()
        state = f"{now.proof}: {min(now.share, 0.99):.0%}" if now else f"gap {result.gap:.1%}"
        return f"{clock(time.monotonic() - began)}  {span}  ({state})  Ctrl-C keeps the answer"

    show_status(line)


def describe_reading(read: ReadGraph) -> str:
    """What the file was taken for, so that a misreading shows beside the answer."""
    counts = (
        f"{_count(read.graph.vertex_count, 'vertex', 'vertices')}, {_count(read.graph.edge_count, 'edge')}"
    )
    return f"read as {read.read_as}: {counts}{how_to_override(read.read_as)}"


def how_to_override(read_as: str) -> str:
    """The flags that would have a file read in another way, to follow what it was read as."""
    if read_as in (GRAPH6_STRING, NAMED_GRAPH):
        return ""
    return f" (override with --format{', --columns or --header' * ('columns' in read_as)})"


def describe_result(result: PlainResult | Result, saved_to: str | None, read: ReadGraph) -> str:
    """The edges, and then the verdict, which is thus still on the screen after a long list."""
    if saved_to:
        edges = [f"delete: {_count(result.size, 'edge')}, listed in {printable(saved_to)}"]
    else:
        edges = list(edge_lines("delete", result.deleted_edges))
    sources = {"solution": _methods(result.solution_source), "bound": _methods(result.lower_bound_source)}
    credit = "".join(f"; {what} from {source}" for what, source in sources.items() if source)
    took = f"time: {result.seconds:.2f} s{credit}"
    return "\n".join([_graph_line(result), *edges, describe_reading(read), took, result_verdict(result)])


def result_verdict(result: PlainResult | Result) -> str:
    status = qualified(result.status, result.roots)
    if result.status == "optimal":
        return f"{status}: I = {result.size}"
    return f"{status}: {result.lower_bound} <= I <= {result.size}, not proved (gap {result.gap:.1%})"


def describe_decision(decision: Decision, read: ReadGraph) -> str:
    """The witness, if there is one, and then the verdict."""
    edges = [] if decision.deleted_edges is None else edge_lines("delete", decision.deleted_edges)
    took = f"time: {decision.seconds:.2f} s"
    return "\n".join(
        [_graph_line(decision), *edges, describe_reading(read), took, decision_verdict(decision)]
    )


def decision_verdict(decision: Decision) -> str:
    word, bound = {
        True: ("yes", f"I <= {decision.k}"),
        False: ("no", f"I >= {decision.lower_bound}"),
        None: ("unknown", f"the search ended with I >= {decision.lower_bound}"),
    }[decision.answer]
    return f"{qualified(word, decision.roots)}: {bound}"


def describe_verification(verdict: Verification) -> str:
    """What is wrong, if anything, and then the verdict."""
    if verdict.valid:
        valid = qualified("valid", verdict.roots)
        return f"{valid}: deleting {_count(verdict.size, 'edge')} leaves no conflict, so I <= {verdict.size}"
    faults = {"conflicts": verdict.conflicts, "not in the graph": verdict.unknown_edges}
    lines = [line for name, pairs in faults.items() if pairs for line in edge_lines(name, pairs, SHORT_LIST)]
    conflicts = _count(len(verdict.conflicts), "conflict")
    unknown = _count(len(verdict.unknown_edges), "edge")
    invalid = qualified("invalid", verdict.roots)
    return "\n".join([*lines, f"{invalid}: {conflicts} left, {unknown} not in the graph"])


def _methods(source: str) -> str:
    """The source of a bound or a solution, less the cases that needed no method."""
    names = (name for name in source.split(", ") if name not in ("no conflict", "all edges"))
    return ", ".join(_SOURCES.get(name, name) for name in names)


def _graph_line(answer: PlainResult | Result | Decision) -> str:
    return f"graph: {_count(answer.vertex_count, 'vertex', 'vertices')}, {_count(answer.edge_count, 'edge')}"


def _count(number: int, noun: str, plural: str | None = None) -> str:
    return f"{number} {noun if number == 1 else plural or noun + 's'}"


def edge_lines(heading: str, pairs: Sequence[Edge], at_most: int | None = None) -> Iterator[str]:
    line = f"{heading}:"
    shown = pairs[:at_most]
    for u, v in shown:
        edge = f" ({u}, {v})" if type(u) is type(v) is int else f" ({_label(u)}, {_label(v)})"
        if len(line) + len(edge) > _WIDTH:
            yield line
            line = " "
        line += edge
    more = f" and {len(pairs) - len(shown)} more" if len(pairs) > len(shown) else ""
    yield line + (more if pairs else " nothing")


def _label(label: Any) -> str:
    if type(label) is int:
        return str(label)
    quote = isinstance(label, str) and not _PLAIN.fullmatch(label)
    return printable(json.dumps(label, ensure_ascii=False) if quote else str(label))
