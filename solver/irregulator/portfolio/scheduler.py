"""Runs tracks on workers, passes their gains around, and survives their faults."""

from __future__ import annotations

import contextlib
import math
import time
from collections import Counter, defaultdict
from collections.abc import Callable
from queue import Empty
from typing import TYPE_CHECKING

from irregulator.core.errors import MethodNotApplicableError
from irregulator.core.log import log
from irregulator.core.plain import PlainOptions
from irregulator.engines.registry import ENGINES
from irregulator.portfolio import messages as say
from irregulator.portfolio.deadline import Deadline
from irregulator.portfolio.ledger import Journal, Ledger, Piece
from irregulator.portfolio.opening import Opening, ThreadWorker
from irregulator.portfolio.tracks import FairQueue, Track
from irregulator.portfolio.turns import Running, lend
from irregulator.portfolio.watchdog import POLL_SECONDS, SLOW_LOAD_SECONDS, AnyWorker, Watchdog, patience
from irregulator.portfolio.workers import POOL, Inbox, Worker

if TYPE_CHECKING:
    from irregulator.portfolio.remote import Remote

# A fault may be due to one piece. This many are taken to be the engine's.
_FAULTS_BEFORE_BAN = 3
# With no deadline, a heuristic that no prover is left to help ends after this much idle effort.
_HEURISTIC_PATIENCE = 1.0
_UNBUILT = (
    "lost time to compiling, as the machine code was missing, damaged or made from other source; "
    "`irregulator warm-up` compiles all of it"
)


