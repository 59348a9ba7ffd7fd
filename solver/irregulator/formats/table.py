"""Edge lists and CSV: one edge a row."""

import re
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from irregulator.core.errors import InputError
from irregulator.core.graph import Ints
from irregulator.core.labels import LabelledGraph
from irregulator.formats.cells import (
    SAMPLE_ROWS,
    SHEET_ERROR,
    cell_rows,
    delimiter_of,
    is_number,
    label_texts,
    sample_lines,
)
from irregulator.formats.naming import Names, numbered
from irregulator.formats.rows import Rows, scan
from irregulator.formats.source import Source, quoted
from irregulator.formats.table_doubts import question_numbered_header, refuse_unlikely_edges
from irregulator.formats.table_layout import HEADER_OR_EDGE, Layout, Row, find_layout

_SNAP_COUNT = re.compile(
    rb"^#\s*Nodes:\s*(?P<vertices>\d{1,18})\s+Edges:\s*(?P<edges>\d{1,18})\b", re.MULTILINE
)
_MISSING = ("na", "n/a", "nan", "null", "none", "-", "?")
_KONECT = re.compile(
    rb"\s*%\s*(sym|asym|bip)\b.*(?:\s+%[ \t]*(?P<edges>\d{1,18})[ \t]+(?P<vertices>\d{1,18})[ \t]+\d+)?"
)


class Table(NamedTuple):
    """The rows of a table as pairs of indices into `labels`, loops and repeats included."""

    labels: Sequence[Hashable]
    pairs: Ints
    layout: Layout


def read(source: Source) -> Iterator[LabelledGraph]:
    labels, pairs, layout = parse(source, lambda: source.rows)
    if layout.doubtful and not np.isin(pairs[1:], pairs[0]).any():
        ends = " and ".join(quoted(labels[v]) for v in pairs[0])
        raise source.error(f"{ends} occur nowhere else; {HEADER_OR_EDGE}", layout.first_line)
    if layout.may_be_counts and _are_counts(labels, pairs):
        raise source.error(
            f"these may be the numbers of vertices and edges; {HEADER_OR_EDGE}", layout.first_line
        )
    konect = _KONECT.match(source.head)
    snap = None if konect else _SNAP_COUNT.search(source.head)
    question_numbered_header(source, pairs, layout)
    if not (konect or snap or source.format_is_stated or source.options.get("columns")):
        refuse_unlikely_edges(source, labels, pairs, layout)
    if (counts := konect or snap) and counts["edges"]:
        _check_count(source, pairs, int(counts["edges"]))
        if int(counts["vertices"]) > len(labels):
            cause = f"the comment at the top counts {counts['vertices'].decode()} vertices"
            source.notice(f"{cause}; kept the {len(labels)} that the edges name, which leaves I as it is")
    if konect and konect[1] == b"bip":
        labels, pairs = _two_sides(source, labels, pairs)
    if not len(pairs):
        source.notice("it lists no edge")
    directed = bool(konect and konect[1] == b"asym")
    ends = " and ".join(str(column + 1) for column in layout.columns)
    source.read_as += f" in columns {ends}, {'below a' if layout.header else 'with no'} header"
    yield source.graph(labels, pairs, weighted=layout.extra_columns, directed=directed)


def parse(source: Source, scanned: Callable[[], Rows]) -> Table:
    """The pairs as listed. `scanned` returns the rows of the text, and is only called if they are numbers."""
    delimiter = delimiter_of(sample_lines(source))
    sample: list[Row] = []
    comments: list[Row] = []
    for line, cells, comment in cell_rows(source, delimiter):
        if comment is None:
            sample.append(Row(line, cells))
        elif not sample:
            comments = [Row(line, cells)]
        if len(sample) == SAMPLE_ROWS:
            break
    if not sample:
        return Table([], np.empty((0, 2), np.int64), Layout(1, (0, 1)))
    layout = find_layout(source, sample, comments, delimiter is not None)
    body = [row for row in sample if row.line >= layout.first_line]
    numeric = all(is_number(cell) for row in body for i, cell in enumerate(row.cells) if i in layout.columns)
    ids = _plain_ids(source, scanned, layout, delimiter) if numeric else None
    labels, pairs = _any_labels(source, layout, delimiter, body, numeric) if ids is None else numbered(ids)
    if layout.header and ids is None and not source.options.get("header"):
        headings = {cell for i, cell in enumerate(layout.header.cells) if i in layout.columns}
        if used := sorted(headings.intersection(labels)):
            raise source.error(
                f"{quoted(used[0])} is also a vertex below; {HEADER_OR_EDGE}", layout.header.line
            )
    return Table(labels, pairs, layout)


