"""Stopping a library's search from outside."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from irregulator.core.system.threads import background
from irregulator.engines.base import Turn

_POLL_SECONDS = 0.01


@contextmanager
def watching(turn: Turn, interrupt: Callable[[], object]) -> Iterator[None]:
    """Call `interrupt` from another thread, again and again, once the turn is stopped.

    Once would not do: a solver loses a stop that arrives before its search has begun.
    """
    done = threading.Event()

    def watch() -> None:
        while not done.wait(_POLL_SECONDS):
            if turn.stopped():
                interrupt()

    errors: list[Exception] = []
    watcher = background("watcher", watch, errors.append)
    try:
        yield
    finally:
        done.set()
        watcher.join()
    if errors:
        raise errors[0]
