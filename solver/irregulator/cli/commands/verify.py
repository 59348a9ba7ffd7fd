"""`irregulator verify`."""

import argparse
from itertools import zip_longest

from irregulator.cli.support import answers, inputs, printing, summaries
from irregulator.core.errors import InputError
from irregulator.core.verifier import verify


def add_arguments(parser: argparse.ArgumentParser) -> None:
    inputs.add_graph_arguments(parser)
    parser.add_argument(
        "solution", metavar="SOLUTION", help="a saved result or a list of edges; - for a pipe"
    )
    inputs.add_root_argument(parser)
    answers.add_json_argument(parser)
    inputs.add_reading_arguments(parser)


def run(args: argparse.Namespace) -> int:
    solutions = inputs.solutions(args, args.solution)
    all_valid = True
    for number, (graph, solution) in enumerate(zip_longest(answers.some_graphs(args), solutions), 1):
        if graph is None:
            raise InputError(
                f"{args.solution} holds {len(solutions)} solutions, and there is no graph {number}"
            )
        if solution is None:
            raise InputError(f"{args.solution} holds no solution for graph {number}")
        verdict = verify(graph, inputs.edges_of(solution, graph, f"{args.solution}:"))
        all_valid &= verdict.valid
        if args.json:
            printing.emit(answers.json_line(verdict))
        else:
            lines = summaries.describe_reading(graph), summaries.describe_verification(verdict)
            printing.emit("\n".join(lines))
    return 0 if all_valid else 1
