"""Single optima from the portfolio, which proves far harder graphs than the formula for all optima does.

It runs with one worker, so that the order of a list is the same on each run.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from irregulator import api
from irregulator.core.errors import IncompleteError, InternalError
from irregulator.core.graph import Flags, Graph
from irregulator.core.labels import Edge, LabelledGraph
from irregulator.enumeration.clock import check_clock
from irregulator.portfolio.deadline import Deadline


def proved_optimum(graph: Graph, deadline: Deadline) -> Flags:
    """The edges of one optimum."""
    source = LabelledGraph(graph, range(graph.vertex_count))
    with _time_left(deadline) as seconds:
        result = api.solve(source, seconds, workers=1)
    if result.status != "optimal":
        check_clock(deadline)
        raise IncompleteError("; ".join(["the optimum could not be proved", *result.faults]))
    return _flagged(source, result.deleted_edges)


def random_optimum(graph: Graph, size: int, seed: int, deadline: Deadline) -> Flags:
    """Some irregulator of the optimal `size`. Renumbering the graph makes even exact methods vary."""
    chance = np.random.default_rng(seed)
    order = chance.permutation(graph.edge_count)
    shuffled = Graph.of(graph.vertex_count, chance.permutation(graph.vertex_count)[graph.edges[order]])
    source = LabelledGraph(shuffled, range(graph.vertex_count))
    with _time_left(deadline) as seconds:
        decision = api.decide(source, size, seconds, workers=1, seed=seed)
    if decision.answer is False:
        raise InternalError(f"an irregulator of {size} edges is known, but was proved impossible")
    if decision.deleted_edges is None:
        check_clock(deadline)
        raise IncompleteError("; ".join(["the portfolio gave up", *decision.faults]))
    return _flagged(source, decision.deleted_edges)[np.argsort(order)]


@contextmanager
def _time_left(deadline: Deadline) -> Iterator[float | None]:
    """The time limit for one solve. Ctrl-C leaves without its result, which is of one component only."""
    check_clock(deadline)
    try:
        yield None if math.isinf(deadline.limit) else deadline.left()
    except KeyboardInterrupt:
        raise KeyboardInterrupt from None


def _flagged(source: LabelledGraph, pairs: list[Edge]) -> Flags:
    deleted = np.zeros(source.graph.edge_count, np.bool_)
    deleted[source.edge_ids(pairs)] = True
    return deleted
