"""An incremental SAT solver whose work is counted against a turn."""

from __future__ import annotations

from collections.abc import Iterable

from pysat.solvers import Solver

from irregulator.engines.base import Turn

# MiniSat checks its budget at each decision; Glucose does so at restarts, which can be seconds apart.
_SOLVER = "minisat22"
_PROPAGATIONS_A_SECOND = 8_000_000
_PROPAGATIONS_A_CALL = 100


class Paused(Exception):
    """The turn is over. The solver keeps what it has learnt, so the call can be made again."""


class SatOracle:
    """A SAT solver that runs in short slices, because PySAT's interrupts are not reliable."""

    def __init__(self, clauses: Iterable[list[int]]) -> None:
        self._allowance = 0.0
        self.restart(clauses)

    def restart(self, clauses: Iterable[list[int]]) -> None:
        """Forget everything but the allowance, and hold these clauses."""
        self._solver = Solver(name=_SOLVER, bootstrap_with=clauses)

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
        before = self._solver.accum_stats()["propagations"]
        self._solver.prop_budget(propagations)
        # Expecting an interrupt releases the interpreter lock and keeps PySAT's signal handler out.
        answer: bool | None = self._solver.solve_limited(assumptions, expect_interrupt=True)
        spent = self._solver.accum_stats()["propagations"] - before
        self._allowance -= spent + len(assumptions) + _PROPAGATIONS_A_CALL
        return answer

    def model(self) -> list[int]:
        """The model of the last call, which was satisfiable."""
        return list(self._solver.get_model())

    def core(self) -> list[int]:
        """Assumptions of the last call that cannot all hold; none if the clauses alone have no model."""
        return list(self._solver.get_core() or ())
