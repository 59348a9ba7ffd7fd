"""`irregulator table`."""

import argparse
import os
import re
from collections.abc import Iterator
from hashlib import sha256

from irregulator import api
from irregulator.cli import answers, certifying, inputs, printing, signals
from irregulator.cli.tabulating import FORMATS, Row, Table
from irregulator.cli.terminal import is_live, printable, show_status, tell
from irregulator.core.errors import InputError
from irregulator.core.log import log
from irregulator.core.models import Interrupted, Result
from irregulator.drawing.picture import DEFAULT_TIME_LIMIT
from irregulator.generators import names
from irregulator.generators.terms import NoSuchGraph
from irregulator.outputs import Kind, claim, kind_of


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "families", nargs="+", metavar="FAMILY", help="a graph's name, with ranges such as 3..12 or with n"
    )
    parser.add_argument("--n", type=_lengths, metavar="A..B[:STEP]", help="the values of n in the names")
    parser.add_argument("--format", choices=FORMATS, default="text", help="the table's form (default: text)")
    parser.add_argument("--plot", metavar="OUT", help="also plot I and I/m, as .svg, .pdf or .png")
    parser.add_argument("--certificates", metavar="DIR", help="write a certificate for each row into DIR")
    inputs.add_solver_arguments(parser, DEFAULT_TIME_LIMIT)
    inputs.add_tuning_arguments(parser)


def _lengths(text: str) -> range:
    found = re.fullmatch(r"(\d{1,9})(?:\.\.(\d{1,9})(?::([1-9]\d{0,8}))?)?", text.replace(" ", ""))
    if not found or not (lengths := range(int(found[1]), int(found[2] or found[1]) + 1, int(found[3] or 1))):
        raise argparse.ArgumentTypeError("give a rising range such as 3..30, or 3..30:2 for every second n")
    return lengths


def run(args: argparse.Namespace) -> int:
    members = [(family, name) for family in args.families for name in _members(family, args.n)]
    inputs.solver_options(args)
    if args.plot:
        from irregulator.drawing import plot

        plot.check_path(args.plot)
    if args.certificates:
        os.makedirs(args.certificates, exist_ok=True)
    proofs = {_certificate_path(args.certificates, name) for _, name in members if args.certificates}
    claim([], (args.plot, Kind.PICTURE), *((path, Kind.CERTIFICATE) for path in sorted(proofs)))
    table, rows = Table(args.format, [name for _, name in members], bool(args.certificates)), list[Row]()
    with printing.files_first(args.plot, args.certificates):
        printing.emit(table.head())
        try:
            for row in _rows(args, members):
                rows.append(row)
                printing.emit(table.line(row))
        finally:  # After Ctrl-C too, the rows so far make a whole table, and a plot unless there is one.
            if foot := table.foot():
                printing.emit(foot)
            if args.plot and rows and (len(rows) == len(members) or kind_of(args.plot) is Kind.NOTHING):
                plot.save([plot.Point(*row[:6]) for row in rows], args.plot)
    if unproved := sum(row.lower_bound < row.size for row in rows):
        tell(
            f"note: {unproved} of the {len(rows)} rows have only bounds; a longer --time-limit may close them"
        )
    return 0


def _members(family: str, lengths: range | None) -> list[str]:
    """Those that exist, since ranges may also cover numbers that a family does not take."""
    found, gaps = list[str](), list[InputError]()
    for name in names.members(family, lengths):
        try:
            names.checked(name)
            found.append(name)
        except NoSuchGraph as error:
            gaps.append(error)
    if not found:
        raise gaps[0]
    if gaps:
        inputs.notify(f"left out {len(gaps)} of the names in {family}, since {gaps[0]}")
    return found


def _rows(args: argparse.Namespace, members: list[tuple[str, str]]) -> Iterator[Row]:
    for number, (family, name) in enumerate(members, 1):
        stage = printable(f"{name} ({number} of {len(members)})")
        show_status(stage)
        log(f"row {stage}")
        graph = names.drawn(name)[0]
        path = args.certificates and _certificate_path(args.certificates, name)
        file = path and certifying.CertificateFile.checked(path, graph)

        def show(now: Result, stage: str = stage) -> None:
            show_status(f"{stage}  {now.lower_bound} <= I <= {now.size}")

        try:
            result = api.solve(graph, on_progress=show if is_live() else None, **inputs.solver_options(args))
        except Interrupted as interruption:
            signals.heed()
            yield _row(family, name, interruption.result)
            raise
        answers.report_faults(result)
        row = _row(family, name, result)
        if file:
            show_status(f"{stage}  certifying")
            row = _certified(row, result, file)
        yield row


def _row(family: str, name: str, result: Result) -> Row:
    return Row(family, name, result.vertex_count, result.edge_count, result.size, result.lower_bound)


def _certificate_path(folder: str, name: str) -> str:
    is_string = any(term.word == "g6" for term in names.checked(name).walk())
    stem = (
        f"g6-{sha256(name.encode()).hexdigest()[:12]}" if is_string else re.sub(r"\W+", "-", name.strip(")"))
    )
    return os.path.join(folder, f"{stem}.cert")


def _certified(row: Row, result: Result, file: certifying.CertificateFile) -> Row:
    """The row with its certificate, whose proof may improve on either bound."""
    certificate = file.improve(result)
    if certificate.note:
        answers.warn(f"{file.path}: {certificate.note}")
    return row._replace(
        size=certificate.size,
        lower_bound=max(row.lower_bound, certificate.lower_bound),
        certificate=os.path.basename(file.path),
        certified_bound=certificate.lower_bound,
    )
