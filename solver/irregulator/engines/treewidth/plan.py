"""The order and the shapes of the tables of the treewidth programme, known before any is filled.

Eliminating vertices by least degree gives a tree decomposition. At each vertex, the tables that mention it
are joined, one of them for each of its remaining edges, and the vertex is then forgotten.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from irregulator.core.errors import MethodNotApplicableError
from irregulator_encodings import Subproblem

MEMORY_BUDGET = 2**29
_CELL_BYTES = 4
# A table has two axes for each vertex, and NumPy allows 64.
_WIDEST_SCOPE = 32
SECONDS_PER_EDGE = 1e-4
_SECONDS_PER_SLICE, _SECONDS_PER_CELL = 1e-5, 4e-9


@dataclass(frozen=True)
class Step:
    """One table: of an edge (no parts), with a vertex forgotten (one part), or a join (two parts).

    Attributes
    ----------
    scope
        For each vertex of the table, in increasing order, the most deleted edges it can have so far.
    parts
        The earlier steps that it is made from. A join names the one with fewer counts last.
    subject
        The edge, or the forgotten vertex.
    """

    scope: dict[int, int]
    parts: tuple[int, ...] = ()
    subject: int = -1

    @property
    def counts(self) -> int:
        """The number of ways to give each vertex a count of deleted edges."""
        return math.prod(most + 1 for most in self.scope.values())


@dataclass
class Plan:
    """The steps in order, each vertex's largest loss, and what it costs to fill the tables."""

    max_loss: list[int]
    memory_budget: int
    steps: list[Step] = field(default_factory=list)
    memory: int = 0
    seconds: float = 0.0

    def shape(self, step: Step) -> list[int]:
        """Two axes for each vertex: its final loss, then its deleted edges so far."""
        return [size for v, most in step.scope.items() for size in (self.max_loss[v] + 1, most + 1)]

    def add(self, step: Step) -> int:
        """Append a step and return its index."""
        cells = math.prod(self.shape(step))
        self.memory += cells * _CELL_BYTES
        # Filling a table takes a temporary of up to its own size.
        if self.memory + cells * _CELL_BYTES > self.memory_budget or len(step.scope) > _WIDEST_SCOPE:
            raise MethodNotApplicableError(
                f"the treewidth method would need more than {self.memory_budget / 2**20:.0f} MB: "
                "the graph is too wide or its degrees are too high"
            )
        self.steps.append(step)
        return len(self.steps) - 1

    def join(self, first: int, second: int) -> int:
        """Append the join of two steps and return its index."""
        parts = sorted((first, second), key=lambda index: -self.steps[index].counts)
        large, small = (self.steps[index] for index in parts)
        scope = {
            v: min(self.max_loss[v], large.scope.get(v, 0) + small.scope.get(v, 0))
            for v in sorted(large.scope | small.scope)
        }
        index = self.add(Step(scope, tuple(parts)))
        cells = large.counts * math.prod(self.max_loss[v] + 1 for v in scope)
        self.seconds += small.counts * (_SECONDS_PER_SLICE + cells * _SECONDS_PER_CELL)
        return index


def plan_tables(problem: Subproblem, cutoff: int, memory_budget: int = MEMORY_BUDGET) -> Plan:
    """Plan the search for solutions smaller than `cutoff`, which is positive. None has a loss that large.

    Raises
    ------
    MethodNotApplicableError
        As soon as the tables pass `memory_budget` bytes.
    """
    max_loss = np.minimum(np.minimum(problem.max_loss, problem.degree), cutoff - 1).tolist()
    plan = Plan(max_loss, memory_budget, seconds=SECONDS_PER_EDGE * problem.edge_count)
    incident: list[list[int]] = [[] for _ in max_loss]
    edges = problem.edges.tolist()
    for e, (u, v) in enumerate(edges):
        incident[u].append(e)
        incident[v].append(e)
    open_steps: list[set[int]] = [set() for _ in max_loss]
    planned = [False] * len(edges)
    for v in _elimination_order(len(max_loss), edges):
        parts = sorted(open_steps[v], key=lambda index: (plan.steps[index].counts, index))
        for index in parts:
            for w in plan.steps[index].scope:
                open_steps[w].remove(index)
        for e in incident[v]:
            if not planned[e]:
                planned[e] = True
                parts.append(plan.add(Step({w: min(1, max_loss[w]) for w in sorted(edges[e])}, subject=e)))
        if parts:
            joined = parts[0]
            for index in parts[1:]:
                joined = plan.join(joined, index)
            scope = {w: most for w, most in plan.steps[joined].scope.items() if w != v}
            forgotten = plan.add(Step(scope, (joined,), v))
            for w in scope:
                open_steps[w].add(forgotten)
    return plan


def _elimination_order(vertex_count: int, edges: list[list[int]]) -> Iterator[int]:
    """Lazily, so that a wide graph is refused before its fill-in grows."""
    around: list[set[int]] = [set() for _ in range(vertex_count)]
    for u, v in edges:
        around[u].add(v)
        around[v].add(u)
    heap = sorted((len(neighbours), v) for v, neighbours in enumerate(around))
    gone = [False] * vertex_count
    while heap:
        degree, v = heapq.heappop(heap)
        if gone[v] or degree != len(around[v]):
            continue
        gone[v] = True
        yield v
        for w in around[v]:
            around[w] |= around[v]
            around[w] -= {v, w}
            heapq.heappush(heap, (len(around[w]), w))
