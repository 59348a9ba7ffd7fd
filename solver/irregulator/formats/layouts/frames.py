"""A table as a matrix: bare, packed or triangular, below titles or counts, and with names on its axes."""

from collections.abc import Iterator, Sequence
from itertools import chain, product
from typing import Any

import numpy as np

from irregulator.core.errors import quoted
from irregulator.core.intake.headings import surely_names_the_ends
from irregulator.core.labels import LabelledGraph
from irregulator.formats.layouts.heading import MOST_TITLES
from irregulator.formats.layouts.matrix import TOTAL, Matrix, graph_of
from irregulator.formats.sources.cell_table import BLANK, CellTable, from_rows, is_number
from irregulator.formats.sources.source import Source
from irregulator.formats.sources.splitting import COLON

# A square up to this size may as well be a few edges.
_SMALL = 3
# This share of zeros and ones leaves room for the names, even in a small matrix.
_MOST = 0.5


def readings(table: CellTable) -> list[str]:
    """The formats that fit, if the table is a square that checks itself or holds only zeros and ones."""
    is_tall = len(table) > table.width.max() + MOST_TITLES and table.width.max() > 1
    if is_tall and not _may_be_tall_matrix(table):
        return []
    if surely_names_the_ends(table.cells(0)):  # Unless a flow network has vertices of these names.
        matrix = None if is_tall else framed(table)
        is_graph = matrix and matrix.is_square() and len(matrix.rows) > _SMALL and not matrix.loops().any()
        return ["matrix"] if is_graph else []
    table = _unpacked(table)
    if _is_triangle(table) and _is_binary(table):
        diagonal = table.values[table.start + (table.width - 1) * (table.width[0] == 1)]
        return ["triangle"] if diagonal.any() else ["triangle", "matrix"]
    if matrix := framed(table):
        return _readings_of(matrix, is_bare=len(table) == table.width.max() == len(matrix.rows))
    # Wide rows of zeros and ones are a damaged matrix, and its reader names the damage.
    return ["matrix"] if table.width.max() > max(len(table) - 3, _SMALL) and _is_binary(table, _MOST) else []


