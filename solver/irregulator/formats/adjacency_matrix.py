"""Adjacency matrices: bare, in Sage's or numpy's brackets, or a sheet with names on one axis or both."""

import re
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from irregulator.core.errors import InputError
from irregulator.core.graph import Ints
from irregulator.core.labels import LabelledGraph
from irregulator.formats.cells import COMMENTS, is_number, numbered_lines, split_cells
from irregulator.formats.evidence import Sample
from irregulator.formats.matrix_layout import TRUTH, Sheet, find_sheet
from irregulator.formats.naming import Names, as_seen
from irregulator.formats.simple import each_edge_once, one_sided
from irregulator.formats.source import Source, quoted

_ROW_BREAK = re.compile(r"[\]}]\s*,?\s*(?=[\[{])")
_BRACKETS = str.maketrans("[]{}()", "      ")
_PACKED = re.compile(r"[01]+")
_PUNCTUATION = str.maketrans(",;", "  ")
_TWO_MODE = "if its rows and columns are different vertices, list the pairs, one a row"


@dataclass
class _Matrix:
    """The columns of the nonzero entries of each row so far."""

    size: int
    line: int
    rows: list[Ints] = field(default_factory=list)
    weighted: bool = False

    def add(self, entries: NDArray[np.float64]) -> None:
        self.rows.append(np.flatnonzero(entries))
        self.weighted |= bool((entries[self.rows[-1]] != 1).any())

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
        return source.graph(labels, pairs, weighted=self.weighted, directed=directed)

    def not_square(self, source: Source, height: int, may_be_cut: bool) -> InputError:
        if may_be_cut:
            cause = f"truncated: the matrix has {self.size} columns and only {len(self.rows)} rows"
            return source.error(cause, self.line)
        cause = f"the matrix has {height} rows and {self.size} columns, and an adjacency matrix is square"
        return source.error(f"{cause}; {_TWO_MODE}", self.line)


def read(source: Source) -> Iterator[LabelledGraph]:
    """Several matrices may follow one another, as House of Graphs lists them."""
    sheet = find_sheet(Sample(source))
    if sheet and (sheet.same_names or not source.head.lstrip().startswith((b"[[", b"{"))):
        yield _sheet(source, sheet)
        return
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
    yield from (matrix.graph(source, range(matrix.size)) for run in runs for matrix in run)


def from_entries(source: Source, labels: Sequence[Hashable], entries: NDArray[np.float64]) -> LabelledGraph:
    """The graph of a square array."""
    matrix = _Matrix(len(entries), 1)
    for row in entries:
        matrix.add(row)
    return matrix.graph(source, labels)


def _runs(source: Source) -> Iterator[list[_Matrix]]:
    """Groups of matrices of one width with nothing between them."""
    run: list[_Matrix] = []
    previous, step = 0, 0
    for line, words in _bare_rows(source):
        if not run or len(run[-1].rows) == run[-1].size:
            if run and (len(words) != run[-1].size or line - previous > step):
                yield run
                run = []
            run.append(_Matrix(len(words), line))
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


def _sheet(source: Source, sheet: Sheet) -> LabelledGraph:
    size = len(sheet.columns or sheet.body[0])
    matrix, row_names = _Matrix(size, max(sheet.top, 1)), []
    for line, text in numbered_lines(source.text):
        words = split_cells(text, sheet.delimiter)
        if line <= sheet.top or not any(words):
            continue
        if text.startswith(COMMENTS) and as_seen(words[0]) not in sheet.columns:
            continue
        if sheet.named_rows:
            row_names.append((line, as_seen(words.pop(0))))
        words = words if any(words[size:]) else words[:size]
        matrix.add(_entries(source, [word.replace(",", ".") or "0" for word in words], size, line))
    names = Names(source)
    for name in sheet.columns or [name for _, name in row_names]:
        names.declare(name.removeprefix("[,").removesuffix("]") if name.startswith("[,") else name)
    height, labels = len(matrix.rows), names.typed()[0]
    if sheet.same_names:
        rows: dict[int, Ints] = {}
        for (line, name), row in zip(row_names, matrix.rows, strict=True):
            if (vertex := names.get(name)) is None or vertex in rows:
                raise source.error(f"row {quoted(name)} of the matrix has no column of its own", line)
            rows[vertex] = row
        matrix.rows = [rows[vertex] for vertex in sorted(rows)]
    if height != size:
        raise matrix.not_square(source, height, height < size and (sheet.same_names or matrix.is_simple))
    if len(labels) < size:
        raise source.error("two columns name the same vertex", matrix.line)
    if sheet.columns and row_names and not sheet.same_names:
        _match_by_position(source, matrix, sheet.columns, [name for _, name in row_names])
    return matrix.graph(source, labels)


def _match_by_position(source: Source, matrix: _Matrix, columns: list[str], rows: list[str]) -> None:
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
