"""solve and decide: labels in, labels out."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterable

from irregulator.core.arguments import checked_integer
from irregulator.core.errors import InputError
from irregulator.core.graph import Ints
from irregulator.core.labels import GraphLike, LabelledGraph, labelled
from irregulator.core.models import Decision, Interrupted, Method, Options, Result
from irregulator.core.proposals import Proposal, proposed_pairs
from irregulator.portfolio.deadline import Deadline
from irregulator.portfolio.run import Run
from irregulator.portfolio.techniques import TECHNIQUES

_PROGRESS_SECONDS = 0.05


def solve(
    G: GraphLike,
    time_limit: float | None = None,
    workers: int | None = None,
    seed: int = 0,
    method: Method = "auto",
    initial: Proposal | None = None,
    on_progress: Callable[[Result], object] | None = None,
    *,
    memory_limit: float | None = None,
    without: Iterable[str] = (),
    stop: threading.Event | None = None,
) -> Result:
    """Find a smallest set of edges whose deletion leaves no two adjacent vertices of equal degree.

    Parameters
    ----------
    G
        A simple undirected graph: of networkx, igraph or rustworkx; vertex pairs, also as an array or a
        table of two columns; a mapping of neighbours; or an adjacency matrix. It is not modified.
    time_limit
        Seconds for everything. At the limit, the best verified answer is returned with a proved bound.
    workers
        The cores to use; all by default.
    seed
        With one worker and no time limit, the same seed gives the same edges.
    method
        "auto" for the portfolio, or the name of one method.
    initial
        Edges to start from, or an earlier result. They are repaired if they leave conflicts.
    on_progress
        Called in this thread with the best result so far: at first, as it improves, and at the end.
    memory_limit
        Megabytes for the engines together. Above it, the largest is stopped and the others go on.
    without
        Techniques that "auto" must not use, for ablation studies.
    stop
        Set this event from another thread to get the best answer so far.

    Raises
    ------
    InputError
        If the graph or an option cannot be used, or the method does not apply to the graph.
    Interrupted
        On Ctrl-C. It is a `KeyboardInterrupt` whose `result` is the best answer so far.

    Examples
    --------
    >>> result = solve([(1, 2), (2, 3), (3, 4), (4, 5), (5, 1)])
    >>> result.status, result.size
    ('optimal', 3)
    """
    options = _options(time_limit, workers, seed, method, memory_limit, without)
    deadline = Deadline(options.time_limit, stop)
    source = labelled(G)
    return _Search(source, options, deadline, None, on_progress).finish(_initial_edges(source, initial))


def decide(
    G: GraphLike,
    k: int,
    time_limit: float | None = None,
    *,
    workers: int | None = None,
    seed: int = 0,
    method: Method = "auto",
    memory_limit: float | None = None,
    on_progress: Callable[[Result], object] | None = None,
    stop: threading.Event | None = None,
) -> Decision:
    """Decide whether deleting at most `k` edges can make `G` locally irregular.

    The answer is True with the edges, False, or None if the search ended first. In an `if`, the
    decision counts as its answer, and raises if that is None. The other arguments and the errors
    are those of `solve`.

    Examples
    --------
    >>> square = [(1, 2), (2, 3), (3, 4), (4, 1)]
    >>> decide(square, 1).answer, bool(decide(square, 2))
    (False, True)
    """
    k = checked_integer(k, "k", 0)
    options = _options(time_limit, workers, seed, method, memory_limit, ())
    deadline = Deadline(options.time_limit, stop)
    result = _Search(labelled(G), options, deadline, k, on_progress).finish(None)
    return Decision.from_result(result, k)


class _Search:
    """A run, seen in the caller's labels."""

    def __init__(
        self,
        source: LabelledGraph,
        options: Options,
        deadline: Deadline,
        k: int | None,
        on_progress: Callable[[Result], object] | None,
    ) -> None:
        self._source, self._deadline, self._on_progress = source, deadline, on_progress
        self._run = Run(source.graph, options, deadline, k)
        self._reported: tuple[int, int] | None = None
        self._quiet_until = 0.0

    def finish(self, initial: Ints | None) -> Result:
        try:
            self._run.execute(initial, self._report)
            result = self._result()
            if self._on_progress is not None and self._reported != self._run.bounds():
                self._on_progress(result)
        except KeyboardInterrupt:
            raise Interrupted(self._result()) from None
        return result

    def _report(self) -> None:
        now = self._deadline.elapsed()
        if (
            self._on_progress is not None
            and now >= self._quiet_until
            and self._run.bounds() != self._reported
        ):
            self._reported = self._run.bounds()
            self._on_progress(self._result())
            # However large the graph or slow the callback, reports take a tenth of the time at most.
            self._quiet_until = now + max(_PROGRESS_SECONDS, 10 * (self._deadline.elapsed() - now))

    def _result(self) -> Result:
        outcome, journal = self._run.outcome(), self._run.journal
        # The outcome has been verified, and validating millions of pairs again would delay a Ctrl-C.
        return Result.model_construct(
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
            faults=list(journal.faults),
            seconds=self._deadline.elapsed(),
        )


def _options(
    time_limit: float | None,
    workers: int | None,
    seed: int,
    method: Method,
    memory_limit: float | None,
    without: Iterable[str],
) -> Options:
    off = frozenset([without] if isinstance(without, str) else without)
    if unknown := off.difference(TECHNIQUES):
        raise InputError(f"unknown technique {min(unknown, key=str)!r}; choose from {', '.join(TECHNIQUES)}")
    return Options.checked(
        time_limit=time_limit,
        workers=workers,
        seed=seed,
        method=method,
        memory_limit=memory_limit,
        without=off,
    )


def _initial_edges(source: LabelledGraph, initial: Proposal | None) -> Ints | None:
    if initial is None:
        return None
    pairs = proposed_pairs(source, initial, "initial solution")
    edges = source.edge_ids(pairs)
    if len(edges) and edges.min() < 0:
        raise InputError(
            f"the initial solution holds {pairs[edges.argmin()]!r}, which is not an edge of the graph"
        )
    return edges
