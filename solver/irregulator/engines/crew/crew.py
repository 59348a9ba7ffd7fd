"""The cores that work for one engine: its own thread, those that it is lent, and the workers of a cluster.

The engine's thread is the *leader*. One lock covers the engine and its jobs, and is let go only around a
task's steps, which are machine code and need no GIL. So an engine is written as if it had a single thread.
With one thread and no cluster the tasks run in a fixed order, and no clock is read.
"""

from __future__ import annotations

import math
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise
from typing import Any, Protocol

from irregulator.engines.crew.jobs import Job, Taker, Task
from irregulator.engines.crew.slices import Split, whole

# A leader with nothing to do returns to its engine this often, which then notices a stop.
_WAIT_SECONDS = 0.01
# Waking a thread takes about 0.1 ms, so each gets at least this much of a pass over the graph.
_LEAST_SLICE_SECONDS = 1.5e-3
# Slices are unequal in cost, and a thread may come late.
_SLICES_PER_THREAD = 3
# Threads that lack tasks would draw a turn out, so it ends after this many times its effort by the clock.
_LONGEST_TURN = 2.0
# Tasks beyond a cluster's cores, as a share of them, so that none waits for a message.
_BACKLOG = 0.5


class TaskSender(Protocol):
    """The way to a cluster. Each task comes back through `Crew.receive`, unless it is recalled."""

    def send(self, task: Task, shared: Any) -> int:
        """Send a task to the cluster, and return its ticket."""

    def recall(self, tickets: list[int]) -> None: ...


@dataclass(eq=False)
class _Work:
    """A job under way. `seconds` is the work that its engine has not been told of."""

    job: Job
    paused: deque[tuple[Task, Generator[float, None, Any]]] = field(default_factory=deque)
    sent: dict[int, Task] = field(default_factory=dict)
    running: int = 0
    seconds: float = 0.0


