"""An output that grows batch by batch, and that a checkpoint can cut back to what it has counted."""

from __future__ import annotations

import errno
import io
import os
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from irregulator.core.errors import InputError
from irregulator.core.standard_output import write_bytes
from irregulator.formats.atomic import is_special
from irregulator.survey.solving.solved import Solved


class Mark(NamedTuple):
    """How much of a file is accounted for."""

    length: int = 0
    crc32: int = 0


class Output:
    """Appends after a mark. Whatever a killed run wrote beyond its last checkpoint is cut off first.

    The file is not touched until the first batch has been solved, so a refused run spoils nothing.
    `content` gives the bytes for a batch, and `header` goes before the first. A `path` of None stands for
    standard output.
    """

    def __init__(
        self,
        path: Path | None,
        holds: str,
        mark: Mark,
        content: Callable[[Solved], bytes],
        header: bytes = b"",
    ) -> None:
        self._path, self._start, self._content, self._header = path, mark, content, header
        self._file: io.FileIO | None = None
        self._is_ordinary = path is not None and not is_special(path)
        if path is not None and self._is_ordinary:
            if mark.length and _mark_of(path, mark.length) != mark:
                raise InputError(f"{path} no longer holds the {holds} that the checkpoint has counted")
            _check_writable(path)

    def append(self, mark: Mark, solved: Solved | None) -> Mark:
        """Without a batch, it only makes sure that the file exists and has its header."""
        data = (b"" if mark.length else self._header) + (self._content(solved) if solved else b"")
        if self._path is None:
            write_bytes([data])
        else:
            self._write(self._path, data)
        return Mark(mark.length + len(data), zlib.crc32(data, mark.crc32))

    def sync(self) -> None:
        """Make the content durable, as it must be before a checkpoint counts it."""
        if self._file is not None and self._is_ordinary:
            os.fsync(self._file.fileno())

    def close(self, mark: Mark) -> None:
        """Close, leaving only whole lines that the summary includes."""
        if self._file is not None:
            with self._file:
                if self._is_ordinary:
                    self._file.truncate(mark.length)

    def _write(self, path: Path, data: bytes) -> None:
        try:
            if self._file is None:
                self._file = io.FileIO(path, "a")
                if self._is_ordinary:
                    self._file.truncate(self._start.length)
            rest = memoryview(data)
            while rest:
                rest = rest[self._file.write(rest) :]
        except OSError as error:
            raise OSError(error.errno, error.strerror, os.fspath(path)) from None


def _check_writable(path: Path) -> None:
    """Fail now: the first batch may take hours, and by then another output has been overwritten."""
    if path.exists():
        os.close(os.open(path, os.O_WRONLY))
    elif not os.access(folder := path.resolve().parent, os.W_OK):
        cause = errno.EACCES if folder.exists() else errno.ENOENT
        raise OSError(cause, os.strerror(cause), os.fspath(path))


def _mark_of(path: Path, length: int) -> Mark:
    done = crc32 = 0
    if path.is_file():
        with path.open("rb") as file:
            while chunk := file.read(min(length - done, 1 << 20)):
                done, crc32 = done + len(chunk), zlib.crc32(chunk, crc32)
    return Mark(done, crc32)
