"""A greedy repair, which gives every piece its first solution.

Degrees are settled from the highest down. At each level an independent set of the vertices stays, and each
of the others loses an edge to a vertex of this level or a lower one. Such an edge exists, namely the
conflict itself. No settled degree changes again and no vertex rises, so one sweep leaves no conflict.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from irregulator.core.compiled import compiled, inlined
from irregulator.core.graph import Flags, Graph, Ints
from irregulator.kernels.staircase import is_dense, staircase

# With fewer edges at the conflicts, interpreting the sweep is quicker than loading its machine code.
_COMPILED_FROM_EDGES = 30_000
_NONE = -1


def repair(graph: Graph, deleted: Ints | None = None, must_stop: Callable[[], bool] = lambda: False) -> Ints:
    """Extend a set of edge ids to an irregulator. A valid set comes back as it is, sorted.

    If it `must_stop`, it gives all edges.

    Examples
    --------
    >>> len(repair(Graph.of(4, [(0, 1), (1, 2), (2, 3)])))
    1
    """
    gone = np.zeros(graph.edge_count, np.bool_)
    if deleted is not None:
        gone[deleted] = True
    elif is_dense(graph) and not must_stop():
        gone[staircase(graph)] = True
    conflicts = graph.conflicts(np.flatnonzero(gone))
    if not len(conflicts):
        return np.flatnonzero(gone)
    if must_stop():
        return np.arange(graph.edge_count)
    sweep = _Sweep.of(graph, gone, conflicts)
    is_long = graph.degree[sweep.troubled[:-1] > 0].sum() >= _COMPILED_FROM_EDGES
    is_compiled = settle.is_loaded or (is_long and settle.is_built)
    # Python indexes a memoryview several times as fast as an array.
    arrays: Any = sweep if is_compiled else _Sweep._make(array.data for array in sweep)
    for level in range(len(sweep.first) - 1, 0, -1):
        if sweep.first[level] != _NONE:
            if must_stop():
                return np.arange(graph.edge_count)
            (settle if is_compiled else settle.python)(arrays, level)
    gone[graph.adjacency.edge[sweep.neighbour == graph.vertex_count]] = True
    return np.flatnonzero(gone)


class _Sweep(NamedTuple):
    """The kept graph. A deleted edge leads to a dummy vertex, the last, whose degree is -1.

    Every conflict has an end in the queue of its degree. A queue's entries go from `first` to `last`, each
    with its `vertex` and the `following` one. `used` counts the entries, and `loses_at` is the level at which
    a vertex was last among the `losers`.
    """

    start: Ints
    neighbour: Ints
    degree: Ints
    troubled: Ints
    first: Ints
    last: Ints
    vertex: Ints
    following: Ints
    used: Ints
    losers: Ints
    loses_at: Ints

    @classmethod
    def of(cls, graph: Graph, gone: Flags, conflicts: Ints) -> _Sweep:
        """Set up the sweep. A queue starts with its vertices in the order of their numbers of conflicts."""
        start, neighbour, edge = graph.adjacency
        dummy = graph.vertex_count
        degree = np.bincount(graph.edges[~gone].ravel(), minlength=dummy + 1)
        degree[dummy] = -1
        load = np.bincount(graph.edges[conflicts].ravel(), minlength=dummy + 1)
        queued = np.flatnonzero(load)
        queued = queued[np.lexsort((load[queued], degree[queued]))]
        count = len(queued)
        levels, heads = np.unique(degree[queued], return_index=True)
        first, last = np.full((2, levels[-1] + 1), _NONE)
        first[levels] = heads
        last[levels] = np.append(heads[1:], count) - 1
        vertex, following = np.empty((2, count + len(neighbour)), np.int64)
        vertex[:count] = queued
        following[:count] = np.arange(1, count + 1)
        following[last[levels]] = _NONE
        kept = np.where(gone[edge], dummy, neighbour)
        losers, loses_at = np.zeros((2, dummy + 1), np.int64)
        troubled = np.minimum(load, 1)
        return cls(
            start, kept, degree, troubled, first, last, vertex, following, np.array([count]), losers, loses_at
        )


@compiled
def settle(sweep: _Sweep, level: int) -> None:
    """End the conflicts at this level, by taking an edge from each vertex of a vertex cover of them."""
    count = 0
    entry = sweep.first[level]
    while entry != _NONE:
        v = sweep.vertex[entry]
        if sweep.degree[v] == level and sweep.loses_at[v] != level:
            count = _cover(sweep, v, level, count)
        entry = sweep.following[entry]
    for place in range(count):
        v = sweep.losers[place]
        slot = _best_cut(sweep, v, level) if sweep.degree[v] == level else _NONE
        if slot != _NONE:
            _cut(sweep, v, slot)


@inlined
def _cover(sweep: _Sweep, v: int, level: int, count: int) -> int:
    """Add v's rivals to the losers, or else v. Returns the number of losers."""
    degree = sweep.degree
    neighbour = sweep.neighbour
    loses_at = sweep.loses_at
    before = count
    for slot in range(sweep.start[v], sweep.start[v + 1]):
        w = neighbour[slot]
        if degree[w] == level and loses_at[w] != level:
            sweep.losers[count] = w
            count += 1
    # A newcomer that pushed several vertices down would start an avalanche.
    if count > before + 1 and not sweep.troubled[v]:
        sweep.losers[before] = v
        count = before + 1
    for place in range(before, count):
        loses_at[sweep.losers[place]] = level
    return count


