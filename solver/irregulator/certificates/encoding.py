"""Arrays and blocks as the format stores them."""

from __future__ import annotations

import mmap
import os
import tempfile
import zlib
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import IO, Any

import numpy as np
from numpy.typing import ArrayLike

from irregulator_checker.reading import FIRST_LINES, Reader

# Higher levels take five times as long to save 5%.
_COMPRESSION = 3
# A longer file is kept on the disk, and only mapped into memory.
_MOST_IN_MEMORY = 2**28
# A file is copied in pieces of this many bytes.
_CHUNK = 2**22


def encoded(*arrays: ArrayLike) -> bytes:
    """Each array in the fewest bytes a number, all lowest bytes first."""
    chunks = []
    for array in arrays:
        values = np.ravel(array)
        largest = max(int(values.max(initial=0)), ~int(values.min(initial=0)))
        width = next(width for width in (1, 2, 4, 8) if largest < 2 ** (8 * width - 1))
        planes = values.astype(f"<i{width}").view(np.uint8).reshape(-1, width).T
        chunks += [bytes([width]), len(values).to_bytes(4, "little"), planes.tobytes()]
    return b"".join(chunks)


def block(arrays: bytes, *, is_noisy: bool = False) -> bytes:
    """Compress encoded arrays into a block of the file.

    Multipliers are noise with runs of zeros, in which a search for repeats wastes both time and bits.
    """
    stream = zlib.compressobj(_COMPRESSION, strategy=zlib.Z_RLE if is_noisy else zlib.Z_DEFAULT_STRATEGY)
    compressed = stream.compress(arrays) + stream.flush()
    return len(compressed).to_bytes(4, "little") + compressed


class Spool:
    """Blocks that are written as they come: to the file `path`, or to a temporary one once they are many.

    A file is cut back to `length`, the part of it that a checkpoint counts.
    """

    def __init__(self, path: str | None = None, length: int = 0) -> None:
        self.path = path
        self.length = length
        self._file: IO[bytes] = tempfile.SpooledTemporaryFile(_CHUNK) if path is None else open(path, "a+b")  # noqa: SIM115
        self._file.truncate(length)

    def __del__(self) -> None:
        if hasattr(self, "_file"):
            self._file.close()

    @property
    def description(self) -> dict[str, Any]:
        """Its file and length, for a checkpoint that lies in the same folder."""
        return {"file": self.path and os.path.basename(self.path), "length": self.length}

    def append(self, data: bytes) -> None:
        self._file.seek(0, os.SEEK_END)
        self._file.write(data)
        self._file.flush()
        self.length += len(data)

    def sync(self) -> None:
        os.fsync(self._file.fileno())

    def chunks(self) -> Iterator[bytes]:
        for start in range(0, self.length, _CHUNK):
            self._file.seek(start)
            yield self._file.read(min(_CHUNK, self.length - start))


def packed(parts: Iterable[bytes | Spool], folder: str | None = None, version: int = 2) -> bytes:
    """The file that holds these encoded arrays and blocks."""

    def chunks() -> Iterator[bytes]:
        yield FIRST_LINES[version]
        for _, group in groupby(parts, type):
            run = list(group)
            if arrays := b"".join(part for part in run if isinstance(part, bytes)):
                yield block(arrays)
            yield from (chunk for part in run if isinstance(part, Spool) for chunk in part.chunks())

    return joined(chunks(), folder)


def joined(chunks: Iterable[bytes], folder: str | None = None) -> bytes:
    """Concatenate the chunks of a file.

    A long file comes back as a memory map of a temporary file in `folder`, which behaves like bytes.
    """
    with tempfile.SpooledTemporaryFile(_MOST_IN_MEMORY, dir=folder) as file:
        for chunk in chunks:
            file.write(chunk)
        if file.tell() <= _MOST_IN_MEMORY:
            file.seek(0)
            return file.read()
        file.flush()
        return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)  # type: ignore[return-value]


def reader_of(*parts: bytes | Spool) -> Reader:
    """Hands parts of a file to the checker."""
    return Reader(packed(parts))
