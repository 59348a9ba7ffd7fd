"""A run, seen in the caller's labels."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

from irregulator import __version__
from irregulator.core.errors import InputError
from irregulator.core.graph import Ints
from irregulator.core.labels import LabelledGraph
from irregulator.core.plain import Certified, PlainOptions, PlainResult
from irregulator.core.system.log import is_logged, log
from irregulator.core.system.processes import LEAST_MEGABYTES, available_cores
from irregulator.portfolio.deadline import Deadline
from irregulator.portfolio.ledger import Journal
from irregulator.portfolio.run import Run
from irregulator.portfolio.support import Support

if TYPE_CHECKING:
    from irregulator.core.proposals import Proposal
    from irregulator.engines.base import Progress
    from irregulator.portfolio.rooted import RootedRun

# Often enough for a status line to look live.
_PROGRESS_SECONDS = 0.05
# Often enough for a log to show that the run is alive.
_HEARTBEAT_SECONDS = 10.0


class LabelledRun:
    """A `Run` that takes and gives the caller's labels, and reports its progress.

    `result` is valid at any moment.

    Only `deadline` limits the time. The time limit of `options` is the one that the result records.
    """

    def __init__(
        self,
        source: LabelledGraph,
        options: PlainOptions,
        deadline: Deadline,
        k: int | None,
        on_progress: Callable[[PlainResult], object] | None,
        support: Support | None = None,
    ) -> None:
        self._source = source
        self._deadline = deadline
        self._on_progress = on_progress
        self._run = _run_on(source, options, deadline, k, support or Support())
        self._options = as_recorded(options)
        self._reported: tuple[int, int] | None = None
        self._quiet_until = self._logged_at = self._log_seconds = 0.0
        self._logged: tuple[int, int] | None = None
        self._is_logged = is_logged()

    def finish(self, initial: Proposal | Certified | None) -> PlainResult:
        graph = self._source.graph
        options = self._options
        log(
            f"solving {graph.vertex_count:,} vertices, {graph.edge_count:,} edges; workers: {options.workers}"
        )
        if isinstance(initial, Certified):
            self._run.execute(initial.deleted, self._report, initial)
        else:
            self._run.execute(None if initial is None else edges_of(self._source, initial), self._report)
        result = self.result()
        if self._is_logged:
            times = ", ".join(f"{name} {seconds:.2f} s" for name, seconds in result.timings.items())
            log(f"ended at {_bounds(result)}; time: {times}")
        if self._on_progress is not None and self._reported != self._run.bounds():
            self._on_progress(result)
        return result

    def progress(self) -> Progress | None:
        """The proof that is getting the most time. Any thread may ask."""
        return self._run.journal.progress

    def _report(self) -> None:
        now = self._deadline.elapsed()
        if self._is_logged:
            self._log(now)
        if (
            self._on_progress is not None
            and now >= self._quiet_until
            and self._run.bounds() != self._reported
        ):
            self._reported = self._run.bounds()
            self._on_progress(self.result())
            # However large the graph or slow the callback, reports take a tenth of the time at most.
            self._quiet_until = now + max(_PROGRESS_SECONDS, 10 * (self._deadline.elapsed() - now))

    def _log(self, now: float) -> None:
        """Log the bounds when they have changed, and now and then anyway. The pauses grow with the run."""
        pause = _PROGRESS_SECONDS if self._run.bounds() != self._logged else _HEARTBEAT_SECONDS
        if self._logged is None or now - self._logged_at >= max(pause, now / 20, 10 * self._log_seconds):
            proof = self.progress()
            log(_bounds(self.result()) + (f"; {proof.proof}: {min(proof.share, 0.99):.0%}" if proof else ""))
            self._logged = self._run.bounds()
            self._logged_at = self._deadline.elapsed()
            self._log_seconds = self._logged_at - now

    def result(self) -> PlainResult:
        outcome = self._run.outcome()
        journal = self._run.journal
        return PlainResult(
            **self._source.stamp(),
            status="optimal" if outcome.lower_bound == len(outcome.deleted) else "feasible",
            size=len(outcome.deleted),
            lower_bound=outcome.lower_bound,
            deleted_edges=self._source.pairs(outcome.deleted),
            lower_bound_source=outcome.lower_bound_source,
            solution_source=outcome.solution_source,
            graph_fingerprint=None,
            vertex_count=self._source.graph.vertex_count,
            edge_count=self._source.graph.edge_count,
            kernels=list(journal.kernels),
            timings=dict(journal.timings),
            faults=_explained(journal, self._options.memory_limit),
            seconds=self._deadline.elapsed(),
            version=__version__,
            options=self._options,
        )


def _run_on(
    source: LabelledGraph, options: PlainOptions, deadline: Deadline, k: int | None, support: Support
) -> Run | RootedRun:
    if not source.roots:
        return Run(source.graph, options, deadline, k, support)
    from irregulator.portfolio.rooted import RootedRun

    return RootedRun(source, options, deadline, k, support)


def _bounds(result: PlainResult) -> str:
    sources = f"bound from {result.lower_bound_source}, solution from {result.solution_source}"
    return f"{result.lower_bound} <= I <= {result.size} ({sources})"


def as_recorded(options: PlainOptions) -> PlainOptions:
    """Options that mean the same on another machine, and in JSON, which has no infinity."""
    seconds, megabytes = (
        None if limit is None or limit == math.inf else float(limit)
        for limit in (options.time_limit, options.memory_limit)
    )
    workers = options.workers or available_cores()
    return options._replace(time_limit=seconds, memory_limit=megabytes, workers=workers)


def _explained(journal: Journal, megabytes: float | None) -> list[str]:
    """The faults, and a last line if the memory limit is to blame rather than the graph."""
    if megabytes and megabytes < LEAST_MEGABYTES and journal.lacked_memory:
        return [*journal.faults, f"the engines need a memory limit of at least {LEAST_MEGABYTES} MB"]
    return list(journal.faults)


def edges_of(source: LabelledGraph, proposal: Proposal, name: str = "initial solution") -> Ints:
    from irregulator.core.proposals import proposed_pairs

    pairs = proposed_pairs(source, proposal, name)
    edges = source.edge_ids(pairs)
    if len(edges) and edges.min() < 0:
        raise InputError(f"the {name} holds {pairs[edges.argmin()]!r}, which is not an edge of the graph")
    return edges