def _may_be_tall_matrix(table: CellTable) -> bool:
    """Whether a few rows allow a matrix of zeros and ones, the only kind that counts when it is tall.

    The first rows of a sorted list of edges pass for one if they are those of a hub that is named 0 or 1. So
    a row from the middle must also have room for the matrix beside its other cells.
    """
    middle = table.entries(table.codes(max(MOST_TITLES, len(table) // 2)))
    room = table.width.max() - np.count_nonzero(~np.isin(abs(middle), (0, 1, np.inf)))
    return room >= _SMALL and _is_binary(table[MOST_TITLES : 10 * MOST_TITLES], _MOST)


def _readings_of(matrix: Matrix, *, is_bare: bool) -> list[str]:
    """The formats that this matrix may be in."""
    size = len(matrix.columns)
    if size >= _SMALL and len(matrix.rows) > 1 and matrix.is_binary():
        return ["matrix"]  # As edges, these rows would have two vertices.
    if not matrix.is_square():
        return []
    if size > 1 and not is_number(matrix.rows[0]) and not is_number(matrix.columns[0]):
        return ["matrix"]
    if matrix.is_simple():
        is_plain = matrix.is_binary() and (is_bare or matrix.has_same_names())
        return ["matrix"] if size >= _SMALL or is_plain else ["matrix", "edgelist"] * (size > 1)
    may_be_directed = matrix.has_same_names() or not matrix.loops().any()
    if size > _SMALL and (may_be_directed or matrix.is_symmetric):
        return ["matrix"]
    return ["matrix", "edgelist"] if size == _SMALL and may_be_directed else []


def read(source: Source, table: CellTable) -> Iterator[LabelledGraph]:
    table = _unpacked(table)
    if source.format == "triangle" or _is_triangle(table):
        return iter([graph_of(source, _triangle(source, table, has_diagonal=source.format != "triangle"))])
    matrix = next(_frames(table), None) if source.stated == "incidence" else framed(table)
    if matrix:
        return iter([graph_of(source, matrix)])
    row, position, codes = table[1:].fields()
    if not (is_stray := np.isnan(table.entries(codes)) & (position > 0)).any():
        raise source.error("truncated, or no matrix: its rows differ in length")
    stray = np.argmax(is_stray)
    raise source.error(f"{quoted(table.cell(codes[stray]))} is not a number", table.number(1 + row[stray]))


def framed(table: CellTable) -> Matrix | None:
    """The square that accounts for all cells, or else the largest rectangle."""
    found = [*_frames(table)]
    if not any(map(Matrix.is_square, found)):
        found[:0] = filter(Matrix.has_same_names, _frames(_names_first(table)))
    # Numbers on both axes would pass for a first row and column of weights.
    has_corner = BLANK in table[:MOST_TITLES].column(0)
    named = [matrix for matrix in found if matrix.has_same_names()]
    named = [matrix for matrix in named if has_corner or (matrix.is_binary() and len(matrix.rows) > _SMALL)]
    return next(chain(named, filter(Matrix.is_square, found), found), None)


def _frames(table: CellTable) -> Iterator[Matrix]:
    """Each matrix from some row `top` and column `side` on, for which all else is names, counts or titles."""
    has_total = len(table) > 1 and table.matches(table[-1:].column(0), TOTAL)[0]
    table = _unpacked(table[:-1] if has_total else table)
    row, position, codes = table.fields()
    entries = table.entries(codes)
    is_word = np.isnan(entries)
    below_words = max(int(row[is_word & (position > 0)].max(initial=-1)) + 1, table.has_header)
    last_name = row[is_word & (position == 0)].max(initial=-1)
    for top, side in product(range(below_words, min(MOST_TITLES, len(table))), (0, 1)):
        is_below_few = top <= 2 * (len(table) - top)  # Otherwise the titles are the data.
        if is_below_few and (side or top > last_name) and (axes := _axes(table, top, side)):
            kept = np.flatnonzero((entries != 0) & (row >= top) & (position >= side))
            arcs = np.column_stack((row[kept] - top, position[kept] - side))
            yield Matrix(*axes, arcs, entries[kept]).without_totals()


def _axes(table: CellTable, top: int, side: int) -> tuple[Sequence[Any], Sequence[Any]] | None:
    """The rows and columns of such a matrix, by name or by number, if it accounts for the rest."""
    body = table[top:]
    width = int(body.width.max()) - side
    if not all(_is_title(table, row, len(body), width) for row in range(top - 1)):
        return None
    has_blanks = table.separator not in (None, COLON)
    rows = [table.cell(code) for code in body.column(0).tolist()] if side else []
    above = table.cells(top - 1) if top else []
    # The corner is there or not, and a sheet's last columns may be blank.
    count = len(body) if has_blanks and width < len(body) and len(above) - len(body) in (0, side) else width
    columns = above[-count:] if len(above) - count in (0, side) else []
    are_the_same = bool(rows) and sorted({*map(str, columns)}) == sorted(map(str, rows))
    if not are_the_same:
        columns = columns if _are_names(columns) else []
        if not _are_names(rows):
            return None
    if top and not columns and not _is_title(table, top - 1, len(body), width):
        return None
    is_full = body.width.min() == width + side or (has_blanks and (columns or BLANK in body.fields()[2]))
    first = table.first_id
    return (
        (rows or range(first, first + len(body)), columns or range(first, first + width)) if is_full else None
    )


def _is_title(table: CellTable, row: int, height: int, width: int) -> bool:
    """Whether a row above a matrix is its counts, or words that are not a damaged row of it."""
    cells = [cell for cell in table.cells(row) if cell != ""]
    are_counts = cells[0] == height and len(cells) <= 3 and table.origin == "text"
    return are_counts or sum(map(is_number, cells)) < min(len(cells), max(width - 1, 2))


def _is_binary(table: CellTable, share: float = 1) -> bool:
    return bool(np.isin(table.fields()[2], (0, 1)).mean() >= share)


def _are_names(cells: list[Any]) -> bool:
    """Whether these are words, or numbers that count from 0 or 1."""
    texts = [*map(str, cells)]
    counts = [[*map(str, range(first, first + len(cells)))] for first in (0, 1)]
    return len({"", *texts}) > len(texts) and (texts in counts or not any(map(is_number, texts)))


def _unpacked(table: CellTable) -> CellTable:
    """The table with each row such as 0110 spread over as many cells."""
    if table.origin != "text" or table.width[len(table) // 2 :].max() > 1:
        return table
    rows: list[Any] = [table.shown(row) for row in range(len(table))]
    is_count = rows[0] == str(len(rows) - 1) and len(rows) > 2
    for row, text in enumerate(rows):
        if text.strip("01") or (is_count and not row):
            rows[row] = table.cells(row)
    return from_rows(rows, "text", table.line)


def _names_first(table: CellTable) -> CellTable:
    """The table with only one of its columns of text, and that in front: the one whose words recur above."""
    lower = table[len(table) // 2 :]
    columns = range(table.width.max() if table.separator and len(table) < 2 * table.width.max() else 0)
    texts = [i for i in columns if table.is_word(table.column(i)).sum() > 1]
    texts = [i for i in texts if np.isnan(lower.entries(lower.column(i), blank=np.nan)).all()]
    others = [table.column(i) for i in columns if i not in texts]
    above = {code for column in others for code in column[:MOST_TITLES].tolist()} - {BLANK}
    names = [table.column(i) for i in texts if above.issuperset(lower.column(i).tolist())]
    if not names or len(others) < _SMALL:
        return table
    rows = (map(table.cell, codes) for codes in np.column_stack((names[0], *others)).tolist())
    return from_rows(rows, table.origin, table.line, separator=table.separator)


def _is_triangle(table: CellTable) -> bool:
    rising = np.arange(1, len(table) + 1)
    is_shaped = np.array_equal(table.width, rising) or np.array_equal(table.width, rising[::-1])
    return len(table) > 1 and is_shaped and not np.isnan(table.entries(table.fields()[2])).any()


def _triangle(source: Source, table: CellTable, *, has_diagonal: bool) -> Matrix:
    """The symmetric matrix of a triangle: the upper one if the rows shrink, and else the lower."""
    if not _is_triangle(table) and table.width.tolist() != [1]:
        raise source.error("expected rows of numbers that grow or shrink by one")
    row, position, codes = table.fields()
    gap = int(not has_diagonal)
    arcs = np.column_stack((row + gap, position) if table.width[0] == 1 else (row, row + position + gap))
    ids = range(len(table) + gap)
    both = Matrix(ids, ids, np.concatenate((arcs, arcs[:, ::-1])), np.tile(table.entries(codes), 2))
    return both.where(both.entries != 0)
