"""Worker processes, and the pool that keeps them warm between solves.

Workers are plain subprocesses. Unlike `multiprocessing`, that neither re-imports the caller's script
nor forks beside solver threads, and it is allowed in a daemonic process.
"""

from __future__ import annotations

import atexit
import contextlib
import json
import os
import pickle
import signal
import subprocess
import sys
import threading
from queue import SimpleQueue
from typing import IO

from irregulator.portfolio import messages as say

_BOOT = (
    "import json, sys; sys.path[:] = json.loads(sys.argv[1]); "
    "from irregulator.portfolio.child import main; main(int(sys.argv[2]))"
)
_GRACE_SECONDS = 0.25
_COMPILE_GRACE_SECONDS = 120.0
_IDLE_SECONDS = 300.0

Inbox = SimpleQueue[tuple["Worker", say.Reply]]


class Worker:
    """One process. No method blocks, however the process behaves; replies arrive in `inbox`."""

    def __init__(self, lane: str) -> None:
        self.lane = lane
        self.inbox: Inbox | None = None
        self.alive = True
        self.compiling = False
        self.pid: int | None = None
        self._owner = os.getpid()
        self._process: subprocess.Popen[bytes] | None = None
        self._requests: SimpleQueue[say.Request | None] = SimpleQueue()
        self._turn: int | None = None
        self._timer: threading.Timer | None = None
        self._cause: str | None = None
        self._last_words = ""
        self._lock = threading.RLock()
        threading.Thread(target=self._live, daemon=True, name="irregulator-worker").start()

    def send(self, request: say.Request) -> None:
        with self._lock:
            if isinstance(request, say.Start):
                if self._turn is None:
                    self._kill_after(None)
                self._turn = request.track
            self._requests.put(request)

    def stop(self, grace: float = _GRACE_SECONDS) -> None:
        """End the current turn, by force if the engine does not listen."""
        with self._lock:
            if self._turn is not None and self._timer is None:
                self.send(say.Stop())
                self._kill_after(grace)

    def rest(self) -> None:
        """Leave a solve: stop, forget its engines, and exit unless needed again soon."""
        with self._lock:
            self.inbox = None
            self.stop()
            self.send(say.Forget(None))
            if self._turn is None:
                self._kill_after(_IDLE_SECONDS)

    def kill(self, cause: str | None = None) -> None:
        with self._lock:
            self.alive, self._cause = False, self._cause or cause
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
            process = _spawn()
        except OSError as error:
            self._deliver(say.Died(f"could not start: {error}"))
            return
        with self._lock:
            self._process, self.pid = process, process.pid
            if not self.alive:
                process.kill()
        assert process.stdout is not None
        threading.Thread(target=self._write, args=(process.stdin,), daemon=True).start()
        threading.Thread(target=self._drain, args=(process.stderr,), daemon=True).start()
        with contextlib.suppress(Exception), process.stdout:
            while True:
                self._deliver(pickle.load(process.stdout))
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(_GRACE_SECONDS)
        process.kill()
        code = process.wait()
        self._requests.put(None)
        self._deliver(say.Died(self._cause or _describe_exit(code, self._last_words)))

    def _deliver(self, reply: say.Reply) -> None:
        with self._lock:
            if isinstance(reply, say.Compiling):
                if self._turn is not None and self._timer is not None:
                    self.compiling = True
                    self._kill_after(_COMPILE_GRACE_SECONDS)
                return
            if isinstance(reply, say.Died):
                self.alive = False
                self._kill_after(None)
            elif isinstance(reply, say.Ended):
                self.compiling = False
                if reply.track == self._turn:
                    self._turn = None
                self._kill_after(_IDLE_SECONDS if self.inbox is None and self._turn is None else None)
                if self.inbox is None and self._turn is not None:
                    self._kill_after(_GRACE_SECONDS)
            if self.inbox is not None:
                self.inbox.put((self, reply))

    def _write(self, pipe: IO[bytes]) -> None:
        with contextlib.suppress(OSError), pipe:
            while (request := self._requests.get()) is not None:
                pickle.dump(request, pipe, pickle.HIGHEST_PROTOCOL)
                pipe.flush()

    def _drain(self, pipe: IO[bytes]) -> None:
        with pipe:
            for line in pipe:
                self._last_words = line.decode(errors="replace").strip()[:200] or self._last_words


def _spawn() -> subprocess.Popen[bytes]:
    path = json.dumps([os.path.abspath(entry) for entry in sys.path if isinstance(entry, str)])
    return subprocess.Popen(
        [sys.executable, "-P", "-c", _BOOT, path, str(os.getpid())],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
        start_new_session=True,  # Ctrl-C is for the caller, who still needs the last replies.
    )


def _describe_exit(code: int, last_words: str) -> str:
    if code < 0:
        return f"was killed by {signal.Signals(-code).name}"
    return f"exited with status {code}" + (f" ({last_words})" if last_words else "")


class _Pool:
    """Idle workers, by lane: the workers of a lane have already imported its libraries."""

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self._idle: list[Worker] = []
        self._lock = threading.Lock()

    def take(self, lane: str, inbox: Inbox) -> Worker:
        with self._lock:
            self._idle = [worker for worker in self._idle if worker.alive]
            ready = [worker for worker in self._idle if worker.lane == lane and not worker.compiling]
            worker = ready[0] if ready else Worker(lane)
            if ready:
                self._idle.remove(worker)
        worker.inbox = inbox
        if not worker.alive:
            inbox.put((worker, say.Died("exited before its first turn")))
        return worker

    def give_back(self, workers: list[Worker]) -> None:
        for worker in workers:
            worker.rest()
        with self._lock:
            self._idle[:0] = workers

    def close(self) -> None:
        with self._lock:
            idle, self._idle = self._idle, []
        for worker in idle:
            worker.kill()


POOL = _Pool()
atexit.register(POOL.close)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=POOL.reset)
