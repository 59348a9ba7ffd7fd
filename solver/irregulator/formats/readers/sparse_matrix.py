"""Matrix Market and smat: `rows columns entries`, then `i j [value]`. Each stored entry is an edge."""

import re
from collections.abc import Iterator

import numpy as np

from irregulator.core.labels import LabelledGraph
from irregulator.formats.readers.fields import vertex_pairs
from irregulator.formats.simple import each_edge_once
from irregulator.formats.sources.cells import numbered_lines
from irregulator.formats.sources.naming import Names
from irregulator.formats.sources.rows import Rows
from irregulator.formats.sources.source import Source, quoted

_ENTRY = re.compile(r"\s*+\((\d{1,18}), ?(\d{1,18})\)\s++(?:-> ?)?(?:True|-?[\d.]++(?:e[-+]?\d++)?)\s*+")
_ZERO_VALUE = re.compile(rb"\n[ \t]*+\d++[ \t]++\d++[ \t]++-?[0.]++(?:[eE][-+]?\d++)?[ \t]*+(?=\n|\Z)")


def read_mtx(source: Source, rows: Rows) -> Iterator[LabelledGraph]:
    banner = rows.text(0).lower().split() if len(rows) else []
    if banner and banner[0].endswith(b"matrixmarket") and b"array" in banner:
        raise source.error("this is a dense Matrix Market array; save it in coordinate form", rows.number(0))
    return _read(source, rows, first_id=1)


def read_smat(source: Source, rows: Rows) -> Iterator[LabelledGraph]:
    return _read(source, rows, first_id=0)


def read_entries(source: Source) -> Iterator[LabelledGraph]:
    """`(i, j) value` on each line, as MATLAB, Octave and scipy print a sparse matrix, below any titles."""
    names = Names(source)
    for line, text in numbered_lines(source.text):
        if entry := _ENTRY.fullmatch(text):
            names.join(int(entry[1]), int(entry[2]))
        elif names:
            raise source.error(
                f"expected '(ROW, COLUMN) VALUE', not {quoted(text)}; a long print leaves entries out", line
            )
    yield source.graph(list(names), each_edge_once(len(names), names.pairs))


def _read(source: Source, rows: Rows, first_id: int) -> Iterator[LabelledGraph]:
    comments, rows = rows[rows.starting_with(b"%")][:100], rows.without(b"%#")
    if not len(rows):
        raise source.error("truncated: there is no 'ROWS COLUMNS ENTRIES' line")
    words, top, body = rows.text(0).split(), rows.number(0), rows[1:]
    counts = [int(word) for word in words] if all(w.isdigit() and len(w) < 100 for w in words) else []
    is_size_line = len(counts) == 3 and counts[0] == counts[1] and counts[2] == len(body)
    if not is_size_line and (commented := _commented_size(comments, len(rows), len(counts) != 3)):
        counts, body = commented, rows
    if len(counts) != 3:
        raise source.error(f"expected 'ROWS COLUMNS ENTRIES', not {quoted(rows.text(0))}", top)
    n, columns, entries = counts
    source.check("vertices", n, top)
    source.check("edges", entries, top)
    if n != columns:
        raise source.error(f"the matrix is {n} by {columns}, and an adjacency matrix is square", top)
    if len(body) != entries:
        cause = f"the header promises {entries} entries, and the file lists {len(body)}"
        raise source.error("truncated: " * (len(body) < entries) + cause, top)
    if len(body) and body.width[-1] < body.width[0]:
        raise source.error("truncated: the last entry is incomplete", body.number(-1))
    ids = range(first_id, first_id + n)
    pairs = vertex_pairs(source, body, 0, ids)
    if len(body) and body.width[0] == 3 and (zeros := len(_ZERO_VALUE.findall(rows.data))):
        source.notice(f"counted {zeros} stored {'zeros as edges' if zeros > 1 else 'zero as an edge'}")
    yield source.graph(ids, pairs, weighted=bool((body.column(2)[body.width > 2] != 1).any()))


def _commented_size(comments: Rows, entries: int, needed: bool) -> list[int] | None:
    """Network Repository puts the size line in a comment, at times with the number of entries first."""
    for row in reversed(range(len(comments))):
        if size := re.fullmatch(rb"\s*%+\s*(\d{1,18})\s+(\d{1,18})\s+(\d{1,18})\s*", comments.text(row)):
            a, b, c = map(int, size.groups())
            counts = [b, c, a] if b == c != a else [a, b, c]
            if needed or counts[2] == entries:
                return counts
    return None


def write_mtx(source: LabelledGraph) -> Iterator[str]:
    graph = source.graph
    yield "%%MatrixMarket matrix coordinate pattern symmetric"
    yield f"{graph.vertex_count} {graph.vertex_count} {graph.edge_count}"
    yield from (f"{high} {low}" for low, high in np.sort(graph.edges + 1).tolist())


def write_smat(source: LabelledGraph) -> Iterator[str]:
    graph = source.graph
    yield f"{graph.vertex_count} {graph.vertex_count} {2 * graph.edge_count}"
    yield from (f"{u} {v} 1\n{v} {u} 1" for u, v in graph.edges.tolist())
