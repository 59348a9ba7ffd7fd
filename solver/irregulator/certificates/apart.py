"""One call in a process of its own, which can be stopped at once and whose memory can be watched."""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from typing import TypeVar

import psutil

from irregulator.core.errors import IrregulatorError
from irregulator.core.processes import python_process
from irregulator.portfolio.deadline import Deadline

T = TypeVar("T")
_POLL_SECONDS = 0.05


class GivenUp(IrregulatorError):
    """The process was stopped, or has died. The message says why."""


def call_apart(call: Callable[[], T], deadline: Deadline, megabytes: float | None) -> T:
    """The result of `call`, which must be a module's function or a `partial` of one. Errors pass on."""
    code = f"from {__name__} import _serve; _serve()"
    process = python_process(code, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    with suppress(BrokenPipeError), process, ThreadPoolExecutor(1) as thread:
        try:
            reply = thread.submit(_exchange, process, pickle.dumps(call))
            while not wait([reply], _POLL_SECONDS).done:
                if deadline.passed():
                    raise GivenUp("the time ran out")
                with suppress(psutil.NoSuchProcess):
                    if megabytes and psutil.Process(process.pid).memory_info().rss > megabytes * 2**20:
                        raise GivenUp("the memory ran out")
        finally:
            process.kill()
    if not reply.done() or reply.exception() or not reply.result():
        raise GivenUp("its process died")
    outcome: T | Exception = pickle.loads(reply.result())
    if isinstance(outcome, Exception):
        raise outcome
    return outcome


def _exchange(process: subprocess.Popen[bytes], request: bytes) -> bytes:
    assert process.stdin and process.stdout
    process.stdin.write(request)
    process.stdin.flush()
    size = int.from_bytes(process.stdout.read(8), "little")
    reply = process.stdout.read(size)
    return reply if len(reply) == size else b""


def _serve() -> None:
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # A library's chatter must not get into the reply.
    call = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_end_with_the_caller, daemon=True).start()
    try:
        reply = pickle.dumps(call())
    except MemoryError:
        reply = pickle.dumps(GivenUp("the memory ran out"))
    except Exception as error:
        reply = pickle.dumps(error)
    replies.writelines((len(reply).to_bytes(8, "little"), reply))
    replies.flush()


def _end_with_the_caller() -> None:
    os.read(0, 1)
    os._exit(1)
