"""Runs tracks on worker processes, passes their gains around, and survives their faults."""

from __future__ import annotations

import contextlib
import math
import time
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from queue import Empty

from irregulator.core.errors import MethodNotApplicableError
from irregulator.core.models import Options
from irregulator.engines.registry import ENGINES
from irregulator.portfolio import messages as say
from irregulator.portfolio.deadline import Deadline
from irregulator.portfolio.ledger import Journal, Ledger, Piece
from irregulator.portfolio.tracks import FairQueue, Track
from irregulator.portfolio.workers import POOL, Inbox, Worker

_POLL_SECONDS = 0.05
_HUNG_GRACE_SECONDS = 1.5
_FAULTS_BEFORE_BAN = 3
# With no deadline, a heuristic that no prover is left to help ends after this much idle effort.
_HEURISTIC_PATIENCE = 1.0


@dataclass
class _Running:
    track: Track
    threads: int
    overdue_at: float
    began: float
    started: bool = False
    hung: bool = False


class Scheduler:
    """The search phase of one solve."""

    def __init__(
        self, ledger: Ledger, journal: Journal, options: Options, cores: int, deadline: Deadline
    ) -> None:
        self._ledger, self._journal, self._options = ledger, journal, options
        self._cores, self._deadline = cores, deadline
        self._inbox = Inbox()
        self._queue = FairQueue()
        self._workers: list[Worker] = []
        self._running: dict[Worker, _Running] = {}
        self._faults: Counter[str] = Counter()
        self._provers: defaultdict[Piece, set[Track]] = defaultdict(set)
        self._memory_checked = 0.0

    def run(self, tracks: list[Track], tick: Callable[[], None]) -> None:
        """Work until the ledger is settled, the time is up or no track is left, calling `tick` often."""
        for track in tracks:
            self._queue.push(track.entry.lane, track)
            if track.entry.exact:
                self._provers[track.piece].add(track)
        try:
            while not self._ledger.settled and not self._deadline.passed():
                self._dispatch()
                if not self._running:
                    break
                with contextlib.suppress(Empty):
                    self._handle(*self._inbox.get(timeout=min(_POLL_SECONDS, self._deadline.left())))
                self._supervise()
                tick()
        finally:
            POOL.give_back(self._workers)
            for running in self._running.values():
                self._journal.spent(running.track.engine, time.monotonic() - running.began)

    def _dispatch(self) -> None:
        while (free := self._free_cores()) > 0:
            idle = [worker for worker in self._workers if worker not in self._running]
            # A second worker in a lane that is compiling would only compile the same code again.
            compiling = {worker.lane for worker in self._running if worker.compiling}
            lanes = {entry.lane for entry in ENGINES.values()} - compiling
            chosen = self._queue.pop([*idle, *lanes])
            if chosen is None:
                return
            place, track = chosen
            if self._faults[track.engine] >= _FAULTS_BEFORE_BAN:
                self._provers[track.piece].discard(track)
                continue
            if isinstance(place, Worker):
                self._start(place, track, free, is_new=False)
                continue
            worker = next((worker for worker in idle if worker.lane == place), None)
            if worker is None:
                worker = POOL.take(track.entry.lane, self._inbox)
                self._workers.append(worker)
            self._start(worker, track, free, is_new=True)

    def _free_cores(self) -> int:
        """Under a deadline, a first-run compilation lends its core to an engine that needs none."""
        lent = math.isfinite(self._deadline.limit) and any(worker.compiling for worker in self._running)
        return self._cores + lent - sum(running.threads for running in self._running.values())

    def _start(self, worker: Worker, track: Track, free: int, *, is_new: bool) -> None:
        last = self._queue.is_empty()
        threads = free if last and track.entry.parallel else min(free, track.threads)
        alone = last and not self._running and track.entry.exact and track.turns < 0
        effort = math.inf if alone else track.effort
        problem = None
        if is_new:
            problem = track.reduced.problem if track.reduced else track.piece.problem
            track.known_size = None
        seed, left = (self._options.seed + track.seed) % 2**31, self._deadline.left()
        target, without, bounds = track.entry.target, self._options.without, self._bounds(track)
        worker.send(say.Start(track.id, target, problem, seed, without, effort, threads, left, bounds))
        # Stopping a slow turn costs reproducibility, so with no deadline only a true hang is stopped.
        patience = 3 * effort + 1 + track.piece.graph.edge_count / 20_000
        now = time.monotonic()
        self._running[worker] = _Running(
            track, threads, now + patience * (30 if math.isinf(left) else 1), now
        )

    def _bounds(self, track: Track) -> say.Bounds:
        piece, incumbent = track.piece, None
        if track.reduced is None and track.known_size != len(piece.best):
            incumbent, track.known_size = piece.problem.deletion(piece.best), len(piece.best)
        return say.Bounds(piece.lower_bound, self._ledger.cutoff(piece), incumbent)

    def _handle(self, worker: Worker, reply: say.Reply) -> None:
        if isinstance(reply, say.Died):
            return self._bury(worker, reply.cause)
        running = self._running.get(worker)
        if running is None or isinstance(reply, say.Compiling) or reply.track != running.track.id:
            return
        if isinstance(reply, say.Started):
            running.started = True
        elif isinstance(reply, say.Ended):
            self._end(worker, reply)
        else:
            self._record(worker, running.track, reply)

    def _record(self, worker: Worker, track: Track, gain: say.Found | say.Proved) -> None:
        piece = track.piece
        before = piece.lower_bound, len(piece.best)
        if isinstance(gain, say.Proved):
            self._ledger.prove(piece, gain.bound, track.engine)
        elif not self._ledger.offer(piece, track.lift(gain.deletion), track.engine):
            # Nothing else that this engine says can be trusted, its bounds least of all.
            worker.kill()
            return self._bury(worker, "returned an invalid solution, which was ignored")
        if before == (piece.lower_bound, len(piece.best)):
            return
        track.idle_effort = -track.effort
        for other, running in self._running.items():
            if running.track.piece is piece and not piece.is_open:
                other.stop()
            elif running.track.piece is piece and other is not worker:
                other.send(self._bounds(running.track))

    def _end(self, worker: Worker, ended: say.Ended) -> None:
        track = self._running.pop(worker).track
        self._journal.spent(track.engine, ended.seconds)
        track.charge()
        if ended.declined is not None and self._options.method != "auto":
            raise MethodNotApplicableError(ended.declined)
        if ended.failure is not None:
            self._fault(track, ended.failure)
        stalled = not self._provers[track.piece] and track.idle_effort >= _HEURISTIC_PATIENCE
        spent = not track.turns or (stalled and math.isinf(self._deadline.limit))
        if spent or ended.declined is not None or ended.failure is not None or not track.piece.is_open:
            worker.send(say.Forget(track.id))
            self._provers[track.piece].discard(track)
        else:
            self._queue.push(worker, track)

    def _bury(self, worker: Worker, cause: str) -> None:
        """Drop the track that the worker was running. Those that only lived there start afresh."""
        if worker not in self._workers:
            return
        self._workers.remove(worker)
        orphans = self._queue.drain(worker)
        if running := self._running.pop(worker, None):
            track = running.track
            if not running.started and not running.hung and track.false_starts < 2:
                track.false_starts += 1
                orphans.append(track)
            elif track.piece.is_open:
                self._fault(track, "hung and was stopped" if running.hung else cause)
        for track in orphans:
            self._queue.push(track.entry.lane, track)

    def _fault(self, track: Track, cause: str) -> None:
        self._faults[track.engine] += 1
        self._provers[track.piece].discard(track)
        if (fault := f"{track.engine} {cause}") not in self._journal.faults:
            self._journal.faults.append(fault)

    def _supervise(self) -> None:
        now = time.monotonic()
        for worker, running in self._running.items():
            if now > running.overdue_at and running.started and not running.hung:
                running.hung = True
                worker.stop(_HUNG_GRACE_SECONDS)
        limit = self._options.memory_limit
        if limit is not None and self._running and now > self._memory_checked + _POLL_SECONDS:
            self._memory_checked = now
            used = {worker: worker.megabytes() for worker in self._workers}
            if sum(used.values()) > limit:
                max(used, key=used.__getitem__).kill(f"went over the memory limit of {limit:g} MB")
