"""The interface between the portfolio and its engines."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any, NamedTuple, Protocol

from irregulator.core.graph import Graph, Ints
from irregulator.engines.crew.crew import Crew
from irregulator_encodings import Deletion, Subproblem


class Progress(NamedTuple):
    """A proof under way: what it is, the share that is done, and perhaps the nominal seconds still to do."""

    proof: str
    share: float
    ahead: float | None


class Turn(Protocol):
    """One stretch of work by one engine, and its line to the portfolio.

    Every member may be used from any thread. `incumbent`, `cutoff` and `lower_bound` improve while the
    turn runs, through this engine or others.
    """

    @property
    def effort(self) -> float:
        """How much to do, in nominal seconds; may be infinite.

        Engines convert it to counted work (moves, conflicts, nodes) and never read a clock for it, so
        that a run with one worker is reproducible.
        """

    @property
    def threads(self) -> int:
        """The cores that this turn may use."""

    @property
    def incumbent(self) -> Deletion | None:
        """The best known solution."""

    @property
    def cutoff(self) -> int:
        """Only solutions smaller than this matter. To refute them all is to prove this bound."""

    @property
    def lower_bound(self) -> int:
        """The best proved bound."""

    def seconds_left(self) -> float:
        """The time to the deadline; may be infinite."""

    def stopped(self) -> bool:
        """Whether to return now: the time is up, the bounds have met or the solve was cancelled."""

    def found(self, deletion: Deletion) -> None:
        """Offer a solution. The portfolio verifies it."""

    def proved(self, bound: int) -> None:
        """State that no solution has fewer than `bound` edges."""


class Engine(ABC):
    """A search on one subproblem. It lives in a worker process and keeps its state between turns.

    An engine that cannot take its subproblem raises `MethodNotApplicableError`.
    """

    without: frozenset[str] = frozenset()
    """The techniques that are switched off for this solve; set before the first turn."""

    saved: dict[str, Any] | None = None
    """What `state` returned in an earlier run on the same subproblem; set before the first turn."""

    def __init__(self, problem: Subproblem, seed: int) -> None:
        self.problem = problem
        self.seed = seed
        self.crew = Crew()

    @property
    def progress(self) -> Progress | None:
        """How far its proof has come, if it can tell. It is asked between turns."""
        return None

    @property
    def strength(self) -> float:
        """The bound that it has reached by itself, before rounding, if it can tell. It only steers."""
        return 0.0

    def state(self) -> dict[str, Any] | None:
        """Its unfinished work, for a checkpoint: numbers, text and arrays, in lists and dictionaries."""
        return None

    @property
    def graph(self) -> Graph:
        """The graph of the subproblem, for engines that are given whole components only."""
        return Graph(self.problem.vertex_count, self.problem.edges)

    def conclude(self, turn: Turn, optimum: Ints) -> None:
        """Report the edges of a smallest solution."""
        turn.found(self.problem.deletion(optimum))
        turn.proved(len(optimum))

    @abstractmethod
    def run(self, turn: Turn) -> None:
        """Work until the effort is spent or the turn is stopped, reporting each gain at once."""
