"""`irregulator draw`."""

import argparse
import sys
from importlib import import_module

from irregulator import api
from irregulator.certificates.certificate import Certificate
from irregulator.cli.support import answers, cell_flags, certifying, inputs, signals, summaries
from irregulator.cli.support.terminal import is_live, show_status, tell
from irregulator.core.errors import InputError
from irregulator.core.labels import Edge, LabelledGraph
from irregulator.core.models import Interrupted, Result
from irregulator.core.plain import PlainOptions
from irregulator.core.system.standard_output import write_bytes
from irregulator.drawing import picture
from irregulator.formats.positions import read_positions
from irregulator.formulas.families import Family
from irregulator.formulas.formula import proved
from irregulator.formulas.proving import NoFormula
from irregulator.outputs import Kind, claim
from irregulator.portfolio.deadline import Deadline


def add_arguments(parser: argparse.ArgumentParser) -> None:
    inputs.add_graph_arguments(parser)
    cell_flags.add_arguments(parser)
    parser.add_argument(
        "--solution", help="draw a saved result, a certificate or a list of edges, and do not solve"
    )
    parser.add_argument(
        "-o",
        "--output",
        metavar="OUT",
        help="a .svg, .pdf, .png, .tikz or .dot file (default: standard output)",
    )
    parser.add_argument("--to", choices=picture.FORMATS, help="the format (default: that of OUT, or svg)")
    inputs.add_solver_arguments(parser, picture.DEFAULT_TIME_LIMIT)
    group = parser.add_argument_group("appearance")
    group.add_argument(
        "--panels", choices=picture.PANELS, default="both", help="what to show (default: both)"
    )
    group.add_argument("--no-labels", action="store_true", help="leave out the names of the vertices")
    group.add_argument("--no-title", action="store_true", help="leave out the words above the graph")
    group.add_argument("--no-legend", action="store_true", help="leave out the words below the graph")
    places = group.add_mutually_exclusive_group()
    places.add_argument("--layout", choices=picture.LAYOUTS, default="auto", help="how to place the vertices")
    places.add_argument("--positions", metavar="FILE", help="place them as in these rows of a label, x and y")
    group.add_argument(
        "--max-vertices",
        type=int,
        metavar="N",
        help="of a larger graph, show only a neighbourhood of N vertices (default: up to "
        f"{picture.WHOLE_VERTICES} whole, or else {picture.EXCERPT_VERTICES})",
    )
    inputs.add_tuning_arguments(parser)
    inputs.add_reading_arguments(parser)


def run(args: argparse.Namespace) -> int:
    output = None if args.output == "-" else args.output
    format = _checked_format(args, output)
    claim([args.file, args.cell, args.solution, args.positions], (output, Kind.PICTURE))
    picture.check_view(args.panels, args.max_vertices)
    if family := cell_flags.family_if_any(args):
        _write(_pattern(args, family), output, format)
        return 0
    graph = inputs.one_graph(args)
    interrupted = False
    tell(summaries.describe_reading(graph))  # Standard output may carry the picture.
    pos = graph.positions if args.layout == "auto" else None
    if args.positions:
        pos = read_positions(args.positions, graph, {"on_notice": inputs.notify})
    try:
        answer = _given(args, graph) if args.solution else _solved(args, graph)
    except Interrupted as interruption:
        signals.heed()
        answer = interruption.result
        interrupted = True
    show_status("")
    drawn = picture.draw(
        graph,
        answer,
        panels=args.panels,
        labels=not args.no_labels,
        max_vertices=args.max_vertices,
        pos=pos,
        layout=args.layout,
        title=not args.no_title,
        legend=not args.no_legend,
    )
    _write(drawn, output, format)
    if interrupted:
        raise KeyboardInterrupt
    return 0


def _write(drawn: picture.Picture, output: str | None, format: str) -> None:
    if output is None:
        write_bytes([drawn.render(format)])
    else:
        drawn.save(output, format)


def _pattern(args: argparse.Namespace, family: Family) -> picture.Picture:
    """The picture of what a family's optima repeat."""
    if args.solution or args.positions:
        raise InputError("--solution and --positions are for one graph, and this is a family")
    options = PlainOptions(args.time_limit, args.workers, memory_limit=args.memory_limit).checked()
    try:
        found = proved(family, options, Deadline(options.time_limit))
    except NoFormula as error:
        raise InputError(f"there is no pattern to draw: {error}") from None
    return picture.draw(found, title=not args.no_title, legend=not args.no_legend)


def _checked_format(args: argparse.Namespace, output: str | None) -> str:
    """The format to write. What would spoil the output is reported now, and not after the solve."""
    format: str = args.to or (picture.format_of(output) if output else "svg")
    import_module(f"irregulator.drawing.{format}")
    if output is None and format in ("png", "pdf") and sys.stdout is not None and sys.stdout.isatty():
        raise InputError(f"a {format.upper()} cannot be written to a terminal; give -o OUT")
    return format


def _given(args: argparse.Namespace, graph: LabelledGraph) -> list[Edge] | Certificate:
    """Read the file of --solution.

    Only a certificate's claim to be optimal can be checked, so the picture repeats no other.
    """
    if certifying.is_certificate(args.solution):
        return Certificate.load(args.solution)
    solutions = inputs.solutions(args, args.solution)
    if len(solutions) != 1:
        raise InputError(
            f"{args.solution} holds {len(solutions)} solutions, and this command takes exactly one"
        )
    return inputs.edges_of(solutions[0], graph, f"{args.solution}:")


def _solved(args: argparse.Namespace, graph: LabelledGraph) -> Result | list[Edge]:
    on_progress = summaries.show_bounds if is_live() else None
    result = api.solve(graph, on_progress=on_progress, **inputs.solver_options(args))
    answers.report_faults(result)
    return result
