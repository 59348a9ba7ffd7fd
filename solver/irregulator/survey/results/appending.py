"""An output that grows batch by batch, and that a checkpoint can cut back to what it has counted."""

from __future__ import annotations

import io
import os
import shutil
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from irregulator.core.errors import InputError
from irregulator.core.system.standard_output import write_bytes
from irregulator.formats.atomic import is_special, put_in_place
from irregulator.outputs import Kind, hidden_beside, kind_of, mark_of, sign
from irregulator.survey.solving.solved import Solved


class OutputMark(NamedTuple):
    """How much of a file is accounted for."""

    length: int = 0
    crc32: int = 0


class Output:
    """Appends after a mark. Whatever a killed run wrote beyond its last checkpoint is cut off first.

    No file is touched until the first batch has been solved. If an earlier survey's file is at `path`, the
    new one grows in a `draft` until `finish` is called. `content` gives the bytes for a batch, and `header`
    goes before the first. A `path` of None stands for standard output. `graphs` is the survey's input.
    """

    def __init__(
        self,
        path: Path | None,
        kind: Kind,
        graphs: Any,
        mark: OutputMark,
        content: Callable[[Solved], bytes],
        header: bytes = b"",
    ) -> None:
        self.path = path
        self.kind = kind
        self._graphs = graphs
        self._start = mark
        self._content = content
        self._header = header
        self._file: io.FileIO | None = None
        self._is_ordinary = path is not None and not is_special(path)
        self.draft = _draft_for(path, kind, mark) if path is not None and self._is_ordinary else None

    @property
    def is_resumed(self) -> bool:
        """Whether a checkpoint vouches for the file at `path`."""
        return self._start.length > 0 and self.draft is None

    def append(self, mark: OutputMark, solved: Solved | None) -> OutputMark:
        """Write a batch. Without one, only make sure that the file exists and has its header."""
        data = (b"" if mark.length else self._header) + (self._content(solved) if solved else b"")
        longer = OutputMark(mark.length + len(data), zlib.crc32(data, mark.crc32))
        if self.path is None:
            write_bytes([data])
        elif data or self._file is None:
            self._write(self.path, data)
            self._sign(longer)
        return longer

    def sync(self) -> None:
        """Make the content durable, as it must be before a checkpoint counts it."""
        if self._file is not None and self._is_ordinary:
            os.fsync(self._file.fileno())

    def close(self, mark: OutputMark) -> None:
        """Close, leaving only whole lines that the summary includes."""
        if self._file is not None:
            with self._file:
                if self._is_ordinary:
                    self._file.truncate(mark.length)
                    self.sync()
            self._sign(mark)

    def finish(self, mark: OutputMark) -> None:
        """Let the closed draft take the place of the earlier file."""
        if self.path is not None and self.draft is not None:
            put_in_place(self.draft, os.path.realpath(self.path))
            self.draft = None
            self._sign(mark)

    def _write(self, path: Path, data: bytes) -> None:
        try:
            if self._file is None:
                self._file = io.FileIO(self.draft or path, "a")
                if self._is_ordinary:
                    self._file.truncate(self._start.length)
                if self.draft:
                    with suppress(OSError):  # Some file systems have no permissions.
                        shutil.copymode(path, self.draft)
            rest = memoryview(data)
            while rest:
                rest = rest[self._file.write(rest) :]
        except OSError as error:
            raise OSError(error.errno, error.strerror, os.fspath(path)) from None

    def _sign(self, mark: OutputMark) -> None:
        if self.kind is Kind.SELECTION and self.path is not None and self._is_ordinary and not self.draft:
            sign(self.path, [self._graphs], mark)


def _draft_for(path: Path, kind: Kind, mark: OutputMark) -> Path | None:
    """The draft to begin or to go on with, or None if the output grows at `path` itself."""
    draft = hidden_beside(path, "partial")
    if not mark.length:
        return None if kind_of(path) is Kind.NOTHING else draft
    if mark_of(draft, mark.length) == mark:
        return draft
    if mark_of(path, mark.length) != mark:
        raise InputError(f"{path} no longer holds {kind.title} as the checkpoint has counted them")
    return None
