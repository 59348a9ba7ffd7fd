"""solve and decide: labels in, labels out."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterable

from irregulator.core.arguments import checked_integer
from irregulator.core.errors import InputError
from irregulator.core.labels import GraphLike, LabelledGraph, labelled
from irregulator.core.models import Decision, Interrupted, Method, Result
from irregulator.core.plain import PlainOptions
from irregulator.core.proposals import Proposal
from irregulator.portfolio.deadline import Deadline
from irregulator.portfolio.search import Search
from irregulator.portfolio.techniques import TECHNIQUES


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
    return _search(labelled(G), options, deadline, None, on_progress, initial)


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
    result = _search(labelled(G), options, deadline, k, on_progress, None)
    return Decision.from_result(result, k)


def _search(
    source: LabelledGraph,
    options: PlainOptions,
    deadline: Deadline,
    k: int | None,
    on_progress: Callable[[Result], object] | None,
    initial: Proposal | None,
) -> Result:
    report = None if on_progress is None else lambda result: on_progress(result.as_model())
    search = Search(source, options, deadline, k, report)
    try:
        return search.finish(initial).as_model()
    except KeyboardInterrupt:
        raise Interrupted(search.result().as_model()) from None


def _options(
    time_limit: float | None,
    workers: int | None,
    seed: int,
    method: Method,
    memory_limit: float | None,
    without: Iterable[str],
) -> PlainOptions:
    off = frozenset([without] if isinstance(without, str) else without)
    if unknown := off.difference(TECHNIQUES):
        raise InputError(f"unknown technique {min(unknown, key=str)!r}; choose from {', '.join(TECHNIQUES)}")
    return PlainOptions(time_limit, workers, seed, method, memory_limit, off).checked()
