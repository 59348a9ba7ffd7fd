"""`irregulator decide`."""

import argparse

from irregulator import api
from irregulator.cli.support import answers, certifying, inputs, printing, summaries
from irregulator.cli.support.terminal import is_live
from irregulator.core.models import Decision, Interrupted
from irregulator.outputs import Kind, claim


def add_arguments(parser: argparse.ArgumentParser) -> None:
    inputs.add_graph_arguments(parser)
    parser.add_argument("k", metavar="K", type=int, help="the most edges that may be deleted")
    inputs.add_root_argument(parser)
    inputs.add_solver_arguments(parser)
    answers.add_json_argument(parser)
    certifying.add_arguments(parser, drat=True)
    inputs.add_tuning_arguments(parser)
    inputs.add_reading_arguments(parser)


def run(args: argparse.Namespace) -> int:
    drat = [] if args.drat is None else [(f"{args.drat}.cnf", Kind.MODEL), (f"{args.drat}.drat", Kind.DRAT)]
    claim([args.file], (args.certificate, Kind.CERTIFICATE), *drat)
    with printing.files_first(args.certificate, args.drat):
        _decide_all(args)
    return 0


def _decide_all(args: argparse.Namespace) -> None:
    for index, (graph, options) in enumerate(certifying.provable(args, answers.timed_graphs(args))):
        file = args.certificate and certifying.CertificateFile.checked(args.certificate, graph)
        if args.drat is not None:
            certifying.check_drat(args.drat, graph, args.k)
        try:
            decision = api.decide(
                graph, args.k, on_progress=summaries.show_bounds if is_live() else None, **options
            )
        except Interrupted as interruption:
            _print(args, index, graph, Decision.from_result(interruption.result, args.k))
            raise
        _print(args, index, graph, decision)
        if file:
            certifying.write_certificate(args, file, decision)
        if args.drat is not None:
            certifying.write_drat(args, graph, decision)


def _print(args: argparse.Namespace, index: int, graph: inputs.ReadGraph, decision: Decision) -> None:
    if decision.options:  # The search knew only what start-up and reading had left of the limit.
        decision.options = decision.options.model_copy(update={"time_limit": args.time_limit})
    answers.report_faults(decision)
    text = answers.json_line(decision) if args.json else summaries.describe_decision(decision, graph)
    printing.emit(text, apart=index > 0 and not args.json, verdict=summaries.decision_verdict(decision))
