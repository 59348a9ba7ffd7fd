"""Graphviz's DOT. Vertices are the nodes' names, and attributes are passed over."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import chain, product

from irregulator.core.labels import LabelledGraph
from irregulator.formats.sources.naming import VertexNames
from irregulator.formats.sources.source import Source
from irregulator.formats.sources.tokens import Tokens

# Graphviz would split 1a into two vertices, which no one means. HTML has tags within its outer brackets.
_TOKEN = re.compile(
    r"""(?:\s++|(?://|\#)[^\n]*+|/\*.*?\*/)*+
    (?: (?P<edge>--|->) | (?=[sgdneSGDNE])
        (?i:(?P<strict>strict)|(?P<graph>(?:di)?graph)|(?P<subgraph>subgraph)|(?P<default>node|edge))(?!\w)
      | (?P<name>-?(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]\d)?\w*+|(?:\w|[^\0-\x7f])++
          |"(?:[^"\\]++|\\.)*+"|<(?:[^<>]++|<(?:[^<>]++|<[^<>]*+>)*+>)*+>)
      | (?P<mark>.) | \Z)""",
    re.DOTALL | re.VERBOSE,
)
# A subgraph is known by its name and those of its parents. One without a name has its place in the text.
_Path = tuple[str | int, ...]


def read(source: Source) -> Iterator[LabelledGraph]:
    parser = _DotParser(source, _TOKEN)
    try:
        yield parser.graph()
        while parser.kind:
            yield parser.graph()
    except RecursionError:
        raise source.error("the subgraphs are nested too deeply") from None


class _DotParser(Tokens):
    """A parser that descends through DOT's grammar, and collects the vertices and edges."""

    def graph(self) -> LabelledGraph:
        self._names = VertexNames(self.source)
        self._members: dict[_Path, set[int]] = defaultdict(set)
        self._weighted = False
        self.accept("strict")
        directed = self._expect("graph").lower() == "digraph"
        if self.kind == "name":
            self._name()
        self._block(())
        self.accept(";")
        return self._names.exact_graph(weighted=self._weighted, directed=directed)

    def _block(self, path: _Path) -> None:
        self.check("nesting", len(path) + 1)
        self._expect("{")
        while not self.accept("}"):
            if self.kind in ("graph", "default", ";"):
                self.advance()
                self._attributes()
            else:
                self._statement(path)

    def _statement(self, path: _Path) -> None:
        """Read one statement. An edge between groups stands for all edges from the one to the other."""
        tails = self._group(path)
        is_edge = self.kind == "edge"
        while self.accept("edge"):
            heads = self._group(path)
            if len(tails) * len(heads) > 1:
                self.check("edges", len(self._names.ends) // 2 + len(tails) * len(heads))
            self._names.ends.extend(chain.from_iterable(product(tails, heads)))
            tails = heads
        if not self.accept(";"):
            self._weighted |= "weight" in self._attributes() and is_edge

    def _group(self, path: _Path) -> Collection[int]:
        """The vertices of a subgraph or of a list of nodes. An assignment has none."""
        if self.kind in ("subgraph", "{"):
            path += (self._name() if self.accept("subgraph") and self.kind == "name" else self.at,)
            if self.kind == "{":
                self._block(path)
            return self._members[path]
        nodes: list[int] = []
        while not nodes or self.accept(","):
            name = self._name()
            if self.accept("="):
                self._name()
                return []
            while self.accept(":"):  # A port and a compass point.
                self._name()
            nodes.append(self._names[name])
        while path:
            self._members[path].update(nodes)
            path = path[:-1]
        return nodes

    def _attributes(self) -> list[str]:
        """The names in the lists that follow, and their values."""
        words = []
        while self.accept("["):
            while not self.accept("]"):
                words.append(self._name() if self.kind in ("name", "{", "}", "edge", "") else self.advance())
        return words

    def _name(self) -> str:
        name = self._expect("name")
        if name[0] in '"<':
            name = name[1:-1].replace("\\\n", "").replace('\\"', '"')
        return name + self._name() if self.kind == "+" and self.advance() else name

    def _expect(self, kind: str) -> str:
        if self.kind != kind:
            raise self.unexpected(f"{kind} in DOT".replace("name", "a name"))
        return self.advance()
