"""GML. Vertices are the nodes' ids, because labels may repeat."""

import html
import re
from array import array
from collections.abc import Hashable, Iterator

import numpy as np

from irregulator.core.errors import InputError, quoted
from irregulator.core.labels import LabelledGraph
from irregulator.formats.sources.naming import Names, exact_label
from irregulator.formats.sources.source import Source

# One match is a whole edge that holds just two numbers, a closing bracket, a key with its opening bracket or
# its value, or something else.
_ITEM = re.compile(
    r"(?:\s++|#[^\n]*+)*+(?:edge\s*+\[\s*+source\s++([1-9][0-9]{0,17}|0)\s++target\s++([1-9][0-9]{0,17}|0)\s*+\]"
    r'|(\])|([^\s\[\]"#]++)\s*+(?:(\[)|("[^"]*+"|[^\s\[\]"]++))|(\S+)|\Z)'
)
_SOURCE, _TARGET, _CLOSE, _KEY, _OPEN, _VALUE, _STRAY = range(1, 8)


class _Ids(Names):
    """Ends that are numbers wait in `numbers` and are looked up together.

    One at a time, each lookup misses the cache once the graph is large, and reading is slower than linear.
    """

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self.numbers = array("q")

    def add_edge(self, u: Hashable, v: Hashable) -> None:
        if type(u) is int and type(v) is int and 0 <= u < 2**63 and 0 <= v < 2**63:
            self.numbers.extend((u, v))
        else:
            self.look_up()
            self.join(u, v)

    def look_up(self) -> None:
        """Move the waiting ends to `ends`. A table pays if they are many and not too large."""
        if len(self.numbers) > len(self) and (last := max(self.numbers)) < 8 * len(self.numbers):
            index = np.full(last + 1, -1)
            for name, vertex in self.items():
                if type(name) is int and 0 <= name <= last:
                    index[name] = vertex
            if (found := index[np.frombuffer(self.numbers, np.int64)]).min() >= 0:
                self.ends.frombytes(found.tobytes())
                del self.numbers[:]
        if self.numbers:
            self.ends.extend(map(self.__getitem__, self.numbers))
            del self.numbers[:]


def read(source: Source) -> Iterator[LabelledGraph]:
    text, found = source.text, False
    path: list[str] = []
    record: dict[str, str] = {}
    names, weighted, directed = _Ids(source), False, False

    def fault(cause: str) -> InputError:
        return source.error(cause, text.count("\n", 0, item.end()) + 1)

    for item in _ITEM.finditer(text):
        kind = item.lastindex
        if kind == _TARGET:
            if reason := len(path) >= source.limits.nesting and source.limits.excess(
                "nesting", len(path) + 1
            ):
                raise fault(reason)
            if path == ["graph"]:
                names.numbers.append(int(item[_SOURCE]))
                names.numbers.append(int(item[_TARGET]))
            elif not path or (len(path) > 1 and path[1] in ("node", "edge", "graph")):
                raise fault("this edge is not directly inside the graph; check the brackets above it")
        elif kind == _VALUE:
            if len(path) == 2:
                record[item[_KEY].lower()] = item[_VALUE]
            elif path == ["graph"] and item[_KEY].lower() == "directed":
                directed = item[_VALUE] == "1"
        elif kind == _OPEN:
            path.append(item[_KEY].lower())
            if len(path) > source.limits.nesting:
                raise fault(str(source.limits.excess("nesting", len(path))))
            if len(path) == 2:
                record = {}
            elif path[-1] in ("node", "edge") and (len(path) == 1 or path[1] in ("node", "edge", "graph")):
                raise fault(f"this {path[-1]} is not directly inside the graph; check the brackets above it")
        elif kind == _CLOSE:
            if path == ["graph", "edge"]:
                if "source" not in record or "target" not in record:
                    raise fault("an edge needs a source and a target")
                names.add_edge(_label(record["source"]), _label(record["target"]))
                weighted = weighted or "weight" in record or "value" in record
            elif path == ["graph", "node"]:
                if "id" not in record:
                    raise fault("a node needs an id")
                names.look_up()
                if not names.declare(_label(record["id"])):
                    raise fault(f"a second node has the id {quoted(record['id'])}")
            elif path == ["graph"]:
                names.look_up()
                names.refuse_undeclared()
                yield source.graph(list(names), names.pairs, weighted=weighted, directed=directed)
                names, weighted, directed, found = _Ids(source), False, False, True
            elif not path:
                raise fault("this ] closes nothing")
            path.pop()
        elif kind == _STRAY:
            cut = "]" not in text[item.end() :] and bool(path)
            raise fault("truncated: " * cut + f"expected a key and a value at {quoted(item[_STRAY])}")
    if path:
        raise fault(f"truncated: the file ends inside {quoted(path[-1] + ' [')}")
    if not found:
        raise source.error("there is no 'graph [' in it")


def _label(value: str) -> Hashable:
    return exact_label(html.unescape(value[1:-1]) if value[0] == '"' else value)
