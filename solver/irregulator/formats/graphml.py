"""GraphML, through expat's events. No tree is built, no entity is expanded and nothing is fetched."""

import re
from collections.abc import Iterator
from html import escape
from xml.parsers import expat

from irregulator.core.errors import InputError
from irregulator.core.labels import LabelledGraph
from irregulator.formats.naming import Names, exact_label
from irregulator.formats.source import Source, quoted

_CHUNK = 1 << 22
_ENDS_EARLY = {"no element found", "unclosed token", "partial character", "unclosed CDATA section"}
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def read(source: Source) -> Iterator[LabelledGraph]:
    document, text = _Document(source), source.text
    try:
        for start in range(document.skip_blank_start(text), len(text), _CHUNK):
            document.parser.Parse(text[start : start + _CHUNK], False)
        document.parser.Parse("", True)
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        raise document.fault(f"{'truncated' if cause in _ENDS_EARLY else 'bad XML'}: {cause}") from None
    if not document.graphs:
        raise source.error("there is no <graph> element in it")
    yield from document.graphs


class _Document:
    """Collects each outermost graph. The nodes of a graph nested in a node join the outer one."""

    def __init__(self, source: Source) -> None:
        self.source, self.names = source, Names(source)
        self.graphs: list[LabelledGraph] = []
        self.path: list[str] = []
        self.weighted = self.directed = False
        self.lines_skipped = 0
        self.parser = expat.ParserCreate("utf-8")
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._start, self._end
        self.parser.StartDoctypeDeclHandler = self._doctype

    def skip_blank_start(self, text: str) -> int:
        """XML allows nothing before its declaration, but pasted text often has a blank line there."""
        start = max(text.find("<"), 0)
        if text[:start].strip():
            return 0
        self.lines_skipped = text.count("\n", 0, start)
        return start

    def fault(self, cause: str) -> InputError:
        return self.source.error(cause, self.parser.CurrentLineNumber + self.lines_skipped)

    def _doctype(self, name: str, system: str | None, public: str | None, has_declarations: bool) -> None:
        # Entities can only be declared here, since expat loads no external subset by itself.
        if has_declarations:
            raise self.fault("a DOCTYPE with entities or other declarations is not accepted; remove it")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        name, parent = tag.rpartition(":")[2], self.path[-1] if self.path else None
        if parent is None and name != "graphml":
            raise self.fault(f"this is not GraphML: its root element is {quoted(tag)}")
        # What stands inside data is some other program's business, whatever its tags are called.
        self.path.append("data" if parent == "data" else name)
        if len(self.path) > self.source.limits.nesting:
            raise self.fault(str(self.source.limits.excess("nesting", len(self.path))))
        if parent == "data":
            return
        if name in ("node", "edge") and parent != "graph":
            raise self.fault(f"this {name} is not directly inside a graph")
        if name == "edge":
            if "source" not in attributes or "target" not in attributes:
                raise self.fault("an edge needs a source and a target")
            self.names.join(attributes["source"], attributes["target"])
            self.directed |= attributes.get("directed") == "true"
        elif name == "node":
            if "id" not in attributes:
                raise self.fault("a node needs an id")
            if not self.names.declare(attributes["id"]):
                raise self.fault(f"a second node has the id {quoted(attributes['id'])}")
        elif name == "graph":
            self.directed |= attributes.get("edgedefault") == "directed"
        elif name == "key" and attributes.get("for") == "edge":
            self.weighted |= attributes.get("attr.name", "").lower() == "weight"
        elif name == "hyperedge":
            raise self.fault("hyperedges are not supported")

    def _end(self, tag: str) -> None:
        if self.path.pop() == "graph" and len(self.path) == 1:
            if missing := self.names.undeclared():
                raise self.fault(f"edge {missing[1] + 1} ends at {quoted(missing[0])}, which is no node's id")
            labels, pairs = [exact_label(str(name)) for name in self.names], self.names.pairs
            self.graphs.append(
                self.source.graph(labels, pairs, weighted=self.weighted, directed=self.directed)
            )
            self.names, self.directed = Names(self.source), False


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
