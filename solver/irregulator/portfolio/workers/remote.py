"""The engines' tasks on a Dask cluster.

Dask places them, orders them by their priorities, and runs those of a lost worker again. A task that it
cannot finish, or that is overdue, goes back to its engine, which runs it here. Calls to Dask can block, so
one thread makes them all, and the solve keeps its deadline.
"""

from __future__ import annotations

import time
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any

from irregulator.core.system.threads import background
from irregulator.portfolio.ledger import Journal
from irregulator.portfolio.workers import messages as say
from irregulator.portfolio.workers.cluster import Cluster
from irregulator.portfolio.workers.remote_tasks import run_task

# How soon a change among the workers is noticed.
_POLL_SECONDS = 0.25
# Time enough to cancel the tasks of a solve that is over, unless the scheduler has gone.
_CLOSING_SECONDS = 0.5
# A task is meant to take a few seconds. It is overdue after this long, or this many times the slowest so far.
_OVERDUE_SECONDS = 45.0
_OVERDUE_FACTOR = 4
_OVERDUE = "a task was overdue on the cluster, and was run here"

Answer = Callable[[say.Returned], None]
_Name = tuple[int, int]


@dataclass
class _Shared:
    """What some tasks share, and the futures that hold it on the cluster."""

    data: bytes
    pieces: list[Any] = field(default_factory=list)


@dataclass
class _Sent:
    """A task that is away, with all that it takes to send it again."""

    posted: say.Posted
    shared: _Shared
    answer: Answer
    stamp: float
    future: Any = None
    since: float = 0.0

    def release(self) -> None:
        """Give up the task's future. Dask drops a task when its last future is released."""
        if self.future is not None:
            self.future.release()
        self.future = None


class Remote:
    """Sends the tasks of a solve to a cluster, and brings their results back.

    `slots` is the number of tasks that the cluster can run at once.
    """

    def __init__(self, cluster: Cluster, journal: Journal) -> None:
        self.slots = cluster.threads()
        self._cluster: Cluster | None = cluster
        self._journal = journal
        self._calls: SimpleQueue[Callable[[], object] | None] = SimpleQueue()
        self._sent: dict[_Name, _Sent] = {}
        self._shared: defaultdict[int, dict[str, _Shared]] = defaultdict(dict)
        self._stamps: defaultdict[int, float] = defaultdict(float)
        self._now = self._longest = 0.0
        self._thread = background("cluster", self._serve, self._give_up)

    def post(self, posted: say.Posted, cost: float, answer: Answer) -> None:
        """Accept a task for the cluster.

        Each task adds `cost` to its arm's time stamp, and the least stamp runs first: fair queueing.
        """
        self._calls.put(partial(self._accept, posted, cost, answer))

    def recall(self, arm: int, tickets: list[int] | None = None) -> None:
        """Cancel some of an arm's tasks, or all."""
        self._calls.put(partial(self._cancel, arm, tickets))

    def close(self) -> None:
        self._calls.put(None)
        self._thread.join(_CLOSING_SECONDS)

    def _serve(self) -> None:
        while True:
            try:
                with suppress(Empty):
                    if (call := self._calls.get(timeout=_POLL_SECONDS)) is None:
                        break
                    call()
                self._look_around()
            except Exception as error:
                self._give_up(error)
        for arm in list(self._shared):
            self._cancel(arm, None)

    def _give_up(self, error: Exception) -> None:
        """Go on without the cluster, and give each task back, since none may stay away for ever."""
        self._journal.fault(f"{error}; the solve went on without the cluster")
        self._cluster = None
        self.slots = 0
        for name in list(self._sent):
            self._give_back(name, None)

    def _accept(self, posted: say.Posted, cost: float, answer: Answer) -> None:
        arm = posted.arm
        name = (posted.arm, posted.ticket)
        stamp = self._stamps[arm] = max(self._stamps[arm], self._now) + cost
        shared = self._shared[arm] = {
            key: data for key, data in self._shared[arm].items() if key in posted.in_use
        }
        if posted.shared is not None:
            shared[posted.key] = _Shared(posted.shared)
        self._sent[name] = _Sent(posted, shared[posted.key], answer, stamp)
        self._submit(name)

    def _submit(self, name: _Name) -> None:
        sent = self._sent[name]
        cluster = self._cluster
        if cluster is not None and cluster.threads():
            shared = sent.shared
            if not shared.pieces or None in shared.pieces or cluster.is_stranded(shared.pieces[0]):
                shared.pieces = cluster.store(shared.data)
            arguments = sent.posted.task, sent.posted.key, *shared.pieces
            sent.since = time.monotonic()
            sent.future = cluster.call(run_task, *arguments, priority=-sent.stamp)
        if sent.future is None:
            return self._give_back(name, None)
        self._await(name, sent.future)

    def _await(self, name: _Name, future: Any) -> None:
        future.add_done_callback(lambda _: self._calls.put(partial(self._collect, name, future)))

    def _collect(self, name: _Name, future: Any) -> None:
        sent = self._sent.get(name)
        if sent is None or sent.future is not future or self._cluster is None:
            return
        self._now = max(self._now, sent.stamp)
        if future.status == "lost":  # Its worker died with the result, and Dask is running it again.
            self._await(name, future)
        elif future.status == "error":
            self._journal.fault(
                f"a task failed on the cluster with {type(future.exception()).__name__}, and was run here"
            )
            self._give_back(name, None)
        else:
            self._longest = max(self._longest, time.monotonic() - sent.since)
            if (outcome := self._cluster.fetch(future)) is None:
                self._journal.fault(_OVERDUE)
            self._give_back(name, outcome)

    def _give_back(self, name: _Name, outcome: bytes | None) -> None:
        sent = self._sent.pop(name)
        sent.answer(say.Returned(*name, outcome))
        sent.release()

    def _cancel(self, arm: int, tickets: list[int] | None) -> None:
        for name in [
            name for name in self._sent if name[0] == arm and (tickets is None or name[1] in tickets)
        ]:
            self._sent.pop(name).release()
        if tickets is None:
            self._shared.pop(arm, None)

    def _look_around(self) -> None:
        if self._cluster is None:
            return
        self.slots = self._cluster.threads()
        due = time.monotonic() - max(_OVERDUE_SECONDS, _OVERDUE_FACTOR * self._longest)
        for name, sent in list(self._sent.items()):
            if sent.future.done() and self.slots:
                continue
            if not self.slots or self._cluster.is_stranded(sent.future):
                sent.release()
                self._submit(name)
            elif sent.since < due:
                self._journal.fault(_OVERDUE)
                self._give_back(name, None)
