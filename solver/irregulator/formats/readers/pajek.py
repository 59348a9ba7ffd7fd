"""Pajek: `*Vertices n`, then edge, arc, list and matrix sections. Vertices are their numbers."""

import re
from collections.abc import Iterator

import numpy as np

from irregulator.core.graph import Ints
from irregulator.core.labels import LabelledGraph
from irregulator.formats.readers.fields import indices, sections
from irregulator.formats.sources.integer_rows import IntegerRows
from irregulator.formats.sources.source import Source

# A project file holds data on vertices under these headings, each with a *Vertices line of its own.
_VERTEX_DATA = ("partition", "vector", "cluster", "permutation", "hierarchy")
_EDGE_DATA = ("edges", "arcs", "edgeslist", "arcslist", "matrix")
_REMARKS = ("description", "date", "author", "source", "comment")


def read(source: Source) -> Iterator[LabelledGraph]:
    """Read each network of a Pajek file. The sections with data on the vertices are passed over."""
    networks: list[list[tuple[str, IntegerRows]]] = []
    skipping = False
    for section in filter(len, sections(source.rows.without(b"%#"), b"*")):
        heading = re.match(r"\s*\*\s*(\w*)", source.line(section.number(0)))
        name = heading[1].lower() if heading else "a title"
        if name == "network" or name in _VERTEX_DATA:
            skipping = name != "network"
        elif name == "vertices" and not skipping:
            networks.append([(name, section)])
        elif networks and not skipping and name not in _REMARKS:
            networks[-1].append((name, section))
        elif not networks and name in _EDGE_DATA:
            raise source.expected("'*Vertices N'", section.number(0))
    if not networks:
        raise source.error("truncated: there is no '*Vertices N' line")
    return (_network(source, network[0][1], network[1:]) for network in networks)


def _network(source: Source, vertices: IntegerRows, parts: list[tuple[str, IntegerRows]]) -> LabelledGraph:
    """The graph of one `*Vertices` section and the sections that follow it."""
    if not (match := re.match(r"\D+(\d{1,99})(?:\s+(\d{1,18}))?\b", source.line(vertices.number(0)))):
        raise source.expected("'*Vertices N'", vertices.number(0))
    n = int(match[1])
    source.check("vertices", n, vertices.number(0))
    if not parts:
        raise source.error("truncated: no *Edges or *Arcs section follows the vertices", vertices.number(-1))
    ids = range(n) if 0 in vertices[1:2].column(0) else range(1, n + 1)
    pairs = []
    weighted = directed = False
    for name, section in parts:
        body = section[1:]
        if name in ("edges", "arcs"):
            pairs.append(indices(source, body.pairs(), body.line, ids))
            if (
                len(body) > 2
                and body.width[-1] < body.width[:-1].min()
                and source.is_unfinished(body.line[-1])
            ):
                raise source.expected("a whole edge", body.number(-1))
            weighted |= bool((body[body.width > 2].column(2) != 1).any())
        elif name in ("edgeslist", "arcslist"):
            row, position, value = body.fields()
            arcs = np.column_stack((body.column(0)[row], value))
            pairs.append(indices(source, arcs, body.line[row], ids)[position > 0])
        elif name == "matrix":
            pairs.append(_matrix(source, section, n, int(match[2] or 0)))
        else:
            raise source.expected("a section such as *Edges", section.number(0))
        directed |= name.startswith("arcs") and len(body) > 0
    return source.graph(ids, np.concatenate(pairs), weighted=weighted, directed=directed)


def _matrix(source: Source, section: IntegerRows, n: int, first_mode: int) -> Ints:
    """The pairs of a `*Matrix` section.

    In a two-mode network, the rows are the first mode and the columns the second.
    """
    shape = first_mode or n, max(n - first_mode, 0)
    words = [word for line in section.line[1:] for word in source.line(line).split()]
    if len(words) != shape[0] * shape[1]:
        raise source.miscount("entries", shape[0] * shape[1], len(words), section.number(0))
    try:
        pairs: Ints = np.argwhere(np.array([*map(float, words)]).reshape(shape)) + np.array([0, first_mode])
    except ValueError:
        raise source.error("the matrix holds something that is not a number", section.number(0)) from None
    return pairs
