"""Schedules that follow a tree decomposition, for graphs that branch.

Vertices are eliminated by least degree.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from irregulator.core.graph import Graph, Ints
from irregulator.engines.frontier.axis_states import RelaxedStar, merges, stage, states
from irregulator.engines.frontier.filling import Work
from irregulator.engines.frontier.schedules import PLAN_SECONDS, TERM_BYTES, Schedule, step_seconds
from irregulator.engines.frontier.steps import JOIN, OPEN

# A join of two tables seldom has a run, so each term of each cell takes this long.
_JOINED_SECONDS = 1e-9
_NEIGHBOUR_SECONDS = 1.5e-6
# With more axes, of at least three states each, the terms of a join do not fit in memory.
_WIDEST = 12


class _Branch(NamedTuple):
    """A table of a tree: its open vertices' covered edges, and its schedule as nested lists."""

    covered: dict[int, int]
    items: list[object]
    edges: int
    largest: float


class Elimination:
    """Builds the schedule of a tree decomposition.

    At each vertex, the tables that hold it are joined, and its remaining edges are read.
    """

    def __init__(self, graph: Graph, stars: Sequence[RelaxedStar], memory: int) -> None:
        self._graph = graph
        self._stars = stars
        self._memory = memory
        self._seconds = self._terms = 0.0

    def schedule(self) -> Work[Schedule | None]:
        """The schedule, or None as soon as a table is too large."""
        start, neighbour, edge = (array.tolist() for array in self._graph.adjacency)
        order = yield from _least_degree_order([set(neighbour[a:b]) for a, b in pairwise(start)])
        if order is None:
            return None
        branches: dict[int, _Branch] = {}
        holders: list[set[int]] = [set() for _ in self._stars]
        is_gone = [False] * len(self._stars)
        for v in order:
            is_gone[v] = True
            joined = self._joined([branches.pop(name) for name in sorted(holders[v]) if name in branches])
            for slot in range(start[v], start[v + 1]):
                if not is_gone[neighbour[slot]]:
                    joined.items.append(edge[slot])
                    joined = self._grown(joined, _Branch({v: 1, neighbour[slot]: 1}, [], 1, 0))
            if joined.largest + TERM_BYTES * self._terms > self._memory:
                return None
            branches[v] = joined
            for w in joined.covered:
                holders[w].add(v)
            yield PLAN_SECONDS * (1 + len(joined.covered))
        whole = self._joined([branch for branch in branches.values() if branch.edges])
        return Schedule(_flattened(whole.items), whole.largest, self._seconds, self._terms)

    def _joined(self, branches: list[_Branch]) -> _Branch:
        """Join these branches. The longest goes first, so that at most log m tables wait at a time."""
        branches.sort(key=lambda branch: -branch.edges)
        joined = branches[0] if branches else _Branch({}, [], 0, 1)
        for branch in branches[1:]:
            joined.items.append([OPEN, branch.items, JOIN])
            waiting = self._cells(joined.covered)
            operand, source = sorted((branch.covered, joined.covered), key=self._cells)
            terms = math.prod(self._merges(v, source.get(v, 0), count) for v, count in operand.items())
            untouched = self._cells({v: count for v, count in source.items() if v not in operand})
            self._terms += terms
            self._seconds += _JOINED_SECONDS * untouched * terms
            joined = self._grown(joined, branch._replace(largest=waiting + branch.largest))
        return joined

    def _grown(self, branch: _Branch, other: _Branch) -> _Branch:
        covered = branch.covered
        for v, count in other.covered.items():
            covered[v] = covered.get(v, 0) + count
            if covered[v] == self._stars[v].degree:
                del covered[v]
        cells = self._cells(covered)
        self._seconds += float(step_seconds(cells))
        return _Branch(
            covered, branch.items, branch.edges + other.edges, max(branch.largest, other.largest, cells)
        )

    def _cells(self, covered: dict[int, int]) -> float:
        return math.prod(float(len(states(stage(self._stars[v], count)))) for v, count in covered.items())

    def _merges(self, v: int, first: int, second: int) -> float:
        return len(merges(*(stage(self._stars[v], count) for count in (first, second, first + second))))


def _least_degree_order(around: list[set[int]]) -> Work[list[int] | None]:
    """The order of elimination by least degree, or None for a wide graph, before its fill-in grows."""
    order = []
    heap = sorted((len(neighbours), v) for v, neighbours in enumerate(around))
    is_gone = [False] * len(around)
    while heap:
        degree, v = heapq.heappop(heap)
        if is_gone[v] or degree != len(around[v]):
            continue
        if degree > _WIDEST:
            return None
        is_gone[v] = True
        order.append(v)
        for w in around[v]:
            around[w] |= around[v]
            around[w] -= {v, w}
            heapq.heappush(heap, (len(around[w]), w))
        yield _NEIGHBOUR_SECONDS * (1 + degree)
    return order


def _flattened(items: list[object]) -> Ints:
    flat: list[object] = []
    waiting: list[object] = [items]
    while waiting:
        item = waiting.pop()
        if isinstance(item, list):
            waiting += reversed(item)
        else:
            flat.append(item)
    return np.array(flat, np.int64)
