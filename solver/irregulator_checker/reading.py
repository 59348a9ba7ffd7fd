"""The file: a line that names the format, then compressed blocks of integer arrays. None of it is trusted."""

import os
import zlib
from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from irregulator_checker.limits import Invalid, require, room

Ints: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]
Progress: TypeAlias = Callable[[int, int], object]

MAGIC = b"irregulator certificate "
FIRST_LINES = {version: MAGIC + b"%d\n" % version for version in (1, 2, 3)}
FORMULA_MAGIC = b"irregulator formula "
FORMULA_LINE = FORMULA_MAGIC + b"1\n"


class File:
    """A file that is read slice by slice, so that its length costs no memory."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self._path = path
        with open(path, "rb") as file:
            self._piped = None if file.seekable() else file.read()
            self._length = file.seek(0, os.SEEK_END) if self._piped is None else len(self._piped)

    def __len__(self) -> int:
        return self._length

    def __getitem__(self, span: slice) -> bytes:
        if self._piped is not None:
            return self._piped[span]
        start, stop, _ = span.indices(self._length)
        with open(self._path, "rb") as file:
            file.seek(start)
            return file.read(max(stop - start, 0))


Data: TypeAlias = bytes | File


def offsets(counts: Ints) -> Ints:
    """Where each of several consecutive runs begins, and where the last one ends."""
    return np.concatenate(([0], np.cumsum(counts)))


def spread(counts: Ints) -> tuple[Ints, Ints]:
    """All pairs (i, j) with j < counts[i], in order. Its callers make a dozen arrays of that length."""
    room(12 * int(counts.sum()))
    run = np.repeat(np.arange(len(counts)), counts)
    return run, np.arange(len(run)) - offsets(counts)[run]


class ZlibBlock:
    """The zlib stream from `start` to `end`, unpacked one array at a time."""

    def __init__(self, data: Data, start: int, end: int) -> None:
        self._data = data
        self._start = start
        self.end = end
        self.rewind()

    def rewind(self) -> None:
        self.place = self._start
        self._stream = zlib.decompressobj()
        self._ahead = b""

    def ints(self, name: str, low: int, high: int, count: int | None = None) -> Ints:
        """The next array, which must hold `count` numbers from `low` to `high`."""
        head = self.read(5)
        require(len(head) == 5 and head[0] in (1, 2, 4, 8), f"{name}: the array is missing or damaged")
        width = head[0]
        length = int.from_bytes(head[1:], "little")
        require(count in (None, length), f"{name}: {length} numbers where {count} are due")
        room(4 * length)
        planes = np.frombuffer(self.read(width * length), np.uint8)
        require(len(planes) == width * length, f"{name}: the file ends too soon")
        values: Ints = np.stack([*planes.reshape(width, length)], axis=1).view(f"<i{width}").ravel()
        is_inside = not length or low <= int(values.min()) <= int(values.max()) <= high
        require(is_inside, f"{name}: a number is outside {low} .. {high}")
        return values.astype(np.int64)

    def is_over(self) -> bool:
        """Whether no array is left, and if so that the stream is whole."""
        if ahead := self.read(1):
            self._ahead = ahead
            return False
        require(self._stream.eof, "the file ends too soon")
        require(self.place == self.end and not self._stream.unused_data, "data follows the stream")
        return True

    def read(self, count: int) -> bytes:
        """The next `count` bytes, or fewer at the end of the stream."""
        chunks = [self._ahead[:count]]
        self._ahead = self._ahead[count:]
        while (count := count - len(chunks[-1])) and not self._stream.eof:
            packed = self._stream.unconsumed_tail
            if not packed:
                packed = self._data[self.place : min(self.place + 2**18, self.end)]
                self.place += len(packed)
            try:
                chunks.append(self._stream.decompress(packed, count))
            except zlib.error as error:
                raise Invalid(f"the file is damaged ({error})") from None
            if not packed and not chunks[-1]:
                break
        return b"".join(chunks)


def is_formula(data: Data) -> bool:
    """Whether the file is meant as the certificate of a formula, and not of one graph."""
    return data[: len(FORMULA_MAGIC)] == FORMULA_MAGIC


class Reader:
    """The arrays of one block after another.

    A graph's format 1 is a single block, with no length before it.
    """

    def __init__(self, data: Data, progress: Progress | None = None, *, of_formula: bool = False) -> None:
        first = self.first_line = data[: len(FORMULA_LINE if of_formula else FIRST_LINES[1])]
        if of_formula:
            require(is_formula(data), "this is not the certificate of a formula")
            require(first == FORMULA_LINE, "its format is not 1, the one that this checker reads")
        else:
            require(not is_formula(data), "this is the certificate of a formula, and not of one graph")
            require(first.startswith(MAGIC), "this is not a certificate")
            require(first in FIRST_LINES.values(), "its format is not 1, 2 or 3, which this checker reads")
        self.version = int(first.split()[-1])
        self._data = data
        self._progress = progress
        self.has_blocks = first != FIRST_LINES[1]
        self._place = len(first) if self.has_blocks else len(data)
        self.block = self._next() if self.has_blocks else ZlibBlock(data, len(first), len(data))

    def tick(self) -> None:
        """Tell `progress` the bytes read so far, and the bytes in all."""
        if self._progress is not None:
            self._progress(self._place if self.has_blocks else self.block.place, len(self._data))

    def ints(self, name: str, low: int, high: int, count: int | None = None) -> Ints:
        if self._place < len(self._data) and self.block.is_over():
            self.block = self._next()
        return self.block.ints(name, low, high, count)

    def whole_block(self) -> ZlibBlock:
        """The next block, which another thread may then read."""
        require(self.block.is_over(), "a piece does not begin a block")
        return self._next()

    def end(self) -> None:
        require(self.block.is_over() and self._place == len(self._data), "data follows the last step")

    def _next(self) -> ZlibBlock:
        start = self._place + 4
        self._place = start + int.from_bytes(self._data[start - 4 : start], "little")
        require(self._place <= len(self._data), "the file ends too soon")
        return ZlibBlock(self._data, start, self._place)
