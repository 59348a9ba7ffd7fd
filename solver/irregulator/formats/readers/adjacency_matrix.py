"""Adjacency matrices: bare, in Sage's or numpy's brackets, or a sheet with names on one axis or both."""

import re
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from irregulator.core.errors import InputError
from irregulator.core.graph import Ints
from irregulator.core.labels import LabelledGraph
from irregulator.formats.simple import each_edge_once, one_sided
from irregulator.formats.sources.cells import COMMENTS, is_number, numbered_lines, split_cells
from irregulator.formats.sources.naming import Names, as_seen
from irregulator.formats.sources.source import Source, quoted

_ROW_BREAK = re.compile(r"[\]}]\s*,?\s*(?=[\[{])")
_BRACKETS = str.maketrans("[]{}()", "      ")
_PACKED = re.compile(r"[01]+")
_PUNCTUATION = str.maketrans(",;", "  ")
TRUTH = {"true": "1", "false": "0"}
TOTAL = re.compile(r"(?:grand |row |column )?(?:totals?|sums?|all|degrees?)", re.IGNORECASE)
_TWO_MODE = "if its rows and columns are different vertices, list the pairs, one a row"


class Sheet(NamedTuple):
    """A matrix with names. `top` is the line of the column names, or the one above the first row."""

    delimiter: str | None
    top: int
    columns: list[str]
    named_rows: bool
    same_names: bool
    body: list[list[str]]
    has_totals: bool = False


@dataclass
class Matrix:
    """The columns and the values of the nonzero entries of each row so far."""

    size: int
    line: int
    rows: list[Ints] = field(default_factory=list)
    values: list[NDArray[np.float64]] = field(default_factory=list)

    def add(self, entries: NDArray[np.float64]) -> None:
        self.rows.append(np.flatnonzero(entries))
        self.values.append(entries[self.rows[-1]])

    def where(self, value: int) -> "Matrix":
        """With 1 for each entry of this value, and else 0."""
        rows = [row[values == value] for row, values in zip(self.rows, self.values, strict=True)]
        return Matrix(self.size, self.line, rows)

    @property
    def may_be_incidences(self) -> bool:
        """Whether each column, or else each row, has two entries of size 1."""
        in_twos = any({*np.bincount(axis).tolist()} == {2} for axis in self.arcs.T)
        return in_twos and all((abs(values) == 1).all() for values in self.values)

    def incidences(self, source: Source, labels: Sequence[Hashable]) -> LabelledGraph:
        """The edges are the columns if those have two entries each, and else the rows."""
        arcs = self.arcs
        if np.array_equal(np.bincount(arcs[:, 1], minlength=self.size), np.full(self.size, 2)):
            return source.graph(
                range(len(self.rows)), arcs[np.argsort(arcs[:, 1], kind="stable"), 0].reshape(-1, 2)
            )
        if any(len(row) != 2 for row in self.rows):
            raise source.error(
                "an incidence matrix has two entries in each column, or in each row", self.line
            )
        return source.graph(labels, arcs[:, 1].reshape(-1, 2))

    @property
    def arcs(self) -> Ints:
        tails = np.repeat(np.arange(len(self.rows)), [len(row) for row in self.rows])
        return np.column_stack((tails, np.concatenate([tails[:0], *self.rows])))

    @property
    def is_simple(self) -> bool:
        """Whether the square of the rows so far is symmetric with a zero diagonal."""
        arcs = self.arcs
        arcs = arcs[arcs.max(axis=1) < min(len(self.rows), self.size)]
        return not (arcs[:, 0] == arcs[:, 1]).any() and one_sided(self.size, arcs) is None

    def graph(self, source: Source, labels: Sequence[Hashable]) -> LabelledGraph:
        arcs = self.arcs
        directed = one_sided(self.size, arcs) is not None
        pairs = each_edge_once(self.size, arcs)
        weighted = any((values != 1).any() for values in self.values)
        return source.graph(labels, pairs, weighted=weighted, directed=directed)

    def not_square(self, source: Source, height: int, may_be_cut: bool) -> InputError:
        if may_be_cut:
            cause = f"truncated: the matrix has {self.size} columns and only {len(self.rows)} rows"
            return source.error(cause, self.line)
        cause = f"the matrix has {height} rows and {self.size} columns, and an adjacency matrix is square"
        return source.error(
            f"{cause}; {_TWO_MODE}; for an incidence matrix, pass --format incidence", self.line
        )


def read_bare(source: Source) -> list[Matrix]:
    """Several matrices may follow one another, as House of Graphs lists them."""
    widths = [len(words) for _, words in islice(_bare_rows(source), 3)]
    if (
        source.format == "triangle"
        or widths == [1, 2, 3]
        or (widths[2:] and widths[0] - 2 == widths[1] - 1 == widths[2])
    ):
        return [_triangle(source, has_diagonal=source.format != "triangle")]
    if source.format == "incidence":
        matrix = Matrix(max(widths, default=0), 1)
        for line, words in _bare_rows(source):
            matrix.add(_entries(source, words, matrix.size, line))
        return [matrix]
    # All are checked first, since a tall two-mode matrix must not give an answer for its top.
    runs = list(_runs(source))
    for run in runs:
        height, last = sum(len(matrix.rows) for matrix in run), run[-1]
        is_whole = len(last.rows) == last.size
        if is_whole and (len(run) == 1 or source.format_is_stated):
            continue
        if not (simple := all(matrix.is_simple for matrix in run)) or not is_whole:
            error = (last if simple else run[0]).not_square(source, height, may_be_cut=simple)
            raise InputError(f"{error}; for several matrices, pass --format matrix") if is_whole else error
    return [matrix for run in runs for matrix in run]


