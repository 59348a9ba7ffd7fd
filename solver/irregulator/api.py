"""solve, decide and certify: labels in, labels out."""

from __future__ import annotations

import math
import os
import threading
import warnings
from collections.abc import Callable, Hashable, Iterable
from typing import TYPE_CHECKING, Any

from irregulator.core.arguments import checked_integer
from irregulator.core.errors import InputError, InputNotice
from irregulator.core.labels import GraphLike, LabelledGraph, labelled
from irregulator.core.models import Decision, Interrupted, Method, Result
from irregulator.core.plain import Certified, PlainOptions
from irregulator.core.proposals import Proposal
from irregulator.core.roots import are_roots_of, rooted, with_roots
from irregulator.core.system.log import log
from irregulator.core.system.processes import available_cores
from irregulator.kernels.stand_in import StandIn
from irregulator.portfolio.deadline import Deadline
from irregulator.portfolio.labelled_run import LabelledRun, edges_of
from irregulator.portfolio.support import Support, cluster_of, resumed
from irregulator.portfolio.techniques import TECHNIQUES

if TYPE_CHECKING:
    from irregulator.certificates.certificate import Certificate

# Proving a bound again and checking it takes a few times as long as the solve did. Some bounds are beyond the
# rules, so there must be an end.
_PATIENCE = 10
_LEAST_PATIENCE_SECONDS = 60.0

# Enough for a good solution, where the proof is to close the gap itself.
_FIRST_LOOK_SECONDS = 10.0


