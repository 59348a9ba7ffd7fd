"""A solve in a process of its own.

Engines always run apart, but reducing a large graph and writing its answers is Python, which on a thread
would hold the interpreter's lock against the event loop.

The server sends the task, and later a message if the solve is to stop. The process sends each `Progress`.
"""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress

from irregulator.core.system.children import Line, start_child
from irregulator.portfolio.workers.pool import POOL
from irregulator.service.solving import Progress, solve_here
from irregulator.service.tasks import Task

# How soon a stop is passed on; the solver itself looks for one as often.
_POLL_SECONDS = 0.05


def solve_apart(task: Task, stop: threading.Event, report: Callable[[Progress], object]) -> None:
    """As `solve_here`, but it raises `OSError` if the process dies or cannot start."""
    process, line = start_child(f"{__name__}:_main")
    with suppress(BrokenPipeError), process, ThreadPoolExecutor(1) as thread:
        line.send(task)
        relay = thread.submit(_relay, line, report)
        while not relay.done() and not stop.is_set():
            wait([relay], _POLL_SECONDS)
        if not relay.done():
            line.send("stop")
        relay.result()
    if status := process.wait():
        raise ChildProcessError(f"the process of the solve ended with status {status}")


def _relay(line: Line, report: Callable[[Progress], object]) -> None:
    for progress in line:
        report(progress)


def _main(line: Line) -> None:
    task, stop = next(iter(line)), threading.Event()
    line.listen(lambda _: stop.set())
    solve_here(task, stop, line.send)
    POOL.close()
