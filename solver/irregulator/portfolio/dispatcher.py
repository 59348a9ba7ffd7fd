"""Carries out the policy's decisions on workers, and passes their gains to the ledger and to each other."""

from __future__ import annotations

import contextlib
import math
import time
from collections import defaultdict
from collections.abc import Callable
from queue import Empty
from typing import TYPE_CHECKING

from irregulator.core.errors import MethodNotApplicableError
from irregulator.core.plain import PlainOptions
from irregulator.core.system.log import log
from irregulator.portfolio.deadline import Deadline
from irregulator.portfolio.ledger import Journal, Ledger
from irregulator.portfolio.scheduling.arms import Arm
from irregulator.portfolio.scheduling.policy import Policy
from irregulator.portfolio.scheduling.turns import Assignment, CoreLoan, Seat
from irregulator.portfolio.workers import messages as say
from irregulator.portfolio.workers.pool import POOL
from irregulator.portfolio.workers.process import ProcessWorker
from irregulator.portfolio.workers.thread import ThreadWorker, right_to_threads
from irregulator.portfolio.workers.watchdog import POLL_SECONDS, SLOW_LOAD_SECONDS, Timing, Watchdog, patience
from irregulator.portfolio.workers.worker import Inbox, Worker

if TYPE_CHECKING:
    from irregulator.portfolio.workers.remote import Remote

_UNBUILT = (
    "lost time to compiling, as the machine code was missing, damaged or made from other source; "
    "`irregulator warm-up` compiles all of it"
)


