"""Rows of cells, whether they come from text, a sheet, an array or a printed value.

A cell is held as a code. A plain number from 0 up is its own code, and anything else has the code ~i for an
index i. So a layout is checked by numpy, and Python looks at each distinct word only once.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from irregulator.core.graph import Flags, Floats, Ints
from irregulator.formats.sources.rows import Ragged

BLANK = -1
Origin = Literal["text", "array", "value"]

_NUMBER = re.compile(r"[+-]?(?:[0-9]++[.,]?[0-9]*+|[.,][0-9]++)(?:[eE][+-]?[0-9]++)?")
# A whole number as it is typed, or as numpy writes it.
_PLAIN = re.compile(r"0|[1-9][0-9]{0,14}|[0-9](?:\.[0-9]+)?[eE]\+0[0-9]")
_ENTRIES = {
    1.0: re.compile("(?i)true|yes"),
    0.0: re.compile("(?i)false|no"),
    np.inf: re.compile(r"(?i)[-+]?inf(?:inity)?|\u221e|na|n/a|nan|null|none|[-.\u2013]"),
}
# Larger numbers are words, since a float may not hold them.
PLAIN_BELOW = 10**15


@dataclass(frozen=True, eq=False)
class Table(Ragged):
    """The rows that hold something, without the blank cells at their ends.

    The code ~i stands for `words[i]`, or past the words for the number `word_numbers[i]`. Only the origin
    "text", which includes sheets, can have titles among its rows. The fields from `has_header` on are what
    the input has said beside its cells: that the first row is a header, its number of vertices, the number of
    a matrix's first row, its number of rows with the empty ones, and that its edges had attributes.
    """

    words: list[Hashable]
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
        if code >= 0:
            return code
        return self.words[~code] if ~code < len(self.words) else float(self.word_numbers[~code])

    def number(self, row: int) -> int:
        """The line of a row, or 0 if it has none."""
        return int(self.line[row]) * (self.origin == "text")

    def codes(self, row: int) -> Ints:
        return self.values[self.start[row] : self.start[row] + self.width[row]]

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
        return np.where(codes >= 0, codes, self.word_numbers.take(~codes, mode="clip"))

    def entries(self, codes: Ints, blank: float = 0) -> Floats:
        """Each cell as a weight: a number, 1 or 0 for a truth value, infinity for a gap, or else NaN."""
        if codes.min(initial=0) >= 0:
            return codes.astype(np.float64)
        weights = np.where(codes == BLANK, blank, self.numbers(codes))
        for value, spellings in _ENTRIES.items():
            weights[self.matches(codes, spellings.fullmatch)] = value
        return weights

    def is_word(self, codes: Ints) -> Flags:
        """For each cell, whether it is neither blank nor a number."""
        found: Flags = (codes < BLANK) & np.isnan(self.word_numbers).take(~codes, mode="clip")
        return found

    def matches(self, codes: Ints, test: Callable[[str], object]) -> Flags:
        """For each cell, whether it is a word that passes the test."""
        found = self.is_word(codes)
        if found.any():
            words, inverse = np.unique(codes[found], return_inverse=True)
            found[found] = np.array([bool(test(str(self.cell(word)))) for word in words.tolist()])[inverse]
        return found


def is_number(cell: object) -> bool:
    """Whether the cell is a number, or spells one with a decimal point or comma."""
    return _NUMBER.fullmatch(cell) is not None if isinstance(cell, str) else isinstance(cell, int | float)


def as_seen(name: str) -> str:
    """One spelling for all names that look alike, whatever their kinds of space and accent."""
    if not name.isascii():
        name = unicodedata.normalize("NFC", name.replace("\u200b", ""))
    return name.strip() if "\n" in name else " ".join(name.split())


class _Codes(dict[Hashable, int]):
    def __init__(self, origin: Origin) -> None:
        self.words: list[Hashable] = [""]
        self._is_typed = origin != "value"
        self[""] = self[None] = BLANK

    def __missing__(self, cell: Hashable) -> int:
        is_typed = isinstance(cell, str) and self._is_typed
        if is_typed and (seen := as_seen(str(cell))) != cell:
            code = self[seen]
        elif isinstance(cell, int | float) and 0 <= cell < PLAIN_BELOW and cell == int(cell):
            code = int(cell)
        elif is_typed and _PLAIN.fullmatch(str(cell)) and float(str(cell)).is_integer():
            code = int(float(str(cell)))
        else:
            code = ~len(self.words)
            self.words.append(cell)
        self[cell] = code
        return code


def from_rows(rows: Iterable[tuple[int, Sequence[Hashable]]], origin: Origin, **details: Any) -> Table:
    """The table of these rows of cells, each with the number of its line."""
    codes = _Codes(origin)
    code_of = codes.__getitem__
    values: list[int] = []
    ends = [0]
    lines = []
    for line, cells in rows:
        values += map(code_of, cells)
        ends.append(len(values))
        lines.append(line)
    flat = np.array(values, np.int64)
    start = np.array(ends[:-1], np.int64)
    # Each row ends after the last cell so far that is not blank.
    filled = np.append(-1, np.flatnonzero(flat != BLANK))
    width = filled[np.searchsorted(filled, ends[1:]) - 1] + 1 - start
    numbers = [float(str(word).replace(",", ".")) if is_number(word) else np.nan for word in codes.words]
    table = Table(
        flat, start, width, np.array(lines, np.int64), codes.words, np.array(numbers), origin, **details
    )
    return table[width > 0]


def with_rows(top: Table, rows: Ragged, lines_above: int) -> Table:
    """The table with these rows of codes below its own."""
    return top.but(
        values=np.append(top.values, rows.values),
        start=np.append(top.start, rows.start + len(top.values)),
        width=np.append(top.width, rows.width),
        line=np.append(top.line, rows.line + lines_above),
    )


def with_array(top: Table, numbers: Any, lines_above: int) -> Table:
    """The table with the rows of an array of numbers below its own."""
    height, width = numbers.shape
    flat = numbers.ravel()
    with np.errstate(invalid="ignore"):
        codes = flat.astype(np.int64)
    others = np.flatnonzero((codes != flat) | (codes < 0))
    kept = flat[others]
    places = np.arange(len(others))
    if top.origin == "array":  # Any of its cells may be an end, so equal ones need one code.
        kept, places = np.unique(kept, return_inverse=True)
    codes[others] = ~(len(top.word_numbers) + places)
    rows = Ragged(codes, np.arange(0, flat.size, width), np.full(height, width), np.arange(1, height + 1))
    return with_rows(top.but(word_numbers=np.append(top.word_numbers, kept)), rows, lines_above)
