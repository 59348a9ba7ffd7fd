"""The lines of each format that is written, from the function of its name."""

import html
import re
from collections.abc import Hashable, Iterator, Sequence
from json import dumps
from typing import Any

import numpy as np

from irregulator.core.errors import InputError
from irregulator.core.graph import Graph
from irregulator.core.labels import LabelledGraph
from irregulator.formats.graph6 import encode, encode_sparse

_PLAIN_LABEL = re.compile(r"(?!(?:NA|NaN|nan|NULL|null|[Nn]one)$)-?\w[\w.-]*")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def edgelist(source: LabelledGraph) -> Iterator[str]:
    yield "# source target"
    yield from _pairs(source, " ")


def csv(source: LabelledGraph) -> Iterator[str]:
    if any(isinstance(label, str) and label.startswith(("=", "+", "-", "@")) for label in source.labels):
        raise InputError("a spreadsheet would run a label that starts with =, +, - or @; use json or graphml")
    yield "source,target"
    yield from _pairs(source, ",")


def adjlist(source: LabelledGraph) -> Iterator[str]:
    """The lines of an adjacency list, as networkx reads it.

    The comment tells it from an edge list when the file has lost its name.
    """
    yield "# adjacency list: a vertex, then its neighbours"
    yield from house_of_graphs(source, "")


def house_of_graphs(source: LabelledGraph, colon: str = ":") -> Iterator[str]:
    texts = _cells(source.labels)
    for text, row in zip(texts, _neighbours(source.graph), strict=True):
        yield " ".join([text + colon, *(texts[w] for w in row)])


def dimacs(source: LabelledGraph) -> Iterator[str]:
    yield f"p edge {source.graph.vertex_count} {source.graph.edge_count}"
    yield from (f"e {u} {v}" for u, v in (source.graph.edges + 1).tolist())


def pace(source: LabelledGraph) -> Iterator[str]:
    yield f"p tw {source.graph.vertex_count} {source.graph.edge_count}"
    yield from (f"{u} {v}" for u, v in (source.graph.edges + 1).tolist())


def metis(source: LabelledGraph) -> Iterator[str]:
    yield f"{source.graph.vertex_count} {source.graph.edge_count} 0"
    yield from (" ".join(str(w + 1) for w in row) for row in _neighbours(source.graph))


def mtx(source: LabelledGraph) -> Iterator[str]:
    graph = source.graph
    yield "%%MatrixMarket matrix coordinate pattern symmetric"
    yield f"{graph.vertex_count} {graph.vertex_count} {graph.edge_count}"
    yield from (f"{high} {low}" for low, high in np.sort(graph.edges + 1).tolist())


def smat(source: LabelledGraph) -> Iterator[str]:
    graph = source.graph
    yield f"{graph.vertex_count} {graph.vertex_count} {2 * graph.edge_count}"
    yield from (f"{u} {v} 1\n{v} {u} 1" for u, v in graph.edges.tolist())


def matrix(source: LabelledGraph) -> Iterator[str]:
    for neighbours in _neighbours(source.graph):
        row = np.full(source.graph.vertex_count, "0")
        row[neighbours] = "1"
        yield " ".join(row.tolist())


def pajek(source: LabelledGraph) -> Iterator[str]:
    yield f"*Vertices {source.graph.vertex_count}"
    # Pajek lets these lines be left out, and networkx does not.
    yield from (f'{v} "{v}"' for v in range(1, source.graph.vertex_count + 1))
    yield "*Edges"
    yield from (f"{u} {v}" for u, v in (source.graph.edges + 1).tolist())


def gml(source: LabelledGraph) -> Iterator[str]:
    yield "graph ["
    for v, label in enumerate(source.labels):
        text = html.escape(str(label)).encode("ascii", "xmlcharrefreplace").decode()
        yield f'  node [ id {v} label "{text}" ]'
    yield from (f"  edge [ source {u} target {v} ]" for u, v in source.graph.edges.tolist())
    yield "]"


def graphml(source: LabelledGraph) -> Iterator[str]:
    ids = [
        html.escape(str(label)).translate({9: "&#9;", 10: "&#10;", 13: "&#13;"}) for label in source.labels
    ]
    if len(set(ids)) < len(ids) or any(map(_NOT_XML.search, ids)):
        raise InputError("GraphML needs labels that differ as text and hold no control characters; use json")
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
    yield '  <graph edgedefault="undirected">'
    yield from (f'    <node id="{name}"/>' for name in ids)
    yield from (f'    <edge source="{ids[u]}" target="{ids[v]}"/>' for u, v in source.graph.edges.tolist())
    yield "  </graph>\n</graphml>"


def json(source: LabelledGraph) -> Iterator[str]:
    ids = [dumps(label, default=_plain) for label in source.labels]
    if len(set(ids)) < len(ids):
        raise InputError("two labels are the same once written as JSON")
    yield '{"directed": false, "multigraph": false, "graph": {}, "nodes": ['
    yield ",\n".join(f'{{"id": {name}}}' for name in ids)
    yield '], "edges": ['
    yield ",\n".join(f'{{"source": {ids[u]}, "target": {ids[v]}}}' for u, v in source.graph.edges.tolist())
    yield "]}"


def graph6(source: LabelledGraph) -> Iterator[str]:
    yield encode(source.graph)


def sparse6(source: LabelledGraph) -> Iterator[str]:
    yield encode_sparse(source.graph)


def _neighbours(graph: Graph) -> Iterator[list[int]]:
    start = graph.adjacency.start.tolist()
    neighbour = graph.adjacency.neighbour.tolist()
    return (neighbour[start[v] : start[v + 1]] for v in range(graph.vertex_count))


def _pairs(source: LabelledGraph, separator: str) -> Iterator[str]:
    if (source.graph.degree == 0).any():
        raise InputError("a list of edges cannot hold isolated vertices; use adjlist, json or graphml")
    texts = _cells(source.labels)
    return (f"{texts[u]}{separator}{texts[v]}" for u, v in source.graph.edges.tolist())


def _cells(labels: Sequence[Hashable]) -> list[str]:
    """Each label as a cell that reads back as the same vertex."""
    texts = [str(label) for label in labels]
    if len(set(texts)) < len(texts) or any(not t or t != t.strip() or not t.isprintable() for t in texts):
        raise InputError("this format needs labels that are distinct, printable text; use json")
    return [t if _PLAIN_LABEL.fullmatch(t) else '"' + t.replace('"', '""') + '"' for t in texts]


def _plain(label: Any) -> Any:
    return label.item() if isinstance(label, np.generic) else str(label)
