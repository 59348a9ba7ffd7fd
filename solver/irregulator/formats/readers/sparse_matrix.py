"""Matrix Market, which counts from 1, and smat, from 0: `rows columns entries`, then `i j [value]`."""

import re
from collections.abc import Iterator

from irregulator.core.labels import LabelledGraph
from irregulator.formats.known_formats import load
from irregulator.formats.readers.fields import counts, indices
from irregulator.formats.sources.integer_rows import IntegerRows
from irregulator.formats.sources.source import Source

_ZERO_VALUE = rb"\n[ \t]*+\d++[ \t]++\d++[ \t]++-?[0.]++(?:[eE][-+]?\d++)?[ \t]*+(?=\n|\Z)"


def read(source: Source) -> Iterator[LabelledGraph]:
    """Read the graph of a Matrix Market or smat file."""
    if re.match(rb"(?i)\s*%+\s*MatrixMarket[^\n]* array", source.data):
        raise source.error("this is a dense Matrix Market array; save it in coordinate form", 1)
    rows = source.rows.without(b"%#")
    (n, columns, entries), body = _size(source, rows)
    top = rows.number(0)
    source.check("vertices", n, top)
    source.check("edges", entries, top)
    if n != columns:
        raise source.error(f"the matrix is {n} by {columns}, and an adjacency matrix is square", top)
    if len(body) != entries:
        raise source.miscount("entries", entries, len(body), top)
    if len(body) and body.width[-1] < body.width[0]:
        raise source.error("truncated: the last entry is incomplete", body.number(-1))
    ids = range(n) if source.format == "smat" else range(1, n + 1)
    pairs = indices(source, body.pairs(), body.line, ids)
    is_weighted = bool((body[body.width > 2].column(2) != 1).any())
    # A stored zero may belong to a pattern, or be a weak tie that was cleared.
    no_edge = source.options.get("no_edge")
    if is_weighted and no_edge is None and re.search(_ZERO_VALUE, source.data):
        raise source.weight_doubt(0)
    if is_weighted and no_edge not in (None, "none"):
        table = load("sources.splitting.text_table")(source)[-len(body) :]
        pairs = pairs[table.entries(table.column(2)) != no_edge]
    yield source.graph(ids, pairs, weighted=is_weighted)


def _size(source: Source, rows: IntegerRows) -> tuple[list[int], IntegerRows]:
    """The size and the entries. Network Repository puts the size in a comment, at times the entries first."""
    first = rows.codes(0).tolist() if len(rows) else []
    if len(rows) and first != [first[0], first[0], len(rows) - 1]:
        for size in re.findall(rb"(?m)^%++ *+(\d{1,18}) ++(\d{1,18}) ++(\d{1,18}) *+$", source.data[:65536]):
            a, b, c = map(int, size)
            found = [b, c, a] if b == c != a else [a, b, c]
            if len(first) != 3 or min(first) < 0 or found[2] == len(rows):
                return found, rows
    return counts(source, rows, "ROWS COLUMNS ENTRIES", least=3)[:3], rows[1:]
