"""Checks of the files to write, made early so that a slip costs neither a search nor another file."""

import errno
import os
from collections.abc import Iterable

from irregulator.core.errors import InputError


def require_own_file(what: str, path: str, others: Iterable[str | None]) -> None:
    """Refuse an output that is no file name, or would overwrite one of the others."""
    if path in ("", "-") or os.path.realpath(path) in {os.path.realpath(other) for other in others if other}:
        raise InputError(f"{what} needs a file of its own, and {path!r} is not one")


def require_place(path: str) -> None:
    """Refuse a path at which no file can be."""
    if os.path.isdir(path):
        raise OSError(errno.EISDIR, os.strerror(errno.EISDIR), path)
    if not os.path.isdir(os.path.dirname(path) or "."):
        raise OSError(errno.ENOENT, "its folder does not exist", path)


def same_file(output: str, source: str) -> bool:
    """Whether writing `output` would replace `source`, which may be - for standard input."""
    try:
        return os.path.isfile(output) and os.path.samefile(output, 0 if source == "-" else source)
    except OSError:
        return False