def _triangle(source: Source, *, has_diagonal: bool) -> Matrix:
    """The upper one if the rows shrink, and else the lower."""
    rows = [*_bare_rows(source)]
    n, is_upper = len(rows) + (not has_diagonal), len(rows) > 1 and len(rows[0][1]) > 1
    entries = np.zeros((n, n), np.bool_)
    for i, (line, words) in enumerate(rows):
        width = len(rows) - i if is_upper else i + 1
        place = (i, slice(n - width, n)) if is_upper else (i + n - len(rows), slice(width))
        entries[place] = _entries(source, words, width, line)
    matrix = Matrix(n, 1)
    for row in entries | entries.T:
        matrix.add(row.astype(np.float64))
    return matrix


def _runs(source: Source) -> Iterator[list[Matrix]]:
    """Groups of matrices of one width with nothing between them."""
    run: list[Matrix] = []
    previous, step = 0, 0
    for line, words in _bare_rows(source):
        if not run or len(run[-1].rows) == run[-1].size:
            if run and (len(words) != run[-1].size or line - previous > step):
                yield run
                run = []
            run.append(Matrix(len(words), line))
        run[-1].add(_entries(source, words, run[-1].size, line))
        previous, step = line, line - previous if len(run[-1].rows) > 1 else 0
    yield from [run] if run else []


def _bare_rows(source: Source) -> Iterator[tuple[int, list[str]]]:
    semicolons = ";" in source.text
    for line, text in numbered_lines(source.text):
        if semicolons and not text.startswith(("#", "%")) and "[" not in text:
            text = text.replace(",", ".")  # Decimal commas.
        for row in _ROW_BREAK.split(text) if not text.startswith(("#", "%")) else ():
            words = row.translate(_BRACKETS).translate(_PUNCTUATION).split()
            if words:
                yield line, list(words[0]) if len(words) == 1 and _PACKED.fullmatch(words[0]) else words


def read_sheet(source: Source, sheet: Sheet) -> tuple[Matrix, Sequence[Hashable]]:
    size = len(sheet.columns or sheet.body[0])
    matrix = Matrix(size, max(sheet.top, 1))
    row_names: list[tuple[int, str]] = []
    for line, text in numbered_lines(source.text):
        words = split_cells(text, sheet.delimiter)
        if line <= sheet.top or not any(words):
            continue
        if text.startswith(COMMENTS) and as_seen(words[0]) not in sheet.columns:
            continue
        is_no_vertex = sheet.has_totals or (sheet.same_names and len(row_names) == size)
        if is_no_vertex and TOTAL.fullmatch(words[0]):
            continue
        if sheet.named_rows:
            row_names.append((line, as_seen(words.pop(0))))
        words = words if any(words[size + sheet.has_totals :]) else words[:size]
        matrix.add(_entries(source, [word.replace(",", ".") or "0" for word in words], size, line))
    names = Names(source)
    for name in sheet.columns or [name for _, name in row_names]:
        names.declare(name.removeprefix("[,").removesuffix("]") if name.startswith("[,") else name)
    height, labels = len(matrix.rows), names.typed()[0]
    if sheet.same_names:
        rows: dict[int, int] = {}
        for row, (line, name) in enumerate(row_names):
            if (vertex := names.get(name)) is None or vertex in rows:
                raise source.error(f"row {quoted(name)} of the matrix has no column of its own", line)
            rows[vertex] = row
        order = [rows[vertex] for vertex in sorted(rows)]
        matrix.rows, matrix.values = [matrix.rows[i] for i in order], [matrix.values[i] for i in order]
    if source.format == "incidence":
        return matrix, labels
    if height != size:
        raise matrix.not_square(source, height, height < size and (sheet.same_names or matrix.is_simple))
    if len(labels) < size:
        raise source.error("two columns name the same vertex", matrix.line)
    if sheet.columns and row_names and not sheet.same_names:
        _match_by_position(source, matrix, sheet.columns, [name for _, name in row_names])
    return matrix, labels


def _match_by_position(source: Source, matrix: Matrix, columns: list[str], rows: list[str]) -> None:
    """Row i is column i if R has only mangled the names, or if the matrix is that of a simple graph."""
    column_keys, row_keys = (
        [re.sub(r"^[VX](?=\d)|\W", "", name) for name in axis] for axis in (columns, rows)
    )
    if column_keys == row_keys:
        return
    if not matrix.is_simple and not source.format_is_stated:
        cause = f"the rows and the columns of the matrix have different names; {_TWO_MODE}"
        raise source.error(f"{cause}; if row i is column i, pass --format matrix", matrix.line)
    source.notice("the rows and the columns have different names; took row i for the vertex of column i")


def _entries(source: Source, words: list[str], size: int, line: int) -> NDArray[np.float64]:
    if len(words) != size:
        cut = len(words) < size and line > source.text.rstrip().count("\n")
        raise source.error("truncated: " * cut + f"this row has {len(words)} entries, not {size}", line)
    joined = "".join(words)
    if len(joined) == size and joined.isascii() and joined.isdigit():
        return np.frombuffer(joined.encode(), np.uint8) - np.float64(ord("0"))
    if joined[:1].isalpha():
        words = [TRUTH.get(word.lower(), word) for word in words]
    if (odd := next((word for word in words if not is_number(word)), None)) is not None:
        raise source.error(f"{quoted(odd)} is not a number", line)
    return np.array([float(word) for word in words])


def write(source: LabelledGraph) -> Iterator[str]:
    start, neighbour, _ = source.graph.adjacency
    for v in range(source.graph.vertex_count):
        row = np.full(source.graph.vertex_count, "0")
        row[neighbour[start[v] : start[v + 1]]] = "1"
        yield " ".join(row.tolist())
