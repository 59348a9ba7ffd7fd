"""Edge lists and CSV: one edge a row."""

import re
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from irregulator.core.errors import InputError
from irregulator.core.graph import Ints
from irregulator.core.labels import LabelledGraph
from irregulator.formats.sources.cells import (
    SHEET_ERROR,
    cell_rows,
    is_number,
    label_texts,
)
from irregulator.formats.sources.naming import Names, numbered
from irregulator.formats.sources.rows import scan
from irregulator.formats.sources.source import Source, quoted


class Row(NamedTuple):
    line: int
    cells: list[str]


@dataclass(frozen=True)
class Layout:
    """The edges start at `first_line`.

    The rest may yet show that line to be a header: of names if `doubtful`, or `n m` if `may_be_counts`.
    """

    first_line: int
    columns: tuple[int, int]
    delimiter: str | None = None
    header: Row | None = None
    doubtful: bool = False
    may_be_counts: bool = False
    extra_columns: bool = False
    named: bool = False
    body: Sequence[Row] = ()


def read(source: Source, layout: Layout) -> tuple[Sequence[Hashable], Ints]:
    """The labels, and the rows as pairs of indices into them, loops and repeats included."""
    if not layout.body:
        return [], np.empty((0, 2), np.int64)
    numeric = all(
        is_number(cell) for row in layout.body for i, cell in enumerate(row.cells) if i in layout.columns
    )
    ids = _plain_ids(source, layout) if numeric else None
    return _any_labels(source, layout, numeric) if ids is None else numbered(ids)


def _plain_ids(source: Source, layout: Layout) -> Ints | None:
    """The fast path: the ends of all edges, if every row is regular and its ends are plain numbers."""
    if source.options.get("labels") == "text":
        return None
    data, delimiter = source.data, layout.delimiter
    if delimiter:
        data = data.split(b"\n", layout.first_line - 1)[-1]
        mark = delimiter.encode()
        if (
            b'"' in data
            or b" " in data
            or SHEET_ERROR.search(source.text)
            or (delimiter != "\t" and b"\t" in data)
        ):
            return None
        rows = scan(data.replace(mark, b" "))
        # With no empty cell, there is one delimiter between each two fields of a row and no other.
        if data.count(mark) != len(rows.values) - len(rows):
            return None
    else:
        rows = source.rows
        rows = rows[int(np.searchsorted(rows.line, layout.first_line)) :]
    rows = rows.without(b"#%")
    source.check("edges", len(rows))
    if not len(rows) or (rows.width != rows.width[0]).any() or rows.width[0] <= max(layout.columns):
        return None
    if not delimiter and b'"' in data and max(layout.columns) > 1:
        return None
    ids = np.column_stack([rows.column(column) for column in layout.columns])
    padded = any(rows.padded[rows.start + column].any() for column in layout.columns)
    return None if ids.min() < 0 or padded else ids


def _any_labels(source: Source, layout: Layout, numeric: bool) -> tuple[Sequence[Hashable], Ints]:
    names, (first, second) = Names(source), layout.columns
    needed, header = max(first, second) + 1, layout.header.cells if layout.header else None
    width, delimiter = len(layout.body[0].cells), layout.delimiter
    # Where white space separates, a row of another length may be an adjacency list or hold a spaced label.
    strict = not source.options.get("columns") and not (delimiter and layout.named)
    hashtags: list[Row] = []
    for line, cells, comment in cell_rows(source, delimiter):
        if comment is not None:
            if not numeric and len(cells) == width and re.match(r"[#%]\w", comment):
                hashtags.append(Row(line, cells))
        elif line >= layout.first_line and cells != header:
            if len(cells) < needed or not cells[first] or not cells[second]:
                if not layout.named or len(cells) < needed or cells[first] or cells[second]:
                    raise _odd_row(source, line, cells, "does not have both ends of an edge")
                source.notice(f"skipped line {line}, which names no vertex")
                continue
            if strict and len(cells) != width and (delimiter is None or any(cells[width:])):
                raise _odd_row(
                    source, line, cells, f"has {len(cells)} fields, and the first edge has {width}"
                )
            if delimiter and ("\n" in cells[first] or "\n" in cells[second]):
                raise source.error("a label runs over several lines; check the quotes", line)
            names.join(cells[first], cells[second])
    for line, cells in hashtags:
        if line > layout.first_line or any(cell in names for cell in cells):
            cause = f"{quoted(' '.join(cells))} may be a comment or an edge"
            raise source.error(f"{cause}; quote the label, or add a space after {cells[0][0]}", line)
    return names.typed()


def _odd_row(source: Source, line: int, cells: list[str], fault: str) -> InputError:
    cause = f"{quoted(' '.join(cells))} {fault}"
    if line > source.text.count("\n") and line > 1:
        return source.error(f"truncated, or a stray last line: {cause}", line)
    hint = "pass --format adjlist or metis for lists of neighbours, or --columns for edges with uneven data"
    return source.error(f"{cause}; {hint}", line)


def write_edgelist(source: LabelledGraph) -> Iterator[str]:
    return _write(source, " ")


def write_csv(source: LabelledGraph) -> Iterator[str]:
    if any(isinstance(label, str) and label.startswith(("=", "+", "-", "@")) for label in source.labels):
        raise InputError("a spreadsheet would run a label that starts with =, +, - or @; use json or graphml")
    return _write(source, ",")


def _write(source: LabelledGraph, delimiter: str) -> Iterator[str]:
    if (source.graph.degree == 0).any():
        raise InputError("a list of edges cannot hold isolated vertices; use adjlist, json or graphml")
    texts = label_texts(source.labels)
    yield "source,target" if delimiter == "," else "# source target"
    yield from (f"{texts[u]}{delimiter}{texts[v]}" for u, v in source.graph.edges.tolist())
