"""`irregulator solve`."""

from __future__ import annotations

import argparse
import json
import os
import time
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING

from irregulator.cli import answers, certifying, inputs, printing, signals, summaries
from irregulator.cli.keeping import Entry, Rival, SavedResults, saved_lines
from irregulator.cli.saving import ResultFile
from irregulator.cli.terminal import is_live, tell
from irregulator.core.errors import InputError
from irregulator.core.labels import Edge, LabelledGraph
from irregulator.core.plain import PlainOptions, PlainResult
from irregulator.formats.solutions import Solution
from irregulator.portfolio.deadline import Deadline
from irregulator.portfolio.search import Search
from irregulator.portfolio.support import Support, cluster_of, resumed

if TYPE_CHECKING:
    from irregulator.core.models import Result
    from irregulator.engines.base import Progress
    from irregulator.portfolio.workers.cluster import Cluster


def add_arguments(parser: argparse.ArgumentParser) -> None:
    inputs.add_graph_arguments(parser)
    inputs.add_solver_arguments(parser)
    answers.add_json_argument(parser)
    parser.add_argument("-o", "--output", metavar="OUT", help="keep the best answer so far in this JSON file")
    parser.add_argument(
        "--initial", metavar="SOLUTION", help="start from a saved result, a certificate or a list of edges"
    )
    group = parser.add_argument_group("long runs")
    group.add_argument(
        "--checkpoint", metavar="FILE", help="keep the proof's open tasks here, and resume from it"
    )
    group.add_argument("--scheduler", metavar="ADDRESS", help="let this Dask cluster join in the proof")
    certifying.add_arguments(parser)


def run(args: argparse.Namespace) -> int:
    _check_output(args)
    inputs.quieten_dask(args)
    with (
        printing.files_first(args.output, args.certificate),
        cluster_of(args.scheduler, inputs.notify) as cluster,
    ):
        return _solve_all(args, cluster)


def _solve_all(args: argparse.Namespace, cluster: Cluster | None) -> int:
    is_certified = certifying.is_certificate(args.initial)
    starts = inputs.solutions(args, args.initial) if args.initial and not is_certified else []
    graphs = certifying.provable(args, answers.timed_graphs(args))
    if args.checkpoint is not None:
        graphs = answers.only_one(args, graphs, "a checkpoint")
    if args.output:
        import_module("irregulator.core.models")  # Saving needs it, and Ctrl-C must not find it half loaded.
    is_continued = bool(args.output and args.initial and _same_file(args.output, args.initial))
    earlier = saved_lines(args.output) if args.output else []
    if is_continued and not earlier:
        earlier = [json.dumps(start.saved or start.pairs, default=str) for start in starts]
    known = SavedResults(earlier)
    with nullcontext() if args.output is None else ResultFile(args.output, earlier) as saved:
        for index, (graph, options) in enumerate(graphs):
            began, interrupted = time.monotonic(), False
            graph, checkpoint = resumed(graph, args.checkpoint)
            slot = _Slot(saved, index, *known.identify(index, graph)) if saved else None
            if (slot or checkpoint) and options["time_limit"] is not None:
                options = {
                    **options,
                    "time_limit": max(options["time_limit"] - (time.monotonic() - began), 0),
                }
            initial = _warm_start(args.initial, starts[index], graph) if index < len(starts) else None
            deadline = Deadline(options["time_limit"], saved.hopeless if saved else None)
            certified = certifying.take_over(args.initial, graph) if is_certified and not index else None
            watcher = _Watcher(slot)
            on_progress = watcher.show if slot or is_live() else None
            given = PlainOptions(**options)._replace(time_limit=args.time_limit)
            search = Search(
                graph, given, deadline, None, on_progress, Support(cluster, checkpoint, watcher.warn)
            )
            watcher.progress = search.progress
            try:
                result = search.finish(certified or initial)
            except KeyboardInterrupt:
                signals.heed()
                result, interrupted = search.result(), True
            model = result.as_model() if slot else None
            entry = slot.offer(model) if slot and model else None
            answers.report_faults(result, watcher.told)
            _print(args, index, graph, model or result, saved if entry and entry.has_new_edges else None)
            if entry and entry.note:
                inputs.notify(f"{args.output}{f', graph {index + 1}' if index else ''}: {entry.note}")
            if interrupted:
                raise KeyboardInterrupt
            if saved and saved.hopeless.is_set():
                tell(f"stopped early, because {saved.path} could not be written")
                return 2
            if args.certificate:
                certifying.write_certificate(args, graph, result.as_model(), certified, cluster)
        if saved and not is_continued:
            saved.complete()
    return 0


@dataclass(frozen=True)
class _Slot:
    """One graph's line of the result file."""

    file: ResultFile
    index: int
    fingerprint: str
    rival: Rival | None

    def offer(self, result: Result) -> Entry:
        """Stamp the result with its graph, and save the best of it and of what the file had."""
        result.graph_fingerprint = self.fingerprint
        entry = self.rival.against(result) if self.rival else Entry(result)
        self.file.update(self.index, entry)
        return entry


def _check_output(args: argparse.Namespace) -> None:
    if args.output == "-":
        args.json, args.output = True, None
    if args.output is not None and _same_file(args.output, args.file):
        raise InputError(f"-o {args.output} would overwrite the graph; choose another name")
    if certifying.is_certificate(args.output):
        raise InputError(f"-o {args.output} would overwrite a certificate; choose another name")
    if args.checkpoint is not None:
        inputs.require_own_file("a checkpoint", args.checkpoint, (args.file, args.output, args.initial))


def _same_file(output: str, source: str) -> bool:
    try:
        return os.path.isfile(output) and os.path.samefile(output, 0 if source == "-" else source)
    except OSError:
        return False


def _warm_start(name: str, start: Solution, graph: LabelledGraph) -> list[Edge]:
    for doubt in start.doubts(graph):
        inputs.notify(f"{name}: {doubt}")
    return start.in_labels_of(graph)


class _Watcher:
    """Follows one search: saves and shows each result, and tells of each fault as it happens."""

    def __init__(self, slot: _Slot | None) -> None:
        self._slot, self.told = slot, set[str]()
        self.progress: Callable[[], Progress | None] = lambda: None

    def show(self, result: PlainResult) -> None:
        if self._slot:
            self._slot.offer(result.as_model())
        summaries.show_bounds(result, self.progress)

    def warn(self, fault: str) -> None:
        self.told.add(fault)
        answers.warn(fault)


def _print(
    args: argparse.Namespace,
    index: int,
    graph: inputs.ReadGraph,
    result: PlainResult | Result,
    saved: ResultFile | None,
) -> None:
    if args.json:
        printing.emit(answers.json_line(result), verdict=summaries.result_verdict(result))
    else:
        # The edges are left out of the summary only once they are safely on the disk.
        is_safe = saved and result.size > summaries.SHORT_LIST and saved.try_now()
        text = summaries.describe_result(result, args.output if is_safe else None, graph)
        printing.emit(text, apart=index > 0, verdict=summaries.result_verdict(result))
