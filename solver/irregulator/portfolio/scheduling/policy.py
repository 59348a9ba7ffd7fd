"""Which arm gets the next turn, on which seat and with how many cores, and what a fault does to it."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

from irregulator.engines.registry import ENGINES
from irregulator.portfolio.ledger import Piece
from irregulator.portfolio.scheduling.arms import Arm
from irregulator.portfolio.scheduling.in_process import InProcessBudget
from irregulator.portfolio.scheduling.queue import FairQueue
from irregulator.portfolio.scheduling.turns import Assignment, CoreLoan, Seat, lend

# A fault may be due to one piece. This many are taken to be the engine's.
_FAULTS_BEFORE_BAN = 3
# A turn that never started says nothing against its engine. The next tries are a process, and a new one.
_FALSE_STARTS = 2
# With no deadline, a heuristic that no exact engine is left to help ends after this much idle effort.
_HEURISTIC_PATIENCE = 1.0


class Loss(NamedTuple):
    """What the death of a worker came to: the arm that is blamed, if any, and those that start afresh."""

    blamed: Arm | None
    restarted: list[Arm]


class Policy:
    """Schedules the arms. It is told what has happened, and `decisions` says what to do next.

    `has_idle_process` tells whether an earlier solve has left a process of a library group.
    """

    def __init__(
        self,
        arms: list[Arm],
        cores: int,
        *,
        may_use_threads: bool,
        has_deadline: bool,
        has_idle_process: Callable[[str], bool],
    ) -> None:
        self.running: dict[Seat, Assignment] = {}
        self._cores = cores
        self._has_deadline = has_deadline
        self._has_idle_process = has_idle_process
        self._in_process = InProcessBudget(cores, is_allowed=may_use_threads)
        self._queue = FairQueue()
        self._seats: list[Seat] = []
        self._faults: Counter[str] = Counter()
        self._exact: defaultdict[Piece, set[Arm]] = defaultdict(set)
        for arm in arms:
            self._restart(arm)

    def decisions(self) -> Iterator[Assignment | CoreLoan]:
        """Use the free cores. Each decision counts as carried out once it has been yielded."""
        while (free := self._free_cores()) > 0:
            idle = [seat for seat in self._seats if seat not in self.running]
            places = [*idle, *{entry.library_group for entry in ENGINES.values()}]
            # Threads share the caller's GIL, so only turns in a process can use further cores.
            borrowers = [turn for turn in self.running.values() if not turn.seat.is_thread]
            if loans := lend(borrowers, free, self._queue.least_clock(places)):
                yield from loans
                continue
            if (chosen := self._queue.pop(places)) is None:
                return
            place, arm = chosen
            if self._faults[arm.engine] >= _FAULTS_BEFORE_BAN:
                self._exact[arm.piece].discard(arm)
            else:
                yield self._assign(arm, place if isinstance(place, Seat) else None, idle, free)

    def ended(self, seat: Seat, cores: float, *, can_go_on: bool) -> bool:
        """Charge a turn that had this many cores on average, and return whether its arm gets another."""
        arm = self.running.pop(seat).arm
        arm.charge(cores)
        has_stalled = not self._exact[arm.piece] and arm.idle_effort >= _HEURISTIC_PATIENCE
        if can_go_on and arm.turns and arm.piece.is_open and (self._has_deadline or not has_stalled):
            self._queue.push(seat, arm)
            return True
        self._exact[arm.piece].discard(arm)
        return False

    def refused(self, seat: Seat) -> None:
        """Start an arm again in a process, since a thread cannot run its engine."""
        arm = self.running.pop(seat).arm
        self._in_process.barred.add(arm.engine)
        self._restart(arm)

    def blame(self, arm: Arm) -> None:
        """Count a fault against the arm's engine."""
        self._faults[arm.engine] += 1
        self._exact[arm.piece].discard(arm)

    def lost(self, seat: Seat, *, had_started: bool, was_killed_from_outside: bool) -> Loss:
        """Give up a dead worker's seat. The arm that ran there ends, and those that waited start again."""
        self._seats.remove(seat)
        blamed = None
        restarted = self._queue.drain(seat)
        if turn := self.running.pop(seat, None):
            arm = turn.arm
            if not had_started and arm.false_starts < _FALSE_STARTS:
                arm.false_starts += 1
                self._in_process.barred.add(arm.engine)
                restarted.append(arm)
            elif arm.piece.is_open:
                self.blame(blamed := arm)
                # Such a kill says little against the engine, and a long proof depends on those that divide.
                if arm.entry.divides and was_killed_from_outside:
                    restarted.append(arm)
        for arm in restarted:
            self._restart(arm)
        return Loss(blamed, restarted)

    def _restart(self, arm: Arm) -> None:
        self._queue.push(arm.entry.library_group, arm)
        if arm.entry.exact:
            self._exact[arm.piece].add(arm)

    def _free_cores(self) -> int:
        """The cores that no turn has. While threads may do, more wait, so an easy graph starts no process."""
        only_threads = self._seats and all(seat.is_thread for seat in self._seats)
        cores = self._in_process.threads if only_threads and self._in_process.is_young else self._cores
        return cores - sum(turn.threads for turn in self.running.values())

    def _assign(self, arm: Arm, home: Seat | None, idle: list[Seat], free: int) -> Assignment:
        """Give the arm a turn, a seat and cores. `home` is the seat that holds its engine."""
        is_last = self._queue.is_empty()
        threads = free if is_last and arm.entry.parallel else min(free, arm.threads)
        is_alone = is_last and not self.running and arm.entry.exact and arm.turns < 0
        on_thread = not is_alone and self._in_process.admits(arm)
        leaves = home if home and home.is_thread and not on_thread else None
        seat = home if home and not leaves else self._seat_for(arm.entry.library_group, idle, on_thread)
        # An engine that divides its work tells how far it is between turns, so it always has them.
        effort = math.inf if is_alone and not arm.entry.divides else arm.effort
        if seat.is_thread:
            self._in_process.spend(effort)
        self.running[seat] = Assignment(arm, seat, effort, threads, seat is not home, is_alone, leaves)
        return self.running[seat]

    def _seat_for(self, group: str, idle: list[Seat], may_use_thread: bool) -> Seat:
        """An idle process of the group; failing that a thread, or else a new process."""
        ready = [seat for seat in idle if seat.group == group]
        if processes := [seat for seat in ready if not seat.is_thread]:
            return processes[0]
        on_thread = may_use_thread and not self._has_idle_process(group)
        if on_thread and ready:
            return ready[0]
        self._seats.append(Seat(group, on_thread))
        return self._seats[-1]
