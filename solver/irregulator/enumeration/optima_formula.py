"""One component's formula in a SAT solver, narrowed until its models are the optima.

It is the plain encoding of the whole component. The kernels, the dominance rules and the symmetry breaking
of the portfolio each keep some optimum and may lose the others, so none is used here.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial

import numpy as np

from irregulator.core.errors import IncompleteError, InternalError
from irregulator.core.graph import Flags, Graph
from irregulator.engines.libraries.core_search import CoreSearch, Finding, conflict_cores
from irregulator.engines.libraries.sat_oracle import SatOracle
from irregulator.enumeration.clock import check_clock
from irregulator.kernels.conflicts import touch_bound
from irregulator.portfolio.deadline import Deadline
from irregulator_encodings.clashes import Clashes, clash_count
from irregulator_encodings.cnf import encode_with_losses
from irregulator_encodings.goals import Goals

# The clock is read between calls to the solver. This many propagations take about a tenth of a second.
_SLICE = 500_000
# Writing a formula cannot be interrupted. This many clashes and counter cells take about a second.
_LARGEST = 5_000_000
# On sparse graphs the optimum is seldom above this multiple of the touch bound, so one formula is enough.
_BUDGET_FACTOR = 4


class OptimaFormula:
    """The clauses of one graph, in a SAT solver.

    Every irregulator that spares `keep` is a model, and every model within `budget` is such a one. Variable e
    + 1 says that edge e is deleted, and `losses[v][j]` that vertex v loses more than j edges. With
    `by_losses` the cores are made of those, so that each deletion counts twice.
    """

    def __init__(
        self, graph: Graph, keep: Flags, budget: int, deadline: Deadline, *, by_losses: bool = False
    ) -> None:
        check_clock(deadline)
        _refuse_if_huge(graph, budget)
        problem = graph.as_subproblem()
        wcnf, exceeds, first = encode_with_losses(problem, budget, in_full=by_losses)
        if by_losses:  # The two ends of a lone edge share a literal, and each needs a goal of its own.
            shared = exceeds
            exceeds = wcnf.hard.fresh(1, len(exceeds))[0]
            wcnf.hard.add(-shared, exceeds)
            wcnf.hard.add(shared, -exceeds)
        self.losses: list[list[int]] = [row.tolist() for row in np.split(exceeds, first[1:-1])]
        self._per_deletion = 2 if by_losses else 1
        self._edge_count = graph.edge_count
        self._deadline = deadline
        self._goals = Goals(wcnf, (-exceeds).tolist() if by_losses else None)
        self._oracle = SatOracle([])
        self._cores = CoreSearch(self._oracle, self._goals, partial(check_clock, deadline))
        for batch in wcnf.hard.batches():
            check_clock(deadline)
            self.add(batch.tolist())
        self.add([-e - 1] for e in np.flatnonzero(keep).tolist())
        if not by_losses:
            goals = ((-e - 1, ends) for e, ends in enumerate(graph.edges.tolist()) if not keep[e])
            for core in conflict_cores(problem, goals):
                self._cores.absorb(sorted(core, reverse=True))

    @staticmethod
    def smallest(graph: Graph, within: Callable[[int], OptimaFormula]) -> tuple[OptimaFormula, Flags] | None:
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
        has_model = None
        while has_model is None:
            check_clock(self._deadline)
            has_model = self._oracle.attempt(list(assumptions), self._slice)
        return self._deleted(self._oracle.model()) if has_model else None

    def minimise(self, at_most: int) -> Flags | None:
        """A smallest model, or None if all are larger than `at_most`. Only the smallest remain models."""
        while self._goals.bound <= self._per_deletion * at_most:
            if self._step() is Finding.LAST_MODEL:
                self._require_goals()
                return self._deleted(self._cores.model)
        return None

    def restrict_to(self, size: int, slices: int) -> bool:
        """Leave only the models of this size, the least. False if so many calls settle nothing; try again."""
        undecided = 0
        while self._goals.bound < self._per_deletion * size:
            if undecided >= slices:
                return False
            finding = self._step()
            if finding is Finding.LAST_MODEL:
                raise InternalError(f"{size} was proved optimal, but fewer edges are enough")
            undecided += finding is Finding.UNDECIDED
        self._require_goals()
        return True

    @property
    def _slice(self) -> int:
        """The propagations of one call. It starts afresh, so it must assign every variable a few times."""
        return _SLICE + 3 * self._goals.variable_count

    def _step(self) -> Finding:
        finding = self._cores.step(self._slice)
        if finding is Finding.NO_MODEL:
            raise InternalError("a formula that had a model has none left")
        return finding

    def _require_goals(self) -> None:
        self._cores.state_owed()
        self.add([goal] for goal in self._goals.literals)

    def _deleted(self, model: list[int]) -> Flags:
        deleted = np.zeros(self._edge_count, np.bool_)
        leading = model[: self._edge_count]
        deleted[: len(leading)] = np.array(leading) > 0
        return deleted


def _refuse_if_huge(graph: Graph, budget: int) -> None:
    problem = graph.as_subproblem()
    if (size := clash_count(problem, budget)) <= _LARGEST:
        # The counter of a vertex has about one cell for each of its edges and each loss that it tells apart.
        clashes = Clashes.of(problem, budget)
        width = np.zeros(graph.vertex_count, np.int64)
        np.maximum.at(width, clashes.vertex, clashes.loss + 1)
        size += int(width @ graph.degree)
    if size > _LARGEST:
        raise IncompleteError(f"a component needs {size:,} constraints, and the limit is {_LARGEST:,}")
