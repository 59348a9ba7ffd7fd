"""`irregulator check`."""

import argparse
from contextlib import closing
from typing import cast

from irregulator.certificates.certificate import verdict
from irregulator.cli.support import answers, cell_flags, inputs, printing, summaries
from irregulator.core.errors import InputError
from irregulator.core.models import Verdict
from irregulator_checker import File, Limits
from irregulator_checker.__main__ import ProgressBar, add_limits


def add_arguments(parser: argparse.ArgumentParser) -> None:
    inputs.add_graph_arguments(parser)
    cell_flags.add_arguments(parser)
    parser.add_argument("certificate", metavar="CERTIFICATE", help="a file that --certificate wrote")
    inputs.add_root_argument(parser)
    parser.add_argument("--json", action="store_true", help="print the verdict as one JSON object")
    # The checker only calls `add_argument`, which a group has too.
    add_limits(cast(argparse.ArgumentParser, parser.add_argument_group("limits")))
    inputs.add_reading_arguments(parser)


def run(args: argparse.Namespace) -> int:
    data = File(args.certificate)
    with closing(ProgressBar()) as bar:
        found, subject, proved = _checked(args, data, bar)
    word = "valid" if found else "not checked" if found.over_limit else "invalid"
    line = f"{summaries.qualified(word, found.roots)}: {proved if found else found.reason}"
    printing.emit(answers.json_line(found) if args.json else f"{subject}\n{line}")
    return 0 if found.valid else 2 if found.over_limit else 1


def _checked(args: argparse.Namespace, data: File, bar: ProgressBar) -> tuple[Verdict, str, str]:
    """The verdict, what it is about, and what it says if the certificate is valid."""
    limits = Limits(args.memory_limit, args.work_limit, args.workers)
    if family := cell_flags.family_if_any(args):
        from irregulator.formulas import formula_certificate

        if args.root:
            raise InputError("--root is for one graph, and this is a family")
        of_formula = formula_certificate.verdict(family, data, limits, bar)
        return of_formula, f"read as a family: {family.name}", of_formula.statement
    graph = inputs.one_graph(args)
    found = verdict(graph, data, limits, bar)
    return found, summaries.describe_reading(graph), summaries.bounds(found.lower_bound or 0, found.size or 0)
