"""Core-guided MaxSAT as an engine, in steps that can pause between turns.

`libraries.core_search` has the search and its source, and `irregulator_encodings.goals` the invariant that
makes each core worth one deletion.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from irregulator.engines.base import Engine, Turn
from irregulator.engines.libraries.core_search import CoreSearch, Finding, conflict_cores
from irregulator.engines.libraries.model_size import refuse_if_huge
from irregulator.engines.libraries.sat_oracle import Paused, SatOracle
from irregulator_encodings import Subproblem
from irregulator_encodings.cnf import Wcnf, encode_wcnf
from irregulator_encodings.goals import Goals

# The turn is looked at between tries, and this many propagations take about 40 ms.
_PROPAGATIONS_A_TRY = 300_000
# Measured: handing the solver one clause, and one goal's share of building a counter.
_SECONDS_PER_CLAUSE = 3e-6
_SECONDS_PER_GOAL = 2e-5
# A piece of this many clauses takes 6 ms.
_CLAUSES_AT_ONCE = 2000
# This much of the set-up costs no effort, as the watchdog allows for it. It covers about 20,000 edges.
_SET_UP_SECONDS = 1.0


class MaxSat(Engine):
    """Raises the lower bound core by core, and keeps its cores between turns."""

    def __init__(self, problem: Subproblem, seed: int) -> None:
        super().__init__(problem, seed)
        self._search: _BelowCutoff | None = None

    def run(self, turn: Turn) -> None:
        cutoff = turn.cutoff
        if cutoff <= 0 or turn.stopped():
            return
        if self._search is None or cutoff > self._search.cutoff:
            refuse_if_huge(self.problem, cutoff - 1, "maxsat")
            self._search = _BelowCutoff(self.problem, cutoff)
        with suppress(Paused):
            self._search.run(turn)


class _BelowCutoff:
    """The search on a formula that is exact below `cutoff`."""

    def __init__(self, problem: Subproblem, cutoff: int) -> None:
        wcnf = encode_wcnf(problem, cutoff - 1)
        self.cutoff = cutoff
        self._variables = wcnf.variables
        self._oracle = SatOracle([])
        self._goals = Goals(wcnf)
        self._cores = CoreSearch(self._oracle, self._goals)
        self._setting_up = self._set_up(problem, wcnf)
        self._credit = _SET_UP_SECONDS

    def _set_up(self, problem: Subproblem, wcnf: Wcnf) -> Iterator[float]:
        """Load the formula and the first cores, and yield the nominal seconds of each piece."""
        clauses = iter(wcnf.hard)
        while piece := list(islice(clauses, _CLAUSES_AT_ONCE)):
            self._oracle.add(piece)
            yield _SECONDS_PER_CLAUSE * len(piece)
        lowered = problem.edges.tolist() + wcnf.variables.modifier_vertex[:, None].tolist()
        for core in conflict_cores(problem, zip(wcnf.soft, lowered, strict=True)):
            self._cores.absorb(core)
            yield _SECONDS_PER_GOAL * len(core)

    def run(self, turn: Turn) -> None:
        """Go on with the set-up, and then with the search. Raises `Paused` if the turn ends during that."""
        self._credit += turn.effort
        for seconds in self._setting_up:
            self._credit -= seconds
            if self._credit <= 0 or turn.stopped():
                return self._prove(turn)
        self._oracle.grant(turn.effort)
        self._prove(turn)
        while self._goals.bound < min(self.cutoff, turn.cutoff):
            self._oracle.check(turn)
            finding = self._cores.step(_PROPAGATIONS_A_TRY + 3 * len(self._goals.literals))
            if finding is Finding.NO_MODEL:
                return turn.proved(self.cutoff)
            if finding is Finding.CORE:
                self._prove(turn)
            if finding in (Finding.MODEL, Finding.LAST_MODEL):
                self._offer_model(turn)
            if finding is Finding.LAST_MODEL:
                return

    def _offer_model(self, turn: Turn) -> None:
        deletion = self._variables.decode_literals(self._cores.model)
        if deletion.size < min(self.cutoff, turn.cutoff):
            turn.found(deletion)

    def _prove(self, turn: Turn) -> None:
        turn.proved(min(self._goals.bound, self.cutoff))
