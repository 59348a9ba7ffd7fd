"""CP-SAT on the one-hot model.

Each turn models only the solutions below the cutoff, which cuts the degree domains. The incumbent is
not a solution of that model, so it is no hint. CP-SAT keeps nothing between turns: each has a new seed,
and it takes longer turns to get further.
"""

from __future__ import annotations

from irregulator.engines.base import Engine, Turn
from irregulator.engines.libraries import cpsat_search
from irregulator.engines.libraries.model_size import refuse_if_huge
from irregulator_encodings import Subproblem
from irregulator_encodings.cpsat import encode_cpsat


class CpSat(Engine):
    """Core-guided and LP-based search: side by side given two threads, and else in alternate turns."""

    def __init__(self, problem: Subproblem, seed: int) -> None:
        super().__init__(problem, seed)
        self._turns = 0

    def parameters(self, threads: int) -> str:
        """The CP-SAT parameters of the next turn, in text format."""
        if threads > 1:
            return cpsat_search.in_parallel(threads)
        return cpsat_search.CORE if self._turns % 2 else cpsat_search.LP

    def run(self, turn: Turn) -> None:
        cutoff = turn.cutoff
        if cutoff <= 0 or turn.stopped():
            return
        refuse_if_huge(self.problem, cutoff - 1, "cpsat")
        encoding = encode_cpsat(self.problem, cutoff - 1)
        cpsat_search.search(
            cpsat_search.parse_model(encoding.text),
            self.parameters(turn.threads),
            turn=turn,
            cutoff=cutoff,
            seed=self.seed + self._turns,
            on_solution=lambda values: turn.found(encoding.variables.decode(values)),
        )
        self._turns += 1
