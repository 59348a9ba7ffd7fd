"""Counts and vertices from the rows of a file, with errors that name the line."""

import numpy as np

from irregulator.core.graph import Ints
from irregulator.formats.sources.integer_rows import IntegerRows
from irregulator.formats.sources.source import Source


def indices(source: Source, listed: Ints, lines: Ints, ids: range) -> Ints:
    """Vertices or pairs of them, on these lines, as indices into `ids`."""
    if listed.size and (listed.min() < ids.start or listed.max() >= ids.stop):
        line = lines[np.argwhere((listed < ids.start) | (listed >= ids.stop))[0, 0]]
        raise source.expected(
            f"{'two ' * (listed.ndim - 1)}vertices from {ids.start} to {ids.stop - 1}", line
        )
    listed -= ids.start
    return listed


def counts(source: Source, rows: IntegerRows, wanted: str, *, skip: int = 0, least: int = 2) -> list[int]:
    """The numbers in the first row, after `skip` words. The first is that of the vertices."""
    if not len(rows):
        raise source.error(f"truncated: there is no '{wanted}' line")
    numbers: list[int] = rows.codes(0)[skip:].tolist()
    if len(numbers) < least or min(numbers) < 0:
        raise source.expected(f"'{wanted}'", rows.number(0))
    source.check("vertices", numbers[0], rows.number(0))
    return numbers


def sections(rows: IntegerRows, letter: bytes) -> list[IntegerRows]:
    """The rows, cut before each one that starts with this character."""
    starts = (np.flatnonzero(rows[1:].starting_with(letter)) + 1).tolist()
    return [rows[start:end] for start, end in zip([0, *starts], [*starts, len(rows)], strict=True)]
