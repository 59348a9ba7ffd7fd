"""Matrix Market and smat: `rows columns entries`, then `i j [value]`."""

import re
from collections.abc import Iterator

import numpy as np

from irregulator.core.errors import quoted
from irregulator.core.graph import Flags
from irregulator.core.labels import LabelledGraph
from irregulator.formats.catalogue import load
from irregulator.formats.readers.fields import vertex_pairs
from irregulator.formats.sources.rows import Rows
from irregulator.formats.sources.source import Source

_ZERO_VALUE = re.compile(rb"\n[ \t]*+\d++[ \t]++\d++[ \t]++-?[0.]++(?:[eE][-+]?\d++)?[ \t]*+(?=\n|\Z)")


def read_mtx(source: Source) -> Iterator[LabelledGraph]:
    if re.match(rb"(?i)\s*%+\s*MatrixMarket[^\n]* array", source.data):
        raise source.error("this is a dense Matrix Market array; save it in coordinate form", 1)
    return _read(source, source.rows, first_id=1)


def read_smat(source: Source) -> Iterator[LabelledGraph]:
    return _read(source, source.rows, first_id=0)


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
    is_weighted = bool((body.column(2)[body.width > 2] != 1).any())
    yield source.graph(ids, pairs[_are_edges(source, body)] if is_weighted else pairs, weighted=is_weighted)


def _are_edges(source: Source, body: Rows) -> Flags:
    """Which entries are edges. A stored zero may belong to a pattern, or be a weak tie that was cleared."""
    no_edge = source.options.get("no_edge")
    has_zeros = body.width[0] == 3 and _ZERO_VALUE.search(body.data.split(b"\n", body.number(0) - 2)[-1])
    if no_edge is None and has_zeros:
        raise source.weight_doubt(0)
    if no_edge in (None, "none"):
        return np.ones(len(body), np.bool_)
    table = load("sources.splitting.text_table")(source)[-len(body) :]
    is_edge: Flags = table.entries(table.column(2)) != no_edge
    return is_edge


def _commented_size(comments: Rows, entries: int, needed: bool) -> list[int] | None:
    """Network Repository puts the size line in a comment, at times with the number of entries first."""
    for row in reversed(range(len(comments))):
        if size := re.fullmatch(rb"\s*%+\s*(\d{1,18})\s+(\d{1,18})\s+(\d{1,18})\s*", comments.text(row)):
            a, b, c = map(int, size.groups())
            counts = [b, c, a] if b == c != a else [a, b, c]
            if needed or counts[2] == entries:
                return counts
    return None