class Crew:
    """Runs the tasks of one engine on all the cores that it has.

    `threads` may rise during a turn, up to `capacity`. `slots` is the number of the cluster's cores.
    `seconds_left` is the time to the deadline, for engines that plan ahead.
    """

    def __init__(self, sender: TaskSender | None = None) -> None:
        self.threads = 1
        self.capacity = 1
        self.slots = 0
        self.seconds_left = math.inf
        self._sender = sender
        self._lock = threading.Condition(threading.Lock())
        self._works: list[_Work] = []
        self._helpers: list[threading.Thread] = []
        self._calls: deque[Callable[[], object]] = deque()
        self._unfinished_calls = self._idle = 0
        self._loop_demand = 1
        self._on_duty = False
        self._began = 0.0
        self._error: Exception | None = None

    @contextmanager
    def on_duty(self) -> Iterator[None]:
        """Work for one turn. When it ends, no thread is left, and unfinished tasks wait for the next."""
        with self._lock:
            self._on_duty = True
            self._began = time.monotonic()
            self._loop_demand = 1
            try:
                yield
            finally:
                self._on_duty = False
                self._lock.notify_all()
                while self._helpers:
                    self._lock.wait()

    def has_spent(self, effort: float, work: float) -> bool:
        """Whether a turn is over. Its effort is for each thread, and a cluster's work costs none of it."""
        if self.cores == 1:
            return work >= effort
        seconds = time.monotonic() - self._began
        if self.slots:
            return seconds >= effort
        return work >= self.threads * effort or seconds >= _LONGEST_TURN * effort

    @property
    def cores(self) -> int:
        return self.threads + self.slots

    @property
    def demand(self) -> int:
        """How many cores it could use in its next turn."""
        return max([self._loop_demand, *(work.job.demand for work in self._works[-1:])])

    def run(self, job: Job) -> Generator[float, None, None]:
        """Do a job, and yield the nominal seconds of all cores. Closing this abandons the job."""
        work = _Work(job)
        self._works.append(work)
        try:
            while not job.is_done:
                if self._works[-1] is not work:
                    self._works.append(self._works.pop(self._works.index(work)))
                self._rally()
                self._feed(work)
                if not self._advance(work, is_leader=True):
                    self._rest(_WAIT_SECONDS)
                self._raise_error()
                seconds = work.seconds
                work.seconds = 0.0
                yield seconds
        finally:
            self._works.remove(work)
            if work.sent and self._sender:
                self._sender.recall([*work.sent])
            while work.running:
                self._lock.wait()
            while work.paused:
                work.paused.pop()[1].close()
        if work.seconds:
            yield work.seconds

    def split(self, seconds: float) -> Split:
        """The way to share out the loops of a pass that takes these nominal seconds in all."""
        most = max(1, int(seconds / _LEAST_SLICE_SECONDS))
        self._loop_demand = max(self._loop_demand, most)
        if min(most, self.threads) == 1:
            return whole
        return partial(self._share, min(most, _SLICES_PER_THREAD * self.threads))

    def receive(self, ticket: int, outcome: tuple[Any, float] | None) -> None:
        """Take a task's result and nominal seconds from the cluster. Without them it is run here."""
        with self._lock, self._noting_errors():
            for work in self._works:
                if (task := work.sent.pop(ticket, None)) is None:
                    continue
                if outcome is None:
                    work.paused.append((task, task.steps(work.job.shared, partial(self._vacancies, work))))
                else:
                    work.job.finish(task, outcome[0])
                    work.seconds += outcome[1]
            for work in self._works[-1:]:
                self._feed(work)
            self._lock.notify_all()

    def dismiss(self) -> None:
        """Send nothing more, not even when an abandoned job is garbage collected."""
        self._sender = None

    def _share(self, slices: int, count: int, work: Callable[[slice], object]) -> None:
        cuts = sorted({count * i // slices for i in range(slices + 1)})
        self._calls.extend(partial(work, slice(*ends)) for ends in pairwise(cuts))
        self._unfinished_calls = len(self._calls)
        self._rally()
        while self._unfinished_calls:
            if not self._call():
                self._lock.wait()
        self._raise_error()

    def _call(self) -> bool:
        if not self._calls:
            return False
        call = self._calls.popleft()
        with self._noting_errors(), self._unlocked():
            call()
        self._unfinished_calls -= 1
        if not self._unfinished_calls:
            self._lock.notify_all()
        return True

    def _advance(self, work: _Work, *, is_leader: bool) -> bool:
        """Run some task up to its next pause. False if there is none."""
        if work.paused:
            task, steps = work.paused.pop()
        elif taken := work.job.take(Taker(self.cores, is_leader)):
            task = taken
            steps = taken.steps(work.job.shared, partial(self._vacancies, work))
        else:
            return False
        work.running += 1
        try:
            with self._unlocked():
                seconds = next(steps)
            work.seconds += seconds
            work.paused.append((task, steps))
        except StopIteration as end:
            if work in self._works:
                work.job.finish(task, end.value)
                self._feed(work)
                self._notify()
        finally:
            work.running -= 1
            if work not in self._works:
                self._notify()
        return True

    def _feed(self, work: _Work) -> None:
        """Keep the cluster supplied, also between turns."""
        if self._sender is None or not self.slots or not work.job.suits_cluster:
            return
        taker = Taker(self.cores, is_leader=False, is_remote=True)
        while len(work.sent) < (1 + _BACKLOG) * self.slots and (task := work.job.take(taker)):
            work.sent[self._sender.send(task, work.job.shared)] = task

    def _vacancies(self, work: _Work) -> int:
        if work not in self._works[-1:]:
            return 0
        return self._idle + (
            max(0, self.slots - len(work.sent)) if self.slots and work.job.suits_cluster else 0
        )

    def _rally(self) -> None:
        """Start the threads that have been lent, and wake those that wait."""
        while self._on_duty and len(self._helpers) < self.threads - 1:
            self._helpers.append(threading.Thread(target=self._help, daemon=True, name="irregulator-crew"))
            self._helpers[-1].start()
        self._notify()

    def _help(self) -> None:
        with self._lock:
            while self._on_duty:
                with self._noting_errors():
                    if not (self._call() or any(self._advance(w, is_leader=False) for w in self._works[-1:])):
                        self._rest(None)
            self._helpers.remove(threading.current_thread())
            self._lock.notify_all()

    def _rest(self, seconds: float | None) -> None:
        self._idle += 1
        self._lock.wait(seconds)
        self._idle -= 1

    @property
    def _is_locked(self) -> bool:
        """Whether the lock is in use.

        A search that is run with no engine around it has no turns, and takes no lock.
        """
        return self._on_duty or bool(self._helpers)

    def _notify(self) -> None:
        if self._is_locked:
            self._lock.notify_all()

    @contextmanager
    def _unlocked(self) -> Iterator[None]:
        if not self._is_locked:
            yield
            return
        self._lock.release()
        try:
            yield
        finally:
            self._lock.acquire()

    @contextmanager
    def _noting_errors(self) -> Iterator[None]:
        """Keep the first error.

        A task that fails is never finished, so its job cannot end; the leader raises the error.
        """
        try:
            yield
        except Exception as error:
            self._error = self._error or error

    def _raise_error(self) -> None:
        if self._error is not None:
            raise self._error
