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
_TURN_SHARE = 0.1
# With longer ones than this, the other arms would wait too long.
_LONGEST_DIVIDED_TURN = 1.0
# An arm that is closing the gap gets this many times its share.
_BONUS = 4
# It counts as closing the gap if its recent gains are this part of it. With less, it gets less of the bonus.
_PROMISING = 1 / 8
# Whoever holds the bound is the likeliest to raise it again, which counts as a recent gain of this much.
_HOLDER_GAIN = 0.5
# Gains come in lumps, so the holder's bonus takes this much idle effort to halve, however wide the gap.
_HOLDER_PATIENCE = 2.0
# A prover that gains nothing in this much effort, and cannot tell how far it has got, seldom gains later.
_PATIENCE = 5.0
# A prover that is behind the holder seldom catches up, so each idle second adds this much to its rate.
_FADING = 3
# A bound is rounded up, so a prover that has drawn level still lacks this much of a gain on average.
_LEAST_BEHIND = 0.5
# A restart may gain at any time, so an idle heuristic keeps its share while the gap is at least this wide.
# Below that, the solution is ever more likely to be optimal.
_RESTART_GAP = 3
# An easy piece is settled by then. The gains until then are those that any search makes at first.
_SETTLING = 0.3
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
    closes_only
        Whether it is of use only when the gap is nearly closed.
    idle_effort, total_effort
        The effort it has had since it last improved a bound, and in all.
    recent_gain
        By how much it has narrowed the gap, with each gain fading as the square of its effort grows.
    strength, recent_rise
        The bound that its engine has reached by itself, and by how much that has risen, fading likewise.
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
    idle_effort: float = 0.0
    total_effort: float = 0.0
    recent_gain: float = 0.0
    strength: float = 0.0
    recent_rise: float = 0.0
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
        return 1 / (self._weight() * self.share) if self._ahead is None else 0.0

    @property
    def _ahead(self) -> float | None:
        """The nominal seconds after which its engine is sure to be done. Its clock counts them down."""
        return self.progress.ahead if self.progress and self.entry.forecasts else None

    def credit(self, narrowed: int) -> None:
        """Note that its current turn has narrowed the gap by this much, and so will not count as idle."""
        self.idle_effort = -self.effort
        if self.total_effort > _SETTLING:
            self.recent_gain += narrowed

    def reach(self, strength: float) -> None:
        """Note the bound that its engine has now reached by itself."""
        if self.total_effort > _SETTLING:
            self.recent_rise += max(0.0, strength - self.strength)
        self.strength = strength

    def charge(self, cores: float = 1.0) -> None:
        """Account for a turn. Only nominal effort counts, so one core's schedule needs no clock."""
        self.idle_effort += cores * self.effort
        self.total_effort += cores * self.effort
        fading = (1 - cores * self.effort / self.total_effort) ** 2
        self.recent_gain *= fading
        self.recent_rise *= fading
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

    def _weight(self) -> float:
        """The factor on its share. The cores go to whichever arm may close most of the gap.

        Gains take ever longer, so those of its last doubling of effort forecast those of the next.
        """
        piece = self.piece
        idle = max(0.0, self.idle_effort)
        gap = max(1, len(piece.best) - piece.lower_bound)
        is_advancing = self.progress is not None and self.progress.ahead is not None
        if not self.entry.exact:
            # One gain is no trend: the last of all looks the same, and finds the optimum.
            promise = min(1.0, (self.recent_gain - 1) / gap / _PROMISING)
            return max(_BONUS * promise, min(1.0, gap / _RESTART_GAP), 1 / (1 + idle))
        if piece.lower_bound_source == self.engine:
            hope = _HOLDER_GAIN if is_advancing else _HOLDER_GAIN / max(1.0, idle / self._patience)
            promise = min(1.0, (self.recent_gain + hope) / gap / _PROMISING)
            return _BONUS * max(promise, 1 / (1 + idle / _HOLDER_PATIENCE))
        if self.closes_only:
            return min(1.0, 2 / gap) / max(1.0, idle / _PATIENCE)
        if is_advancing:  # Its proof aims above the holder's bound, and may soon end.
            bonus = _BONUS if self.total_effort > _SETTLING else 1
            return max(min(1.0, 2 / gap), bonus * min(1.0, 1 / gap / _PROMISING) / (1 + idle))
        # Its own bound may be catching up, though the ledger does not show that yet.
        behind = max(piece.lower_bound - self.strength, _LEAST_BEHIND)
        return max(_BONUS * min(1.0, self.recent_rise / behind) ** 2, 1 / (1 + _FADING * idle))

    @property
    def _patience(self) -> float:
        """A unit of a bound costs several times all those before."""
        return max(_PATIENCE, 2 * (self.total_effort - self.idle_effort))