class Dispatcher:
    """The search phase of one solve."""

    def __init__(
        self, ledger: Ledger, journal: Journal, options: PlainOptions, cores: int, deadline: Deadline
    ) -> None:
        self._ledger = ledger
        self._journal = journal
        self._options = options
        self._cores = cores
        self._deadline = deadline
        self._inbox = Inbox()
        self._workers: dict[Seat, Worker] = {}
        self._seats: dict[Worker, Seat] = {}
        self._timings: dict[Worker, Timing] = {}
        # For each arm, the size of the last incumbent that it was sent, and its turns on a thread.
        self._known_size: dict[Arm, int] = {}
        self._past: defaultdict[Arm, list[tuple[float, say.Bounds]]] = defaultdict(list)
        self._begun: set[str] = set()
        self._compiled: set[str] = set()
        self._shown: Arm | None = None

    def run(self, arms: list[Arm], tick: Callable[[], None], remote: Remote | None, *, saves: bool) -> None:
        """Work until the ledger is settled, the time is up or no arm is left, calling `tick` often.

        If it `saves`, each arm's `saved` follows its engine's state.
        """
        self._arms = {arm.id: arm for arm in arms}
        self._remote = remote
        self._saves = saves
        watchdog = Watchdog(self._options.memory_limit)
        # A named method is there to be run apart, and memory can only be measured by the process.
        wants_threads = self._options.method == "auto" and self._options.memory_limit is None and not saves
        with right_to_threads(is_wanted=wants_threads) as may_use_threads:
            self._policy = Policy(
                arms,
                self._cores,
                may_use_threads=may_use_threads,
                has_deadline=not math.isinf(self._deadline.limit),
                has_idle_process=POOL.has,
            )
            try:
                while not self._ledger.settled and not self._deadline.passed():
                    for decision in self._policy.decisions():
                        if isinstance(decision, CoreLoan):
                            self._lend(decision)
                        else:
                            self._start(decision)
                    if not self._policy.running:
                        break
                    with contextlib.suppress(Empty):
                        self._handle(*self._inbox.get(timeout=min(POLL_SECONDS, self._deadline.left())))
                    watchdog.look(self._seats, self._timings)
                    tick()
            finally:
                self._close()

    def _close(self) -> None:
        """Let the workers go, and enter the turns that were still running in the journal."""
        POOL.give_back([worker for worker in self._seats if isinstance(worker, ProcessWorker)])
        if self._compiled and not self._ledger.settled:
            self._journal.faults.append(f"{', '.join(sorted(self._compiled))} {_UNBUILT}")
        for worker, timing in self._timings.items():
            # Ctrl-C may have come between the policy's bookkeeping and ours.
            if turn := self._policy.running.get(self._seats[worker]):
                self._journal.spent(turn.arm.engine, time.monotonic() - timing.began)
                if timing.seconds_loading() > SLOW_LOAD_SECONDS and not self._ledger.settled:
                    self._journal.fault(f"{turn.arm.engine} was still loading when the time was up")
        ThreadWorker.end([worker for worker in self._seats if isinstance(worker, ThreadWorker)])

    def _worker_at(self, seat: Seat) -> Worker:
        if seat not in self._workers:
            worker = ThreadWorker(self._inbox) if seat.is_thread else POOL.take(seat.group, self._inbox)
            self._workers[seat] = worker
            self._seats[worker] = seat
        return self._workers[seat]

    def _start(self, turn: Assignment) -> None:
        """Send a turn to its worker, with the engine's problem and state if it is new there."""
        arm = turn.arm
        worker = self._worker_at(turn.seat)
        left = self._deadline.left()
        if arm.engine not in self._begun:
            self._begun.add(arm.engine)
            log(f"the engine {arm.engine} starts, on a piece of {arm.piece.graph.edge_count:,} edges")
        if turn.leaves is not None and isinstance(thread := self._workers[turn.leaves], ThreadWorker):
            if not self._past[arm]:
                arm.saved = thread.state_of(arm.id)
            thread.send(say.Forget(arm.id))
        if turn.is_new:
            self._known_size.pop(arm, None)
        start = say.Start(
            arm=arm.id,
            engine=arm.entry.target,
            problem=arm.problem if turn.is_new else None,
            seed=(self._options.seed + arm.seed) % 2**31,
            without=self._options.without,
            effort=turn.effort,
            threads=turn.threads,
            seconds=left,
            bounds=self._bounds(arm),
            past=tuple(self._past[arm]) if turn.is_new else (),
            saved=arm.saved if turn.is_new else None,
            saves=self._saves,
            capacity=self._cores,
            slots=self._remote.slots if self._remote and arm.entry.divides and not turn.seat.is_thread else 0,
        )
        worker.send(start)
        # With one core, where the turns ran must not change the answer, so a process will repeat them.
        if turn.seat.is_thread and self._cores == 1 and arm.entry.resumes:
            self._past[arm].append((turn.effort, start.bounds))
        effort = math.inf if turn.is_alone else turn.effort + sum(effort for effort, _ in start.past)
        self._timings[worker] = Timing(
            patience(effort, arm.piece.graph.edge_count, left), turn.seat.is_thread
        )

    def _lend(self, loan: CoreLoan) -> None:
        worker = self._workers[loan.turn.seat]
        self._timings[worker].loans += [time.monotonic()] * loan.cores
        worker.send(say.Lend(loan.turn.arm.id, loan.turn.threads))

    def _bounds(self, arm: Arm) -> say.Bounds:
        """The bounds of the arm's piece, with the incumbent if the arm has not been sent it."""
        piece = arm.piece
        incumbent = None
        if arm.reduced is None and self._known_size.get(arm) != len(piece.best):
            incumbent = piece.problem.deletion(piece.best)
            self._known_size[arm] = len(piece.best)
        return say.Bounds(piece.lower_bound, self._ledger.cutoff(piece), incumbent)

    def _handle(self, worker: Worker, reply: say.Reply) -> None:
        """Act on a reply, unless its worker was given up or it speaks of a turn of an earlier solve."""
        if (seat := self._seats.get(worker)) is None:
            return
        if isinstance(reply, say.Died):
            return self._bury(seat, reply)
        if isinstance(reply, say.Posted | say.Recalled):
            return self._relay(worker, reply)
        turn = self._policy.running.get(seat)
        if turn is None or isinstance(reply, say.Loaded) or reply.arm != turn.arm.id:
            return
        if isinstance(reply, say.Started):
            self._timings[worker].started = time.monotonic()
        elif isinstance(reply, say.Unbuilt) and seat.is_thread:
            del self._timings[worker]
            self._past[turn.arm].clear()
            self._policy.refused(seat)
        elif isinstance(reply, say.Unbuilt):
            self._compiled.add(turn.arm.engine)
            self._timings[worker].is_compiling = True
        elif isinstance(reply, say.Ended):
            self._end(turn, reply)
        else:
            self._record(turn, reply)

    def _relay(self, worker: Worker, reply: say.Posted | say.Recalled) -> None:
        """Pass an engine's tasks to the cluster, or recall them. They go on between their arm's turns."""
        arm = self._arms.get(reply.arm)
        if self._remote is None or arm is None or not arm.piece.is_open:
            return
        if isinstance(reply, say.Posted):
            self._remote.post(reply, arm.rate, worker.send)
        else:
            self._remote.recall(arm.id, reply.tickets)

    def _record(self, turn: Assignment, gain: say.Found | say.Proved) -> None:
        """Enter a solution or a bound in the ledger, and tell the other engines on that piece."""
        arm = turn.arm
        piece = turn.arm.piece
        gap = len(piece.best) - piece.lower_bound
        if isinstance(gain, say.Proved):
            self._ledger.prove(piece, gain.bound, arm.engine)
        elif not self._ledger.offer(piece, arm.lift(gain.deletion), arm.engine):
            # Nothing else that this engine says can be trusted, its bounds least of all.
            self._workers[turn.seat].kill()
            return self._bury(turn.seat, say.Died(say.Cause.INVALID_SOLUTION))
        if not (narrowed := gap - len(piece.best) + piece.lower_bound):
            return
        arm.credit(narrowed)
        for other in self._policy.running.values():
            if other.arm.piece is piece and not piece.is_open:
                self._workers[other.seat].stop()
            elif other.arm.piece is piece and other is not turn:
                self._workers[other.seat].send(self._bounds(other.arm))

    def _end(self, turn: Assignment, ended: say.Ended) -> None:
        """Account for a turn that is over, and drop its engine if it gets no other."""
        arm = turn.arm
        worker = self._workers[turn.seat]
        cores = self._timings.pop(worker).mean_cores()
        arm.demand = ended.demand
        arm.progress = ended.progress
        arm.reach(ended.strength)
        arm.saved = ended.state or arm.saved
        self._journal.spent(arm.engine, cores * ended.seconds)
        can_go_on = ended.declined is None and ended.failure is None
        goes_on = self._policy.ended(turn.seat, cores, can_go_on=can_go_on)
        self._show_progress(arm)
        if ended.declined is not None and self._options.method != "auto":
            raise MethodNotApplicableError(ended.declined)
        if ended.failure is not None:
            self._policy.blame(arm)
            self._journal.fault(f"{arm.engine} {ended.failure}")
        if not goes_on:
            worker.send(say.Forget(arm.id))
            self._recall(arm)

    def _show_progress(self, arm: Arm) -> None:
        """Let the journal follow the proof that is getting the most time."""
        shown = self._shown
        is_stale = shown is None or shown.progress is None or not shown.piece.is_open
        if shown is None or is_stale or (arm.progress and arm.rate < shown.rate):
            shown = self._shown = arm
        self._journal.progress = shown.progress

    def _bury(self, seat: Seat, death: say.Died) -> None:
        """Remove a dead worker, and report the fault if it cost any work."""
        worker = self._workers.pop(seat)
        timing = self._timings.pop(worker, None)
        del self._seats[worker]
        if timing is not None and timing.hung:
            death = say.Died(say.Cause.HUNG)
        blamed, restarted = self._policy.lost(
            seat,
            had_started=timing is not None and timing.started is not None,
            was_killed_from_outside=death.cause is say.Cause.KILLED,
        )
        if blamed is not None:
            self._report(death, f"{blamed.engine} {death}")
            self._recall(blamed)
        elif timing is None and any(arm.piece.is_open for arm in restarted):
            self._report(death, f"a waiting worker {death}, and its engines started again")
        for arm in restarted:
            self._recall(arm)

    def _report(self, death: say.Died, text: str) -> None:
        self._journal.lacked_memory |= death.cause is say.Cause.MEMORY_LIMIT
        self._journal.fault(text)

    def _recall(self, arm: Arm) -> None:
        """Take back the cluster's tasks of an arm whose engine is gone, and forget its progress."""
        arm.progress = None
        if self._remote is not None:
            self._remote.recall(arm.id)
