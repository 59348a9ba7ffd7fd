"""Plain SAT: ask for a solution below the cutoff until there is none. It suits decision problems."""

from __future__ import annotations

from contextlib import suppress

from irregulator.engines.base import Engine, Turn
from irregulator.engines.libraries.model_size import refuse_if_huge
from irregulator.engines.libraries.sat_oracle import Paused, SatOracle
from irregulator_encodings import Subproblem
from irregulator_encodings.cnf import encode_cnf

_PROPAGATIONS_A_TRY = 1_000_000


class Sat(Engine):
    """Asks for ever smaller solutions.

    It keeps its formula and learnt clauses for as long as the cutoff stays the same.
    """

    def __init__(self, problem: Subproblem, seed: int) -> None:
        super().__init__(problem, seed)
        self._cutoff = 0
        self._oracle = SatOracle([])

    def run(self, turn: Turn) -> None:
        self._oracle.grant(turn.effort)
        cutoff = turn.cutoff
        with suppress(Paused):
            while cutoff > 0 and not turn.stopped():
                if cutoff != self._cutoff:
                    self._ask_below(cutoff)
                self._oracle.check(turn)
                satisfiable = self._oracle.attempt([], _PROPAGATIONS_A_TRY)
                if satisfiable is None:
                    continue
                if not satisfiable:
                    turn.proved(cutoff)
                    return
                deletion = self._variables.decode_literals(self._oracle.model())
                turn.found(deletion)
                cutoff = min(turn.cutoff, deletion.size)

    def _ask_below(self, cutoff: int) -> None:
        refuse_if_huge(self.problem, cutoff - 1, "sat")
        cnf = encode_cnf(self.problem, cutoff - 1)
        self._oracle.restart(cnf.clauses)
        self._cutoff = cutoff
        self._variables = cnf.variables
