"""What the ways of proving a part's bound have in common: by prices, by cores and by tables."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

from irregulator.certificates.replay import Proof
from irregulator.certificates.tree_recorder import Spooler
from irregulator.core.graph import Graph, Ints
from irregulator.engines.crew.crew import Crew

FAVOUR = 4.0
"""The share of an attempt that is likely to succeed, such as the kind that proved the solver's bound."""
PATIENCE = 5.0
"""The nominal seconds after which an attempt that has gained nothing seldom gains later."""


@dataclass(eq=False)
class Standing:
    """One part of a graph, and what all attempts together have got for it.

    Attributes
    ----------
    best, proof
        The smallest irregulator and the strongest proof so far.
    crew, spooler
        Who runs the tasks of a search, and where the pieces of a tree go.
    obstacle
        What has last kept a proof lower.
    """

    graph: Graph
    best: Ints
    crew: Crew
    spooler: Spooler
    proof: Proof | None = None
    obstacle: str = ""

    @property
    def bound(self) -> int:
        return self.proof.bound if self.proof else 0

    def offer_solution(self, edges: Ints) -> None:
        """Keep this irregulator if it is smaller than the best."""
        if len(edges) < len(self.best):
            self.best = edges

    def offer_proof(self, proof: Proof | None) -> None:
        """Keep this proof if it gives a higher bound."""
        if proof and proof.bound > self.bound:
            self.proof = proof


class Attempt(ABC):
    """A search that first promises a bound, and turns that into a proof only when it is asked to.

    It sets nothing up before its first step. The attempt with the least `clock` takes the next one.
    """

    def __init__(self, clock: float) -> None:
        self.clock = clock
        self.is_over = False

    @property
    @abstractmethod
    def promise(self) -> int:
        """The bound that `prove` should give, or 0 if nothing was gained since its last call."""

    @abstractmethod
    def step(self, part: Standing, aim: int) -> float:
        """Work a little towards a bound of `aim`, and return the nominal seconds."""

    @abstractmethod
    def charge(self, seconds: float, aim: int, leader: int) -> None:
        """Move the clock on for a step that took so long. `leader` is the highest promise or bound."""

    @abstractmethod
    def prove(self, part: Standing, leader: int, left: Callable[[], float]) -> None:
        """Offer the proof of what is promised, or of as much as can be proved in the seconds `left`."""
