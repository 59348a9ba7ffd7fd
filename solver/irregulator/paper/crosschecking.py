"""Run every method, bound and construction on one graph, and hold their answers against each other."""

from __future__ import annotations

import os
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from itertools import count
from typing import Literal, TypeAlias, get_args

import numpy as np

from irregulator import api
from irregulator.core.errors import InputError, InternalError, MethodNotApplicableError
from irregulator.core.labels import Edge, GraphLike, LabelledGraph, labelled
from irregulator.core.models import Method, Options, Result
from irregulator.core.notebook import listed
from irregulator.core.verifier import verify
from irregulator.outside.algorithms import Algorithm, as_seen_by, ask, name_of
from irregulator.outside.claims import NoAnswer, TimedOut
from irregulator.outside.program import Program
from irregulator.paper.bounds import conflict_lower_bound, subdivision_lower_bound, touch_lower_bound
from irregulator.paper.constructions import cut_irregulator, parity_irregulator, tree_irregulator
from irregulator.paper.crosscheck_report import Check, Crosscheck
from irregulator.portfolio.deadline import Deadline

DEFAULT_SECONDS = 10.0
Methods: TypeAlias = "Iterable[Method | Algorithm] | Mapping[str, Method | Algorithm] | Algorithm | None"

_BOUNDS = {
    "conflict bound": conflict_lower_bound,
    "touch bound": touch_lower_bound,
    "subdivision bound": subdivision_lower_bound,
}
_CONSTRUCTIONS = {
    "parity construction": parity_irregulator,
    "cut construction": cut_irregulator,
    "m/3 construction": tree_irregulator,
}


def crosscheck(
    G: GraphLike,
    time_limit: float | None = DEFAULT_SECONDS,
    *,
    methods: Methods = None,
    workers: int | None = None,
    seed: int = 0,
    memory_limit: float | None = None,
    on_check: Callable[[Check], object] | None = None,
    certify: bool = True,
) -> Crosscheck:
    """Run every method that applies to `G`, with the paper's bounds and constructions, and compare them.

    A contradiction is a lower bound above a verified irregulator, or an irregulator that fails to verify.
    A method that runs out of time, crashes or does not apply contradicts nothing.

    Parameters
    ----------
    G, workers, seed, memory_limit
        As for `solve`.
    time_limit
        Seconds for each method or program. A function cannot be stopped.
    methods
        The methods to run; all by default. The bounds and constructions always run. Your own algorithm is
        a `Program`, or a function from a networkx graph to the edges to delete. To claim a bound, it returns
        a dict with `deleted_edges`, and `lower_bound` or `status="optimal"`. A dict of methods names them.
        If none is the package's, "auto" runs too.
    on_check
        Called with each of the `checks` as it ends.
    certify
        Whether to end with a certificate, which gets the time of one more method.

    Examples
    --------
    >>> report = crosscheck([(1, 2), (2, 3), (3, 4)], methods=["tree", "closed-form"])
    >>> report.lower_bound, report.size, report.contradictions
    (1, 1, [])
    """
    if isinstance(G, str | os.PathLike) and os.path.exists(G):
        raise InputError(
            "crosscheck takes one graph; for a file or a folder, use irregulator.crosscheck_many"
        )
    algorithms = named(methods)
    options = Options.checked(time_limit=time_limit, workers=workers, seed=seed, memory_limit=memory_limit)
    source = labelled(G)
    report = Crosscheck(vertex_count=source.graph.vertex_count, edge_count=source.graph.edge_count, checks=[])
    for name, job in _jobs(source, algorithms, options, report):
        report.checks.append(_timed(name, job))
        if on_check is not None:
            on_check(report.checks[-1])
    if certify and not report.contradictions_of(own=False):
        report.certificate = _timed("certificate", partial(_certificate, source, report, time_limit))
    return report


def named(methods: Methods) -> dict[str, Method | Algorithm]:
    """The checked methods, each under a name of its own. The package's keep theirs."""
    if methods is None:
        methods = get_args(Method)
    elif isinstance(methods, str) or not isinstance(methods, Iterable):
        methods = [methods]
    titled = methods.items() if isinstance(methods, Mapping) else ((None, method) for method in methods)
    taken = {*get_args(Method), *_BOUNDS, *_CONSTRUCTIONS, "certificate"}
    algorithms: dict[str, Method | Algorithm] = {}
    for title, method in titled:
        if callable(method) or isinstance(method, Program):
            stem = name_of(method) if title is None else str(title)
            names = (f"{stem} ({number})" if number > 1 else stem for number in count(1))
            algorithms[next(name for name in names if name not in taken and name not in algorithms)] = method
        else:
            algorithms[Options.checked(method=method).method] = method
    if not algorithms:
        raise InputError("methods is empty; leave it out to run them all")
    if not any(isinstance(method, str) for method in algorithms.values()):
        algorithms["auto"] = "auto"
    return algorithms


