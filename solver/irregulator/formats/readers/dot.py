"""Graphviz's DOT. Vertices are the nodes' names, and attributes are passed over."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from irregulator.core.errors import InputError, quoted
from irregulator.core.labels import LabelledGraph
from irregulator.formats.sources.naming import Names
from irregulator.formats.sources.source import Source

_TOKEN = re.compile(
    r"""(?:\s++|(?://|\#)[^\n]*+|/\*.*?\*/)*+
    (?: (?P<mark>--|->|[][{};,=:+])
      | (?P<word>-?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?
               | [A-Za-z_\x80-\U0010ffff][\w\x80-\U0010ffff]*+)
      | "(?P<string>(?:[^"\\]++|\\.)*+)"
      | (?P<other>.)
      | \Z)""",
    re.DOTALL | re.VERBOSE | re.ASCII,
)
_ANGLE = re.compile("[<>]")
_KEYWORDS = {"strict", "graph", "digraph", "subgraph", "node", "edge"}
_NAME, _END = "a name", "the end"


@dataclass
class _Subgraph:
    """A name that comes again in the same parent opens the same subgraph."""

    members: set[int] = field(default_factory=set)
    named: dict[str, "_Subgraph"] = field(default_factory=dict)


def read(source: Source) -> Iterator[LabelledGraph]:
    parser = _Parser(source)
    try:
        yield parser.graph()
        while parser.kind != _END:
            yield parser.graph()
    except RecursionError:
        raise source.error("the subgraphs are nested too deeply") from None


class _Parser:
    """Recursive descent. `kind` is the next token's own text if it is a mark or a keyword."""

    def __init__(self, source: Source) -> None:
        self._source, self._text, self._at = source, source.text, 0
        self.kind = self._value = ""
        self._advance()

    def graph(self) -> LabelledGraph:
        self._names, self._weighted = Names(self._source), False
        self._accept("strict")
        if not (directed := self._accept("digraph")):
            self._expect("graph")
        if self.kind == _NAME:
            self._name()
        self._open = [_Subgraph()]
        self._block()
        self._accept(";")
        return self._names.exact_graph(weighted=self._weighted, directed=directed)

    def _block(self) -> None:
        if reason := self._source.limits.excess("nesting", len(self._open)):
            raise self._fault(reason)
        self._expect("{")
        while not self._accept("}"):
            if self.kind in ("graph", "node", "edge"):
                self._advance()
                self._attributes()
            elif self.kind != ";":
                self._statement()
            self._accept(";")

    def _statement(self) -> None:
        """An edge between groups stands for all edges from the one to the other."""
        tails, ends = self._group(), self._names.ends
        is_edge = self.kind in ("--", "->")
        while self.kind in ("--", "->"):
            self._advance()
            heads = self._group()
            if (total := len(ends) // 2 + len(tails) * len(heads)) > self._source.limits.edges:
                raise self._fault(str(self._source.limits.excess("edges", total)))
            for tail in tails if heads else ():
                for head in heads:
                    ends.append(tail)
                    ends.append(head)
            tails = heads
        if self.kind == "[":
            self._weighted |= "weight" in self._attributes() and is_edge

    def _group(self) -> list[int] | set[int]:
        """The vertices of a subgraph or of a list of nodes. An assignment has none."""
        if self.kind in ("subgraph", "{"):
            inner = _Subgraph()
            if self._accept("subgraph") and self.kind == _NAME:
                inner = self._open[-1].named.setdefault(self._name(), inner)
            if self.kind == "{":
                self._open.append(inner)
                self._block()
                self._open.pop()
            return inner.members
        nodes = []
        while True:
            name = self._name()
            if self._accept("="):
                self._name()
                return []
            while self._accept(":"):  # A port and a compass point.
                self._name()
            nodes.append(self._names[name])
            if not self._accept(","):
                for subgraph in self._open[1:]:
                    subgraph.members.update(nodes)
                return nodes

    def _attributes(self) -> list[str]:
        """The names in the lists that follow, and their values."""
        words = []
        while self._accept("["):
            while not self._accept("]"):
                if self.kind in (",", ";", "=", *_KEYWORDS):
                    self._advance()
                else:
                    words.append(self._name())
        return words

    def _name(self) -> str:
        name = self._value
        self._expect(_NAME)
        if self.kind != "+":
            return name
        parts = [name]
        while self._accept("+"):
            parts.append(self._value)
            self._expect(_NAME)
        return "".join(parts)

    def _accept(self, kind: str) -> bool:
        if found := self.kind == kind:
            self._advance()
        return found

    def _expect(self, kind: str) -> None:
        if self.kind != kind:
            cut = self.kind == _END or "}" not in self._text[self._at - 1 :]
            found = _END if self.kind == _END else quoted(self._value)
            raise self._fault("truncated: " * cut + f"expected {kind} in DOT, not {found}")
        self._advance()

    def _advance(self) -> None:
        token = _TOKEN.match(self._text, self._at)
        assert token is not None  # Any character matches, and so does the end.
        group, self._at = token.lastgroup, token.end()
        self.kind = self._value = token[group] if group else _END
        if group == "word":
            self.kind = keyword if (keyword := self._value.lower()) in _KEYWORDS else _NAME
            # Graphviz would split 1a or 1.2.3 into two vertices, which no one means.
            if self._value[0] <= "9" and self._text[self._at : self._at + 1].isalpha():
                self._value += "".join(self._unit())
        elif group == "string":
            self.kind, self._value = _NAME, self._value.replace("\\\n", "").replace('\\"', '"')
        elif self._value == "<":
            self.kind, self._value = _NAME, self._html()

    def _unit(self) -> Iterator[str]:
        """The letters that run on from a number, as in 2pt."""
        while (letter := self._text[self._at : self._at + 1]).isalnum() or letter == "_":
            self._at += 1
            yield letter

    def _html(self) -> str:
        start, depth = self._at, 1
        for angle in _ANGLE.finditer(self._text, start):
            depth += 1 if angle[0] == "<" else -1
            if not depth:
                self._at = angle.end()
                return self._text[start : angle.start()]
        raise self._fault("truncated: this < is never closed")

    def _fault(self, cause: str) -> InputError:
        return self._source.error(cause, self._text.count("\n", 0, self._at) + 1)
