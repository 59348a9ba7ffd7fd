"""Mathematica: a list of edges, pairs or matrix rows in braces, or `Graph[vertices, edges]`."""

import re
from collections.abc import Iterator
from typing import Any

from irregulator.core.errors import InputError
from irregulator.core.labels import LabelledGraph
from irregulator.formats import node_link
from irregulator.formats.naming import exact_label
from irregulator.formats.source import Source, quoted

# The front end stores the two edge signs as private characters.
_TOKEN = re.compile(
    r"""(?:\s++|\\\n|\(\*.*?(?:\*\)|\Z))*+
    (?: (?P<edge><->|\\\[(?:UndirectedEdge|TwoWayRule)\]|\uf3d4)
      | (?P<arc>->|\\\[(?:DirectedEdge|Rule)\]|\uf3d5)
      | "(?P<string>(?:[^"\\]++|\\.)*+)"
      | (?P<word>-?[\w.]++)
      | (?P<mark>.)
      | \Z)""",
    re.DOTALL | re.VERBOSE,
)
_NAMING = re.compile(r"(?:\s++|\(\*.*?\*\))*+\w++\s*+=", re.DOTALL)


def read(source: Source) -> Iterator[LabelledGraph]:
    parser = _Parser(source)
    try:
        yield parser.graph()
        while parser.kind:
            yield parser.graph()
    except RecursionError:
        raise source.error("the lists are nested too deeply") from None


class _Parser:
    """A list becomes a list, and an edge a dict with a source and a target."""

    def __init__(self, source: Source) -> None:
        self._source, self._directed = source, False
        self._at = naming.end() if (naming := _NAMING.match(source.text)) else 0
        self.kind = self._value = ""
        self._advance()

    def graph(self) -> LabelledGraph:
        self._directed, vertices = False, []
        if is_graph := self._value == "Graph":
            self._advance()
            self._expect("[")
        edges = self._list(1)
        if is_graph:
            if self._accept(",") and self.kind == "{":
                vertices, edges = edges, self._list(1)
                if vertices and isinstance(vertices[0], dict):  # The second list holds options.
                    vertices, edges = [], vertices
            self._skip_options()
        self._accept(";")
        if not is_graph and not any(isinstance(edge, dict) for edge in edges):
            return node_link.from_value(self._source, edges)
        if is_graph and "Null" in edges:
            raise self._fault(
                "this Graph is in an internal form; export it as GraphML, or print its EdgeList"
            )
        return node_link.from_value(
            self._source, {"nodes": vertices, "edges": edges, "directed": self._directed}
        )

    def _item(self, depth: int) -> Any:
        first = self._atom(depth)
        if self.kind not in ("edge", "arc"):
            return first
        self._directed |= self.kind == "arc"
        self._advance()
        return {"source": first, "target": self._atom(depth)}

    def _atom(self, depth: int) -> Any:
        if self.kind not in ("word", "string"):
            return self._list(depth + 1)
        kind, value = self.kind, self._value
        self._advance()
        if self.kind == "[":
            ends = self._list(depth + 1, "[]")
            if value not in ("UndirectedEdge", "DirectedEdge") or len(ends) < 2:
                raise self._fault(
                    f"{quoted(value + '[')} is not read; export it as GraphML, or print its EdgeList"
                )
            self._directed |= value == "DirectedEdge"
            return {"source": ends[0], "target": ends[1]}
        if kind == "word" and "." in value and re.fullmatch(r"-?[0-9]+\.[0-9]*", value):
            return float(value)
        return exact_label(value) if kind == "word" else value

    def _list(self, depth: int, brackets: str = "{}") -> list[Any]:
        if reason := self._source.limits.excess("nesting", depth):
            raise self._fault(reason)
        self._expect(brackets[0])
        items = [] if self.kind == brackets[1] else [self._item(depth)]
        while self._accept(","):
            items.append(self._item(depth))
        self._expect(brackets[1])
        return items

    def _skip_options(self) -> None:
        depth = 1
        while self.kind and (depth := depth + (self.kind == "[") - (self.kind == "]")):
            self._advance()
        self._expect("]")

    def _accept(self, kind: str) -> bool:
        if found := self.kind == kind:
            self._advance()
        return found

    def _expect(self, kind: str) -> None:
        if not self._accept(kind):
            cause = f"expected {kind}, not {quoted(self._value)}"
            is_closed = re.search(r"[}\]]", self._source.text[self._at - 1 :]) and self.kind
            raise self._fault(cause if is_closed else "truncated: the text ends inside a bracket")

    def _advance(self) -> None:
        token = _TOKEN.match(self._source.text, self._at)
        assert token is not None  # Any character matches, and so does the end.
        group, self._at = token.lastgroup, token.end()
        self._value = token[group] if group else ""
        self.kind = self._value if group == "mark" else group or ""

    def _fault(self, cause: str) -> InputError:
        return self._source.error(cause, self._source.text.count("\n", 0, self._at) + 1)