def _certificate(source: LabelledGraph, report: Crosscheck, time_limit: float | None) -> Check:
    from irregulator.certificates.whole_proof import Order, write
    from irregulator.engines.crew.crew import Crew

    edges = next((check.deleted_edges for check in report.checks if check.size == report.size), None)
    if time_limit is None:
        time_limit = api.patience(max(check.seconds for check in report.checks))
    try:
        proof = write(
            source,
            source.edge_ids(edges or []),
            Order(report.lower_bound),
            Deadline(time_limit),
            Crew(),
            lambda _: None,
        )
    except InputError as error:
        raise MethodNotApplicableError(str(error)) from None
    status: Literal["optimal", "feasible"] = "optimal" if proof.lower_bound == proof.size else "feasible"
    return Check(
        name="certificate", status=status, lower_bound=proof.lower_bound, size=proof.size, note=proof.note
    )


def _jobs(
    source: LabelledGraph, algorithms: dict[str, Method | Algorithm], options: Options, report: Crosscheck
) -> Iterator[tuple[str, Callable[[], Check]]]:
    for name, bound in _BOUNDS.items():
        yield name, partial(_bound, name, bound, source)
    for name, construction in _CONSTRUCTIONS.items():
        yield name, partial(_construction, name, construction, source)
    # Local search proves nothing, so it would use all its time. It goes last, and stops at the others' bound.
    for name, algorithm in sorted(algorithms.items(), key=lambda item: item[1] == "local"):
        if isinstance(algorithm, str):
            enough = report.lower_bound if algorithm == "local" else -1
            yield name, partial(_method, source, options.model_copy(update={"method": algorithm}), enough)
        else:
            yield name, partial(_own, name, algorithm, source, options)


def _timed(name: str, job: Callable[[], Check]) -> Check:
    began = time.monotonic()
    try:
        check = job()
    except MethodNotApplicableError as error:
        check = Check(name=name, status="not applicable", note=str(error))
    except InternalError as error:
        check = Check(name=name, status="wrong", note=str(error))
    check.seconds = check.seconds or time.monotonic() - began
    return check


def _bound(name: str, bound: Callable[[GraphLike], int], source: LabelledGraph) -> Check:
    return Check(name=name, status="bound", lower_bound=bound(source))


def _construction(name: str, build: Callable[[GraphLike], list[Edge]], source: LabelledGraph) -> Check:
    edges = build(source)
    return Check(name=name, status="feasible", size=len(edges), deleted_edges=edges)


def _method(source: LabelledGraph, options: Options, enough: int) -> Check:
    stop = threading.Event()

    def stop_at_enough(result: Result) -> None:
        if result.size <= enough:
            stop.set()

    result = api.solve(source, **dict(options), on_progress=stop_at_enough, stop=stop)
    verdict = verify(source, result.deleted_edges)
    if not verdict.valid or verdict.size != result.size:
        raise InternalError(f"its answer is not an irregulator of size {result.size}")
    # The portfolio survives an invalid solution and only mentions it. Here it is the very thing sought.
    is_wrong = any("invalid solution" in fault for fault in result.faults)
    has_failed = bool(result.faults) and result.status != "optimal"
    return Check(
        name=options.method,
        status="wrong" if is_wrong else "failed" if has_failed else result.status,
        lower_bound=result.lower_bound,
        size=result.size,
        seconds=result.seconds,
        note="; ".join(result.faults),
        deleted_edges=result.deleted_edges,
    )


def _own(name: str, algorithm: Algorithm, source: LabelledGraph, options: Options) -> Check:
    """Verify the answer of the user's algorithm. Its time leaves out that of handing the graph over."""
    try:
        claim, seconds = ask(algorithm, source, options.time_limit, options.memory_limit)
    except NoAnswer as error:
        has_hung = isinstance(error, TimedOut)
        return Check(name=name, own=True, status="timed out" if has_hung else "failed", note=str(error))
    seen = as_seen_by(algorithm, source)
    verdict = verify(seen, claim.pairs)
    check = Check(name=name, own=True, status="wrong", seconds=seconds)
    if verdict.unknown_edges:
        check.note = f"it deletes {listed(verdict.unknown_edges[:1])}, which is not an edge"
    elif verdict.conflicts:
        check.note = f"it leaves the conflict {listed(verdict.conflicts[:1])}"
    else:
        check.size = verdict.size
        check.deleted_edges = source.pairs(np.unique(seen.edge_ids(claim.pairs)))
        check.lower_bound = (
            max(claim.lower_bound or 0, verdict.size) if claim.is_optimal else claim.lower_bound
        )
        check.status = "optimal" if check.lower_bound == check.size else "feasible"
        check.note = "its own claim" if check.status == "optimal" else ""
    return check
