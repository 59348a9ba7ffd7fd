"""DIMACS (`p edge n m`, then `e u v`) and PACE (`p tw n m` or a bare `n m` or `n`, then `u v`)."""

import re
from collections.abc import Iterator

import numpy as np

from irregulator.core.labels import LabelledGraph
from irregulator.formats.readers.fields import counts, indices, sections
from irregulator.formats.simple import simplify
from irregulator.formats.sources.integer_rows import IntegerRows
from irregulator.formats.sources.source import Source


def read(source: Source) -> Iterator[LabelledGraph]:
    """The graph of each `p` line, since listg -b writes several."""
    return (_graph(source, rows) for rows in sections(source.rows.without(b"cC#%"), b"p"))


def _graph(source: Source, rows: IntegerRows) -> LabelledGraph:
    """The graph of one header and the rows below it."""
    n, m, body = _header(source, rows)
    source.check("edges", m, rows.number(0))
    body = body.without(b"nv")  # Weights and coordinates of vertices.
    column = int(body[:1].starting_with(b"eEa").any())
    if column and not (is_edge := body.starting_with(b"eEa")).all():
        raise source.expected("'e U V'", body.number(int(np.argmin(is_edge))))
    pairs = body.pairs(column, column + 1)
    ids = range(n) if 0 in pairs and n not in pairs else range(1, n + 1)
    pairs = indices(source, pairs, body.line, ids)
    longer = body[body.width > body.width.min(initial=2**62)]
    if len(longer) and longer.column(column + 2)[0] not in (-ord("#"), -ord("%"), -ord("c")):
        raise source.expected("as many fields as the other edges have", longer.number(0))
    if len(pairs) != m:  # A header may count the distinct edges, or each edge twice.
        graph, loops, repeats = simplify(n, pairs)
        if m == 2 * len(pairs) and not repeats:
            source.notice_halved(m, len(pairs))
        elif m > len(pairs) or m not in (graph.edge_count, graph.edge_count + loops, len(pairs) / 2):
            raise source.miscount("edges", m, len(pairs), rows.number(0))
    weighted = bool((body.width > column + 2).any())
    return source.graph(ids, pairs, weighted=weighted, directed=bool(body[:1].starting_with(b"a").any()))


def _header(source: Source, rows: IntegerRows) -> tuple[int, int, IntegerRows]:
    """The numbers of vertices and edges, and the rows below them."""
    top = source.line(rows.number(0)).lower() if len(rows) else ""
    if re.match(r"\s*p\s+(?:w?cnf|sat|hs|htd)\b", top):
        raise source.error("its header is that of a formula or a hypergraph", rows.number(0))
    skip = len(words[0].split()) if (words := re.match(r"\s*p\s+[^\s\d]*", top)) else 0
    found = counts(source, rows, "p edge VERTICES EDGES", skip=skip, least=2 if skip else 1)
    if len(found) == 1 and rows[1:2].width.tolist() == [1]:
        return found[0], counts(source, rows[1:], "EDGES", least=1)[0], rows[2:]
    if len(found) == 3 and "ocr" in top:  # One-sided crossing minimisation counts its two sides apart.
        found = [found[0] + found[1], found[2]]
    return found[0], found[1] if found[1:] else len(rows) - 1, rows[1:]
