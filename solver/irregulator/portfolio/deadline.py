"""The one clock of a solve."""

import math
import threading
import time


class Deadline:
    """Passes when the time limit is reached or `stop` is set."""

    def __init__(self, time_limit: float | None, stop: threading.Event | None = None) -> None:
        self._began = time.monotonic()
        self.limit = math.inf if time_limit is None else time_limit
        self._stop = stop

    def elapsed(self) -> float:
        return time.monotonic() - self._began

    def left(self) -> float:
        if self._stop is not None and self._stop.is_set():
            return 0.0
        return max(0.0, self.limit - self.elapsed())

    def passed(self) -> bool:
        return self.left() == 0

    def overrun(self) -> float:
        """Seconds since the time limit was reached; negative before."""
        return self.elapsed() - self.limit
