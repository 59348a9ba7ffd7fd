"""GEXF, as Gephi and networkx write it. Vertices are the nodes' ids, because labels may repeat."""

from collections.abc import Iterator

from irregulator.core.labels import LabelledGraph
from irregulator.formats.readers.xml_document import Document
from irregulator.formats.sources.source import Source


def read(source: Source) -> Iterator[LabelledGraph]:
    return _Gexf(source).graphs()


class _Gexf(Document):
    """Nodes that are nested in a node join the graph."""

    title = "GEXF"

    def element(self, name: str, parent: str, attributes: dict[str, str]) -> None:
        if name in ("node", "edge") and parent != f"{name}s":
            raise self.fault(f"this {name} is not directly inside <{name}s>")
        if name == "edge":
            self.add_edge(attributes)
            self.directed |= attributes.get("type") == "directed"
            self.weighted |= attributes.get("weight", "1") not in ("1", "1.0")
        elif name == "node":
            self.add_node(attributes)
        elif name == "graph":
            self.directed |= attributes.get("defaultedgetype") == "directed"
            if attributes.get("mode") == "dynamic":
                self.source.notice("the graph changes over time; took every node and edge that it ever has")
