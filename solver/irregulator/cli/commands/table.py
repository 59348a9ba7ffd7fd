"""`irregulator table`."""

import argparse
import os
import re
from collections.abc import Iterator, Sequence
from hashlib import sha256
from pathlib import Path
from typing import Any

from irregulator import api
from irregulator.cli.support import answers, certifying, inputs, printing, signals
from irregulator.cli.support.terminal import is_live, printable, show_status, tell
from irregulator.core.errors import InputError
from irregulator.core.models import Interrupted, Result
from irregulator.core.system.log import log
from irregulator.drawing.picture import DEFAULT_TIME_LIMIT
from irregulator.experiments import sheets
from irregulator.experiments.members import Gathering, TableMember
from irregulator.experiments.values import Row, RowProof, Table, cells, row_of, titles
from irregulator.formats.known_formats import READABLE
from irregulator.outputs import Kind, claim, kind_of

# Of the columns of numbers in text, which is printed before their values are known.
_WIDTHS = (7, 8, 12, 14, 12)
# With a digest, it stays within the 255 bytes that a file's name may have.
_LONGEST_STEM = 200


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "families",
        nargs="+",
        metavar="FAMILY|FILE|FOLDER",
        help="a graph's name, with ranges such as 3..12 or with n; a path; or - for standard input",
    )
    parser.add_argument("--n", type=_lengths, metavar="A..B[:STEP]", help="the values of n in the names")
    # A question about a file names --format as in any command, so the flag also takes those of input.
    parser.add_argument(
        "--format",
        dest="formats",
        action="append",
        default=[],
        type=str.lower,
        choices=tuple(dict.fromkeys((*sheets.FORMATS, *READABLE))),
        metavar="F",
        help=f"the table's form: {', '.join(sheets.FORMATS)} (default: text); given again, that of the files",
    )
    parser.add_argument(
        "--grid",
        action=argparse.BooleanOptionalAction,
        help="whether a family in which two numbers vary is a grid of values (default: in LaTeX)",
    )
    parser.add_argument("--plot", metavar="OUT", help="also plot I and I/m, as .svg, .pdf or .png")
    parser.add_argument("--certificates", metavar="DIR", help="write a certificate for each row into DIR")
    inputs.add_solver_arguments(parser, DEFAULT_TIME_LIMIT)
    inputs.add_tuning_arguments(parser)
    inputs.add_reading_arguments(parser, with_format=False)


def _lengths(text: str) -> range:
    found = re.fullmatch(r"(\d{1,9})(?:\.\.(\d{1,9})(?::([1-9]\d{0,8}))?)?", text.replace(" ", ""))
    if not found or not (lengths := range(int(found[1]), int(found[2] or found[1]) + 1, int(found[3] or 1))):
        raise argparse.ArgumentTypeError("give a rising range such as 3..30, or 3..30:2 for every second n")
    return lengths


def run(args: argparse.Namespace) -> int:
    format = next((name for name in reversed(args.formats) if name in sheets.FORMATS), "text")
    args.format = next((name for name in reversed(args.formats) if name not in sheets.FORMATS), None)
    inputs.solver_options(args)
    if args.plot:
        from irregulator.drawing import plot

        plot.check_path(args.plot)
    errors: list[InputError] = []
    members = _members(args, errors)
    paths = _certificate_paths(args.certificates, members) if args.certificates else [None] * len(members)
    if args.certificates:
        os.makedirs(args.certificates, exist_ok=True)
    proofs = ((path, Kind.CERTIFICATE) for path in dict.fromkeys(paths))
    claim(args.families, (args.plot, Kind.PICTURE), *proofs)
    table = Table()
    is_streamed = format != "latex" and not args.grid
    widths = [max(len("graph"), *(len(member.name) for member in members)), *_WIDTHS]
    with printing.files_first(args.plot, args.certificates):
        if is_streamed:
            printing.emit(sheets.head(titles(format, bool(args.certificates)), format, widths))
        try:
            for entry in _entries(args, members, paths):
                table._add(*entry)
                if is_streamed:
                    printing.emit(sheets.line(cells(*entry, format), format, widths))
        finally:  # After Ctrl-C too, the rows so far make a whole table, and a plot unless there is one.
            if not is_streamed:
                printing.emit(table.render(format, grid=args.grid))
            if args.plot and table and (len(table) == len(members) or kind_of(args.plot) is Kind.NOTHING):
                table.plot(args.plot)
    if unproved := sum(row.lower_bound < row.size for row in table):
        tell(f"note: {unproved} of the {len(table)} rows have only bounds; a longer --time-limit may help")
    return 2 if errors else 0


def _members(args: argparse.Namespace, errors: list[InputError]) -> list[TableMember]:
    """List the members that can be read.

    The errors of the others are told at once, and appended to `errors`.
    """

    def report(error: InputError) -> None:
        errors.append(error)
        tell(f"error: {error}")

    reading: Any = inputs.reader_options(args)
    own_files = {Path(path).resolve() for path in (args.plot, args.certificates) if path}
    return Gathering(args.n, reading.pop("format"), reading, report, own_files).members(args.families)


def _entries(
    args: argparse.Namespace, members: list[TableMember], paths: Sequence[str | None]
) -> Iterator[tuple[TableMember, Row, RowProof | None]]:
    for number, (member, path) in enumerate(zip(members, paths, strict=True), 1):
        stage = printable(f"{member.name} ({number} of {len(members)})")
        show_status(stage)
        log(f"row {stage}")
        graph = member.graph
        file = certifying.CertificateFile.checked(path, graph) if path else None

        def show(now: Result, stage: str = stage) -> None:
            show_status(f"{stage}  {now.lower_bound} <= I <= {now.size}")

        try:
            result = api.solve(graph, on_progress=show if is_live() else None, **inputs.solver_options(args))
        except Interrupted as interruption:
            signals.heed()
            result = interruption.result
            yield (
                member,
                row_of(member, result, result.size, result.lower_bound),
                RowProof() if file else None,
            )
            raise
        answers.report_faults(result)
        if file:
            show_status(f"{stage}  certifying")
            yield member, *_certified(member, result, file)
        else:
            yield member, row_of(member, result, result.size, result.lower_bound), None


def _certificate_paths(folder: str, members: list[TableMember]) -> list[str]:
    """A file for each member. Those that would share a name, and are other graphs, get a digest too."""
    owners: dict[str, str] = {}
    paths = []
    for member in members:
        stem = re.sub(r"\W+", "-", member.name.strip(")")).strip("-")[-_LONGEST_STEM:]
        if "g6:" in member.name.lower():
            stem = f"g6-{sha256(member.name.encode()).hexdigest()[:12]}"
        digest = member.given.graph.digest if member.given else ""
        if owners.setdefault(stem.lower(), digest) != digest:
            stem = f"{stem}-{digest[:12]}"
        paths.append(os.path.join(folder, f"{stem}.cert"))
    return paths


def _certified(member: TableMember, result: Result, file: certifying.CertificateFile) -> tuple[Row, RowProof]:
    """The row with its certificate, whose proof may improve on either bound."""
    certificate = file.improve(result)
    if certificate.note:
        answers.warn(f"{file.path}: {certificate.note}")
    row = row_of(member, result, certificate.size, max(result.lower_bound, certificate.lower_bound))
    return row, RowProof(os.path.basename(file.path), certificate.lower_bound)
