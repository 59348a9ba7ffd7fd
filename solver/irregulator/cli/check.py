"""`irregulator check`."""

import argparse
from typing import cast

from irregulator.certificates.certificate import verdict
from irregulator.cli import answers, inputs, printing, summaries
from irregulator_checker import File, Limits
from irregulator_checker.__main__ import ProgressBar, add_limits


def add_arguments(parser: argparse.ArgumentParser) -> None:
    inputs.add_graph_arguments(parser)
    parser.add_argument("certificate", metavar="CERTIFICATE", help="a file that --certificate wrote")
    parser.add_argument("--json", action="store_true", help="print the verdict as one JSON object")
    # The checker only calls `add_argument`, which a group has too.
    add_limits(cast(argparse.ArgumentParser, parser.add_argument_group("limits")))
    inputs.add_reading_arguments(parser)


def run(args: argparse.Namespace) -> int:
    data, graph, bar = File(args.certificate), inputs.one_graph(args), ProgressBar()
    try:
        found = verdict(graph, data, Limits(args.memory_limit, args.work_limit, args.workers), bar)
    finally:
        bar.close()
    if found.lower_bound is None or found.size is None:
        line = f"{'not checked' if found.over_limit else 'invalid'}: {found.reason}"
    else:
        line = f"valid: {summaries.bounds(found.lower_bound, found.size)}"
    text = answers.json_line(found) if args.json else f"{summaries.describe_reading(graph)}\n{line}"
    printing.emit(text)
    return 0 if found.valid else 2 if found.over_limit else 1
