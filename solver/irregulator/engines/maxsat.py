"""Core-guided MaxSAT by the OLL rule, in steps that can pause between turns.

The invariant: in every model, size = bound + the number of violated *goals*. At first the goals are
"keep this edge". A core is a set of goals of which at least one is violated, so it adds one to the
bound and gives way to the goals "at most j of these are violated" for j = 1, 2, ... Each of those
implies the next, so only the first still standing is assumed. A model that meets all goals has the size
of the bound. PySAT's RC2 follows the same rule, but reports no bound as it goes and cannot be resumed.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

import numpy as np
from pysat.card import ITotalizer

from irregulator.engines.base import Engine, Turn
from irregulator.engines.libraries.model_size import refuse_if_huge
from irregulator.engines.libraries.sat_oracle import Paused, SatOracle
from irregulator_encodings import Subproblem, Variables
from irregulator_encodings.cnf import Wcnf, encode_wcnf

_PROPAGATIONS_A_TRY = 300_000
_PROPAGATIONS_TO_SHRINK = 1_000
# Each try at shrinking a core assumes all its goals. So one of over 1,400 goals gets fewer tries than goals.
_ASSUMPTIONS_TO_SHRINK = 2_000_000
# Measured: handing the solver one clause, and one goal's share of building a counter. A piece takes 6 ms.
_SECONDS_PER_CLAUSE, _SECONDS_PER_GOAL, _CLAUSES_AT_ONCE = 3e-6, 2e-5, 2000
# This much of the set-up costs no effort, as the watchdog allows for it. It covers about 20,000 edges.
_SET_UP_SECONDS = 1.0


class MaxSat(Engine):
    """Raises the lower bound core by core, and keeps its cores between turns."""

    def __init__(self, problem: Subproblem, seed: int) -> None:
        super().__init__(problem, seed)
        self._search: _CoreSearch | None = None

    def run(self, turn: Turn) -> None:
        cutoff = turn.cutoff
        if cutoff <= 0 or turn.stopped():
            return
        if self._search is None or cutoff > self._search.cutoff:
            refuse_if_huge(self.problem, cutoff - 1, "maxsat")
            self._search = _CoreSearch(self.problem, cutoff)
        with suppress(Paused):
            self._search.run(turn)


def _conflict_cores(problem: Subproblem, variables: Variables) -> Iterator[list[int]]:
    """Disjoint cores that need no search, smallest first: a conflict stays unless an end loses an edge.

    They are smaller than those that a SAT solver would start with, and all later cores build on them.
    """
    at: list[list[int]] = [[] for _ in range(problem.vertex_count)]
    for j, ends in enumerate(problem.edges.tolist() + variables.modifier_vertex[:, None].tolist(), 1):
        for v in ends:
            at[v].append(-j)
    first, second = problem.degree[problem.edges].T
    conflicts = np.flatnonzero(problem.enforced & (first == second))
    taken: set[int] = set()
    for u, v in problem.edges[conflicts[np.argsort(first[conflicts], kind="stable")]].tolist():
        if taken.isdisjoint(at[u]) and taken.isdisjoint(at[v]):
            core = list(dict.fromkeys(at[u] + at[v]))
            taken.update(core)
            yield core


class _CoreSearch:
    """The search on a formula that is exact below `cutoff`."""

    def __init__(self, problem: Subproblem, cutoff: int) -> None:
        wcnf = encode_wcnf(problem, cutoff - 1)
        self.cutoff, self._bound = cutoff, 0
        self._variables, self._variable_count = wcnf.variables, wcnf.hard.variable_count
        self._oracle = SatOracle([])
        # Each goal that stands, with its counter and the number of violations that it allows.
        self._goals: dict[int, tuple[ITotalizer, int] | None] = dict.fromkeys(wcnf.soft)
        # New goals wait while the old ones still yield cores: disjoint cores are small and quick to find.
        self._waiting: list[tuple[ITotalizer, int]] = []
        self._setting_up, self._credit = self._set_up(problem, wcnf), _SET_UP_SECONDS

    def _set_up(self, problem: Subproblem, wcnf: Wcnf) -> Iterator[float]:
        """Load the formula and the first cores, and yield the nominal seconds of each piece."""
        clauses = iter(wcnf.hard)
        while piece := list(islice(clauses, _CLAUSES_AT_ONCE)):
            self._oracle.add(piece)
            yield _SECONDS_PER_CLAUSE * len(piece)
        for core in _conflict_cores(problem, wcnf.variables):
            self._relax(core)
            yield _SECONDS_PER_GOAL * len(core)

    def run(self, turn: Turn) -> None:
        self._credit += turn.effort
        for seconds in self._setting_up:
            self._credit -= seconds
            if self._credit <= 0 or turn.stopped():
                return self._prove(turn)
        self._oracle.grant(turn.effort)
        self._prove(turn)
        while self._bound < min(self.cutoff, turn.cutoff):
            self._oracle.check(turn)
            goals = list(self._goals)
            satisfiable = self._oracle.attempt(goals, _PROPAGATIONS_A_TRY + 3 * len(goals))
            if satisfiable is None:
                # A model of the old goals can be far harder to find than the next core.
                self._raise_waiting_goals()
            elif satisfiable:
                deletion = self._variables.decode_literals(self._oracle.model())
                if deletion.size < min(self.cutoff, turn.cutoff):
                    turn.found(deletion)
                if not self._waiting:
                    break
                self._raise_waiting_goals()
            elif core := self._shrunk(self._oracle.core()):
                self._relax(core)
                self._prove(turn)
            else:
                self._bound = self.cutoff
        self._prove(turn)

    def _prove(self, turn: Turn) -> None:
        turn.proved(min(self._bound, self.cutoff))

    def _shrunk(self, core: list[int]) -> list[int]:
        """A core within `core`, without each goal that is soon shown to be needless."""
        needed: list[int] = []
        assumed = 0
        while core and len(core) + len(needed) > 1 and assumed < _ASSUMPTIONS_TO_SHRINK:
            goal = core.pop()
            assumed += len(needed) + len(core)
            if self._oracle.attempt(needed + core, _PROPAGATIONS_TO_SHRINK) is False:
                smaller = set(self._oracle.core())
                core = [other for other in core if other in smaller]
            else:
                needed.append(goal)
        return needed + core

    def _relax(self, core: list[int]) -> None:
        self._bound += 1
        violations = [-goal for goal in core]
        self._oracle.add([violations])
        for goal in core:
            if (counted := self._goals.pop(goal)) is not None:
                counter, allowed = counted
                if allowed + 1 < len(counter.lits):
                    self._waiting.append((counter, allowed + 1))
        if len(core) > 1:
            counter = ITotalizer(violations, ubound=1, top_id=self._variable_count)
            self._variable_count = counter.top_id
            self._oracle.add(counter.cnf.clauses)
            self._waiting.append((counter, 1))

    def _raise_waiting_goals(self) -> None:
        for counter, allowed in self._waiting:
            known = len(counter.cnf.clauses)
            counter.increase(ubound=allowed, top_id=self._variable_count)
            self._variable_count = max(self._variable_count, counter.top_id)
            self._oracle.add(counter.cnf.clauses[known:])
            self._goals[-counter.rhs[allowed]] = (counter, allowed)
        self._waiting.clear()
