"""Ctrl-C and SIGTERM, both turned into one KeyboardInterrupt."""

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

# Impatient users and process managers repeat a signal. A repeat must not cut short the saving of the answer.
_GRACE_SECONDS = 2.0


class Interruption:
    """The signal handler. `status` is the exit status that the shell expects for the signal received."""

    def __init__(self) -> None:
        self.status = 128 + signal.SIGINT
        self._raised_at = -math.inf

    def __call__(self, number: int, frame: FrameType | None) -> None:
        if time.monotonic() - self._raised_at >= _GRACE_SECONDS:
            self.status, self._raised_at = 128 + number, time.monotonic()
            raise KeyboardInterrupt


@contextmanager
def interruptible() -> Iterator[Interruption]:
    """Handle both signals for the length of the block."""
    handler = Interruption()
    on_main_thread = threading.current_thread() is threading.main_thread()
    numbers = (signal.SIGINT, signal.SIGTERM) if on_main_thread else ()
    previous = {number: signal.signal(number, handler) for number in numbers}
    try:
        yield handler
    finally:
        for number, old in previous.items():
            signal.signal(number, old)
