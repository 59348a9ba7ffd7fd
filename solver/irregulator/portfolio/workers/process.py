"""A worker in a process of its own."""

from __future__ import annotations

import contextlib
import os
import signal
import subprocess
import threading
from functools import partial
from queue import SimpleQueue
from typing import IO

from irregulator.core.system.children import Line, packed, start_child
from irregulator.core.system.threads import background, failure
from irregulator.portfolio.workers import messages as say
from irregulator.portfolio.workers.worker import Inbox

# An engine that listens ends its turn within milliseconds.
_GRACE_SECONDS = 0.25
# Long enough for someone at a notebook to think between two cells.
_IDLE_SECONDS = 300.0


class ProcessWorker:
    """A `Worker` that can be killed, and can serve one solve after another."""

    def __init__(self, group: str) -> None:
        self.group = group
        self.inbox: Inbox | None = None
        self.alive = True
        self.pid: int | None = None
        self._owner = os.getpid()
        self._process: subprocess.Popen[bytes] | None = None
        self._requests: SimpleQueue[bytes | None] = SimpleQueue()
        self._turn: int | None = None
        self._started: int | None = None
        self._stopped: int | None = None
        self._timer: threading.Timer | None = None
        self._killed_for: say.Died | None = None
        self._death: say.Died | None = None
        self._last_words = ""
        self._lock = threading.RLock()
        background("worker", self._live, self._fail)

    def report_to(self, inbox: Inbox) -> None:
        """Join a solve, which hears of a death that came first."""
        with self._lock:
            self.inbox = inbox
            if self._death is not None:
                inbox.put((self, self._death))
            if self._started is None:
                self._kill_after(None)

    def send(self, request: say.Request) -> None:
        """Queue a request. The request is pickled here and now, so that nothing can change it on its way."""
        data = packed(request)
        with self._lock:
            if isinstance(request, say.Start):
                self._turn = request.arm
            self._requests.put(data)

    def stop(self, grace: float = _GRACE_SECONDS) -> None:
        """End the current turn, by force if the engine does not listen. One still loading is left to load."""
        with self._lock:
            if self._turn is not None and self._stopped != self._turn:
                self._stopped = self._turn
                self.send(say.Stop())
                if self._started == self._turn:
                    self._kill_after(grace)

    def rest(self) -> None:
        """Leave a solve: stop, forget its engines, and exit unless needed again soon."""
        with self._lock:
            self.inbox = None
            self.stop()
            self.send(say.Forget(None))
            if self._started is None:
                self._kill_after(_IDLE_SECONDS)

    def kill(self, death: say.Died | None = None) -> None:
        with self._lock:
            self.alive = False
            self._killed_for = self._killed_for or death
            if self._process is not None and self._owner == os.getpid():
                self._process.kill()

    def megabytes(self) -> float:
        """The resident memory of the process."""
        import psutil

        try:
            return psutil.Process(self.pid).memory_info().rss / 1e6 if self.pid and self.alive else 0.0
        except psutil.Error:
            return 0.0

    def _kill_after(self, seconds: float | None) -> None:
        if self._timer is not None:
            self._timer.cancel()
        self._timer = None if seconds is None else threading.Timer(seconds, self.kill)
        if self._timer is not None:
            self._timer.daemon = True
            self._timer.start()

    def _live(self) -> None:
        """Start the process and relay its replies. On Linux it dies with this thread."""
        try:
            process, line = start_child("irregulator.portfolio.workers.child:main", subprocess.PIPE)
        except OSError as error:
            self._deliver(say.Died(say.Cause.COULD_NOT_START, str(error)))
            return
        with self._lock:
            self._process = process
            self.pid = process.pid
            if not self.alive:
                process.kill()
        assert process.stdout and process.stdin and process.stderr
        background("writer", partial(self._write, line, process.stdin), self._fail)
        drain = background("drain", partial(self._drain, process.stderr), self._fail)
        with process.stdout:
            for reply in line:
                self._deliver(reply)
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(_GRACE_SECONDS)
        process.kill()
        code = process.wait()
        drain.join(_GRACE_SECONDS)
        self._deliver(self._killed_for or _death_by(code, self._last_words))

    def _fail(self, error: Exception) -> None:
        """Kill the process and report its death, after a thread that serves it has broken down."""
        self.kill(death := say.Died(say.Cause.THREAD_FAILED, failure(error)))
        self._deliver(death)

    def _deliver(self, reply: say.Reply) -> None:
        with self._lock:
            if isinstance(reply, say.Died):
                self.alive = False
                self._death = reply
                self._requests.put(None)
                self._kill_after(None)
            elif isinstance(reply, say.Started):
                self._started = reply.arm
                if reply.arm == self._stopped:
                    self._kill_after(_GRACE_SECONDS)
            elif isinstance(reply, say.Ended):
                self._started = None
                if reply.arm == self._turn:
                    self._turn = self._stopped = None
                self._kill_after(_IDLE_SECONDS if self.inbox is None else None)
            if self.inbox is not None:
                self.inbox.put((self, reply))

    def _write(self, line: Line, pipe: IO[bytes]) -> None:
        with contextlib.suppress(OSError), pipe:
            while (request := self._requests.get()) is not None:
                line.send_packed(request)

    def _drain(self, pipe: IO[bytes]) -> None:
        with pipe:
            for line in pipe:
                self._last_words = line.decode(errors="replace").strip()[:200] or self._last_words


def _death_by(code: int, last_words: str) -> say.Died:
    if code >= 0:
        return say.Died(say.Cause.EXITED, f"{code} ({last_words})" if last_words else str(code))
    names = {number.value: number.name for number in signal.Signals}
    name = names.get(-code, f"signal {-code}")
    return say.Died(say.Cause.KILLED) if name == "SIGKILL" else say.Died(say.Cause.CRASHED, name)
