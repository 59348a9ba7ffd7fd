"""The one rule for every file that a command writes: it replaces nothing but an earlier file of its own kind.

A command calls `claim` before its search. Where files of one kind can be better or worse, their writer also
keeps the better: `kept_results` and `certifying` in `cli/support`, and each checkpoint for itself.
"""

import errno
import json
import os
import re
import zlib
from collections.abc import Sequence
from contextlib import suppress
from enum import Enum
from pathlib import Path
from typing import Any, TypeAlias

from irregulator.core.errors import InputError
from irregulator.formats.atomic import is_special

Place: TypeAlias = str | os.PathLike[str]

# Every kind shows well within this many bytes.
_HEAD_BYTES = 1 << 16


class Kind(Enum):
    """What an output holds: its name in a message, and a pattern for its start. The first match counts."""

    CERTIFICATE = "a certificate", r"irregulator certificate "
    FORMULA = "the certificate of a formula", r"irregulator formula "
    CHECKPOINT = "a checkpoint", r"PK\x03\x04.{0,110}?((?<!_)0\.npy|content\.json)"
    SURVEY_CHECKPOINT = "a survey's checkpoint", r'\s*\{[^{]*"irregulator-survey-checkpoint"'
    ROWS = "a survey's rows", r'format_version,source,line,|\{"format_version":\d+,"source":'
    RESULT = "a result", r'\s*\{([^{}]|\{[^{}]*\})*?"deleted_edges"'  # In a summary that key lies deeper.
    MAP = "a variable map", r'\{"format_version": \d+, "format": "[\w-]+", "at_most"'
    MODEL = "a model", r"p w?cnf |h (-?\d+ )+0\n|1 -1 0\n|Minimize\n size:|NAME +irregulator\n"
    # Edges can look like clauses, but they hold no negative number and do not end in a lone 0.
    DRAT = "a DRAT proof", r"((d )?([1-9]\d* )+0\n)*(0\n\Z|(d )?([1-9]\d* )*-\d+ (-?\d+ )*0\n)"
    # Of PDF, TikZ and DOT only our own count, since the others may be a paper or a graph.
    PICTURE = (
        "a picture",
        r"(<\?xml[^>]*>\s*)?<(!DOCTYPE )?svg|\\x89PNG|%PDF-1\.4\n%\\xac\\xdc \\xab\\xba"
        r"|\\begin\{tikzpicture\}\[x=1pt, y=-1pt|graph irregulator \{\n  graph \[layout=neato",
    )
    # graph6 has no room for a signature, so these are known by the receipt that `sign` leaves.
    SELECTION = "a survey's graphs", r"(?!)"
    NOTHING = "nothing", r"\s*\Z"
    OTHER = "other data", r""

    def __init__(self, title: str, start: str) -> None:
        self.title = title
        self.start = start


def claim(inputs: Sequence[Any], *outputs: tuple[Place | None, Kind | None]) -> None:
    """Raise an error unless every output can be written with no loss. Nothing is written yet.

    An input is a path of a file or a folder, - for standard input, or an open file; anything else is ignored.
    So is an output whose path is None. One whose kind is None has been recognised by the caller.
    """
    taken: set[str] = set()
    for path, kind in ((os.fspath(path), kind) for path, kind in outputs if path is not None):
        if path in ("", "-") or os.path.realpath(path) in taken:
            raise InputError(f"each output needs a file of its own, and {path!r} is not one")
        taken.add(os.path.realpath(path))
        if any(_reads(source, path) for source in inputs):
            raise InputError(f"{path} is an input, and would be overwritten; choose another name")
        if is_special(path):
            continue
        _require_writable(path)
        found = kind_of(path)
        if kind is None or found in (kind, Kind.NOTHING):
            continue
        if kind is not Kind.SELECTION or not _is_signed(path, inputs):
            held = "part of the input" if _lies_in(inputs, path) and found is Kind.OTHER else found.title
            raise refusal(path, held, kind.title)


def refusal(path: Place, held: str, new: str) -> InputError:
    """The error for a file that holds `held`, where `new` was to go."""
    return InputError(
        f"{os.fspath(path)} holds {held}, which would be lost to {new}; choose another name, or remove it"
    )


def kind_of(path: Place) -> Kind:
    """What a file holds. A pipe cannot be looked into without spoiling it, so it counts as empty."""
    if is_special(path) or not os.path.isfile(path):
        return Kind.NOTHING
    with open(path, "rb") as file:
        head = file.read(_HEAD_BYTES)
    text = head.decode(json.detect_encoding(head), "backslashreplace")
    return next(kind for kind in Kind if re.match(kind.start, text, re.DOTALL))


def sign(path: Place, inputs: Sequence[Any], mark: tuple[int, int]) -> None:
    """Leave a hidden receipt, which lets a later survey replace this file for as long as it has this mark."""
    with suppress(OSError):  # Without a receipt the file is only safer.
        hidden_beside(path, "receipt").write_text(_receipt(path, inputs, mark))


def mark_of(path: Place, most: int) -> tuple[int, int]:
    """The length and the CRC-32 of a file's first `most` bytes."""
    length = crc32 = 0
    if os.path.isfile(path):
        with open(path, "rb") as file:
            while chunk := file.read(min(most - length, 1 << 20)):
                length += len(chunk)
                crc32 = zlib.crc32(chunk, crc32)
    return length, crc32


def hidden_beside(path: Place, suffix: str) -> Path:
    """A name for a file that goes with this one, and that the survey of a folder passes over."""
    target = Path(path).resolve()
    return target.with_name(f".{target.name}.{suffix}")


def same_file(source: Any, path: Place) -> bool:
    """Whether an input, as `claim` takes them, is this ordinary file."""
    try:
        is_named = isinstance(source, str | os.PathLike)
        place = (0 if source == "-" else source) if is_named else source.fileno()
        return os.path.isfile(path) and os.path.samefile(place, path)
    except (AttributeError, OSError, ValueError):
        return False


def _reads(source: Any, path: str) -> bool:
    """Whether the input is this file, or a folder with a link to it."""
    if _is_folder(source) and os.path.isfile(path):
        return any(link.is_symlink() and same_file(link, path) for link in Path(source).rglob("*"))
    return same_file(source, path)


def _is_signed(path: str, inputs: Sequence[Any]) -> bool:
    receipt = hidden_beside(path, "receipt")
    if not receipt.is_file():
        return False
    return receipt.read_text(errors="replace") == _receipt(path, inputs, mark_of(path, os.path.getsize(path)))


def _receipt(path: Place, inputs: Sequence[Any], mark: tuple[int, int]) -> str:
    """The text of a receipt. Graphs selected into a folder from elsewhere are input to a survey of it."""
    return f"{mark[0]} {mark[1]} {'inside' if _lies_in(inputs, path) else 'outside'}\n"


def _lies_in(inputs: Sequence[Any], path: Place) -> bool:
    return any(
        Path(source).resolve() in Path(path).resolve().parents for source in filter(_is_folder, inputs)
    )


def _is_folder(source: Any) -> bool:
    return isinstance(source, str | os.PathLike) and os.path.isdir(source)


def _require_writable(path: str) -> None:
    folder = os.path.dirname(os.path.realpath(path))
    if os.path.isdir(path):
        raise OSError(errno.EISDIR, os.strerror(errno.EISDIR), path)
    if not os.path.isdir(folder):
        raise OSError(errno.ENOENT, "its folder does not exist", path)
    if not os.access(folder, os.W_OK) or (os.path.exists(path) and not os.access(path, os.W_OK)):
        raise OSError(errno.EACCES, os.strerror(errno.EACCES), path)
