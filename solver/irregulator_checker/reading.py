"""The file: a line that names the format, then one zlib stream of integer arrays. None of it is trusted."""

import zlib
from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Ints: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]
Progress: TypeAlias = Callable[[int, int], object]

MAGIC = b"irregulator certificate "
FIRST_LINE = MAGIC + b"1\n"
MOST_BYTES = 2**30
"""In the file."""
MOST_NUMBERS = 2**26
"""In any one array, be it read or computed."""
_PIECE = 2**16


class Invalid(Exception):
    """The certificate proves nothing. The message names the step that fails."""


def require(condition: object, complaint: str) -> None:
    if not condition:
        raise Invalid(complaint)


def room(count: int) -> int:
    """The length of an array that is about to be made."""
    require(count <= MOST_NUMBERS, f"it needs an array of more than {MOST_NUMBERS} numbers")
    return count


def offsets(counts: Ints) -> Ints:
    """Where each of several consecutive blocks begins, and where the last one ends."""
    return np.concatenate(([0], np.cumsum(counts)))


def spread(counts: Ints) -> tuple[Ints, Ints]:
    """All pairs (i, j) with j < counts[i], in order."""
    place = np.arange(room(int(counts.sum())))
    block = np.repeat(np.arange(len(counts)), counts)
    return block, place - offsets(counts)[block]


class Reader:
    """Unpacks one array at a time. `tick` tells `progress` the bytes read so far, and the bytes in all."""

    def __init__(self, data: bytes, progress: Progress | None = None) -> None:
        require(data.startswith(MAGIC), "this is not a certificate")
        require(data.startswith(FIRST_LINE), "its format is not 1, the only one that this checker reads")
        require(len(data) <= MOST_BYTES, f"it has more than {MOST_BYTES} bytes")
        self._data, self._place, self._progress = data, len(FIRST_LINE), progress
        self._stream = zlib.decompressobj()

    def tick(self) -> None:
        if self._progress is not None:
            self._progress(self._place, len(self._data))

    def ints(self, name: str, low: int, high: int, count: int | None = None) -> Ints:
        """The next array, which must hold `count` numbers from `low` to `high`."""
        head = self._bytes(5)
        require(len(head) == 5 and head[0] in (1, 2, 4, 8), f"{name}: the array is missing or damaged")
        width, length = head[0], room(int.from_bytes(head[1:], "little"))
        require(count in (None, length), f"{name}: {length} numbers where {count} are due")
        planes = np.frombuffer(self._bytes(width * length), np.uint8)
        require(len(planes) == width * length, f"{name}: the file ends too soon")
        values = planes.reshape(width, length).T.copy().view(f"<i{width}").ravel().astype(np.int64)
        require(((low <= values) & (values <= high)).all(), f"{name}: a number is outside {low} .. {high}")
        return values

    def end(self) -> None:
        require(not self._bytes(1), "data follows the last step")
        require(self._stream.eof, "the file ends too soon")
        require(self._place == len(self._data) and not self._stream.unused_data, "data follows the stream")

    def _bytes(self, count: int) -> bytes:
        """Fewer only at the end of the file."""
        pieces = []
        while count and not self._stream.eof:
            packed = self._stream.unconsumed_tail
            if not packed:
                packed = self._data[self._place : self._place + _PIECE]
                self._place += len(packed)
            try:
                pieces.append(self._stream.decompress(packed, count))
            except zlib.error as error:
                raise Invalid(f"the file is damaged ({error})") from None
            if not packed and not pieces[-1]:
                break
            count -= len(pieces[-1])
        return b"".join(pieces)
