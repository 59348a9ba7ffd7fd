"""A proof by cores, for the parts that MaxSAT closes and prices do not: networks of small cliques and hubs.

The solver's core-guided search runs on the checker's own clauses, with a SAT solver that logs its lemmas.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from itertools import chain, islice, pairwise

import numpy as np

from irregulator.certificates.encoding import encoded, reader_of
from irregulator.certificates.hints import hinted
from irregulator.certificates.replay import OutOfTime, Proof
from irregulator.certificates.statement import statement
from irregulator.core.graph import Graph, Ints
from irregulator.engines.libraries.core_search import CoreSearch, Finding, conflict_cores
from irregulator.engines.libraries.sat_oracle import SatOracle
from irregulator.engines.prices.relaxation.dual import Relaxation
from irregulator.engines.prices.relaxation.stars import HIGHEST_TOP
from irregulator_checker import CORES
from irregulator_checker.cores import CoreClauses, count_cores
from irregulator_checker.part import DELETION, Part
from irregulator_encodings import Subproblem

# Losses are counted this far beyond the solution's.
_FURTHER_LEVELS = 4
# A core's true literals are counted up to this many.
_WIDTH = 10
# As in the `maxsat` engine.
_PROPAGATIONS_A_TRY = 300_000
# The solver that keeps a log has half the speed of the engine's.
_PROPAGATIONS_A_SECOND = 4e6
# The log of a longer search would not fit the checker's memory.
_MOST_CONFLICTS = 400_000


class CoreProver:
    """Finds the cores of one part. `steps` yields nominal seconds, and ends if `bound` can rise no more."""

    def __init__(self, graph: Graph, solution: Ints) -> None:
        loss = np.bincount(graph.edges[solution].ravel(), minlength=graph.vertex_count)
        unpriced = Relaxation(graph, np.minimum(loss + _FURTHER_LEVELS, HIGHEST_TOP))
        self._statement = statement(unpriced, np.arange(graph.vertex_count))
        self._part = Part(graph.vertex_count, reader_of(self._statement))
        self._goals = _CheckerGoals(self._part)
        self._oracle = SatOracle([], logs_lemmas=True)
        self.steps = self._search()

    @property
    def bound(self) -> int:
        return self._goals.bound

    def proof(self, left: Callable[[], float]) -> Proof | None:
        """The proof of `bound`, or None if the log gives none. Raises `OutOfTime` once nothing is `left`."""

        def tick() -> None:
            if left() <= 0:
                raise OutOfTime

        cores = self._goals.cores
        found = hinted(self._goals.formula.clauses, self._oracle.lemmas() + cores, len(cores), tick)
        if found is None:
            return None
        lemmas, hints = found
        data = _runs(cores) + encoded([_WIDTH] * len(cores)) + _runs(lemmas)
        data += encoded([*map(len, hints)], np.concatenate(hints))
        head = encoded([CORES], np.arange(self._part.n))
        began = time.monotonic()
        value = DELETION * count_cores(self._part, reader_of(data))
        return Proof([self._statement, head, data], value, time.monotonic() - began)

    def _search(self) -> Iterator[float]:
        search = CoreSearch(self._oracle, self._goals)
        problem = Subproblem.whole(self._part.n, self._part.ends)
        for core in conflict_cores(problem, zip(self._goals.literals, problem.edges.tolist(), strict=True)):
            search.absorb(sorted(core, reverse=True))
        self._oracle.add(self._goals.new_clauses())
        while self._oracle.conflicts < _MOST_CONFLICTS:
            before = self._oracle.propagations
            if search.step(_PROPAGATIONS_A_TRY) in (Finding.LAST_MODEL, Finding.NO_MODEL):
                return
            yield (self._oracle.propagations - before) / _PROPAGATIONS_A_SECOND


class _CheckerGoals:
    """The objective as the checker rewrites it. A goal is that one of its costly literals is false.

    `cores` lists the costly literals of each core. The solver gets no clause that the checker does not have.
    """

    def __init__(self, part: Part) -> None:
        self.formula = CoreClauses(part)
        self.cores: list[list[int]] = []
        self._stated = dict(self.formula.costly)
        self._owed: list[int] = []
        self._following: dict[int, int] = {}
        self._handed_over = 0

    @property
    def bound(self) -> int:
        return len(self.cores)

    @property
    def literals(self) -> list[int]:
        return [-literal for literal in self._stated]

    @property
    def are_complete(self) -> bool:
        return not self._owed

    def absorb(self, core: list[int]) -> list[list[int]]:
        costly = [-goal for goal in core]
        untouched = len(self.formula.costly) - len(costly)
        self.formula.relax(costly, _WIDTH)
        self.cores.append(costly)
        outputs = [*islice(self.formula.costly, untouched, None)]
        self._following.update(pairwise(outputs))
        self._owed += outputs[:1]
        for literal in costly:
            del self._stated[literal]
            if literal in self._following:
                self._owed.append(self._following[literal])
        return []

    def state_owed(self) -> list[list[int]]:
        self._stated |= dict.fromkeys(self._owed)
        self._owed.clear()
        return self.new_clauses()

    def new_clauses(self) -> list[list[int]]:
        """The checker's clauses that have not been handed to the solver yet."""
        clauses = self.formula.clauses[self._handed_over :]
        self._handed_over = len(self.formula.clauses)
        return clauses


def _runs(lists: list[list[int]]) -> bytes:
    return encoded([*map(len, lists)], [*chain.from_iterable(lists)])
