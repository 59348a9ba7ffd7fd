"""An incremental SAT solver whose work is counted against a turn."""

from __future__ import annotations

from collections.abc import Iterable

from pysat.solvers import Solver

from irregulator.engines.base import Turn

# MiniSat checks its budget at each decision; Glucose does so at restarts, which can be seconds apart.
_SOLVER = "minisat22"
# MiniSat logs no proof.
_LOGGING_SOLVER = "glucose4"
_PROPAGATIONS_A_SECOND = 8_000_000
_PROPAGATIONS_A_CALL = 100


class Paused(Exception):
    """The turn is over. The solver keeps what it has learnt, so the call can be made again."""


class SatOracle:
    """A SAT solver that runs in short slices, because PySAT's interrupts are not reliable."""

    def __init__(self, clauses: Iterable[list[int]], *, logs_lemmas: bool = False) -> None:
        self._logs_lemmas = logs_lemmas
        self._allowance = 0.0
        self.restart(clauses)

    def restart(self, clauses: Iterable[list[int]]) -> None:
        """Forget everything but the allowance, and hold these clauses."""
        if self._logs_lemmas:
            self._solver = Solver(name=_LOGGING_SOLVER, bootstrap_with=clauses, with_proof=True)
        else:
            self._solver = Solver(name=_SOLVER, bootstrap_with=clauses)

    @property
    def propagations(self) -> int:
        """How many the solver has made in all."""
        return int(self._solver.accum_stats()["propagations"])

    @property
    def conflicts(self) -> int:
        """How many the solver has met in all. Each adds a lemma to the log."""
        return int(self._solver.accum_stats()["conflicts"])

    def add(self, clauses: Iterable[list[int]]) -> None:
        self._solver.append_formula(clauses)

    def grant(self, effort: float) -> None:
        """Allow this many nominal seconds from now."""
        self._allowance = effort * _PROPAGATIONS_A_SECOND

    def check(self, turn: Turn) -> None:
        """Raise `Paused` if the allowance is spent or the turn is stopped."""
        if self._allowance <= 0 or turn.stopped():
            raise Paused

    def attempt(self, assumptions: list[int], propagations: int) -> bool | None:
        """Whether some model meets the assumptions; None if this many propagations do not tell."""
        before = self.propagations
        self._solver.prop_budget(propagations)
        # Expecting an interrupt releases the interpreter lock and keeps PySAT's signal handler out.
        answer: bool | None = self._solver.solve_limited(assumptions, expect_interrupt=True)
        spent = self.propagations - before
        self._allowance -= spent + len(assumptions) + _PROPAGATIONS_A_CALL
        return answer

    def model(self) -> list[int]:
        """The model of the last call, which was satisfiable."""
        return list(self._solver.get_model())

    def core(self) -> list[int]:
        """Assumptions of the last call that cannot all hold; none if the clauses alone have no model."""
        return list(self._solver.get_core() or ())

    def lemmas(self) -> list[list[int]]:
        """The clauses that a solver which `logs_lemmas` has learnt, in order and without the empty one."""
        return [[*map(int, line.split()[:-1])] for line in self._solver.get_proof() if line[0] not in "d0"]
