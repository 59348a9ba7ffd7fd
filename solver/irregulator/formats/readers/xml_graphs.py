"""GraphML and GEXF. Vertices are the nodes' ids, because labels may repeat.

expat loads nothing that a document refers to, and entities are refused. networkx's readers are not used: they
leave out the nodes of a nested graph, and refuse a graph with both directed and undirected edges.
"""

from collections.abc import Iterator
from xml.parsers import expat

from irregulator.core.errors import quoted
from irregulator.core.labels import LabelledGraph
from irregulator.formats.sources.naming import VertexNames
from irregulator.formats.sources.source import Source


def read(source: Source) -> Iterator[LabelledGraph]:
    """Read the graphs of a GraphML or GEXF file."""
    graphs = _Graphs(source)
    parser = expat.ParserCreate("utf-8")
    parser.StartElementHandler = graphs.start
    parser.EndElementHandler = graphs.end
    parser.EntityDeclHandler = graphs.refuse_entity
    try:
        parser.Parse(source.data.lstrip(), True)  # XML allows nothing before its declaration.
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        fault = "truncated" if cause.startswith(("no element", "unclosed")) else "bad XML"
        raise source.error(f"{fault}: {cause}", error.lineno) from None
    if not graphs.found:
        raise source.error("there is no <graph> element in it")
    return iter(graphs.found)


class _Graphs:
    """Collects each graph below the root, with those that are nested in it."""

    def __init__(self, source: Source) -> None:
        self.found: list[LabelledGraph] = []
        self._source = source
        self._names = VertexNames(source)
        self._path: list[str] = []
        self._weighted = self._directed = False

    def refuse_entity(self, *declaration: object) -> None:
        raise self._source.error("a DOCTYPE that declares entities is not accepted; remove it")

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        """Take in an opening tag, for the XML parser."""
        parent = self._path[-1] if self._path else None
        # What stands inside data is some other program's business, whatever its tags are called.
        name = "data" if parent == "data" else tag.rpartition(":")[2]
        self._path.append(name)
        if len(self._path) > self._source.limits.nesting:
            self._source.check("nesting", len(self._path))
        if parent is None and name != self._source.format:
            raise self._source.error(f"this is not {self._source.read_as}: its root element is {quoted(tag)}")
        if name == "hyperedge":
            raise self._source.error("hyperedges are not supported")
        if name == "edge":
            if (tail := attributes.get("source")) is None or (head := attributes.get("target")) is None:
                raise self._source.error("an edge needs a source and a target")
            self._names.join(tail, head)
        elif name == "node" and ("id" not in attributes or not self._names.declare(attributes["id"])):
            raise self._source.error(f"a node lacks an id of its own: {quoted(attributes.get('id', ''))}")
        if name in ("graph", "key") or (name == "edge" and len(attributes) > 2):
            self._directed |= "directed" in attributes.values() or attributes.get("directed") == "true"
            self._weighted |= "weight" in attributes.values() or attributes.get("weight", "1.0") != "1.0"

    def end(self, tag: str) -> None:
        if self._path.pop() == "graph" and len(self._path) == 1:
            self._names.refuse_undeclared()
            self.found.append(self._names.exact_graph(weighted=self._weighted, directed=self._directed))
            self._names = VertexNames(self._source)
            self._directed = False
