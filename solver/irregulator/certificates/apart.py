"""One call in a process of its own, which can be stopped at once and whose memory can be watched."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from typing import Any, TypeVar

import psutil

from irregulator.core.errors import IrregulatorError
from irregulator.core.system.children import Line, start_child
from irregulator.portfolio.deadline import Deadline

T = TypeVar("T")
_POLL_SECONDS = 0.05
_DIED = "its process died"


class GivenUp(IrregulatorError):
    """The process was stopped, or has died. The message says why."""

    @property
    def is_over_limit(self) -> bool:
        return str(self) != _DIED


def call_apart(call: Callable[[], T], deadline: Deadline, megabytes: float | None) -> T:
    """The result of `call`, which must be a module's function or a `partial` of one. Errors pass on."""
    process, line = start_child(f"{__name__}:_serve")
    with suppress(BrokenPipeError), process, ThreadPoolExecutor(1) as thread:
        try:
            reply = thread.submit(_exchange, line, call)
            while not wait([reply], _POLL_SECONDS).done:
                if deadline.passed():
                    raise GivenUp("the time ran out")
                with suppress(psutil.NoSuchProcess):
                    if megabytes and _resident(psutil.Process(process.pid)) > megabytes * 2**20:
                        raise GivenUp("the memory ran out")
        finally:
            process.kill()
    outcome: T | Exception = reply.result() if reply.done() else GivenUp(_DIED)
    if isinstance(outcome, Exception):
        raise outcome
    return outcome


def _resident(process: psutil.Process) -> int:
    return sum(each.memory_info().rss for each in (process, *process.children(recursive=True)))


def _exchange(line: Line, call: Callable[[], object]) -> Any:
    with suppress(OSError):
        line.send(call)
    return next(iter(line), GivenUp(_DIED))


def _serve(line: Line) -> None:
    call = next(iter(line))
    line.listen(lambda _: None)
    try:
        line.send(call())
    except MemoryError:
        line.send(GivenUp("the memory ran out"))
    except Exception as error:
        line.send(error)
