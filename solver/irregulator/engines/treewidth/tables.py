"""The dynamic programme over a tree decomposition, polynomial for bounded treewidth and degree.

A table covers some edges. For each vertex that still has others, it is indexed by a promised final loss and
by the number of covered edges deleted there, and it holds the fewest deletions that fit. With both promises
known, an edge can be checked alone. Tables over disjoint edges join by agreeing on promises and adding
counts. A vertex is forgotten once all its edges are covered: its free edges must then make up the rest of
its promise. So each solution is one choice of entries, at its own size, and each finite choice is a
solution.
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import product

import numpy as np
from numpy.typing import NDArray

from irregulator.core.errors import InternalError
from irregulator.engines.treewidth.plan import Plan, Step
from irregulator_encodings import Deletion, Subproblem

# Exact up to 2**24, which is more edges than any plan within memory has.
Table = NDArray[np.float32]
# For each vertex of a table, its final loss and its count of deleted edges.
Entry = dict[int, tuple[int, int]]


class Tables:
    """The tables of a plan."""

    def __init__(self, problem: Subproblem, plan: Plan) -> None:
        self._problem, self._plan = problem, plan
        self._tables: list[Table] = []

    def fill(self, stopped: Callable[[], bool]) -> bool:
        """Fill the tables, and say whether that was finished."""
        for step in self._plan.steps:
            if not step.parts:
                table = self._edge(step)
            elif len(step.parts) == 1:
                axis = 2 * list(self._plan.steps[step.parts[0]].scope).index(step.subject)
                table = self._closed(
                    step, np.moveaxis(self._tables[step.parts[0]], (axis, axis + 1), (-2, -1))
                )
                table = np.asarray(table.min(axis=(-2, -1)))
            else:
                table = self._join(step, stopped)
            if stopped():
                return False
            self._tables.append(table)
        return True

    def optimum(self) -> Deletion | None:
        """A smallest solution within the plan's losses, if there is one."""
        steps = self._plan.steps
        pending: list[tuple[int, Entry]] = [(index, {}) for index, step in enumerate(steps) if not step.scope]
        if any(np.isinf(self._tables[index]) for index, _ in pending):
            return None
        edges, modifiers = [], np.zeros(self._problem.vertex_count, np.int64)
        while pending:
            index, entry = pending.pop()
            step = steps[index]
            if len(step.parts) == 2:
                pending += zip(step.parts, self._split(index, entry), strict=True)
            elif step.parts:
                costs = self._closed(step, self._at(step.parts[0], entry))
                loss, count = divmod(int(costs.argmin()), costs.shape[1])
                modifiers[step.subject] = loss - count
                pending.append((step.parts[0], entry | {step.subject: (loss, count)}))
            elif self._at(index, entry) > 0:
                edges.append(step.subject)
        return Deletion(np.array(sorted(edges), np.int64), modifiers)

    def _edge(self, step: Step) -> Table:
        problem, (u, v) = self._problem, step.scope
        table = np.full(self._plan.shape(step), np.inf, np.float32)
        table[:, 0, :, 0] = 0
        table[1:, 1:, 1:, 1:] = 1
        if problem.enforced[step.subject]:
            shift = int(problem.degree[v] - problem.degree[u])
            last_u, last_v = (min(self._plan.max_loss[w], int(problem.tracked_loss[w])) for w in (u, v))
            equal = np.arange(max(0, -shift), min(last_u, last_v - shift) + 1)
            table[equal, 0, equal + shift, 0] = np.inf
        return table

    def _closed(self, step: Step, table: Table) -> Table:
        """Add the cost of the forgotten vertex's free edges. Its axes are the last two."""
        modifier = np.subtract.outer(np.arange(table.shape[-2]), np.arange(table.shape[-1]))
        possible = (modifier >= 0) & (modifier <= self._problem.free[step.subject])
        return table + np.where(possible, modifier, np.inf).astype(np.float32)

    def _join(self, step: Step, stopped: Callable[[], bool]) -> Table:
        shape = self._plan.shape(step)
        large, small = (self._widened(part, step) for part in step.parts)
        table = np.full(shape, np.inf, np.float32)
        finite = np.isfinite(small).any(axis=tuple(range(0, len(shape), 2)))
        for counts in np.argwhere(finite).tolist():
            if stopped():
                break
            into, of_large, of_small = ([slice(None)] * len(shape) for _ in range(3))
            for axis, count in zip(range(1, len(shape), 2), counts, strict=True):
                width = min(large.shape[axis], shape[axis] - count)
                into[axis], of_large[axis] = slice(count, count + width), slice(width)
                of_small[axis] = slice(count, count + 1)
            view = table[tuple(into)]
            np.minimum(view, large[tuple(of_large)] + small[tuple(of_small)], out=view)
        return table

    def _widened(self, part: int, step: Step) -> Table:
        """A part's table, with axes of length one for the vertices of `step` that it lacks."""
        scope = self._plan.steps[part].scope
        return self._tables[part][
            tuple(slice(None) if v in scope else None for v in step.scope for _ in (0, 1))
        ]

    def _at(self, index: int, entry: Entry) -> Table:
        """The cell of a table, or the plane of the one vertex that `entry` leaves open."""
        whole = (slice(None), slice(None))
        return self._tables[index][
            tuple(i for v in self._plan.steps[index].scope for i in entry.get(v, whole))
        ]

    def _split(self, index: int, entry: Entry) -> tuple[Entry, Entry]:
        """The entries of a join's parts that gave this entry its value."""
        parts = self._plan.steps[index].parts
        large, small = (self._plan.steps[part].scope for part in parts)
        value = self._at(index, entry)
        options = [
            range(max(0, entry[v][1] - large.get(v, 0)), min(most, entry[v][1]) + 1)
            for v, most in small.items()
        ]
        for counts in product(*options):
            taken = dict(zip(small, counts, strict=True))
            first = {v: (entry[v][0], entry[v][1] - taken.get(v, 0)) for v in large}
            second = {v: (entry[v][0], taken[v]) for v in small}
            if self._at(parts[0], first) + self._at(parts[1], second) == value:
                return first, second
        raise InternalError("a treewidth table holds a value that its parts do not give")
