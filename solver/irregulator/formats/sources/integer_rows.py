"""Text that is mostly integers, cut into rows and fields by numpy instead of line by line."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from irregulator.core.graph import Flags, Ints

Block = NDArray[np.uint8]

# Blocks that fit the cache are faster than one pass, and Ctrl-C is noticed between them.
_BLOCK = 1 << 17
_MAX_DIGITS = 18
# Digits are read eight at a time, from the end of their field, so as many bytes precede a block.
_MARGIN = b" " * 8
_EACH_BYTE = 0x0101010101010101
_LAST_BYTES = np.array([2**64 - 256 ** (8 - count) for count in range(9)], np.uint64)


@dataclass(frozen=True, eq=False)
class IntegerRows:
    """Rows of integers. Row r is values[start[r] : start[r] + width[r]], and it stands on line `line[r]`."""

    values: Ints
    start: Ints
    width: Ints
    line: Ints

    def __len__(self) -> int:
        return len(self.line)

    def __getitem__(self, which: slice | Flags | Ints) -> Self:
        return self.but(start=self.start[which], width=self.width[which], line=self.line[which])

    def but(self, **changes: Any) -> Self:
        return replace(self, **changes)

    def number(self, row: int) -> int:
        """The line number of a row."""
        return int(self.line[row])

    def codes(self, row: int) -> Ints:
        return self.values[self.start[row] : self.start[row] + self.width[row]]

    def column(self, index: int) -> Ints:
        """Field `index` of each row, or -1 where the row is too short."""
        step = self.width.min(initial=2**62)
        if index < step < 2**62 and self.start[-1] - self.start[0] == (len(self) - 1) * step:
            return self.values[self.start[0] + index :: step][: len(self)]  # Even rows need no copy.
        fields = self.values.take(self.start + index, mode="clip")
        fields[self.width <= index] = -1
        return fields

    def pairs(self, first: int = 0, second: int = 1) -> Ints:
        """Two fields of each row."""
        return np.column_stack((self.column(first), self.column(second)))

    def fields(self) -> tuple[Ints, Ints, Ints]:
        """The row, the position in the row and the value of every field."""
        row = np.repeat(np.arange(len(self)), self.width)
        position = np.arange(len(row)) - (np.cumsum(self.width) - self.width)[row]
        return row, position, self.values[self.start[row] + position]

    def starting_with(self, letters: bytes) -> Flags:
        """For each row of a `scan`, whether it starts with one of these characters."""
        first = self.values[self.start]
        found: Flags = np.any([first == -letter for letter in letters], axis=0)
        return found

    def without(self, letters: bytes) -> Self:
        """The rows that start with none of these characters."""
        return self.dropping(self.starting_with(letters))

    def dropping(self, found: Flags) -> Self:
        """The other rows. Comments and headers mostly stand at the top, and then a slice spares a copy."""
        count = np.count_nonzero(found)
        return self[count:] if found[:count].all() else self[~found]


def scan(data: bytes) -> IntegerRows:
    """Cut text into fields at white space. Digits are their number, and a word is minus its first byte."""
    return joined(map(_scanned, blocks(data)))


def _scanned(block: Block) -> tuple[Ints, Ints]:
    begin, end, width = cut(block)
    values = spelled(block, begin, end)
    words = np.flatnonzero(values < 0)
    values[words] *= block[begin[words]]
    return values, width


def joined(parts: Iterable[tuple[Ints, Ints]]) -> IntegerRows:
    """The rows of some runs of lines, each given by its values and the width of each line."""
    columns = values, start, width, line = [bytearray() for _ in range(4)]  # These grow without a copy.
    lines_above = 0
    for codes, widths in parts:
        filled = np.flatnonzero(widths != 0)
        start += (len(values) // 8 + np.cumsum(widths) - widths)[filled].data
        values += codes.data
        width += widths[filled].data
        line += (lines_above + 1 + filled).data
        lines_above += len(widths)
    return IntegerRows(*(np.frombuffer(column, np.int64) for column in columns))


def blocks(data: bytes, start: int = 0) -> Iterator[Block]:
    """Runs of whole lines from `start` on, each line with its end."""
    if not data.isascii():  # Text pasted from a web page has no-break spaces.
        data = re.sub("[\xa0\u2000-\u200a\u202f\u3000]", " ", data[start:].decode()).encode()
        start = 0
    while (end := data.find(b"\n", start + _BLOCK) + 1) > 0:
        yield np.frombuffer(_MARGIN + data[start:end], np.uint8)
        start = end
    yield np.frombuffer(_MARGIN + data[start:] + b"\n", np.uint8)


def cut(block: Block, separator: str | None = None) -> tuple[Ints, Ints, Ints]:
    """Where each field begins and ends, and the number of fields on each line."""
    is_gap = (block == ord(separator)) | (block == ord("\n")) if separator else block <= ord(" ")
    is_gap[: len(_MARGIN)] = False
    end = np.flatnonzero(is_gap)
    begin = np.append(len(_MARGIN), end[:-1] + 1)
    fields_so_far = np.flatnonzero(block.take(end) == ord("\n")) + 1
    if not separator and not (is_field := begin < end).all():  # A run of spaces is one gap.
        return begin[is_field], end[is_field], np.diff(np.cumsum(is_field)[fields_so_far - 1], prepend=0)
    return begin, end, np.diff(fields_so_far, prepend=0)


def spelled(block: Block, begin: Ints, end: Ints) -> Ints:
    """The number that each field spells in digits alone, or -1. An empty field spells 0."""
    length = end - begin
    eights = np.ndarray(len(block) - 7, "<u8", block, strides=(1,))
    digits = eights[end - 8] ^ ord("0") * _EACH_BYTE
    digits &= _LAST_BYTES.take(length, mode="clip")
    # A byte above 9 has its top bit set, or gets it from this sum.
    is_word = (((digits + (127 - 9) * _EACH_BYTE) | digits) & 128 * _EACH_BYTE) != 0
    # Neighbours merge into numbers of two digits, then of four, and then of eight.
    for size, mask in ((1, 0x00FF00FF00FF00FF), (2, 0x0000FFFF0000FFFF), (4, 0xFFFFFFFF)):
        digits *= 10**size * 256**size + 1
        digits >>= 8 * size
        digits &= mask
    values: Ints = digits.view(np.int64) | -(is_word | (length > _MAX_DIGITS)).view(np.int8)
    if length.max(initial=0) > 8 and len(long := np.flatnonzero((length > 8) & (values >= 0))):
        leading = spelled(block, begin[long], end[long] - 8)
        values[long] = np.where(leading < 0, -1, leading * 10**8 + values[long])
    return values
