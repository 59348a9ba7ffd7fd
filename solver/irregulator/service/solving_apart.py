"""A solve in a process of its own.

Engines always run apart, but reducing a large graph and writing its answers is Python, which on a thread
would hold the interpreter's lock against the event loop.

The server sends the task, and later one byte if the solve is to stop. The process sends each `Progress`.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from typing import IO

from irregulator.core.processes import python_process
from irregulator.portfolio.workers import POOL
from irregulator.service.solving import Progress, solve_here
from irregulator.service.tasks import Task

# How soon a stop is passed on; the solver itself looks for one as often.
_POLL_SECONDS = 0.05


def solve_apart(task: Task, stop: threading.Event, report: Callable[[Progress], object]) -> None:
    """As `solve_here`, but it raises `OSError` if the process dies or cannot start."""
    process = python_process(
        f"from {__name__} import _main; _main()", stdin=subprocess.PIPE, stdout=subprocess.PIPE
    )
    assert process.stdin and process.stdout
    with suppress(BrokenPipeError), process, ThreadPoolExecutor(1) as thread:
        pickle.dump(task, process.stdin)
        process.stdin.flush()
        relay = thread.submit(_relay, process.stdout, report)
        while not relay.done() and not stop.is_set():
            wait([relay], _POLL_SECONDS)
        if not relay.done():
            process.stdin.write(b".")
            process.stdin.flush()
        relay.result()
    if status := process.wait():
        raise ChildProcessError(f"the process of the solve ended with status {status}")


def _relay(pipe: IO[bytes], report: Callable[[Progress], object]) -> None:
    with suppress(EOFError, pickle.UnpicklingError):
        while True:
            report(pickle.load(pipe))


def _main() -> None:
    stop, pipe = threading.Event(), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Whatever a library prints goes to the server's log.

    def send(progress: Progress) -> None:
        pickle.dump(progress, pipe)
        pipe.flush()

    def listen() -> None:
        while sys.stdin.buffer.read(1):
            stop.set()
        os._exit(1)  # The server is gone.

    task = pickle.load(sys.stdin.buffer)
    threading.Thread(target=listen, daemon=True).start()
    solve_here(task, stop, send)
    POOL.close()
    os._exit(0)  # An orderly exit would wait for the lock that `listen` holds on the standard input.
