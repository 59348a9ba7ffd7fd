"""The inside of a worker process: it runs one turn at a time and keeps each engine between turns."""

import ctypes
import os
import pickle
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable
from pkgutil import resolve_name
from queue import SimpleQueue

from irregulator.core.errors import MethodNotApplicableError
from irregulator.engines.base import Engine
from irregulator.portfolio import messages as say
from irregulator_encodings import Deletion

_PR_SET_PDEATHSIG = 1


class _Turn:
    """The `Turn` protocol, on top of the pipe to the portfolio."""

    def __init__(self, start: say.Start, send: Callable[[say.Reply], None]) -> None:
        self.start, self._send = start, send
        self.effort, self.threads = start.effort, start.threads
        self.lower_bound, self.cutoff, self.incumbent = start.bounds
        self.cancelled = False
        self._deadline = time.monotonic() + start.seconds
        self._lock = threading.Lock()

    def update(self, lower_bound: int, cutoff: int, incumbent: Deletion | None) -> None:
        with self._lock:
            if incumbent is not None and (self.incumbent is None or incumbent.size < self.incumbent.size):
                self.incumbent = incumbent
            self.lower_bound = max(self.lower_bound, lower_bound)
            self.cutoff = min(self.cutoff, cutoff)

    def seconds_left(self) -> float:
        return max(0.0, self._deadline - time.monotonic())

    def stopped(self) -> bool:
        return self.cancelled or self.lower_bound >= self.cutoff or time.monotonic() >= self._deadline

    def found(self, deletion: Deletion) -> None:
        # The cutoff drops before the portfolio has verified. That is safe: bounds are proved relative
        # to the cutoff, and an engine that offers an invalid solution is dismissed.
        self._send(say.Found(self.start.track, deletion))
        self.update(0, deletion.size, deletion)

    def proved(self, bound: int) -> None:
        if bound > self.lower_bound:
            self._send(say.Proved(self.start.track, int(bound)))
            self.update(int(bound), self.cutoff, None)


class _Child:
    def __init__(self) -> None:
        # Libraries that print must not write into the pipe of replies.
        self._replies = os.fdopen(os.dup(1), "wb")
        os.dup2(2, 1)
        self._sending = threading.Lock()
        self._work: SimpleQueue[_Turn | say.Forget] = SimpleQueue()
        self._engines: dict[int, tuple[Engine, _Turn]] = {}

    def send(self, reply: say.Reply) -> None:
        with self._sending:
            pickle.dump(reply, self._replies, pickle.HIGHEST_PROTOCOL)
            self._replies.flush()

    def listen(self) -> None:
        """Take requests while the main thread works, and end the process when the pipe closes."""
        latest: _Turn | None = None
        try:
            while True:
                request = pickle.load(sys.stdin.buffer)
                if isinstance(request, say.Start):
                    latest = _Turn(request, self.send)
                    self._work.put(latest)
                elif isinstance(request, say.Forget):
                    self._work.put(request)
                elif latest is not None and isinstance(request, say.Bounds):
                    latest.update(*request)
                elif latest is not None:
                    latest.cancelled = True
                    if _is_compiling():
                        self.send(say.Compiling())
        finally:
            os._exit(0)

    def serve(self) -> None:
        while True:
            work = self._work.get()
            if isinstance(work, _Turn):
                self.send(self._run(work))
            elif work.track is None:
                self._engines.clear()
            else:
                self._engines.pop(work.track, None)

    def _run(self, turn: _Turn) -> say.Ended:
        start, began = turn.start, time.monotonic()
        self.send(say.Started(start.track))
        declined = failure = None
        try:
            if start.problem is not None:
                engine = resolve_name(start.engine)(start.problem, start.seed)
                engine.without = start.without
                self._engines[start.track] = engine, turn
            # An incumbent is sent once, and may have reached the last turn after that ended.
            engine, previous = self._engines[start.track]
            turn.update(0, turn.cutoff, previous.incumbent)
            self._engines[start.track] = engine, turn
            engine.run(turn)
        except MethodNotApplicableError as error:
            declined = str(error)
        except MemoryError:
            failure = "ran out of memory"
        except Exception as error:
            failure = f"failed with {type(error).__name__}: {error}"
        return say.Ended(start.track, time.monotonic() - began, declined, failure)


def _is_compiling() -> bool:
    frame = sys._current_frames().get(threading.main_thread().ident or 0)
    modules = (f.f_globals.get("__name__", "") for f, _ in traceback.walk_stack(frame))
    return any(module.startswith(("numba.", "importlib.")) for module in modules)


def main(parent: int) -> None:
    """Serve the process `parent` until it ends."""
    if sys.platform == "linux":
        # The closed pipe goes unnoticed while a solver holds the GIL; the kernel's signal does not.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        if os.getppid() != parent:
            return
    child = _Child()
    threading.Thread(target=child.listen, daemon=True).start()
    child.serve()
