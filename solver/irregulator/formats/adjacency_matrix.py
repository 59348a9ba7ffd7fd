"""Adjacency matrices: bare, in Sage's or numpy's brackets, or a sheet with labels on both axes."""

import csv
import re
from collections.abc import Hashable, Iterator, Sequence
from itertools import dropwhile

import numpy as np
from numpy.typing import NDArray

from irregulator.core.graph import Ints
from irregulator.core.labels import LabelledGraph
from irregulator.formats.cells import delimiter_of, is_number, is_preamble, numbered_lines, sample_lines
from irregulator.formats.naming import Names, as_seen
from irregulator.formats.simple import one_sided
from irregulator.formats.source import Source, quoted

_ROW_BREAK = re.compile(r"[\]}]\s*,?\s*(?=[\[{])")
_BRACKETS = str.maketrans("[]{}()", "      ")
_PACKED = re.compile(r"[01]+")
_PUNCTUATION = str.maketrans(",;", "  ")


def read(source: Source) -> Iterator[LabelledGraph]:
    """Several matrices may follow one another, as House of Graphs lists them."""
    if is_labelled(source):
        yield _labelled(source)
        return
    rows: list[Ints] = []
    size, weighted, line = 0, False, 0
    for line, words in _bare_rows(source):
        size = size if rows else len(words)
        entries = _entries(source, words, size, line)
        rows.append(np.flatnonzero(entries))
        weighted |= bool((entries[rows[-1]] != 1).any())
        if len(rows) == size:
            yield _graph(source, range(size), rows, weighted)
            rows, weighted = [], False
    if rows:
        raise source.error(f"truncated: the matrix has {size} columns and only {len(rows)} rows", line)


def is_labelled(source: Source) -> bool:
    """Whether the top row names the vertices that the first column names."""
    delimiter, _, columns, body = _sheet_top(source)
    if min(len(columns), len(body)) < 2 or not all(len(row) > len(columns) for row in body[:-1]):
        return False
    if not all(is_number(cell) or not cell for row in body for cell in row[1 : len(columns) + 1]):
        return False
    starts = [as_seen(row[0]) for row in body]
    if all(map(is_number, columns)) and not delimiter:
        return len(columns) > 2 and starts == columns[: len(starts)]
    return len(set(starts)) == len(starts) and set(starts) <= set(columns)


def _sheet_top(source: Source) -> tuple[str | None, int, list[str], list[list[str]]]:
    """The delimiter, the line and names of the top row, and a few rows below it. Titles are passed over."""
    sample = sample_lines(source)
    delimiter = delimiter_of(sample)
    rows = [(line, _cells(text, delimiter)) for line, text in sample[:12] if not is_preamble(text)]
    rows = list(dropwhile(lambda row: sum(map(bool, row[1])) < 2, rows))
    if len(rows) < 2:
        return delimiter, 0, [], []
    (line, top), body = rows[0], [cells for _, cells in rows[1:6]]
    if len(top) == len(body[0]) and not is_number(top[0]):
        top = top[1:]
    elif len(top) != len(body[0]) - 1:
        top = []
    while top and not top[-1]:
        top.pop()
    return delimiter, line, [as_seen(name) for name in top], body


def is_matrix_not_edges(source: Source, entries: NDArray[np.float64], edge_flag: str) -> bool:
    """Whether a square of numbers is a matrix rather than a few edges, with an error if it may be either."""
    if len(entries) not in (2, 3, 4):
        return True
    if len(entries) > 2 and np.isin(entries, (0, 1)).all():
        return True
    if len(entries) > 2 and np.array_equal(entries, entries.T) and not entries.diagonal().any():
        raise source.error(
            f"this may be a matrix or {len(entries)} weighted edges; pass --format matrix or {edge_flag}"
        )
    return False


