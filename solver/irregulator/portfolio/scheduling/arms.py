"""An arm of the portfolio: one engine on one piece, with the record that decides its share of the time."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from irregulator.core.graph import Ints
from irregulator.engines.base import Progress
from irregulator.engines.registry import ENGINES, Entry
from irregulator.portfolio.ledger import Piece
from irregulator_encodings import Deletion, Subproblem

# Long enough to hide the cost of a message, and short enough for the shares to be felt within a second.
_LONGEST_RESUMABLE_TURN = 0.2
# All the cores of a turn stand still while it changes, so such turns grow to this share of the past.
_LONGEST_DIVIDED_TURN, _TURN_SHARE = 1.0, 0.1
# Whoever holds the bound is the likeliest to raise it again.
_LEADER_BONUS = 4
# A unit of a bound costs up to this many times all those before. A holder that takes longer has stalled.
_STALL_FACTOR = 6
# A prover that gains nothing in this much effort, and cannot tell how far it has got, seldom gains later.
_PATIENCE = 5.0
# A heuristic has settled an easy piece by then. One that still gains in every turn is the bound that moves,
# unless the lower bound moves faster.
_SETTLING = 0.3
# The weight of the last turn in an arm's pace. Gains come in lumps, about one to a turn.
_RECENCY = 0.4
# An engine that is sure to end waits until the others have had about a quarter of the time that it needs, in
# case the piece is easy. Their clocks run at about an eighth of their time together.
_HASTE = 64
_ids = count()


class Reduced(NamedTuple):
    """A subproblem with the same optimum as a piece, and the way back."""

    problem: Subproblem
    lift: Callable[[Deletion], Ints]


@dataclass(eq=False)
class Arm:
    """One engine's work on one piece.

    Attributes
    ----------
    effort
        The nominal seconds of its next turn.
    share
        Its weight in the division of time.
    clock
        The effort it has had, divided by its share. The arm with the smallest clock goes next.
    turns
        How many more turns it may take; negative for no limit.
    closes_only, may_lead
        Whether it is of use only when the gap is nearly closed, and whether it may hold the bound all the
        same.
    idle_effort, total_effort
        The effort it has had since it last improved a bound, and in all.
    gained, pace
        By how much it has narrowed the gap in its current turn, and of late for each nominal second.
    demand, progress, saved
        What its engine last said: the cores that it can use, how far its proof is, and its state.
    false_starts
        How many workers have died before they had loaded its engine.
    """

    piece: Piece
    engine: str
    effort: float
    share: float = 1.0
    clock: float = 0.0
    turns: int = -1
    threads: int = 1
    seed: int = 0
    reduced: Reduced | None = None
    closes_only: bool = False
    may_lead: bool = False
    idle_effort: float = 0.0
    total_effort: float = 0.0
    gained: int = 0
    pace: float = 0.0
    demand: int = 1
    progress: Progress | None = None
    saved: dict[str, Any] | None = None
    false_starts: int = 0
    id: int = field(default_factory=lambda: next(_ids))

    @property
    def entry(self) -> Entry:
        return ENGINES[self.engine]

    @property
    def problem(self) -> Subproblem:
        return self.reduced.problem if self.reduced else self.piece.problem

    def lift(self, deletion: Deletion) -> Ints:
        """The engine's solution as edge ids of the piece."""
        if self.reduced is None:
            return np.asarray(deletion.edges)
        try:
            return self.reduced.lift(deletion)
        except (IndexError, ValueError):
            return np.array([-1])

    @property
    def rate(self) -> float:
        """What one nominal second of one core adds to its clock."""
        return self._reluctance() / self.share if self._ahead is None else 0.0

    @property
    def _ahead(self) -> float | None:
        """The nominal seconds after which its engine is sure to be done. Its clock counts them down."""
        return self.progress.ahead if self.progress and self.entry.forecasts else None

    def credit(self, narrowed: int) -> None:
        """Its current turn has narrowed the gap by this much, and so will not count as idle."""
        self.idle_effort = -self.effort
        self.gained += narrowed

    def charge(self, cores: float = 1.0) -> None:
        """Account for a turn. Only nominal effort counts, so one core's schedule needs no clock."""
        self.idle_effort += cores * self.effort
        self.total_effort += cores * self.effort
        self.pace += _RECENCY * (self.gained / (cores * self.effort) - self.pace)
        if self.piece.lower_bound_source == self.engine:
            self.piece.pace_of_bound = self.pace if self.gained else 0.0
        self.gained = 0
        self.clock += cores * self.effort * self.rate
        if self._ahead is not None:
            self.clock = self._ahead / (_HASTE * self.share)
        self.turns -= 1
        if not self.entry.resumes:
            self.effort *= 2
        elif self.effort < _LONGEST_RESUMABLE_TURN:
            self.effort *= 1.5
        elif self.entry.divides:
            self.effort = max(self.effort, min(_TURN_SHARE * self.total_effort, _LONGEST_DIVIDED_TURN))

    def _reluctance(self) -> float:
        """The cores go to whichever bound is moving. A proof that can be seen to advance counts as that."""
        piece, idle = self.piece, self.idle_effort
        is_advancing = self.progress is not None and self.progress.ahead is not None
        if piece.lower_bound_source == self.engine:
            has_stalled = idle > max(_PATIENCE, _STALL_FACTOR * (self.total_effort - idle))
            return 1.0 if has_stalled and not is_advancing else 1 / _LEADER_BONUS
        if (
            not self.entry.exact
            and idle <= 0
            and self.total_effort > _SETTLING
            and self.pace >= piece.pace_of_bound
        ):
            return 1 / _LEADER_BONUS
        usual = 1.0 + idle * (5 if self.entry.exact else 1)
        if self.closes_only:
            fading = 1.0 if is_advancing else max(1.0, idle / _PATIENCE)
            closing = max(1.0, (len(piece.best) - piece.lower_bound) / 2) * fading
            return min(closing, usual) if self.may_lead else closing
        return usual
