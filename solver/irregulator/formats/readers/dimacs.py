"""DIMACS (`p edge n m`, then `e u v`) and PACE (`p tw n m` or a bare `n m` or `n`, then `u v`)."""

from collections.abc import Iterator

import numpy as np

from irregulator.core.errors import quoted
from irregulator.core.graph import Ints
from irregulator.core.labels import LabelledGraph
from irregulator.formats.readers.fields import integers, vertex_pairs
from irregulator.formats.simple import simplify
from irregulator.formats.sources.rows import Rows
from irregulator.formats.sources.source import Source

COMMENTS = b"cC#%"
_NOT_GRAPHS = (b"cnf", b"wcnf", b"sat", b"hs", b"htd")


def read(source: Source) -> Iterator[LabelledGraph]:
    rows = source.rows.without(COMMENTS)
    if not len(rows):
        raise source.error("truncated: there is no 'p edge VERTICES EDGES' line")
    starts = [0, *(np.flatnonzero(rows[1:].starting_with(b"p")) + 1).tolist()]  # listg -b writes several.
    for start, end in zip(starts, [*starts[1:], len(rows)], strict=True):
        yield _graph(source, rows[start:end])


def _graph(source: Source, rows: Rows) -> LabelledGraph:
    words = rows.text(0).lower().split()
    if words[0] == b"p" and words[1:2] and words[1] in _NOT_GRAPHS:
        raise source.error(f"{quoted(rows.text(0))} starts a formula or a hypergraph", rows.number(0))
    skip = 0 if words[0] != b"p" else 1 if words[1:2] and words[1].isdigit() else 2
    if rows.width[0] == 1 and (n := int(rows[:1].column(0)[0])) >= 0:
        stated = len(rows) > 1 and rows.width[1] == 1 and rows[1:2].column(0)[0] >= 0
        counts, body = [n, int(rows[1:2].column(0)[0]) if stated else len(rows) - 1], rows[1 + stated :]
    else:
        counts, body = integers(source, rows, 0, skip, "p edge VERTICES EDGES"), rows[1:]
    # One-sided crossing minimisation gives the sizes of the two sides apart.
    if words[1:2] == [b"ocr"] and len(counts) == 3:
        counts = [counts[0] + counts[1], counts[2]]
    n, m = counts[:2]
    source.check("vertices", n, rows.number(0))
    source.check("edges", m, rows.number(0))
    body = body.without(b"nv")  # Weights and coordinates of vertices.
    column = int(body[:1].starting_with(b"eEa").any())
    if column and not (is_edge := body.starting_with(b"eEa")).all():
        row = int(np.argmin(is_edge))
        raise source.error(f"expected 'e U V', not {quoted(body.text(row))}", body.number(row))
    if len(body) and (uneven := body.width > body.width.min()).any() and body.width.min() >= column + 2:
        row = int(np.argmax(uneven))
        if body.column(column + 2)[row] not in (-ord("#"), -ord("%"), -ord("c")):
            raise source.error(
                f"more fields than other edges have: {quoted(body.text(row))}", body.number(row)
            )
    from_zero = (body.column(column) == 0).any() or (body.column(column + 1) == 0).any()
    uses_n = from_zero and ((body.column(column) == n).any() or (body.column(column + 1) == n).any())
    ids = range(n) if from_zero and not uses_n else range(1, n + 1)
    pairs = vertex_pairs(source, body, column, ids)
    if len(pairs) != m:
        _reconcile(source, n, pairs, m, rows.number(0))
    weighted = bool((body.width > column + 2).any())
    return source.graph(ids, pairs, weighted=weighted, directed=bool(body[:1].starting_with(b"a").any()))


def _reconcile(source: Source, n: int, pairs: Ints, promised: int, line: int) -> None:
    """Accept a header that counts distinct edges, or each edge twice, and refuse any other difference."""
    graph, loops, repeats = simplify(n, pairs)
    if len(pairs) > promised and promised in (graph.edge_count, graph.edge_count + loops, len(pairs) / 2):
        return
    counts = f"the header promises {promised} edges, and the file lists {len(pairs)}"
    if promised == 2 * len(pairs) and not repeats:
        source.notice(
            f"{counts}; took it to count each edge twice, so check that half the file is not missing"
        )
    else:
        raise source.error("truncated: " * (len(pairs) < promised) + counts, line)
