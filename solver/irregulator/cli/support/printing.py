"""Printing answers, so that a standard output that is closed or full costs nothing else."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from irregulator.cli.support.terminal import show_status, tell
from irregulator.core.system.standard_output import standard_output

# Within `files_first`, the list that takes the failure to print.
_HELD: ContextVar[list[OSError] | None] = ContextVar("held", default=None)


def emit(text: str, *, apart: bool = False, verdict: str = "") -> None:
    """Print one answer now, after a blank line if it is to stand `apart` from the one before.

    If it cannot be printed, its `verdict` goes to standard error, so that hours of work are not lost.
    """
    show_status("")
    if has_failed():
        return
    try:
        with standard_output() as stream:
            print("\n" * apart + text, file=stream)
    except OSError as error:
        if verdict:
            tell(verdict)
        if (held := _HELD.get()) is None:
            raise
        held.append(error)


def has_failed() -> bool:
    """Whether the command goes on for its files alone."""
    return bool(_HELD.get())


@contextmanager
def files_first(*paths: str | None) -> Iterator[None]:
    """If any of these files was asked for, a failure to print is raised only when the block has ended."""
    held: list[OSError] = []
    token = _HELD.set(held if any(path is not None for path in paths) else None)
    try:
        yield
    finally:
        _HELD.reset(token)
    if held:
        raise held[0]


def abandon_unwritable() -> None:
    """Keep Python from failing on the same buffered text again as it exits, which would change the status."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
