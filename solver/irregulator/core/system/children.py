"""The one way to start a process that works for this one: a function, with a private line for pickles.

Unlike `multiprocessing`, this neither re-imports the caller's script nor forks beside solver threads, and it
is allowed in a daemonic process. A child ends with its parent, and on Linux with the thread that started it.
"""

from __future__ import annotations

import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from importlib import import_module
from typing import IO, Any, NoReturn

from irregulator.core.system.processes import python_process
from irregulator.core.system.threads import background, failure

_BOOT = f"from {__name__} import serve; serve(sys.argv[1], int(sys.argv[2]))"
_PR_SET_PDEATHSIG = 1
_LENGTH_BYTES = 8


def packed(message: object) -> bytes:
    return pickle.dumps(message, pickle.HIGHEST_PROTOCOL)


class Line:
    """One end of the line. Any thread may send. One may iterate over what arrives, until the line closes."""

    def __init__(self, incoming: IO[bytes], outgoing: IO[bytes]) -> None:
        self._incoming = incoming
        self._outgoing = outgoing
        self._sending = threading.Lock()

    def send(self, message: object) -> None:
        self.send_packed(packed(message))

    def send_packed(self, data: bytes) -> None:
        with self._sending:
            self._outgoing.writelines((len(data).to_bytes(_LENGTH_BYTES), data))
            self._outgoing.flush()

    def __iter__(self) -> Iterator[Any]:
        """Yield each message.

        A message that is cut short is the sign of a death, and so an end like any other.
        """
        while len(head := self._incoming.read(_LENGTH_BYTES)) == _LENGTH_BYTES:
            if len(data := self._incoming.read(length := int.from_bytes(head))) < length:
                return
            yield pickle.loads(data)

    def listen(self, receive: Callable[[Any], object]) -> None:
        """For a child: pass on each message from a thread, and end the process when the parent has gone."""

        def relay() -> None:
            for message in self:
                receive(message)
            os._exit(0)

        background("listener", relay, die)


def start_child(target: str, stderr: int | None = None) -> tuple[subprocess.Popen[bytes], Line]:
    """Run the function "module:name" in a new process, with its end of the line as the argument."""
    pipe = subprocess.PIPE
    process = python_process(_BOOT, target, str(os.getpid()), stdin=pipe, stdout=pipe, stderr=stderr)
    assert process.stdout and process.stdin
    return process, Line(process.stdout, process.stdin)


def serve(target: str, parent: int) -> None:
    """Run the target, as the child's main function.

    It exits at once when the target returns, whatever its threads are doing.
    """
    if sys.platform == "linux":
        import ctypes

        # The closed pipe goes unnoticed while a solver holds the GIL; the kernel's signal does not.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        if os.getppid() != parent:
            return
    line = _private_line()
    module, name = target.split(":")
    try:
        getattr(import_module(module), name)(line)
    except Exception as error:
        die(error)
    os._exit(0)


def die(error: Exception) -> NoReturn:
    """End a child, with one last line on standard error."""
    try:
        os.write(2, f"its process {' '.join(failure(error).split())}\n".encode(errors="replace"))
    finally:
        os._exit(1)


def _private_line() -> Line:
    """Move the pipes away from the standard streams.

    A library that prints must not write among the replies. And on Windows, a library that looks at standard
    input while it loads, as OpenBLAS does, waits for as long as another thread is reading from it.
    """
    line = Line(os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb"))
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    os.dup2(2, 1)
    return line
