"""Rows of cells, whether they come from text, a sheet, an array or a printed value.

A cell is held as a code. A plain number from 0 up is its own code, and anything else has the code ~i for an
index i. So a layout is checked by numpy, and Python looks at each distinct word only once.
"""

from __future__ import annotations

import re
import unicodedata
from array import array
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from irregulator.core.graph import Flags, Floats, Ints
from irregulator.formats.sources.integer_rows import IntegerRows, joined

BLANK = -1
Comments = list[tuple[int, list[str]]]
Origin = Literal["text", "array", "value"]

_NUMBER = re.compile(r"[+-]?(?:[0-9]++[.,]?[0-9]*+|[.,][0-9]++)(?:[eE][+-]?[0-9]++)?")
# A whole number as it is typed, or as numpy writes it.
_PLAIN = re.compile(r"0|[1-9][0-9]{0,14}|[0-9](?:\.[0-9]+)?[eE]\+0[0-9]")
_ENTRIES = {
    1.0: "(?i)true|yes",
    0.0: "(?i)false|no",
    np.inf: r"(?i)[-+]?inf(?:inity)?|\u221e|na|n/a|nan|null|none|[-.\u2013]",
}
# Larger numbers are words, since a float may not hold them.
PLAIN_BELOW = 10**15


@dataclass(frozen=True, eq=False)
class CellTable(IntegerRows):
    """The rows that hold something, without the blank cells at their ends.

    The code ~i stands for `words[i]`, or if there is none for the number `word_numbers[i]`. Only the origin
    "text", which includes sheets, can have titles among its rows. The fields from `has_header` on are what
    the input has said beside its cells: that the first row is a header, its number of vertices, the number of
    a matrix's first row, its number of rows with the empty ones, and that its edges had attributes.
    """

    words: dict[int, Hashable]
    word_numbers: Floats
    origin: Origin
    separator: str | None = None
    comments: Sequence[tuple[int, list[str]]] = ()
    has_header: bool = False
    order: int = 0
    first_id: int = 0
    height: int = 0
    had_data: bool = False

    def cell(self, code: int) -> Any:
        """What a code stands for."""
        return code if code >= 0 else self.words.get(~code, float(self.word_numbers[~code]))

    def number(self, row: int) -> int:
        """The line of a row, or 0 if it has none."""
        return int(self.line[row]) * (self.origin == "text")

    def cells(self, row: int) -> list[Any]:
        return [self.cell(code) for code in self.codes(row).tolist()]

    def shown(self, row: int) -> str:
        """A row as words for a message."""
        return " ".join(map(str, self.cells(row))).strip()

    def repeats_top(self) -> Flags:
        """Which rows are the first one, or repeat its words as the headers of joined files do."""
        is_repeat = np.zeros(len(self), np.bool_)
        is_repeat[0] = True
        if self.is_word(self.codes(0)).any():
            is_repeat |= (self.pairs() == self[:1].pairs()).all(axis=1) & (self.width == self.width[0])
        return is_repeat

    def numbers(self, codes: Ints) -> Floats:
        """The number that each cell spells, or NaN."""
        numbers: Floats = self.word_numbers.take(~codes, mode="clip")
        np.copyto(numbers, codes, where=codes >= 0)
        return numbers

    def entries(self, codes: Ints, blank: float = 0) -> Floats:
        """Each cell as a weight: a number, 1 or 0 for a truth value, infinity for a gap, or else NaN."""
        weights = self.numbers(codes)
        others = np.flatnonzero(np.isnan(weights))
        weights[others[codes[others] == BLANK]] = blank
        for value, spellings in _ENTRIES.items() if len(others) else ():
            weights[others[self.matches(codes[others], spellings)]] = value
        return weights

    def is_word(self, codes: Ints) -> Flags:
        """For each cell, whether it is neither blank nor a number."""
        found: Flags = (codes < BLANK) & np.isnan(self.word_numbers.take(~codes, mode="clip"))
        return found

    def matches(self, codes: Ints, pattern: str) -> Flags:
        """For each cell, whether it is a word that the pattern matches in full."""
        found = self.is_word(codes)
        if found.any():
            words, inverse = np.unique(codes[found], return_inverse=True)
            fits = [bool(re.fullmatch(pattern, str(self.cell(word)))) for word in words.tolist()]
            found[found] = np.array(fits)[inverse]
        return found


def is_number(cell: object) -> bool:
    """Whether the cell is a number, or spells one with a decimal point or comma."""
    return _NUMBER.fullmatch(cell) is not None if isinstance(cell, str) else isinstance(cell, int | float)


class Codes(dict[Hashable, int]):
    """The code of each cell. Typed words that look alike, whatever their spaces and accents, share one."""

    def __init__(self, origin: Origin) -> None:
        self.words: dict[int, Hashable] = {0: ""}
        self._numbers = array("d", [np.nan])
        self.origin = origin
        self[""] = self[None] = BLANK

    def __missing__(self, cell: Hashable) -> int:
        """Give a code to a cell that is met for the first time."""
        word = cell
        if isinstance(cell, str) and self.origin != "value":
            word = unicodedata.normalize("NFC", cell.replace("\u200b", ""))
            word = word.strip() if "\n" in word else " ".join(word.split())
            word = int(float(word)) if _PLAIN.fullmatch(word) and float(word).is_integer() else word
        if isinstance(word, int | float) and 0 <= word < PLAIN_BELOW and word == int(word):
            self[cell] = int(word)
            return int(word)
        if word not in self:
            self[word] = ~len(self._numbers)
            self.words[len(self._numbers)] = word
            self._numbers.append(float(str(word).replace(",", ".")) if is_number(word) else np.nan)
        return self.setdefault(cell, self[word])

    def table(self, rows: IntegerRows, **details: Any) -> CellTable:
        """The table of these rows of codes."""
        if BLANK in rows.values:  # Each row ends after the last cell so far that is not blank.
            filled = np.append(-1, np.flatnonzero(rows.values != BLANK))
            last = filled[np.searchsorted(filled, rows.start + rows.width) - 1]
            rows = rows.but(width=last + 1 - rows.start)[last >= rows.start]
        numbers = np.frombuffer(self._numbers)
        return CellTable(**vars(rows), words=self.words, word_numbers=numbers, origin=self.origin, **details)

    def of_numbers(self, numbers: Floats) -> Ints:
        """A new code for each of these numbers, none of which is plain."""
        self._numbers.frombytes(numbers.astype(np.float64).view(np.uint8).data)
        return ~np.arange(len(self._numbers) - len(numbers), len(self._numbers))

    def of_lines(self, lines: Iterable[Iterable[Hashable]]) -> tuple[Ints, Ints]:
        """The codes of the cells, and the number of cells on each line."""
        values: list[int] = []
        ends = [0]
        for cells in lines:
            values += map(self.__getitem__, cells)
            ends.append(len(values))
        return np.array(values, np.int64), np.diff(ends).astype(np.int64)


def from_rows(
    rows: Iterable[Iterable[Hashable]], origin: Origin, lines: Any = None, **details: Any
) -> CellTable:
    """The table of these rows of cells, which stand on the given lines, or else on lines 1, 2 and so on."""
    codes = Codes(origin)
    table = codes.table(joined([codes.of_lines(rows)]), **details)
    return table if lines is None else table.but(line=np.asarray(lines, np.int64)[table.line - 1])
