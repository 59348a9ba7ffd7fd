"""GraphML. Vertices are the nodes' ids."""

import re
from collections.abc import Iterator
from html import escape

from irregulator.core.errors import InputError
from irregulator.core.labels import LabelledGraph
from irregulator.formats.readers.xml_document import Document
from irregulator.formats.sources.source import Source

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def read(source: Source) -> Iterator[LabelledGraph]:
    return _GraphMl(source).graphs()


class _GraphMl(Document):
    """The nodes of a graph nested in a node join the outer one."""

    title = "GraphML"

    def element(self, name: str, parent: str, attributes: dict[str, str]) -> None:
        if name in ("node", "edge") and parent != "graph":
            raise self.fault(f"this {name} is not directly inside a graph")
        if name == "edge":
            self.add_edge(attributes)
            self.directed |= attributes.get("directed") == "true"
        elif name == "node":
            self.add_node(attributes)
        elif name == "graph":
            self.directed |= attributes.get("edgedefault") == "directed"
        elif name == "key" and attributes.get("for") == "edge":
            self.weighted |= attributes.get("attr.name", "").lower() == "weight"
        elif name == "hyperedge":
            raise self.fault("hyperedges are not supported")


def write(source: LabelledGraph) -> Iterator[str]:
    ids = [_attribute(str(label)) for label in source.labels]
    if len(set(ids)) < len(ids) or any(map(_NOT_XML.search, ids)):
        raise InputError("GraphML needs labels that differ as text and hold no control characters; use json")
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
    yield '  <graph edgedefault="undirected">'
    yield from (f'    <node id="{name}"/>' for name in ids)
    yield from (f'    <edge source="{ids[u]}" target="{ids[v]}"/>' for u, v in source.graph.edges.tolist())
    yield "  </graph>\n</graphml>"


def _attribute(text: str) -> str:
    return escape(text).replace("\n", "&#10;").replace("\r", "&#13;").replace("\t", "&#9;")
