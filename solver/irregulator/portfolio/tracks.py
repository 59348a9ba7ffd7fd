"""Tracks, and the fair queue that decides which one gets the next turn."""

from __future__ import annotations

import heapq
import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from irregulator.core.graph import Ints
from irregulator.engines.base import Progress
from irregulator.engines.registry import ENGINES, Entry
from irregulator.portfolio.ledger import Piece
from irregulator.portfolio.messages import Bounds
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
# The weight of the last turn in a track's pace. Gains come in lumps, about one to a turn.
_RECENCY = 0.4
_ids = count()


class Reduced(NamedTuple):
    """A subproblem with the same optimum as a piece, and the way back."""

    problem: Subproblem
    lift: Callable[[Deletion], Ints]


@dataclass(eq=False)
class Track:
    """One engine's work on one piece.

    Attributes
    ----------
    effort
        The nominal seconds of its next turn.
    share
        Its weight in the division of time.
    clock
        The effort it has had, divided by its share. The track with the smallest clock goes next.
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
    past
        The effort and the bounds of its turns on a thread, from which a process can rebuild its engine.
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
    known_size: int | None = None
    false_starts: int = 0
    past: list[tuple[float, Bounds]] = field(default_factory=list)
    id: int = field(default_factory=lambda: next(_ids))

    @property
    def entry(self) -> Entry:
        return ENGINES[self.engine]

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
        return self._reluctance() / self.share

    def charge(self, cores: float = 1.0) -> None:
        """Account for a turn. Only nominal effort counts, so one core's schedule needs no clock."""
        self.idle_effort += cores * self.effort
        self.total_effort += cores * self.effort
        self.pace += _RECENCY * (self.gained / (cores * self.effort) - self.pace)
        if self.piece.lower_bound_source == self.engine:
            self.piece.pace_of_bound = self.pace if self.gained else 0.0
        self.gained = 0
        self.clock += cores * self.effort * self.rate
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


class FairQueue:
    """Waiting tracks, by the place where they can run: a lane, or the worker that holds their engine."""

    def __init__(self) -> None:
        self._heaps: defaultdict[Hashable, list[tuple[float, int, Track]]] = defaultdict(list)

    def push(self, place: Hashable, track: Track) -> None:
        heapq.heappush(self._heaps[place], (track.clock, track.id, track))

    def pop(self, places: Iterable[Hashable]) -> tuple[Hashable, Track] | None:
        """The open track with the smallest clock among these places."""
        heads = [(self._heaps[place][0][:2], place) for place in places if self._has_open(place)]
        if not heads:
            return None
        place = min(heads, key=lambda head: head[0])[1]
        return place, heapq.heappop(self._heaps[place])[2]

    def least_clock(self, places: Iterable[Hashable]) -> float:
        return min((self._heaps[place][0][0] for place in places if self._has_open(place)), default=math.inf)

    def drain(self, place: Hashable) -> list[Track]:
        return [track for _, _, track in self._heaps.pop(place, [])]

    def is_empty(self) -> bool:
        return not any(self._has_open(place) for place in self._heaps)

    def _has_open(self, place: Hashable) -> bool:
        heap = self._heaps[place]
        while heap and not heap[0][2].piece.is_open:
            heapq.heappop(heap)
        return bool(heap)
