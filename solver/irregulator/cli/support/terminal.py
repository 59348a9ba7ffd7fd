"""Messages for people. Text that came from a file is never allowed to act as a control sequence."""

import os
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress

# Often enough for a clock of whole seconds to run evenly.
_TICK_SECONDS = 0.25


def printable(text: str) -> str:
    """The text with each control or invisible character spelled out as an escape."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


class _StatusLine:
    """The last line of the terminal. While its text is a function, a thread keeps it up to date.

    Every solve on a terminal shows it. Loading tqdm or rich for that would add 13% or 16% to a small one.
    """

    def __init__(self) -> None:
        self.lock = threading.RLock()
        self._text: Callable[[], str] | None = None
        self._is_ticking = False
        self._width = 0

    def show(self, text: str | Callable[[], str]) -> None:
        with self.lock:
            self._text = None if isinstance(text, str) else text
            self._draw(text if isinstance(text, str) else text())
            if self._text is not None and not self._is_ticking:
                self._is_ticking = True
                threading.Thread(target=self._tick, daemon=True, name="irregulator-status").start()

    def wipe(self) -> str:
        """Spaces that blank the line. Windows's classic console would print an escape code as it is."""
        width, self._width = self._width, 0
        return f"\r{' ' * min(width, _room() or width)}\r"

    def _tick(self) -> None:
        while True:
            time.sleep(_TICK_SECONDS)
            with self.lock:
                if self._text is None:
                    self._is_ticking = False
                    return
                self._draw(self._text())

    def _draw(self, line: str) -> None:
        """Replace the line, cut to the terminal's width, since one that wraps could not be replaced."""
        room = _room()
        line = line[: room or None]
        _write(self.wipe() + line)
        # A character may take two columns, and the terminal may echo a ^C behind the text.
        self._width = (room or len(line)) if line else 0


def _room() -> int:
    """The columns that a line can fill without wrapping; 0 if that is not known."""
    try:
        return max(os.get_terminal_size(sys.stderr.fileno()).columns - 1, 0)
    except (OSError, ValueError):
        return 0


_STATUS = _StatusLine()


def tell(message: str) -> None:
    """Write one line to standard error."""
    with _STATUS.lock:
        _write(f"{_STATUS.wipe() if is_live() else ''}irregulator: {printable(message)}\n")


def show_status(line: str | Callable[[], str]) -> None:
    """Replace the status line, if standard error is a terminal. An empty line removes it."""
    if is_live():
        _STATUS.show(line)


def show_stage(name: str) -> None:
    """Show the name on the status line, with a running clock."""
    began = time.monotonic()
    show_status(lambda: f"{clock(time.monotonic() - began)}  {name}")


def clock(seconds: float) -> str:
    minutes, second = divmod(int(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{second:02}" if minutes >= 60 else f"{minutes}:{second:02}"


def is_live() -> bool:
    """Whether someone is watching standard error."""
    return sys.stderr is not None and sys.stderr.isatty()


def _write(text: str) -> None:
    # The answer matters more than the commentary, so a broken standard error stops nothing.
    with suppress(OSError):
        if sys.stderr is not None:
            sys.stderr.write(text)
            sys.stderr.flush()
