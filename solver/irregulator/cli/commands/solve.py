"""`irregulator solve`."""

import argparse
from functools import partial

from irregulator.cli.support import answers, certifying, inputs, printing, solve_steps, summaries
from irregulator.cli.support.result_file import result_files
from irregulator.outputs import Kind, claim
from irregulator.portfolio.support import cluster_of


def add_arguments(parser: argparse.ArgumentParser) -> None:
    inputs.add_graph_arguments(parser)
    inputs.add_root_argument(parser)
    inputs.add_solver_arguments(parser)
    answers.add_json_argument(parser)
    parser.add_argument("-o", "--output", metavar="OUT", help="keep the best answer so far in this JSON file")
    parser.add_argument(
        "--initial", metavar="SOLUTION", help="start from a saved result, a certificate or a list of edges"
    )
    certifying.add_arguments(parser)
    group = parser.add_argument_group("long runs")
    group.add_argument(
        "--checkpoint", metavar="FILE", help="keep the proof's open tasks here, and resume from it"
    )
    group.add_argument("--scheduler", metavar="ADDRESS", help="let this Dask cluster join in the proof")
    inputs.add_tuning_arguments(parser)
    inputs.add_reading_arguments(parser)


def run(args: argparse.Namespace) -> int:
    if args.output == "-":
        args.json = True
        args.output = None
    # --initial may be an output too, since a result or a certificate is only ever improved.
    claim(
        [args.file],
        *result_files(args.output),
        (args.certificate, Kind.CERTIFICATE),
        (args.checkpoint, Kind.CHECKPOINT),
    )
    inputs.quieten_dask(args)
    with (
        printing.files_first(args.output, args.certificate),
        cluster_of(args.scheduler, inputs.notify) as cluster,
    ):
        return solve_steps.solve_all(args, cluster, partial(_print, args))


def _print(args: argparse.Namespace, solved: solve_steps.SolvedGraph) -> None:
    result = solved.result
    verdict = summaries.result_verdict(solved.result)
    if args.json:
        printing.emit(answers.json_line(result), verdict=verdict)
    else:
        # The edges are left out of the summary only once they are safely on the disk.
        is_safe = solved.kept_in and result.size > summaries.SHORT_LIST and solved.kept_in.try_now()
        text = summaries.describe_result(result, args.output if is_safe else None, solved.graph)
        printing.emit(text, apart=solved.position > 0, verdict=verdict)