def from_entries(source: Source, labels: Sequence[Hashable], entries: NDArray[np.float64]) -> LabelledGraph:
    """The graph of a square array."""
    weighted = not np.isin(entries, (0, 1)).all()
    return _graph(source, labels, [np.flatnonzero(row) for row in entries], weighted)


def each_edge_once(vertex_count: int, arcs: Ints) -> Ints:
    """Half of the arcs if each has its reverse, since such a listing has no repeats worth a notice."""
    return arcs[arcs[:, 0] <= arcs[:, 1]] if one_sided(vertex_count, arcs) is None else arcs


def _graph(source: Source, labels: Sequence[Hashable], rows: list[Ints], weighted: bool) -> LabelledGraph:
    arcs = np.column_stack(
        (np.repeat(np.arange(len(rows)), [len(row) for row in rows]), np.concatenate(rows))
    )
    directed = one_sided(len(rows), arcs) is not None
    return source.graph(labels, each_edge_once(len(rows), arcs), weighted=weighted, directed=directed)


def _bare_rows(source: Source) -> Iterator[tuple[int, list[str]]]:
    semicolons = ";" in source.text
    for line, text in numbered_lines(source.text):
        if semicolons and not text.startswith(("#", "%")) and "[" not in text:
            text = text.replace(",", ".")  # Decimal commas.
        for row in _ROW_BREAK.split(text) if not text.startswith(("#", "%")) else ():
            words = row.translate(_BRACKETS).translate(_PUNCTUATION).split()
            if words:
                yield line, list(words[0]) if len(words) == 1 and _PACKED.fullmatch(words[0]) else words


def _cells(text: str, delimiter: str | None) -> list[str]:
    try:
        cells = next(csv.reader([text], delimiter=delimiter)) if delimiter else text.split()
    except csv.Error:
        return [text]
    return [cell.strip() for cell in cells] or [""]


def _labelled(source: Source) -> LabelledGraph:
    delimiter, top, columns, _ = _sheet_top(source)
    names, size = Names(source), len(columns)
    rows: dict[int, Ints] = {}
    weighted = False
    for name in columns:
        names.declare(name)
    labels = names.typed()[0]
    if len(labels) < size:
        raise source.error("two columns name the same vertex", top)
    for line, text in numbered_lines(source.text):
        name, *words = _cells(text, delimiter)
        if line <= top or not (name or any(words)):
            continue
        if (vertex := names.get(as_seen(name))) is None or vertex in rows:
            raise source.error(f"row {quoted(name)} of the matrix has no column of its own", line)
        words = words if any(words[size:]) else words[:size]
        entries = _entries(source, [word.replace(",", ".") or "0" for word in words], size, line)
        rows[vertex] = np.flatnonzero(entries)
        weighted |= bool((entries[rows[vertex]] != 1).any())
    if len(rows) < size:
        raise source.error(f"truncated: the matrix has {size} columns and only {len(rows)} rows", top)
    return _graph(source, labels, [rows[v] for v in range(size)], weighted)


def _entries(source: Source, words: list[str], size: int, line: int) -> NDArray[np.float64]:
    if len(words) != size:
        cut = len(words) < size and line > source.text.rstrip().count("\n")
        raise source.error("truncated: " * cut + f"this row has {len(words)} entries, not {size}", line)
    joined = "".join(words)
    if len(joined) == size and joined.isascii() and joined.isdigit():
        return np.frombuffer(joined.encode(), np.uint8) - np.float64(ord("0"))
    if (odd := next((word for word in words if not is_number(word)), None)) is not None:
        raise source.error(f"{quoted(odd)} is not a number", line)
    return np.array([float(word) for word in words])


def write(source: LabelledGraph) -> Iterator[str]:
    start, neighbour, _ = source.graph.adjacency
    for v in range(source.graph.vertex_count):
        row = np.full(source.graph.vertex_count, "0")
        row[neighbour[start[v] : start[v + 1]]] = "1"
        yield " ".join(row.tolist())
