"""One call in a process of its own, which can be stopped at once and whose memory can be watched.

The parent sends the work, and later a message if it is to stop. The child sends its reports, and then the
outcome. All of these are pickled, so the work must be a module's function or a `partial` of one.
"""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple, TypeVar

from irregulator.core.errors import IrregulatorError
from irregulator.core.system.children import Line, start_child
from irregulator.core.system.descendants import resident_bytes

T = TypeVar("T")
Report = Callable[[Any], object]

# How soon a stop or a broken limit is noticed. The solver itself looks for a stop as often.
_POLL_SECONDS = 0.05


class GivenUp(IrregulatorError):
    """The process was stopped at a limit, or has died. The message says which."""

    is_over_limit = True


class ProcessDied(GivenUp):
    """The process ended before it had answered."""

    is_over_limit = False


class _Returned(NamedTuple):
    """The child's last message: the value of the work, or its error."""

    value: Any = None
    error: Exception | None = None


def call_apart(call: Callable[[], T], is_late: Callable[[], bool], megabytes: float | None) -> T:
    """Return what `call` returns in another process, or raise what it raises.

    The process is killed, and `GivenUp` raised, once it `is_late` or takes more than `megabytes`.
    """
    work = partial(_without_reports, call)
    return follow_apart(work, threading.Event(), lambda _: None, is_late, megabytes)


def follow_apart(
    work: Callable[[threading.Event, Report], T],
    stop: threading.Event,
    report: Report,
    is_late: Callable[[], bool] = lambda: False,
    megabytes: float | None = None,
) -> T:
    """Run `work(stop, report)` as `call_apart` would. The stop and the reports pass between the processes."""
    process, line = start_child(f"{__name__}:_serve")
    is_sent = threading.Event()
    is_stopping = False
    with suppress(BrokenPipeError), process, ThreadPoolExecutor(1) as thread:
        try:
            reply = thread.submit(_exchange, line, work, is_sent, report)
            while not wait([reply], _POLL_SECONDS).done:
                if is_late():
                    raise GivenUp("the time ran out")
                if megabytes and resident_bytes(process.pid) > megabytes * 2**20:
                    raise GivenUp("the memory ran out")
                # The child takes its first message for the work, so the stop must not overtake that.
                if stop.is_set() and is_sent.is_set() and not is_stopping:
                    is_stopping = True
                    with suppress(OSError):
                        line.send("stop")
        finally:
            process.kill()
    returned = reply.result()
    if returned is None:
        death = ProcessDied("its process died")
        death.add_note(f"Its exit status was {process.wait()}.")
        raise death
    if returned.error is not None:
        raise returned.error
    value: T = returned.value
    return value


def _without_reports(call: Callable[[], T], stop: threading.Event, report: Report) -> T:
    return call()


def _exchange(line: Line, work: object, is_sent: threading.Event, report: Report) -> _Returned | None:
    """Send the work, pass on the child's reports, and return its last message, or None if it dies first."""
    with suppress(OSError):
        line.send(work)
    is_sent.set()
    for message in line:
        if isinstance(message, _Returned):
            return message
        report(message)
    return None


def _serve(line: Line) -> None:
    """Do the work, in the child."""
    work = next(iter(line))
    stop = threading.Event()
    line.listen(lambda _: stop.set())
    try:
        line.send(_Returned(work(stop, line.send)))
    except MemoryError:
        line.send(_Returned(error=GivenUp("the memory ran out")))
    except Exception as error:
        line.send(_Returned(error=error))
