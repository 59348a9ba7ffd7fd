"""`irregulator draw`."""

import argparse
import os
import sys
from importlib import import_module

from irregulator import api
from irregulator.cli import answers, inputs, signals, summaries
from irregulator.cli.terminal import is_live, show_status, tell
from irregulator.core.errors import InputError
from irregulator.core.labels import Edge, LabelledGraph
from irregulator.core.models import Interrupted, Result
from irregulator.core.standard_output import write_bytes
from irregulator.drawing import picture


def add_arguments(parser: argparse.ArgumentParser) -> None:
    inputs.add_graph_arguments(parser)
    inputs.add_solver_arguments(parser)
    parser.set_defaults(time_limit=picture.DEFAULT_TIME_LIMIT)
    parser.epilog = f"For this command, --time-limit defaults to {picture.DEFAULT_TIME_LIMIT:g} seconds."
    parser.add_argument("--solution", help="draw a saved result or a list of edges, and do not solve")
    parser.add_argument(
        "-o", "--output", metavar="OUT", help="a .svg, .png, .tikz or .dot file (default: standard output)"
    )
    parser.add_argument("--to", choices=picture.FORMATS, help="the format (default: that of OUT, or svg)")
    parser.add_argument(
        "--panels", choices=picture.PANELS, default="both", help="what to show (default: both)"
    )
    parser.add_argument("--no-labels", action="store_true", help="leave out the names of the vertices")
    parser.add_argument(
        "--max-vertices",
        type=int,
        metavar="N",
        help="of a larger graph, show only a neighbourhood of N vertices (default: up to "
        f"{picture.WHOLE_VERTICES} whole, or else {picture.EXCERPT_VERTICES})",
    )


def run(args: argparse.Namespace) -> int:
    output = None if args.output == "-" else args.output
    format = _checked_format(args, output)
    picture.check_view(args.panels, args.max_vertices)
    graph, interrupted = inputs.one_graph(args), False
    tell(summaries.describe_reading(graph))  # Standard output may carry the picture.
    try:
        answer = _given(args, graph) if args.solution else _solved(args, graph)
    except Interrupted as interruption:
        signals.heed()
        answer, interrupted = interruption.result, True
    show_status("")
    drawn = picture.draw(
        graph, answer, panels=args.panels, labels=not args.no_labels, max_vertices=args.max_vertices
    )
    if output is None:
        write_bytes([drawn.render(format)])
    else:
        drawn.save(output, format)
    if interrupted:
        raise KeyboardInterrupt
    return 0


def _checked_format(args: argparse.Namespace, output: str | None) -> str:
    """The format to write. What would spoil the output is reported now, and not after the solve."""
    format: str = args.to or (picture.format_of(output) if output else "svg")
    import_module(f"irregulator.drawing.{format}")
    if output is None:
        if format == "png" and sys.stdout is not None and sys.stdout.isatty():
            raise InputError("a PNG cannot be written to a terminal; give -o OUT")
    elif not os.path.isdir(os.path.dirname(output) or "."):
        raise InputError(f"-o {output}: no such folder")
    elif os.path.isfile(output):
        for source in filter(None, (args.file, args.solution)):
            if os.path.isfile(source) and os.path.samefile(output, source):
                raise InputError(f"-o {output} would overwrite the input; choose another name")
    return format


def _given(args: argparse.Namespace, graph: LabelledGraph) -> list[Edge]:
    """Only the edges: a file's claim to be optimal cannot be checked, so the picture does not repeat it."""
    solutions = inputs.solutions(args, args.solution)
    if len(solutions) != 1:
        raise InputError(
            f"{args.solution} holds {len(solutions)} solutions, and this command takes exactly one"
        )
    for doubt in solutions[0].doubts(graph):
        inputs.notify(f"{args.solution}: {doubt}")
    return solutions[0].in_labels_of(graph)


def _solved(args: argparse.Namespace, graph: LabelledGraph) -> Result | list[Edge]:
    on_progress = summaries.show_bounds if is_live() else None
    result = api.solve(graph, on_progress=on_progress, **inputs.solver_options(args))
    answers.report_faults(result)
    return result
