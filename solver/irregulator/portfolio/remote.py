"""The engines' tasks on a Dask cluster.

Dask places them, orders them by their priorities, and runs those of a lost worker again. A task that it
cannot finish goes back to its engine, which runs it here. Calls to Dask can block, so one thread makes them
all, and the solve keeps its deadline.
"""

from __future__ import annotations

import threading
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple

from irregulator.portfolio import messages as say
from irregulator.portfolio.cluster import Cluster
from irregulator.portfolio.courier import run_task
from irregulator.portfolio.ledger import Journal

# How soon a change among the workers is noticed.
_POLL_SECONDS = 0.25
# Time enough to cancel the tasks of a solve that is over, unless the scheduler has gone.
_CLOSING_SECONDS = 0.5

Answer = Callable[[say.Returned], None]


class _Sent(NamedTuple):
    future: Any
    answer: Answer
    stamp: float


class Remote:
    """`slots` is the number of tasks that the cluster can run at once."""

    def __init__(self, cluster: Cluster, journal: Journal) -> None:
        self.slots = cluster.threads()
        self._cluster: Cluster | None = cluster
        self._journal = journal
        self._calls: SimpleQueue[Callable[[], object] | None] = SimpleQueue()
        self._sent: dict[tuple[int, int], _Sent] = {}
        self._shared: defaultdict[int, dict[str, list[Any]]] = defaultdict(dict)
        self._stamps: defaultdict[int, float] = defaultdict(float)
        self._now = 0.0
        self._thread = threading.Thread(target=self._serve, daemon=True, name="irregulator-cluster")
        self._thread.start()

    def post(self, posted: say.Posted, cost: float, answer: Answer) -> None:
        """Each task adds `cost` to its track's time stamp, and the least stamp runs first: fair queueing."""
        self._calls.put(partial(self._submit, posted, cost, answer))

    def recall(self, track: int, tickets: list[int] | None = None) -> None:
        """Cancel some of a track's tasks, or all."""
        self._calls.put(partial(self._cancel, track, tickets))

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
            except Exception as error:  # Whatever has happened, no task may stay away for ever.
                self._journal.fault(f"{error}; the solve went on without the cluster")
                self._cluster, self.slots = None, 0
                for name in list(self._sent):
                    self._give_back(name, None)
        for track in list(self._shared):
            self._cancel(track, None)

    def _submit(self, posted: say.Posted, cost: float, answer: Answer) -> None:
        track, name = posted.track, (posted.track, posted.ticket)
        stamp = self._stamps[track] = max(self._stamps[track], self._now) + cost
        self._sent[name] = _Sent(None, answer, stamp)
        if self._cluster is not None:
            shared = self._shared[track] = {
                key: data for key, data in self._shared[track].items() if key in posted.in_use
            }
            if posted.shared is not None:
                shared[posted.key] = self._cluster.store(posted.shared)
            arguments = posted.task, posted.key, *shared[posted.key]
            if future := self._cluster.call(run_task, *arguments, priority=-stamp):
                self._sent[name] = _Sent(future, answer, stamp)
                return self._await(name)
        self._give_back(name, None)

    def _await(self, name: tuple[int, int]) -> None:
        self._sent[name].future.add_done_callback(lambda _: self._calls.put(partial(self._collect, name)))

    def _collect(self, name: tuple[int, int]) -> None:
        if name not in self._sent or self._cluster is None:
            return
        future, _, stamp = self._sent[name]
        self._now = max(self._now, stamp)
        if future.status == "lost":  # Its worker died with the result, and Dask is running it again.
            self._await(name)
        elif future.status == "error":
            self._journal.fault(
                f"a task failed on the cluster with {type(future.exception()).__name__}, and was run here"
            )
            self._give_back(name, None)
        else:
            self._give_back(name, self._cluster.result(future))

    def _give_back(self, name: tuple[int, int], outcome: bytes | None) -> None:
        self._sent.pop(name).answer(say.Returned(*name, outcome))

    def _cancel(self, track: int, tickets: list[int] | None) -> None:
        """Dask drops a task when its last future is released."""
        for name in [
            name for name in self._sent if name[0] == track and (tickets is None or name[1] in tickets)
        ]:
            if future := self._sent.pop(name).future:
                future.release()
        if tickets is None:
            self._shared.pop(track, None)

    def _look_around(self) -> None:
        if self._cluster is not None:
            self.slots = self._cluster.threads()
            for name, sent in list(self._sent.items()):
                if not self.slots or self._cluster.is_stranded(sent.future):
                    sent.future.release()
                    self._give_back(name, None)