def solve(
    G: GraphLike,
    time_limit: float | None = None,
    workers: int | None = None,
    seed: int = 0,
    method: Method = "auto",
    initial: Proposal | Certificate | None = None,
    on_progress: Callable[[Result], object] | None = None,
    *,
    memory_limit: float | None = None,
    without: Iterable[str] = (),
    stop: threading.Event | None = None,
    client: Any = None,
    checkpoint: str | os.PathLike[str] | None = None,
    roots: Iterable[Hashable] = (),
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
        Edges to start from, or an earlier result. They are repaired if they leave conflicts. A certificate
        is checked, however long that takes, and gives its lower bound too.
    on_progress
        Called in this thread with the best result so far: at first, as it improves, and at the end.
    memory_limit
        Megabytes for the engines together, which need at least 200. Above it, the largest is stopped and the
        others go on.
    without
        Techniques that "auto" must not use, for ablation studies.
    stop
        Set this event from another thread to get the best answer so far.
    client
        A Dask client, or a scheduler's address. Its workers join in the proof of the lower bound.
    checkpoint
        A file that keeps the solution, the bound and the open tasks. If it exists, the solve goes on from it.
    roots
        Vertices that conflict with nobody. The result names them, and is no result for the plain graph.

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
    source = rooted(labelled(G), roots)
    if checkpoint is not None and not isinstance(checkpoint, str | os.PathLike):
        raise InputError(f"checkpoint must be the path of a file, not {type(checkpoint).__name__}")
    with cluster_of(client, _warn) as cluster:
        source, saved = resumed(source, checkpoint)
        start = None if initial is None else _start(source, initial)
        return _search(source, options, deadline, None, on_progress, start, Support(cluster, saved))


def _warn(message: str) -> None:
    warnings.warn(message, InputNotice, stacklevel=2)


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
    roots: Iterable[Hashable] = (),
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
    result = _search(rooted(labelled(G), roots), options, deadline, k, on_progress, None)
    return Decision.from_result(result, k)


def certify(
    G: GraphLike,
    result: Result | Decision | None = None,
    time_limit: float | None = None,
    *,
    workers: int | None = None,
    client: Any = None,
    checkpoint: str | os.PathLike[str] | None = None,
    to_optimum: bool = False,
    roots: Iterable[Hashable] = (),
) -> Certificate:
    """Prove an answer again, in a form that `check` confirms without trusting the solver.

    If the time or the rules run out, the certificate holds the best bound that could be proved, and its
    `note` says that this is lower than the solver's.

    Parameters
    ----------
    G, roots
        As for `solve`.
    result
        An answer of `solve` or `decide`. Without one, `G` is solved first, in half of the time at most.
    time_limit
        Seconds for everything. By default the proof gets 60, or ten times those of the solve if that is more.
        With `checkpoint` or `to_optimum` it gets all the time that it needs.
    workers
        The cores to use; by default as many as the result's run had.
    client
        As for `solve`.
    checkpoint
        A folder that keeps the proof as it grows. The same call goes on from there.
    to_optimum
        Whether to go on past the result's lower bound until the gap is closed. That saves searching twice.

    Examples
    --------
    >>> certificate = certify([(1, 2), (2, 3), (3, 4), (4, 5), (5, 1)])
    >>> certificate.lower_bound, certificate.size
    (3, 3)
    """
    from irregulator.certificates.whole_proof import Order, write
    from irregulator.portfolio.workers.crews import crew_of

    limit, workers = PlainOptions(time_limit, workers).checked()[:2]
    deadline = Deadline(limit)
    source = rooted(labelled(G), roots)
    if result is None:
        seconds = min(deadline.left() / 2, _FIRST_LOOK_SECONDS if to_optimum else math.inf)
        result = solve(source, None if math.isinf(seconds) else seconds, workers, client=client)
    if not isinstance(result, Result | Decision):
        raise InputError(f"result must be an answer of solve or decide, not {type(result).__name__}")
    source, result = plain_answer(source, result)
    if limit is None and checkpoint is None and not to_optimum:
        deadline = Deadline(patience(result.seconds))
    # A "no" comes without edges, and the proof grows around a good solution.
    witness = result
    if result.deleted_edges is None:
        witness = solve(source, min(deadline.left() / _PATIENCE, max(result.seconds, 1.0)), workers=1)
    engines = result.lower_bound_source if isinstance(result, Result) else ""
    goal = min(result.lower_bound, result.k + 1) if isinstance(result, Decision) else result.lower_bound
    deleted = edges_of(source, witness, "result")
    # A stored result may come from a larger machine.
    workers = workers or min((result.options and result.options.workers) or 1, available_cores())
    log(f"certifying I >= {len(deleted) if to_optimum else goal}")
    with cluster_of(client, _warn) as cluster, crew_of(workers, cluster, _warn) as crew:
        proof = write(
            source, deleted, Order(goal, engines, bool(to_optimum), checkpoint), deadline, crew, _warn
        )
    log(f"certified {proof.lower_bound} <= I <= {proof.size}, in {len(proof.data):,} bytes")
    return proof


def plain_answer(source: LabelledGraph, answer: Result | Decision) -> tuple[LabelledGraph, Result | Decision]:
    """The graph that a certificate of this answer is about, and the answer in that graph's terms."""
    if answer.edge_count != source.graph.edge_count:
        raise InputError(f"the result is for another graph, of {answer.edge_count} edges")
    if not are_roots_of(source, answer.roots):
        which = with_roots(answer.roots) or " without roots"
        raise InputError(f"the result is for the graph{which}; pass the same roots as for the search")
    if not source.roots:
        return source, answer
    stand_in = StandIn.of(source)
    changes = stand_in.plain.stamp() | {"edge_count": stand_in.plain.graph.edge_count}
    if answer.deleted_edges is not None:
        changes["deleted_edges"] = stand_in.plain.pairs(stand_in.embed(edges_of(source, answer, "result")))
    return stand_in.plain, answer.model_copy(update=changes)


def patience(seconds: float) -> float:
    """The default time for a proof, after a search that took this long."""
    return max(_LEAST_PATIENCE_SECONDS, _PATIENCE * seconds)


def _start(source: LabelledGraph, initial: Proposal | Certificate) -> Proposal | Certified:
    if isinstance(initial, Result | Decision | list):
        return initial
    from irregulator.certificates.certificate import Certificate, taken_over

    return taken_over(source, initial.data, "initial") if isinstance(initial, Certificate) else initial


def _search(
    source: LabelledGraph,
    options: PlainOptions,
    deadline: Deadline,
    k: int | None,
    on_progress: Callable[[Result], object] | None,
    initial: Proposal | Certified | None,
    support: Support | None = None,
) -> Result:
    report = None if on_progress is None else lambda result: on_progress(result.as_model())
    search = LabelledRun(source, options, deadline, k, report, support)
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
