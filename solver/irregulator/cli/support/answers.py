"""What solve, decide and verify share: one answer for each graph, its JSON, and the clock."""

from __future__ import annotations

import argparse
import json
import re
import time
from collections.abc import Container, Iterator
from itertools import islice
from typing import TYPE_CHECKING, Any, TypeVar

from irregulator.cli.support import inputs
from irregulator.cli.support.terminal import show_stage, show_status, tell
from irregulator.core.errors import InputError

if TYPE_CHECKING:
    from pydantic import BaseModel

    from irregulator.core.models import Decision, Result
    from irregulator.core.plain import PlainResult

T = TypeVar("T")
_NOT_ASCII = re.compile(r"[^\x00-\x7e]+")


def add_json_argument(parser: argparse.ArgumentParser) -> None:
    """Add --json."""
    parser.add_argument(
        "--json", action="store_true", help="print one JSON object a line, one for each graph"
    )


def some_graphs(args: argparse.Namespace) -> Iterator[inputs.ReadGraph]:
    """The graphs of FILE, with an error if there is none."""
    found = False
    # A clock would wipe out a graph that is being typed.
    (show_status if args.file == "-" else show_stage)("reading")
    for graph in inputs.graphs(args):
        found = True
        yield graph
    if not found:
        raise InputError(f"{args.file} holds no graph")


def timed_graphs(args: argparse.Namespace) -> Iterator[tuple[inputs.ReadGraph, dict[str, Any]]]:
    """Each graph with the solver's keywords. Start-up and reading count against the first one's limit."""
    options = inputs.solver_options(args)
    for number, graph in enumerate(some_graphs(args)):
        if number == 0 and args.time_limit is not None:
            left = args.time_limit - (time.monotonic() - args.started)
            yield graph, {**options, "time_limit": max(left, 0.0)}
        else:
            yield graph, options


def only_one(args: argparse.Namespace, graphs: Iterator[T], purpose: str) -> Iterator[T]:
    first = list(islice(graphs, 2))
    if len(first) > 1:
        raise InputError(f"{args.file} holds several graphs, and {purpose} is for exactly one")
    return iter(first)


def json_line(answer: PlainResult | BaseModel) -> str:
    """JSON in ASCII, which survives any console's code page and holds no control character."""
    text = answer.model_dump_json()
    if text.isascii() and "\x7f" not in text:
        return text
    return _NOT_ASCII.sub(lambda match: json.dumps(match[0])[1:-1], text)


def warn(fault: str) -> None:
    tell(f"warning: {fault}")


def report_faults(answer: PlainResult | Result | Decision, told: Container[str] = ()) -> None:
    """Warn of each engine that failed."""
    for fault in answer.faults:
        if fault not in told:
            warn(fault)
