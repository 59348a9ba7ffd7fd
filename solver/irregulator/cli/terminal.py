"""Messages for people. Text that came from a file is never allowed to act as a control sequence."""

import sys
from contextlib import suppress

_CLEAR_LINE = "\r\x1b[K"


def printable(text: str) -> str:
    """The text with each control or invisible character spelled out as an escape."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def tell(message: str) -> None:
    """Write one line to standard error."""
    show_status("")
    _write(f"irregulator: {printable(message)}\n")


def show_status(line: str) -> None:
    """Replace the status line, if standard error is a terminal. An empty line removes it."""
    if is_live():
        _write(_CLEAR_LINE + line)


def is_live() -> bool:
    """Whether someone is watching standard error."""
    return sys.stderr is not None and sys.stderr.isatty()


def _write(text: str) -> None:
    # The answer matters more than the commentary, so a broken standard error stops nothing.
    with suppress(OSError):
        if sys.stderr is not None:
            sys.stderr.write(text)
            sys.stderr.flush()
