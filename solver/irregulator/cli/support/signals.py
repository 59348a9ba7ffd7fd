"""Ctrl-C and SIGTERM, both turned into one KeyboardInterrupt.

The interrupt is raised in whatever code is running, and some code swallows it: a finaliser, or a library
that is being imported. So it is raised again until it has left the command, or the command has called `heed`.
"""

import _thread
import math
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any

# Impatient users and process managers repeat a signal. A repeat must not cut short the saving of the answer.
_GRACE_SECONDS = 2.0
# Too short a delay for a user to notice.
_REMINDER_SECONDS = 0.1


class Interruption:
    """The signal handler. `status` is the exit status that the shell expects for the signal received."""

    def __init__(self) -> None:
        self.status = 128 + signal.SIGINT
        self._raised_at = -math.inf
        self._insists = self._is_reminder = False
        self._sending = threading.Lock()

    def __call__(self, number: int, frame: FrameType | None) -> None:
        if self._is_reminder:
            self._is_reminder = False
            if self._insists and not _is_unwinding():
                raise KeyboardInterrupt
        elif time.monotonic() - self._raised_at >= _GRACE_SECONDS:
            is_first = self._raised_at == -math.inf
            self.status = 128 + number
            self._raised_at = time.monotonic()
            if is_first and self._insists:
                # `threading` takes locks, which the interrupted code may hold.
                _thread.start_new_thread(self._remind, (threading.get_ident(),))
            raise KeyboardInterrupt

    @contextmanager
    def insisting(self) -> Iterator[None]:
        """No interrupt is lost within this block, or leaves it disguised as a failed import."""
        report = sys.unraisablehook

        def report_others(lost: Any) -> None:
            if not isinstance(lost.exc_value, KeyboardInterrupt):
                report(lost)

        self._insists = True
        sys.unraisablehook = report_others
        try:
            yield
        except Exception as error:
            disguised = isinstance(error, ImportError) or isinstance(error.__cause__, KeyboardInterrupt)
            if disguised and self._raised_at > -math.inf:
                raise KeyboardInterrupt from None
            raise
        finally:
            self.heed()
            sys.unraisablehook = report

    def heed(self) -> None:
        """Stop the reminders. None is sent after this, when the signal might have another handler."""
        self._insists = False
        with self._sending:
            pass

    def _remind(self, main_thread: int) -> None:
        while True:
            time.sleep(_REMINDER_SECONDS)
            with self._sending:
                if not self._insists:
                    return
                # A server installs its own handler, to which a second signal means "quit by force".
                is_installed = isinstance(signal.getsignal(signal.SIGINT), Interruption)
                if is_installed and not self._is_reminder:
                    self._is_reminder = True
                    if sys.platform == "win32":
                        _thread.interrupt_main()
                    else:  # Only a real signal ends a blocking call.
                        signal.pthread_kill(main_thread, signal.SIGINT)


def heed() -> None:
    """Stop the reminders, for a command that catches the interrupt and has work to finish after that."""
    if isinstance(handler := signal.getsignal(signal.SIGINT), Interruption):
        handler.heed()


def _is_unwinding() -> bool:
    """Whether an `except`, `finally` or `with` is at work for an interrupt, and must be left to finish."""
    error = sys.exception()
    while error is not None and not isinstance(error, KeyboardInterrupt):
        error = error.__context__
    return error is not None


@contextmanager
def interruptible() -> Iterator[Interruption]:
    """Handle both signals for the length of the block."""
    handler = Interruption()
    on_main_thread = threading.current_thread() is threading.main_thread()
    numbers = (signal.SIGINT, signal.SIGTERM) if on_main_thread else ()
    previous = {number: signal.signal(number, handler) for number in numbers}
    try:
        yield handler
    finally:
        for number, old in previous.items():
            signal.signal(number, old)