@inlined
def _best_cut(sweep: _Sweep, v: int, level: int) -> int:
    """The slot of the edge that v loses, if possible one that serves two.

    There is none if v has no conflict.
    """
    degree = sweep.degree
    neighbour = sweep.neighbour
    best = _NONE
    merit = rivals = 0
    for slot in range(sweep.start[v], sweep.start[v + 1]):
        w = neighbour[slot]
        other = degree[w]
        if other == level:
            rivals += 1
            value = 5 if sweep.loses_at[w] == level else 1
        elif other == level - 1:
            value = 4  # v is about to clash with w, unless their edge goes.
        elif 0 < other < level:
            value = 3 if sweep.troubled[w] else 2
        else:
            continue
        if value > merit:
            best = slot
            merit = value
    if merit == 1 and rivals > 1:
        return _sacrifice(sweep, v, level)
    return best if rivals else _NONE


@inlined
def _sacrifice(sweep: _Sweep, v: int, level: int) -> int:
    """The slot of v's rival with most rivals of its own. It has to fall, and so may serve them all."""
    start = sweep.start
    degree = sweep.degree
    neighbour = sweep.neighbour
    best = _NONE
    most = 0
    for slot in range(start[v], start[v + 1]):
        w = neighbour[slot]
        if degree[w] == level:
            rivals = 0
            for other in range(start[w], start[w + 1]):
                rivals += degree[neighbour[other]] == level
            if rivals > most:
                best = slot
                most = rivals
    return best


@inlined
def _cut(sweep: _Sweep, v: int, slot: int) -> None:
    """Delete an edge, and queue both its ends at their new degrees."""
    neighbour = sweep.neighbour
    w = neighbour[slot]
    back = sweep.start[w]
    while neighbour[back] != v:
        back += 1
    neighbour[slot] = neighbour[back] = len(sweep.degree) - 1
    for end in (v, w):
        sweep.degree[end] -= 1
        sweep.troubled[end] = 0
        level = sweep.degree[end]
        entry = sweep.used[0]
        sweep.used[0] += 1
        sweep.vertex[entry] = end
        sweep.following[entry] = _NONE
        if sweep.first[level] == _NONE:
            sweep.first[level] = entry
        else:
            sweep.following[sweep.last[level]] = entry
        sweep.last[level] = entry
