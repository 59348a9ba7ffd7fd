"""An engine's tasks on their way to a cluster: as pickles, through the portfolio, which has the client."""

from __future__ import annotations

import os
import pickle
from collections.abc import Callable
from itertools import count
from typing import Any
from weakref import WeakKeyDictionary

from irregulator.core.system.threads import UNFORKED
from irregulator.engines.crew.jobs import Task, completed
from irregulator.portfolio.workers import messages as say

# A solve has a few searches, each on its own prices, and a cluster may serve a few solves.
_KEPT_BY_A_WORKER = 6

_unpacked: dict[str, Any] = {}


class PicklingSender:
    """Sends the tasks of one arm. What they share goes with the first of them only."""

    def __init__(self, arm: int, send: Callable[[say.Reply], None]) -> None:
        self._arm = arm
        self._send = send
        # The tasks of an engine that has died may still come back to the one that took its place.
        self._tickets = count(int.from_bytes(os.urandom(7)))
        self._keys: WeakKeyDictionary[Any, str] = WeakKeyDictionary()

    def send(self, task: Task, shared: Any) -> int:
        data = None
        if shared not in self._keys:
            data = pickle.dumps(shared, pickle.HIGHEST_PROTOCOL)
            self._keys[shared] = os.urandom(12).hex()
        ticket = next(self._tickets)
        packed = pickle.dumps(task, pickle.HIGHEST_PROTOCOL)
        self._send(
            say.Posted(self._arm, ticket, packed, self._keys[shared], data, tuple(self._keys.values()))
        )
        return ticket

    def recall(self, tickets: list[int]) -> None:
        self._send(say.Recalled(self._arm, tickets))


def run_task(task: bytes, key: str, *shared: bytes) -> bytes:
    """Run a task on a cluster's worker. Returns the pickle of the task's result and nominal seconds."""
    with UNFORKED:
        _unpacked[key] = context = _unpacked.pop(key, None) or pickle.loads(b"".join(shared))
        if len(_unpacked) > _KEPT_BY_A_WORKER:
            del _unpacked[next(iter(_unpacked))]
    return pickle.dumps(completed(pickle.loads(task), context), pickle.HIGHEST_PROTOCOL)
