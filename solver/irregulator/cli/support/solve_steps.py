"""The work of `solve`: for each graph a search, its saved result and its certificate."""

from __future__ import annotations

import argparse
import time
from collections.abc import Callable
from contextlib import nullcontext
from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple

from irregulator.cli.support import answers, certifying, inputs, signals
from irregulator.cli.support.initial_solution import Starts
from irregulator.cli.support.kept_results import SavedResults, saved_lines
from irregulator.cli.support.result_file import ResultFile, Slot
from irregulator.cli.support.solve_progress import Watcher
from irregulator.cli.support.terminal import is_live, tell
from irregulator.core.plain import Certified, PlainOptions, PlainResult
from irregulator.outputs import same_file
from irregulator.portfolio.deadline import Deadline
from irregulator.portfolio.labelled_run import LabelledRun
from irregulator.portfolio.support import Support, resumed

if TYPE_CHECKING:
    from irregulator.core.models import Result
    from irregulator.portfolio.workers.cluster import Cluster


class SolvedGraph(NamedTuple):
    """The answer for one graph. `kept_in` is the file of -o, if that holds these very edges."""

    position: int
    graph: inputs.ReadGraph
    result: PlainResult | Result
    kept_in: ResultFile | None


def solve_all(args: argparse.Namespace, cluster: Cluster | None, show: Callable[[SolvedGraph], None]) -> int:
    """Pass each graph's answer to `show`, even after Ctrl-C, and return the exit status."""
    starts = Starts(args)
    graphs = certifying.provable(args, answers.timed_graphs(args))
    if args.checkpoint is not None:
        graphs = answers.only_one(args, graphs, "a checkpoint")
    if args.output:
        import_module("irregulator.core.models")  # Saving needs it, and Ctrl-C must not find it half loaded.
    earlier = saved_lines(args.output) if args.output else []
    with nullcontext() if args.output is None else ResultFile(args.output, earlier) as saved:
        run = _Run(args, cluster, show, starts, SavedResults(earlier), saved)
        for index, (read, options) in enumerate(graphs):
            file, result, certified = run.solve(index, read, options)
            if saved and saved.hopeless.is_set():
                tell(f"stopped early, because {saved.path} could not be written")
                return 2
            if file:
                certifying.write_certificate(args, file, result.as_model(), certified, cluster)
        if saved and not same_file(args.initial, saved.path):
            saved.complete()
    return 0


class _Run(NamedTuple):
    """What the searches of one command share."""

    args: argparse.Namespace
    cluster: Cluster | None
    show: Callable[[SolvedGraph], None]
    starts: Starts
    known: SavedResults
    saved: ResultFile | None

    def solve(
        self, index: int, graph: inputs.ReadGraph, options: dict[str, Any]
    ) -> tuple[certifying.CertificateFile | None, PlainResult, Certified | None]:
        """Solve one graph. Returns the file for its certificate, its result, and any certified start."""
        began = time.monotonic()
        seconds = options["time_limit"]
        graph, checkpoint = resumed(graph, self.args.checkpoint)
        slot = Slot(self.saved, index, *self.known.identify(index, graph)) if self.saved else None
        if (slot or checkpoint) and seconds is not None:
            seconds = max(seconds - (time.monotonic() - began), 0)
        initial = self.starts.edges(index, graph)
        path = self.args.certificate
        is_start = path and same_file(self.args.initial, path)
        file = certifying.CertificateFile.checked(path, graph) if path and not is_start else None
        deadline = Deadline(seconds, self.saved.hopeless if self.saved else None)
        certified = self.starts.certified(index, graph)
        if is_start:
            file = certifying.CertificateFile(path, graph, certified)
        watcher = Watcher(slot)
        on_progress = watcher.show if slot or is_live() else None
        given = PlainOptions(**options)._replace(time_limit=self.args.time_limit)
        support = Support(self.cluster, checkpoint, watcher.warn)
        search = LabelledRun(graph, given, deadline, None, on_progress, support)
        watcher.progress = search.progress
        try:
            result = search.finish(certified or initial)
            interrupted = False
        except KeyboardInterrupt:
            signals.heed()
            result = search.result()
            interrupted = True
        self._deliver(index, graph, result, slot, watcher.told)
        if interrupted:
            raise KeyboardInterrupt
        return file, result, certified

    def _deliver(
        self, index: int, graph: inputs.ReadGraph, result: PlainResult, slot: Slot | None, told: set[str]
    ) -> None:
        model = result.as_model() if slot else None
        entry = slot.offer(model) if slot and model else None
        answers.report_faults(result, told)
        kept_in = self.saved if entry and entry.has_new_edges else None
        self.show(SolvedGraph(index, graph, model or result, kept_in))
        if entry and entry.note:
            inputs.notify(f"{self.args.output}{f', graph {index + 1}' if index else ''}: {entry.note}")