def _plain_ids(
    source: Source, scanned: Callable[[], Rows], layout: Layout, delimiter: str | None
) -> Ints | None:
    """The fast path: the ends of all edges, if every row is regular and its ends are plain numbers."""
    if source.options.get("labels") == "text":
        return None
    data = source.data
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
        rows = scanned()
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


def _any_labels(
    source: Source, layout: Layout, delimiter: str | None, sample: list[Row], numeric: bool
) -> tuple[Sequence[Hashable], Ints]:
    names, (first, second) = Names(source), layout.columns
    needed, header = max(first, second) + 1, layout.header.cells if layout.header else None
    width = len(sample[0].cells) if sample else 0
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
    labels, pairs = names.typed()
    if source.options.get("labels") != "text":
        _refuse_stray_text(source, labels, pairs)
    return labels, pairs


def _refuse_stray_text(source: Source, labels: Sequence[Hashable], pairs: Ints) -> None:
    """A footer, a missing value or a damaged number must not become a vertex."""
    texts = {v: label for v, label in enumerate(labels) if isinstance(label, str) and not is_number(label)}
    is_text = np.zeros(len(labels), np.bool_)
    is_text[list(texts)] = True
    among_numbers = 5 * is_text[pairs].any(axis=1).sum() < len(pairs)
    rows_using = np.bincount(np.append(pairs[:, 0], pairs[pairs[:, 0] != pairs[:, 1], 1])).tolist()
    for v, label in texts.items():
        if SHEET_ERROR.match(label) or (len(texts) == 1 < len(labels) and label.lower() in _MISSING):
            fault = "marks a missing value"
        elif among_numbers and rows_using[v] == 1:
            fault = "stands among numbers"
        else:
            continue
        line = source.text.count("\n", 0, max(source.text.rfind(label), 0)) + 1
        raise source.error(f"{quoted(label)} {fault}; if it is a vertex, pass --labels text", line)


def _odd_row(source: Source, line: int, cells: list[str], fault: str) -> InputError:
    cause = f"{quoted(' '.join(cells))} {fault}"
    if line > source.text.count("\n") and line > 1:
        return source.error(f"truncated, or a stray last line: {cause}", line)
    hint = "pass --format adjlist or metis for lists of neighbours, or --columns for edges with uneven data"
    return source.error(f"{cause}; {hint}", line)


def _are_counts(labels: Sequence[Hashable], pairs: Ints) -> bool:
    """Whether the first pair is n and m for the pairs below it."""
    n, m = (labels[v] for v in pairs[0])
    if not isinstance(n, int) or m != len(pairs) - 1 or not m:
        return False
    below = (labels[v] for v in np.flatnonzero(np.bincount(pairs[1:].ravel())).tolist())
    return all(isinstance(label, int) and label <= n for label in below)


def _check_count(source: Source, pairs: Ints, promised: int) -> None:
    loops = int((pairs[:, 0] == pairs[:, 1]).sum())
    counts = f"the comment at the top promises {promised} edges, and the file lists {len(pairs)}"
    if len(pairs) < promised and promised in (2 * len(pairs), 2 * len(pairs) - loops):
        source.notice(
            f"{counts}; took it to count each edge twice, so check that half the file is not missing"
        )
    elif len(pairs) < promised:
        raise source.error(f"truncated: {counts}; if that is meant, remove the comment")


def _two_sides(source: Source, labels: Sequence[Hashable], pairs: Ints) -> tuple[Sequence[Hashable], Ints]:
    """KONECT numbers each side of a bipartite graph from 1, so equal ids are different vertices."""
    source.notice("a bipartite KONECT file, so the ids of the two sides got the prefixes L and R")
    used, pairs = numbered(pairs + np.array([0, len(labels)]))
    sides = (divmod(index, len(labels)) for index in np.array(used).tolist())
    return [f"{'LR'[side]}{labels[v]}" for side, v in sides], pairs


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
