"""Core-guided MaxSAT: the one search behind the `maxsat` engine, the list of all optima and proofs by cores.

It asks a SAT solver for a model that meets all goals. If there is none, the solver names a *core*, which is a
set of goals that no model meets together. That raises the bound by one, and new goals replace the core. They
are *owed* for as long as the old ones still yield cores, since disjoint cores are small and quick to find.

The method is that of Morgado, Dodaro and Marques-Silva, "Core-guided MaxSAT with soft cardinality
constraints" (2014). PySAT's RC2 follows it too, but reports no bound as it goes and cannot be resumed.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from enum import Enum, auto
from typing import Protocol

import numpy as np

from irregulator.engines.libraries.sat_oracle import SatOracle
from irregulator_encodings import Subproblem

# A smaller core is worth only a glance: most needless goals show by propagation alone.
_PROPAGATIONS_TO_SHRINK = 1_000
# Each try at shrinking a core assumes all its goals. So one of over 1,400 goals gets fewer tries than goals.
_ASSUMPTIONS_TO_SHRINK = 2_000_000


class Objective(Protocol):
    """The size of a model, rewritten by cores: it is at least `bound` plus the number of goals that fail."""

    @property
    def bound(self) -> int:
        """The number of cores so far."""

    @property
    def literals(self) -> list[int]:
        """The goals that have been stated."""

    @property
    def are_complete(self) -> bool:
        """Whether no goal is owed."""

    def absorb(self, core: list[int]) -> list[list[int]]:
        """Raise the bound by this core and owe its successors. Returns clauses for the solver."""

    def state_owed(self) -> list[list[int]]:
        """State the goals that are owed. Returns clauses for the solver."""


class Finding(Enum):
    """What one step of the search came to."""

    CORE = auto()
    """The bound has risen."""
    MODEL = auto()
    """A model meets the goals that were stated, but more were owed."""
    LAST_MODEL = auto()
    """A model meets all goals, so no further core exists."""
    NO_MODEL = auto()
    """The clauses alone have no model."""
    UNDECIDED = auto()
    """The propagations ran out."""


class CoreSearch:
    """Raises the bound of `goals` on the clauses in `oracle`. `model` is the last one that a step found.

    `tick` is called before each call to the solver, and may raise to end the search.
    """

    def __init__(self, oracle: SatOracle, goals: Objective, tick: Callable[[], None] = lambda: None) -> None:
        self._oracle = oracle
        self._goals = goals
        self._tick = tick
        self.model: list[int] = []

    def step(self, propagations: int) -> Finding:
        """Look for one core within so many propagations. If none turns up, state the goals that are owed."""
        self._tick()
        has_model = self._oracle.attempt(self._goals.literals, propagations)
        if has_model is False:
            core = self._shrunk(self._oracle.core())
            if not core:
                return Finding.NO_MODEL
            self.absorb(core)
            return Finding.CORE
        if has_model:
            self.model = self._oracle.model()
            if self._goals.are_complete:
                return Finding.LAST_MODEL
        # Also with no answer, since a model of the old goals can be far harder to find than the next core.
        self.state_owed()
        return Finding.MODEL if has_model else Finding.UNDECIDED

    def absorb(self, core: list[int]) -> None:
        """Raise the bound by a core, which the caller may know without any search."""
        self._oracle.add(self._goals.absorb(core))

    def state_owed(self) -> None:
        """Assume the goals that are owed too, from now on."""
        self._oracle.add(self._goals.state_owed())

    def _shrunk(self, core: list[int]) -> list[int]:
        """A core within `core`, without each goal that is soon shown to be needless."""
        needed: list[int] = []
        assumed = 0
        while core and len(core) + len(needed) > 1 and assumed < _ASSUMPTIONS_TO_SHRINK:
            self._tick()
            goal = core.pop()
            assumed += len(needed) + len(core)
            if self._oracle.attempt(needed + core, _PROPAGATIONS_TO_SHRINK) is False:
                smaller = set(self._oracle.core())
                core = [other for other in core if other in smaller]
            else:
                needed.append(goal)
        return needed + core


def conflict_cores(problem: Subproblem, goals: Iterable[tuple[int, Sequence[int]]]) -> Iterator[list[int]]:
    """Disjoint cores that need no search, smallest first: a conflict stays unless an end loses an edge.

    `goals` has, for each deletion that is allowed, the goal that forbids it and the vertices that it lowers.
    These cores are smaller than those that a SAT solver would start with, and all later ones build on them.
    """
    goals_at: list[list[int]] = [[] for _ in range(problem.vertex_count)]
    for goal, ends in goals:
        for v in ends:
            goals_at[v].append(goal)
    first, second = problem.degree[problem.edges].T
    conflicts = np.flatnonzero(problem.enforced & (first == second))
    taken: set[int] = set()
    for u, v in problem.edges[conflicts[np.argsort(first[conflicts], kind="stable")]].tolist():
        is_disjoint = taken.isdisjoint(goals_at[u]) and taken.isdisjoint(goals_at[v])
        if is_disjoint and (core := list(dict.fromkeys(goals_at[u] + goals_at[v]))):
            taken.update(core)
            yield core
