"""GML. Vertices are the nodes' ids, because labels may repeat."""

import html
import re
from collections.abc import Hashable, Iterator

from irregulator.core.errors import InputError
from irregulator.core.labels import LabelledGraph
from irregulator.formats.naming import Names, exact_label
from irregulator.formats.source import Source, quoted

# One match is a closing bracket, a key with its opening bracket or its value, or something else.
_ITEM = re.compile(
    r'(?:\s++|#[^\n]*+)*+(?:(\])|([^\s\[\]"#]++)\s*+(?:(\[)|("[^"]*+"|[^\s\[\]"]++))|(\S+)|\Z)'
)
_CLOSE, _KEY, _OPEN, _VALUE, _STRAY = 1, 2, 3, 4, 5


def read(source: Source) -> Iterator[LabelledGraph]:
    text, found = source.text, False
    path: list[str] = []
    record: dict[str, str] = {}
    names, weighted, directed = Names(source), False, False

    def fault(cause: str) -> InputError:
        return source.error(cause, text.count("\n", 0, item.end()) + 1)

    for item in _ITEM.finditer(text):
        kind = item.lastindex
        if kind == _VALUE:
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
                names.join(_label(record["source"]), _label(record["target"]))
                weighted = weighted or "weight" in record or "value" in record
            elif path == ["graph", "node"]:
                if "id" not in record:
                    raise fault("a node needs an id")
                if not names.declare(_label(record["id"])):
                    raise fault(f"a second node has the id {quoted(record['id'])}")
            elif path == ["graph"]:
                if missing := names.undeclared():
                    raise fault(f"edge {missing[1] + 1} ends at {quoted(missing[0])}, which is no node's id")
                yield names.graph(weighted=weighted, directed=directed)
                names, weighted, directed, found = Names(source), False, False, True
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


def write(source: LabelledGraph) -> Iterator[str]:
    yield "graph ["
    for v, label in enumerate(source.labels):
        text = html.escape(str(label)).encode("ascii", "xmlcharrefreplace").decode()
        yield f'  node [ id {v} label "{text}" ]'
    yield from (f"  edge [ source {u} target {v} ]" for u, v in source.graph.edges.tolist())
    yield "]"
