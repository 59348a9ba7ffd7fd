"""`irregulator solve`."""

import argparse
import json
import os
from contextlib import nullcontext
from functools import partial

from irregulator import api
from irregulator.cli import answers, inputs, summaries
from irregulator.cli.saving import ResultFile
from irregulator.cli.terminal import is_live, tell
from irregulator.core.errors import InputError
from irregulator.core.labels import Edge, LabelledGraph
from irregulator.core.models import Interrupted, Result
from irregulator.formats.solutions import Solution


def add_arguments(parser: argparse.ArgumentParser) -> None:
    inputs.add_graph_arguments(parser)
    inputs.add_solver_arguments(parser)
    answers.add_json_argument(parser)
    parser.add_argument("-o", "--output", metavar="OUT", help="keep the best answer so far in this JSON file")
    parser.add_argument("--initial", metavar="SOLUTION", help="start from a saved result or a list of edges")


def run(args: argparse.Namespace) -> int:
    starts = inputs.solutions(args, args.initial) if args.initial else []
    with _result_file(args, starts) or nullcontext() as saved:
        for index, (graph, options) in enumerate(answers.timed_graphs(args)):
            interrupted = False
            try:
                result = api.solve(
                    graph,
                    initial=_warm_start(args.initial, starts[index], graph) if index < len(starts) else None,
                    on_progress=partial(_progress, saved, index) if saved or is_live() else None,
                    stop=saved.hopeless if saved else None,
                    **options,
                )
            except Interrupted as interruption:
                result, interrupted = interruption.result, True
            if saved:
                saved.update(index, result)
            _print(args, index, result, saved)
            if interrupted:
                raise KeyboardInterrupt
            if saved and saved.hopeless.is_set():
                tell(f"stopped early, because {saved.path} could not be written")
                return 2
    return 0


def _result_file(args: argparse.Namespace, starts: list[Solution]) -> ResultFile | None:
    if args.output == "-":
        args.json, args.output = True, None
    if args.output is None:
        return None
    if _same_file(args.output, args.file):
        raise InputError(f"-o {args.output} would overwrite the graph; choose another name")
    resumed = args.initial and _same_file(args.output, args.initial)
    earlier = [json.dumps(start.saved or start.pairs, default=str) for start in starts] if resumed else []
    return ResultFile(args.output, earlier)


def _same_file(output: str, source: str) -> bool:
    try:
        return os.path.isfile(output) and os.path.samefile(output, 0 if source == "-" else source)
    except OSError:
        return False


def _warm_start(name: str, start: Solution, graph: LabelledGraph) -> list[Edge]:
    for doubt in start.doubts(graph):
        inputs.notify(f"{name}: {doubt}")
    return start.in_labels_of(graph)


def _progress(saved: ResultFile | None, index: int, result: Result) -> None:
    if saved:
        saved.update(index, result)
    summaries.show_bounds(result)


def _print(args: argparse.Namespace, index: int, result: Result, saved: ResultFile | None) -> None:
    answers.report_faults(result)
    if args.json:
        answers.emit(answers.json_line(result), apart=False)
    else:
        # The edges are left out of the summary only once they are safely on the disk.
        is_safe = saved and result.size > summaries.SHORT_LIST and saved.try_now()
        answers.emit(summaries.describe_result(result, args.output if is_safe else None), apart=index > 0)
