"""`irregulator formula`."""

import argparse
import json

from irregulator.cli.support import cell_flags, printing
from irregulator.cli.support.terminal import printable, show_stage, tell
from irregulator.core.errors import IncompleteError, InputError
from irregulator.core.plain import PlainOptions
from irregulator.formulas.families import Family
from irregulator.formulas.formula import FORMATS, proved
from irregulator.formulas.proving import NoFormula
from irregulator.outputs import Kind, claim, kind_of
from irregulator.portfolio.deadline import Deadline

# The exit status of a search that ended before its proof.
_INCOMPLETE = 4


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "family", nargs="?", metavar="FAMILY", help="a name with n in it, such as petersen:n,3"
    )
    cell_flags.add_arguments(parser)
    parser.add_argument(
        "--format", choices=FORMATS, default="text", help="the theorem's form (default: text)"
    )
    parser.add_argument("--certificate", metavar="OUT", help="write a proof for all n, for `check`")
    parser.add_argument(
        "--time-limit", type=float, metavar="S", help="seconds for the search (default: none)"
    )
    parser.add_argument("--workers", type=int, metavar="N", help="cores to use (default: all)")
    parser.add_argument(
        "--memory-limit",
        type=float,
        metavar="MB",
        help="for the tables (default: 6,000, or half the machine's)",
    )


def run(args: argparse.Namespace) -> int:
    options = PlainOptions(args.time_limit, args.workers, memory_limit=args.memory_limit).checked()
    deadline = Deadline(options.time_limit)
    claim([args.cell], (args.certificate, Kind.FORMULA))
    family = cell_flags.family(args, args.family)
    is_certified = args.certificate is not None and _holds_certificate(args.certificate, family)
    show_stage("filling the tables")
    try:
        found = proved(family, options, deadline)
    except NoFormula as error:
        printing.emit(_values_so_far(family, error.values, args.format))
        tell(f"no formula: {error}")
        return _INCOMPLETE
    with printing.files_first(args.certificate):
        printing.emit(found.render(args.format))
        if args.certificate is not None:
            show_stage("certifying")
            try:
                if not is_certified:
                    found.certificate(args.certificate, workers=options.workers)
            except IncompleteError as error:
                tell(f"no certificate: {error}")
                return _INCOMPLETE
            tell(printable(f"certificate: {args.certificate} proves the formula for all n"))
    return 0


def _holds_certificate(path: str, family: Family) -> bool:
    """Whether the file proves the family's formula already. One that proves anything else is refused."""
    if kind_of(path) is not Kind.FORMULA:
        return False
    from irregulator.certificates.certificate import OWN_LIMITS
    from irregulator.formulas.formula_certificate import verdict
    from irregulator_checker import File

    show_stage(f"checking {printable(path)}")
    if not (found := verdict(family, File(path), OWN_LIMITS)):
        raise InputError(
            f"{path} is not a valid certificate for this family: {found.reason}; "
            "choose another name, or remove it"
        )
    return True


def _values_so_far(family: Family, values: dict[int, int], format: str) -> str:
    if format == "json":
        return json.dumps({"format_version": 1, "family": family.name, "proved": False, "values": values})
    if format == "latex":
        rows = (f"{n} & {value} \\\\" for n, value in values.items())
        return "\n".join(["\\begin{tabular}{rr}", "$n$ & $I(G_n)$ \\\\", "\\hline", *rows, "\\end{tabular}"])
    rows = (f"I(G_{n}) = {value}" for n, value in values.items())
    return "\n".join([f"Let G_n be {family.name}. These values are proved, and no formula:", *rows])
