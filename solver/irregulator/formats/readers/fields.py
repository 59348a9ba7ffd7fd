"""Numbers from the rows of a file, with errors that name the line."""

import numpy as np

from irregulator.core.errors import quoted
from irregulator.core.graph import Ints
from irregulator.formats.sources.rows import Rows
from irregulator.formats.sources.source import Source


def vertex_pairs(source: Source, rows: Rows, column: int, ids: range) -> Ints:
    """Two columns of vertex ids as indices into `ids`, with an error for the first row that has none."""
    pairs = np.column_stack((rows.column(column), rows.column(column + 1)))
    if len(pairs) and (pairs.min() < ids.start or pairs.max() >= ids.stop):
        row = int(np.argmax(((pairs < ids.start) | (pairs >= ids.stop)).any(axis=1)))
        cut = row == len(rows) - 1 and rows.width[row] < column + 2
        cause = f"expected two vertices from {ids.start} to {ids.stop - 1}, not {quoted(rows.text(row))}"
        raise source.error("truncated: " * bool(cut) + cause, rows.number(row))
    pairs -= ids.start
    return pairs


def integers(source: Source, rows: Rows, row: int, skip: int, expected: str) -> list[int]:
    """The numbers of a header row after its first `skip` words. There are at least two."""
    words = rows.text(row).split()[skip:]
    if len(words) < 2 or not all(word.isdigit() and len(word) < 100 for word in words):
        raise source.error(f"expected '{expected}', not {quoted(rows.text(row))}", rows.number(row))
    return [int(word) for word in words]