class Scheduler:
    """The search phase of one solve."""

    def __init__(
        self, ledger: Ledger, journal: Journal, options: PlainOptions, cores: int, deadline: Deadline
    ) -> None:
        self._ledger, self._journal, self._options = ledger, journal, options
        self._cores, self._deadline = cores, deadline
        self._inbox = Inbox()
        self._queue = FairQueue()
        self._workers: list[AnyWorker] = []
        self._running: dict[AnyWorker, Running] = {}
        self._faults: Counter[str] = Counter()
        self._provers: defaultdict[Piece, set[Track]] = defaultdict(set)
        self._watchdog = Watchdog(options.memory_limit)
        self._compiled: set[str] = set()
        self._tracks: dict[int, Track] = {}
        self._shown: Track | None = None

    def run(
        self,
        tracks: list[Track],
        tick: Callable[[], None],
        remote: Remote | None = None,
        *,
        saves: bool = False,
    ) -> None:
        """Work until the ledger is settled, the time is up or no track is left, calling `tick` often.

        If it `saves`, each track's `saved` follows its engine's state.
        """
        self._remote, self._saves, self._begun = remote, saves, set[str]()
        for track in tracks:
            self._tracks[track.id] = track
            self._queue.push(track.entry.lane, track)
            if track.entry.exact:
                self._provers[track.piece].add(track)
        # A named method is there to be run apart, and memory can only be measured by the process.
        is_allowed = self._options.method == "auto" and self._options.memory_limit is None and not saves
        self._opening = Opening(self._cores, is_allowed=is_allowed)
        try:
            while not self._ledger.settled and not self._deadline.passed():
                self._dispatch()
                if not self._running:
                    break
                with contextlib.suppress(Empty):
                    self._handle(*self._inbox.get(timeout=min(POLL_SECONDS, self._deadline.left())))
                self._watchdog.look(self._workers, self._running)
                tick()
        finally:
            POOL.give_back([worker for worker in self._workers if isinstance(worker, Worker)])
            if self._compiled and not self._ledger.settled:
                self._journal.faults.append(f"{', '.join(sorted(self._compiled))} {_UNBUILT}")
            for running in self._running.values():
                self._journal.spent(running.track.engine, time.monotonic() - running.began)
                if running.seconds_loading() > SLOW_LOAD_SECONDS and not self._ledger.settled:
                    self._journal.fault(f"{running.track.engine} was still loading when the time was up")
            self._opening.close([worker for worker in self._workers if isinstance(worker, ThreadWorker)])

    def _dispatch(self) -> None:
        while (free := self._free_cores()) > 0:
            idle = [worker for worker in self._workers if worker not in self._running]
            places = [*idle, *{entry.lane for entry in ENGINES.values()}]
            if self._lend(free, self._queue.least_clock(places)):
                continue
            chosen = self._queue.pop(places)
            if chosen is None:
                return
            place, track = chosen
            if self._faults[track.engine] >= _FAULTS_BEFORE_BAN:
                self._provers[track.piece].discard(track)
                continue
            is_last = self._queue.is_empty()
            threads = free if is_last and track.entry.parallel else min(free, track.threads)
            is_alone = is_last and not self._running and track.entry.exact and track.turns < 0
            on_thread = not is_alone and self._opening.admits(track)
            if isinstance(place, ThreadWorker) and not on_thread:
                place.hand_over(track)
                place = track.entry.lane
            worker = place if isinstance(place, AnyWorker) else self._worker_for(track, idle, on_thread)
            # An engine that divides its work tells how far it is between turns, so it always has them.
            effort = math.inf if is_alone and not track.entry.divides else track.effort
            self._start(worker, track, effort, threads, is_new=worker is not place)
            if is_alone:
                self._running[worker].patience = math.inf

    def _lend(self, free: int, rival_clock: float) -> bool:
        """The threads of the opening share the caller's GIL, so only turns in a process can borrow."""
        workers = {running: worker for worker, running in self._running.items() if isinstance(worker, Worker)}
        served = lend([*workers], free, rival_clock)
        for running in served:
            workers[running].send(say.Lend(running.track.id, running.threads))
        return bool(served)

    def _free_cores(self) -> int:
        """While threads alone may do, the further cores wait, so that an easy graph starts no process."""
        only_threads = self._workers and all(isinstance(worker, ThreadWorker) for worker in self._workers)
        cores = self._opening.threads if only_threads and self._opening.is_young else self._cores
        return cores - sum(running.threads for running in self._running.values())

    def _worker_for(self, track: Track, idle: list[AnyWorker], may_use_thread: bool) -> AnyWorker:
        """An idle process of the track's lane; failing that a thread, or else a new process."""
        lane = track.entry.lane
        ready = {type(worker): worker for worker in reversed(idle) if worker.lane == lane}
        if Worker in ready:
            return ready[Worker]
        on_thread = may_use_thread and not POOL.has(lane)
        if on_thread and ready:
            return ready[ThreadWorker]
        self._workers.append(ThreadWorker(lane, self._inbox) if on_thread else POOL.take(lane, self._inbox))
        return self._workers[-1]

    def _start(self, worker: AnyWorker, track: Track, effort: float, threads: int, *, is_new: bool) -> None:
        if track.engine not in self._begun:
            self._begun.add(track.engine)
            log(f"the engine {track.engine} starts, on a piece of {track.piece.graph.edge_count:,} edges")
        problem, past = None, tuple(track.past if is_new else ())
        if is_new:
            problem = track.reduced.problem if track.reduced else track.piece.problem
            track.known_size = None
        seed, left = (self._options.seed + track.seed) % 2**31, self._deadline.left()
        target, without, bounds = track.entry.target, self._options.without, self._bounds(track)
        start = say.Start(track.id, target, problem, seed, without, effort, threads, left, bounds, past)
        slots = (
            self._remote.slots if self._remote and track.entry.divides and isinstance(worker, Worker) else 0
        )
        saved = track.saved if is_new else None
        worker.send(start._replace(saved=saved, saves=self._saves, capacity=self._cores, slots=slots))
        if isinstance(worker, ThreadWorker):
            self._opening.spend(effort)
            # With one core, where the turns ran must not change the answer, so a process will repeat them.
            if self._cores == 1 and track.entry.resumes:
                track.past.append((effort, bounds))
        allowed = patience(effort + sum(turn[0] for turn in past), track.piece.graph.edge_count, left)
        self._running[worker] = Running(track, threads, allowed, time.monotonic())

    def _bounds(self, track: Track) -> say.Bounds:
        piece, incumbent = track.piece, None
        if track.reduced is None and track.known_size != len(piece.best):
            incumbent, track.known_size = piece.problem.deletion(piece.best), len(piece.best)
        return say.Bounds(piece.lower_bound, self._ledger.cutoff(piece), incumbent)

    def _handle(self, worker: AnyWorker, reply: say.Reply) -> None:
        if isinstance(reply, say.Died):
            return self._bury(worker, reply.cause)
        if isinstance(reply, say.Posted | say.Recalled):
            return self._relay(worker, reply)
        running = self._running.get(worker)
        if running is None or isinstance(reply, say.Loaded) or reply.track != running.track.id:
            return
        if isinstance(reply, say.Started):
            running.started = time.monotonic()
        elif isinstance(reply, say.Unbuilt) and isinstance(worker, Worker):
            self._compiled.add(running.track.engine)
            running.is_compiling = True
        elif isinstance(reply, say.Unbuilt):
            del self._running[worker]
            self._opening.barred.add(running.track.engine)
            running.track.past.clear()
            self._queue.push(running.track.entry.lane, running.track)
        elif isinstance(reply, say.Ended):
            self._end(worker, reply)
        else:
            self._record(worker, running.track, reply)

    def _relay(self, worker: AnyWorker, reply: say.Posted | say.Recalled) -> None:
        """Tasks go on between their track's turns. A worker may still send those of an earlier solve."""
        track = self._tracks.get(reply.track)
        if self._remote is None or track is None or not track.piece.is_open or worker not in self._workers:
            return
        if isinstance(reply, say.Posted):
            self._remote.post(reply, track.rate, worker.send)
        else:
            self._remote.recall(track.id, reply.tickets)

    def _record(self, worker: AnyWorker, track: Track, gain: say.Found | say.Proved) -> None:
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
        track.gained += piece.lower_bound - before[0] + before[1] - len(piece.best)
        for other, running in self._running.items():
            if running.track.piece is piece and not piece.is_open:
                other.stop()
            elif running.track.piece is piece and other is not worker:
                other.send(self._bounds(running.track))

    def _end(self, worker: AnyWorker, ended: say.Ended) -> None:
        running = self._running.pop(worker)
        track, cores = running.track, running.mean_cores()
        track.demand, track.progress, track.saved = ended.demand, ended.progress, ended.state or track.saved
        self._journal.spent(track.engine, cores * ended.seconds)
        track.charge(cores)
        shown = self._shown
        if (
            shown is None
            or shown.progress is None
            or not shown.piece.is_open
            or (track.progress and track.rate < shown.rate)
        ):
            shown = self._shown = track
        self._journal.progress = shown.progress
        if ended.declined is not None and self._options.method != "auto":
            raise MethodNotApplicableError(ended.declined)
        if ended.failure is not None:
            self._fault(track, ended.failure)
        stalled = not self._provers[track.piece] and track.idle_effort >= _HEURISTIC_PATIENCE
        spent = not track.turns or (stalled and math.isinf(self._deadline.limit))
        if spent or ended.declined is not None or ended.failure is not None or not track.piece.is_open:
            worker.send(say.Forget(track.id))
            self._provers[track.piece].discard(track)
            self._recall(track)
        else:
            self._queue.push(worker, track)

    def _bury(self, worker: AnyWorker, cause: str) -> None:
        """Drop the track that the worker was running. Those that only lived there start afresh."""
        if worker not in self._workers:
            return
        self._workers.remove(worker)
        orphans = self._queue.drain(worker)
        if running := self._running.pop(worker, None):
            track = running.track
            if running.started is None and track.false_starts < 2:
                track.false_starts += 1
                self._opening.barred.add(track.engine)
                orphans.append(track)
            elif track.piece.is_open:
                self._fault(track, "hung and was stopped" if running.hung else cause)
                # A kill from outside says nothing against the engine, and a long proof depends on these.
                if track.entry.divides and cause.endswith("SIGKILL") and not running.hung:
                    self._provers[track.piece].add(track)
                    orphans.append(track)
        elif any(track.piece.is_open for track in orphans):
            self._journal.fault(f"a waiting worker {cause}, and its engines started again")
        for track in orphans:
            self._recall(track)
            self._queue.push(track.entry.lane, track)

    def _recall(self, track: Track) -> None:
        """Its engine is gone."""
        track.progress = None
        if self._remote is not None:
            self._remote.recall(track.id)

    def _fault(self, track: Track, cause: str) -> None:
        self._faults[track.engine] += 1
        self._provers[track.piece].discard(track)
        self._recall(track)
        self._journal.fault(f"{track.engine} {cause}")
