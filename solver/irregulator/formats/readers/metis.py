"""METIS: `n m [fmt [ncon]]`, then one line of neighbours for each vertex. A blank line is a vertex too."""

import re
from collections.abc import Iterator

import numpy as np

from irregulator.core.labels import LabelledGraph
from irregulator.formats.readers.fields import counts, indices
from irregulator.formats.simple import one_sided
from irregulator.formats.sources.source import Source


def read(source: Source) -> Iterator[LabelledGraph]:
    """Read the graph of a METIS file."""
    rows = source.rows.without(b"%#")
    n, m, *rest = counts(source, rows, "VERTICES EDGES [FORMAT]")
    top = rows.number(0)
    source.check("edges", m, top)
    code, vertex_weights = [*rest, 1][:2] if rest else (0, 1)
    if not re.fullmatch("[01]{1,3}", str(code)) or len(rest) > 2:
        raise source.expected("'VERTICES EDGES [FORMAT]'", top)
    weighted = code % 10 == 1
    leading = code // 100 + code // 10 % 10 * vertex_weights

    body = rows[1:]
    comments = source.rows.line[source.rows.starting_with(b"%#") & (source.rows.line > top)]
    vertex = body.line - top - 1 - np.searchsorted(comments, body.line)
    if len(body) and vertex[-1] >= n:
        raise source.miscount("vertices (a blank line is one)", n, vertex[-1] + 1, top)
    row, position, value = body.fields()
    is_neighbour = (position >= leading) & ((position - leading) % (1 + weighted) == 0)
    row = row[is_neighbour]
    arcs = np.column_stack(
        (vertex[row], indices(source, value[is_neighbour], body.line[row], range(1, n + 1)))
    )
    pairs = arcs[arcs[:, 0] <= arcs[:, 1]]
    lonely = one_sided(n, arcs)
    # Editors strip blank last lines, which is harmless when all the edges are there.
    is_complete = m in (len(pairs), len(arcs), len(arcs) - len(pairs), len(arcs) // 2)
    if (lonely is not None or not is_complete) and (listed := source.line_count - top - len(comments)) < n:
        raise source.miscount("vertices", n, listed, top)
    if lonely is not None:
        u, v = arcs[lonely] + 1
        cut = "truncated: " * bool(v == n and source.is_unfinished(body.number(-1)))
        raise source.error(f"{cut}vertex {u} lists {v}, but {v} does not list {u}", body.number(row[lonely]))
    if not is_complete:
        raise source.miscount("edges", m, len(pairs), top)
    yield source.graph(range(1, n + 1), pairs, weighted=weighted)
