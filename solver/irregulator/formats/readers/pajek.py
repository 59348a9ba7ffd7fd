"""Pajek: `*Vertices n`, then edge, arc, list and matrix sections. Vertices are their numbers."""

import re
from collections.abc import Iterator

import numpy as np

from irregulator.core.errors import quoted
from irregulator.core.graph import Ints
from irregulator.core.labels import LabelledGraph
from irregulator.formats.readers.fields import vertex_pairs
from irregulator.formats.sources.rows import Rows
from irregulator.formats.sources.source import Source

_VERTICES = re.compile(rb"\s*\*\s*vertices\s+(\d{1,99})(?:\s+(\d{1,18}))?\b", re.IGNORECASE)
_SECTION = re.compile(rb"\s*\*\s*(\w*)")
# A project file holds data on vertices under these headings, each with a *Vertices line of its own.
_VERTEX_DATA = (b"partition", b"vector", b"cluster", b"permutation", b"hierarchy")
_EDGE_DATA = (b"edges", b"arcs", b"edgeslist", b"arcslist", b"matrix")
_REMARKS = (b"description", b"date", b"author", b"source", b"comment")


def read(source: Source) -> Iterator[LabelledGraph]:
    networks: list[list[tuple[bytes, Rows]]] = []
    skipping = False
    for name, section in _sections(source, source.rows.without(b"%#")):
        if name == b"network" or name in _VERTEX_DATA:
            skipping = name != b"network"
        elif name == b"vertices" and not skipping:
            networks.append([(name, section)])
        elif name not in _EDGE_DATA and (not networks or name in _REMARKS):
            continue
        elif not networks:
            raise source.error("expected '*Vertices N' first", section.number(0))
        elif not skipping:
            networks[-1].append((name, section))
    if not networks:
        raise source.error("truncated: there is no '*Vertices N' line")
    for network in networks:
        yield _network(source, network[0][1], network[1:])


def _sections(source: Source, rows: Rows) -> Iterator[tuple[bytes, Rows]]:
    """Each heading with its rows. Text above the first is a title."""
    starts = np.flatnonzero(rows.starting_with(b"*")).tolist()
    if len(rows) and not starts:
        raise source.error(f"expected '*Vertices N', not {quoted(rows.text(0))}", rows.number(0))
    for start, end in zip(starts, [*starts[1:], len(rows)], strict=False):
        heading = _SECTION.match(rows.text(start))
        yield heading[1].lower() if heading else b"", rows[start:end]


def _network(source: Source, vertices: Rows, sections: list[tuple[bytes, Rows]]) -> LabelledGraph:
    if not (match := _VERTICES.match(vertices.text(0))):
        raise source.error(f"expected '*Vertices N', not {quoted(vertices.text(0))}", vertices.number(0))
    n, first_mode = int(match[1]), int(match[2] or 0)
    source.check("vertices", n, vertices.number(0))
    if not sections:
        raise source.error("truncated: no *Edges or *Arcs section follows the vertices", vertices.number(-1))
    ids = range(n) if (vertices[1:2].column(0) == 0).any() else range(1, n + 1)
    parts, weighted, directed = [], False, False
    for name, section in sections:
        body = section[1:]
        if name in (b"edges", b"arcs"):
            parts.append(vertex_pairs(source, body, 0, ids))
            if len(body) > 2 and body.width[-1] < body.width[:-1].min() and body.is_unfinished(-1):
                raise source.error("truncated: the last edge is incomplete", body.number(-1))
            weighted |= bool((body.column(2)[body.width > 2] != 1).any())
        elif name in (b"edgeslist", b"arcslist"):
            parts.append(_lists(source, body, ids))
        elif name == b"matrix":
            parts.append(_matrix(source, section, n, first_mode))
        else:
            raise source.error(f"unknown section {quoted(section.text(0))}", section.number(0))
        directed |= name.startswith(b"arcs") and len(body) > 0
    return source.graph(ids, np.concatenate(parts), weighted=weighted, directed=directed)


def _lists(source: Source, body: Rows, ids: range) -> Ints:
    row, position, value = body.fields()
    if (bad := (value < ids.start) | (value >= ids.stop)).any():
        first = int(row[np.argmax(bad)])
        cause = f"expected vertices from {ids.start} to {ids.stop - 1}, not {quoted(body.text(first))}"
        raise source.error(cause, body.number(first))
    pairs: Ints = np.column_stack((body.column(0)[row], value))[position > 0] - ids.start
    return pairs


def _matrix(source: Source, section: Rows, n: int, first_mode: int) -> Ints:
    """In a two-mode network, the rows are the first mode and the columns the second."""
    height, width = first_mode or n, n - first_mode
    words = [word for row in range(1, len(section)) for word in section.text(row).split()]
    if width < 0 or len(words) != height * width:
        cause = f"the matrix needs {height * width} entries, and it has {len(words)}"
        raise source.error("truncated: " * (len(words) < height * width) + cause, section.number(0))
    try:
        entries = np.array([float(word) for word in words]).reshape(height, width)
    except ValueError:
        raise source.error("the matrix holds something that is not a number", section.number(0)) from None
    pairs: Ints = np.argwhere(entries) + np.array([0, first_mode])
    return pairs
