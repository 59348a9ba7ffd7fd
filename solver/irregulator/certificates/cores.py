"""A proof by cores, for the parts that MaxSAT closes and prices do not: networks of small cliques and hubs.

It is the solver's core-guided search again, on the checker's own clauses and with a SAT solver that keeps a
log.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from itertools import chain, islice, pairwise

import numpy as np
from pysat.solvers import Solver

from irregulator.certificates.encoding import encoded, reader_of
from irregulator.certificates.hints import hinted
from irregulator.certificates.replay import OutOfTime, Proof
from irregulator.certificates.statement import statement
from irregulator.core.graph import Graph, Ints
from irregulator.engines.prices.relaxation.dual import Relaxation
from irregulator.engines.prices.relaxation.stars import HIGHEST_TOP
from irregulator_checker import CORES
from irregulator_checker.cores import Formula, count_cores
from irregulator_checker.part import DELETION, Part

# Losses are counted this far beyond the solution's, and a core's true literals up to this many.
_FURTHER_LEVELS, _WIDTH = 4, 10
# As in the solver.
_PROPAGATIONS_A_TRY, _PROPAGATIONS_TO_SHRINK, _PROPAGATIONS_A_SECOND = 300_000, 1000, 4e6
# The log of a longer search would not fit the checker's memory.
_MOST_CONFLICTS = 400_000


class CoreSearch:
    """`steps` yields nominal seconds, and ends if the clauses can prove no more than `bound`."""

    def __init__(self, graph: Graph, solution: Ints) -> None:
        loss = np.bincount(graph.edges[solution].ravel(), minlength=graph.vertex_count)
        unpriced = Relaxation(graph, np.minimum(loss + _FURTHER_LEVELS, HIGHEST_TOP))
        self._statement = statement(unpriced, np.arange(graph.vertex_count))
        self._part = Part(graph.vertex_count, reader_of(self._statement))
        self._formula, self._solver = Formula(self._part), Solver(name="glucose4", with_proof=True)
        self._goals, self._waiting, self._next = dict(self._formula.costly), list[int](), dict[int, int]()
        self._cores, self._loaded = list[list[int]](), 0
        self.steps = self._search()

    @property
    def bound(self) -> int:
        return len(self._cores)

    def proof(self, left: Callable[[], float]) -> Proof | None:
        """Raises `OutOfTime` once nothing is `left`."""

        def tick() -> None:
            if left() <= 0:
                raise OutOfTime

        log = [[*map(int, line.split()[:-1])] for line in self._solver.get_proof() if line[0] not in "d0"]
        if (found := hinted(self._formula.clauses, log + self._cores, self.bound, tick)) is None:
            return None
        data = _runs(self._cores) + encoded([_WIDTH] * self.bound) + _runs(found[0])
        data += encoded([*map(len, found[1])], np.concatenate(found[1]))
        began, head = time.monotonic(), encoded([CORES], np.arange(self._part.n))
        value = DELETION * count_cores(self._part, reader_of(data))
        return Proof([self._statement, head, data], value, time.monotonic() - began)

    def _search(self) -> Iterator[float]:
        """A new goal waits while the old ones still yield cores, as disjoint cores are small."""
        for core in self._conflict_cores():
            self._relax(core)
        self._load()
        while (counts := self._solver.accum_stats())["conflicts"] < _MOST_CONFLICTS:
            has_model = self._attempt([-goal for goal in self._goals], _PROPAGATIONS_A_TRY)
            if has_model is False:
                self._relax([-literal for literal in self._shrunk(self._solver.get_core())])
            elif has_model and not self._waiting:
                return
            else:
                self._goals |= dict.fromkeys(self._waiting)
                self._waiting.clear()
                self._load()
            yield (
                self._solver.accum_stats()["propagations"] - counts["propagations"]
            ) / _PROPAGATIONS_A_SECOND

    def _conflict_cores(self) -> Iterator[list[int]]:
        """Disjoint ones, smallest first: a conflict stays unless one of its ends loses an edge."""
        part, taken = self._part, set[int]()
        first, second = part.degree[part.ends].T
        for ends in part.ends[first == second][np.argsort(first[first == second], kind="stable")].tolist():
            core = {2 + edge for v in ends for edge in part.edges_at(v)}
            if taken.isdisjoint(core):
                taken |= core
                yield sorted(core)

    def _attempt(self, assumptions: list[int], propagations: int) -> bool | None:
        self._solver.prop_budget(propagations)
        answer: bool | None = self._solver.solve_limited(assumptions, expect_interrupt=True)
        return answer

    def _shrunk(self, core: list[int]) -> list[int]:
        needed: list[int] = []
        while core and len(core) + len(needed) > 1:
            literal = core.pop()
            if self._attempt(needed + core, _PROPAGATIONS_TO_SHRINK) is False:
                smaller = set(self._solver.get_core())
                core = [other for other in core if other in smaller]
            else:
                needed.append(literal)
        return needed + core

    def _relax(self, core: list[int]) -> None:
        costly = self._formula.costly
        kept = len(costly) - len(core)
        self._formula.relax(core, _WIDTH)
        outputs = [*islice(self._formula.costly, kept, None)]
        self._next.update(pairwise(outputs))
        self._waiting += [*outputs[:1], *(self._next[literal] for literal in core if literal in self._next)]
        self._cores.append(core)
        for literal in core:
            del self._goals[literal]

    def _load(self) -> None:
        self._solver.append_formula(self._formula.clauses[self._loaded :])
        self._loaded = len(self._formula.clauses)


def _runs(lists: list[list[int]]) -> bytes:
    return encoded([*map(len, lists)], [*chain.from_iterable(lists)])
