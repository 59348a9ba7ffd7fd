"""Text that is mostly integers, cut into rows and fields by numpy instead of line by line."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from irregulator.core.caching import cached_property
from irregulator.core.graph import Flags, Ints

# Blocks that fit the cache are faster than one pass, and Ctrl-C is noticed between them.
_BLOCK = 1 << 18
_MAX_DIGITS = 18
_NEWLINE, _SPACE, _ZERO = b"\n 0"
_WIDE_SPACE = re.compile("[\xa0\u2000-\u200a\u202f\u3000]")


@dataclass(frozen=True, eq=False)
class Ragged:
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

    def column(self, index: int) -> Ints:
        """Field `index` of each row, or -1 where the row is too short."""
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


@dataclass(frozen=True, eq=False)
class Rows(Ragged):
    """The lines of `data` that hold fields. Digits are their number, and a word is minus its first byte."""

    data: bytes

    def starting_with(self, letters: bytes) -> Flags:
        """For each row, whether it starts with one of these characters."""
        first, found = self.values[self.start], np.zeros(len(self), np.bool_)
        for letter in letters:
            found |= first == -letter
        return found

    def without(self, letters: bytes) -> Rows:
        """The rows that start with none of these characters."""
        found = self.starting_with(letters)
        count = int(found.sum())
        # Comments mostly stand at the top, and then a slice spares a copy.
        return self[count:] if found[:count].all() else self[~found]

    def is_unfinished(self, row: int) -> bool:
        """Whether the text stops in this row, before its line end."""
        return self.number(row) > self.data.count(b"\n")

    def text(self, row: int) -> bytes:
        """The line of a row."""
        number = self.number(row)
        if number <= 20 and len(top := self.data[:4096].split(b"\n")) > number:
            return top[number - 1]
        return self.data[self._line_ends[number - 1] + 1 : self._line_ends[number]]

    @cached_property
    def line_count(self) -> int:
        """The number of lines, blank ones included."""
        return self.data.count(b"\n") + (not self.data.endswith(b"\n"))

    @cached_property
    def _line_ends(self) -> Ints:
        ends = np.flatnonzero(np.frombuffer(self.data, np.uint8) == _NEWLINE)
        return np.concatenate(([-1], ends, [len(self.data)]))


def scan(data: bytes) -> Rows:
    """Cut text into fields at white space."""
    if not data.isascii():  # Text pasted from a web page has no-break spaces.
        data = _WIDE_SPACE.sub(" ", data.decode()).encode()
    parts = [_scan_block(block) for block in _blocks(data)]
    values, width = (np.concatenate(part) for part in zip(*parts, strict=True))
    del parts
    line = np.flatnonzero(width)
    width = width[line]
    return Rows(values, np.cumsum(width) - width, width, line + 1, data)


def _blocks(data: bytes) -> Iterator[NDArray[np.uint8]]:
    """Runs of whole lines, each line with its end."""
    start = 0
    while (end := data.find(b"\n", start + _BLOCK) + 1) > 0:
        yield np.frombuffer(data, np.uint8, end - start, start)
        start = end
    yield np.frombuffer(data[start:] + b"\n", np.uint8)


def _scan_block(block: NDArray[np.uint8]) -> tuple[Ints, Ints]:
    """The value of each field, and the number of fields on each line."""
    ink = block > _SPACE
    bounds = np.flatnonzero(np.diff(ink, prepend=False))
    begin, end = bounds[0::2], bounds[1::2]
    length, digit = end - begin, block - np.uint8(_ZERO)
    values, is_number = np.zeros(len(begin), np.int64), length <= _MAX_DIGITS
    for place in range(min(int(length.max(initial=0)), _MAX_DIGITS)):
        digits = digit.take(end - (place + 1), mode="clip") * (length > place)
        is_number &= digits <= 9
        values += digits * np.int64(10**place)
    first = block[begin]
    width = np.diff(np.searchsorted(begin, np.flatnonzero(block == _NEWLINE)), prepend=0)
    return np.where(is_number, values, -first.astype(np.int64)), width
