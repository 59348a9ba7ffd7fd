"""One component's formula in a SAT solver, narrowed until its models are the optima.

It is the plain encoding of the whole component. The kernels, the dominance rules and the symmetry breaking
of the portfolio each keep some optimum and may lose the others, so none is used here.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from irregulator.core.errors import IncompleteError, InternalError
from irregulator.core.graph import Flags, Graph
from irregulator.engines.libraries.sat_oracle import SatOracle
from irregulator.kernels.conflicts import touch_bound
from irregulator.portfolio.deadline import Deadline
from irregulator_encodings.clashes import Clashes, clash_count
from irregulator_encodings.cnf import encode_with_losses
from irregulator_encodings.goals import Goals

# The clock is read between calls to the solver. This many propagations take about a tenth of a second.
_SLICE = 500_000
# A smaller core is worth only a glance: most needless goals show by propagation alone.
_GLANCE = 1_000
# Writing a formula cannot be interrupted. This many clashes and counter cells take about a second.
_LARGEST = 5_000_000
# On sparse graphs the optimum is seldom above this multiple of the touch bound, so one formula is enough.
_BUDGET_FACTOR = 4


def check_clock(deadline: Deadline) -> None:
    if deadline.passed():
        raise IncompleteError("the time ran out")


class Formula:
    """Every irregulator that spares `keep` is a model, and every model within `budget` is such a one.

    Variable e + 1 says that edge e is deleted, and `losses[v][j]` that vertex v loses more than j edges. With
    `by_losses` the cores are made of those, so that each deletion counts twice.
    """

    def __init__(
        self, graph: Graph, keep: Flags, budget: int, deadline: Deadline, *, by_losses: bool = False
    ) -> None:
        check_clock(deadline)
        _refuse_if_huge(graph, budget)
        wcnf, exceeds, first = encode_with_losses(graph.as_subproblem(), budget, in_full=by_losses)
        if by_losses:  # The two ends of a lone edge share a literal, and each needs a goal of its own.
            shared, exceeds = exceeds, wcnf.hard.fresh(1, len(exceeds))[0]
            wcnf.hard.add(-shared, exceeds)
            wcnf.hard.add(shared, -exceeds)
        self.losses: list[list[int]] = [row.tolist() for row in np.split(exceeds, first[1:-1])]
        self._per_deletion = 2 if by_losses else 1
        self._edge_count, self._deadline = graph.edge_count, deadline
        self._goals, self._oracle = Goals(wcnf, (-exceeds).tolist() if by_losses else None), SatOracle([])
        self._undecided = 0
        for batch in wcnf.hard.batches():
            check_clock(deadline)
            self.add(batch.tolist())
        self.add([-e - 1] for e in np.flatnonzero(keep).tolist())
        for core in () if by_losses else _untouched_conflicts(graph, keep):
            self.add([self._goals.absorb(core)])

    @staticmethod
    def smallest(graph: Graph, within: Callable[[int], Formula]) -> tuple[Formula, Flags] | None:
        """A formula narrowed to its smallest models, and one of them. Its budget grows only as needed."""
        budget = max(_BUDGET_FACTOR * touch_bound(graph), 1)
        while (formula := within(budget)).model() is not None:
            if (deleted := formula.minimise(budget)) is not None:
                return formula, deleted
            budget *= 2
        return None

    def add(self, clauses: Iterable[list[int]]) -> None:
        self._oracle.add(clauses)

    def new_variable(self) -> int:
        self._goals.variable_count += 1
        return self._goals.variable_count

    def model(self, *assumptions: int) -> Flags | None:
        """The edges that some model with these literals deletes, or None if there is no such model."""
        while (answer := self._attempt(list(assumptions))) is None:
            pass
        return self._deleted() if answer else None

    def minimise(self, at_most: int) -> Flags | None:
        """A smallest model, or None if all are larger than `at_most`. Only the smallest remain models."""
        while self._goals.bound <= self._per_deletion * at_most:
            if self._step():
                deleted = self._deleted()
                self._require_goals()
                return deleted
        return None

    def restrict_to(self, size: int, slices: int) -> bool:
        """Leave only the models of this size, the least. False if so many calls settle nothing; try again."""
        until = self._undecided + slices
        while self._goals.bound < self._per_deletion * size:
            if self._undecided >= until:
                return False
            if self._step():
                raise InternalError(f"{size} was proved optimal, but fewer edges are enough")
        self._require_goals()
        return True

    def _step(self) -> bool:
        """Look for one core, and say whether a model that meets all goals turned up instead."""
        answer = self._attempt(self._goals.literals)
        if answer and self._goals.are_complete:
            return True
        if answer is False:
            if not (core := self._trimmed(self._oracle.core())):
                raise InternalError("a formula that had a model has none left")
            self.add([self._goals.absorb(core)])
        else:
            # Stating goals late keeps the cores disjoint for as long as can be, and so keeps them small.
            self.add(self._goals.state_owed())
        return False

    def _trimmed(self, core: list[int]) -> list[int]:
        for goal in core[::-1]:
            check_clock(self._deadline)
            if len(core) > 1 and goal in core:
                rest = [other for other in core if other != goal]
                if self._oracle.attempt(rest, _GLANCE) is False:
                    needed = set(self._oracle.core())
                    core = [other for other in rest if other in needed]
        return core

    def _require_goals(self) -> None:
        self.add(self._goals.state_owed())
        self.add([goal] for goal in self._goals.literals)

    def _attempt(self, assumptions: list[int]) -> bool | None:
        check_clock(self._deadline)
        # A slice starts afresh, so it must be long enough to assign every variable a few times.
        answer = self._oracle.attempt(assumptions, _SLICE + 3 * self._goals.variable_count)
        self._undecided += answer is None
        return answer

    def _deleted(self) -> Flags:
        deleted = np.zeros(self._edge_count, np.bool_)
        leading = self._oracle.model()[: self._edge_count]
        deleted[: len(leading)] = np.array(leading) > 0
        return deleted


def _untouched_conflicts(graph: Graph, keep: Flags) -> Iterator[list[int]]:
    """Cores that need no search: a conflict stays if its ends keep all their edges. No two share an edge."""
    start, _, edge = graph.adjacency
    conflicts = graph.edges[graph.conflicts()]
    used = np.zeros(graph.edge_count, np.bool_)
    for u, v in conflicts[np.argsort(graph.degree[conflicts[:, 0]], kind="stable")].tolist():
        around = np.concatenate((edge[start[u] : start[u + 1]], edge[start[v] : start[v + 1]]))
        if not used[around].any() and len(around := np.unique(around[~keep[around]])):
            used[around] = True
            yield (-around - 1).tolist()


def _refuse_if_huge(graph: Graph, budget: int) -> None:
    problem = graph.as_subproblem()
    if (size := clash_count(problem, budget)) <= _LARGEST:
        # The counter of a vertex has about one cell for each of its edges and each loss that it tells apart.
        clashes, width = Clashes.of(problem, budget), np.zeros(graph.vertex_count, np.int64)
        np.maximum.at(width, clashes.vertex, clashes.loss + 1)
        size += int(width @ graph.degree)
    if size > _LARGEST:
        raise IncompleteError(f"a component needs {size:,} constraints, and the limit is {_LARGEST:,}")
