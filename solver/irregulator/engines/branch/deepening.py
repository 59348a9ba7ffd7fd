"""The `branch` method: bounded search on conflicts with iterative deepening.

Graphs that fit in bitsets get the search on final degrees, and larger ones the search on edges.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import count
from typing import Any

import numpy as np

from irregulator.core.compiled.bits import MAX_BITS
from irregulator.core.graph import Graph, Ints
from irregulator.engines.branch import degree_search, edge_search

# Rough rates, for turning time into a budget. Steps on larger graphs count as several nodes.
COMPILED_NODES_PER_SECOND = 7_000_000
UNCOMPILED_NODES_PER_SECOND = 40_000

VERTICES_PER_NODE = 12
_EDGES_PER_NODE = 24
_ENDLESS = 2**56

Answer = tuple[int, Ints | None]
"""A proved bound, and the edge ids of an irregulator of that size if one was found."""


def search(graph: Graph, *, lower_bound: int, cutoff: int, nodes: int, compile: bool) -> Answer:
    """Look for an irregulator of each size from `lower_bound` up to `cutoff` - 1.

    Parameters
    ----------
    graph
        Any graph. Components multiply the work, so it pays to pass them one by one.
    lower_bound
        A bound on I(graph) that is already proved.
    cutoff
        Sizes from here on are not tried.
    nodes
        The budget of search nodes.
    compile
        Whether to run compiled. Interpreting is quicker than loading machine code if the search is short.

    Returns
    -------
    The best proved lower bound, and the edge ids of an irregulator of that size if one was found.

    Examples
    --------
    >>> triangle = Graph.of(3, [(0, 1), (1, 2), (0, 2)])
    >>> bound, deleted = search(triangle, lower_bound=0, cutoff=3, nodes=100, compile=False)
    >>> bound, len(deleted)
    (1, 1)
    """
    return next(_answers(graph, lower_bound, [int(min(cutoff, _ENDLESS))], nodes, compile))


def deepening(graph: Graph, *, lower_bound: int, nodes: float) -> Iterator[Answer]:
    """As `search`, compiled, with an answer after each size. All sizes share one set-up and one budget."""
    return _answers(graph, lower_bound, count(lower_bound + 1), nodes, True)


def search_rooted(graph: Graph, roots: Iterable[int], *, nodes: int) -> Answer:
    """As `search`, compiled, on a graph that fits in bitsets and whose `roots` conflict with nobody."""
    return next(_on_degrees(graph, 0, [graph.edge_count + 1], nodes, True, sum(1 << root for root in roots)))


def compiled_stack(vertex_count: int) -> degree_search.DegreeStack:
    """Work space for the compiled search on degrees, on up to this many vertices."""
    return degree_search.DegreeStack(
        *(np.empty(shape, np.int64) for shape in degree_search.stack_shapes(vertex_count))
    )


def _answers(
    graph: Graph, bound: int, cutoffs: Iterable[int], nodes: float, compile: bool
) -> Iterator[Answer]:
    """One answer for each of the rising cutoffs, up to the first that the bound does not reach."""
    if graph.vertex_count > MAX_BITS >= np.count_nonzero(graph.degree):
        graph = graph.edge_subgraph(np.arange(graph.edge_count))[0]
    method = _on_degrees if graph.vertex_count <= MAX_BITS else _on_edges
    return method(graph, int(bound), cutoffs, int(min(nodes, _ENDLESS)), compile)


def _on_degrees(
    graph: Graph, bound: int, cutoffs: Iterable[int], nodes: int, compile: bool, roots: int = 0
) -> Iterator[Answer]:
    n = graph.vertex_count
    pairs = graph.edges.tolist()
    rows: Any = [0] * n
    for u, v in pairs:
        rows[u] |= 1 << v
        rows[v] |= 1 << u
    if compile:
        stack = compiled_stack(n)
        rows = np.array(rows, np.int64)
    else:
        shapes = degree_search.stack_shapes(n)
        stack = degree_search.DegreeStack(*(np.zeros(shape, np.int64).tolist() for shape in shapes))
    nodes = nodes * VERTICES_PER_NODE // max(n, VERTICES_PER_NODE)
    deepen = degree_search.deepen if compile else degree_search.deepen.python
    for cutoff in cutoffs:
        bound, depth, nodes = deepen(stack, rows, n, roots, bound, cutoff, nodes)
        if depth < 0:
            yield bound, None
        else:
            left = [int(row) for row in stack.neighbours[depth]]
            yield bound, np.array([e for e, (u, v) in enumerate(pairs) if not left[u] >> v & 1], np.int64)
        if bound < cutoff:
            return


def _on_edges(
    graph: Graph, bound: int, cutoffs: Iterable[int], nodes: int, compile: bool
) -> Iterator[Answer]:
    n, m = graph.vertex_count, graph.edge_count
    conflicts = graph.conflicts()
    state = edge_search.EdgeState(
        *graph.adjacency,
        graph.edges.flatten(),
        graph.degree.copy(),
        graph.degree.copy(),
        *(np.zeros(size, np.int64) for size in (m, m, m, m, m, n, n)),
    )
    state.suspects[: len(conflicts)] = conflicts
    state.suspected[conflicts] = 1
    deepen = edge_search.deepen if compile else edge_search.deepen.python
    if not compile:
        # A memory view hands out plain integers, which are several times faster than numpy's.
        views: list[Any] = [array.data for array in state]
        state = edge_search.EdgeState(*views)
    work = nodes * _EDGES_PER_NODE
    for cutoff in cutoffs:
        bound, found, work = deepen(state, len(conflicts), bound, cutoff, work)
        yield bound, np.flatnonzero(np.asarray(state.fate) == edge_search.DELETED) if found else None
        if bound < cutoff:
            return
