"""XML, through expat's events. No tree is built, no entity is expanded and nothing is fetched."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from xml.parsers import expat

from irregulator.core.errors import InputError
from irregulator.core.labels import LabelledGraph
from irregulator.formats.sources.naming import Names
from irregulator.formats.sources.source import Source, quoted

_CHUNK = 1 << 22
_ENDS_EARLY = {"no element found", "unclosed token", "partial character", "unclosed CDATA section"}


class Document(ABC):
    """Collects each <graph> below the root. `title` is the format's name, and in lower case the root's."""

    title: str

    def __init__(self, source: Source) -> None:
        self.source, self.names = source, Names(source)
        self.weighted = self.directed = False
        self._graphs: list[LabelledGraph] = []
        self._path: list[str] = []
        self._lines_skipped = 0
        self._parser = expat.ParserCreate("utf-8")
        self._parser.StartElementHandler, self._parser.EndElementHandler = self._start, self._end
        self._parser.StartDoctypeDeclHandler = self._doctype

    @abstractmethod
    def element(self, name: str, parent: str, attributes: dict[str, str]) -> None:
        """Take in an element below the root, named without its namespace."""

    def graphs(self) -> Iterator[LabelledGraph]:
        text = self.source.text
        try:
            for start in range(self._skip_blank_start(text), len(text), _CHUNK):
                self._parser.Parse(text[start : start + _CHUNK], False)
            self._parser.Parse("", True)
        except expat.ExpatError as error:
            cause = expat.ErrorString(error.code)
            raise self.fault(f"{'truncated' if cause in _ENDS_EARLY else 'bad XML'}: {cause}") from None
        if not self._graphs:
            raise self.source.error("there is no <graph> element in it")
        yield from self._graphs

    def add_node(self, attributes: dict[str, str]) -> None:
        if "id" not in attributes:
            raise self.fault("a node needs an id")
        if not self.names.declare(attributes["id"]):
            raise self.fault(f"a second node has the id {quoted(attributes['id'])}")

    def add_edge(self, attributes: dict[str, str]) -> None:
        if "source" not in attributes or "target" not in attributes:
            raise self.fault("an edge needs a source and a target")
        self.names.join(attributes["source"], attributes["target"])

    def fault(self, cause: str) -> InputError:
        return self.source.error(cause, self._parser.CurrentLineNumber + self._lines_skipped)

    def _skip_blank_start(self, text: str) -> int:
        """XML allows nothing before its declaration, but pasted text often has a blank line there."""
        start = max(text.find("<"), 0)
        if text[:start].strip():
            return 0
        self._lines_skipped = text.count("\n", 0, start)
        return start

    def _doctype(self, name: str, system: str | None, public: str | None, has_declarations: bool) -> None:
        # Entities can only be declared here, since expat loads no external subset by itself.
        if has_declarations:
            raise self.fault("a DOCTYPE with entities or other declarations is not accepted; remove it")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        name, parent = tag.rpartition(":")[2], self._path[-1] if self._path else None
        if parent is None and name != self.title.lower():
            raise self.fault(f"this is not {self.title}: its root element is {quoted(tag)}")
        # What stands inside data is some other program's business, whatever its tags are called.
        self._path.append("data" if parent == "data" else name)
        if len(self._path) > self.source.limits.nesting:
            raise self.fault(str(self.source.limits.excess("nesting", len(self._path))))
        if parent is not None and parent != "data":
            self.element(name, parent, attributes)

    def _end(self, tag: str) -> None:
        if self._path.pop() == "graph" and len(self._path) == 1:
            if missing := self.names.undeclared():
                raise self.fault(f"edge {missing[1] + 1} ends at {quoted(missing[0])}, which is no node's id")
            self._graphs.append(self.names.exact_graph(weighted=self.weighted, directed=self.directed))
            self.names, self.directed = Names(self.source), False
