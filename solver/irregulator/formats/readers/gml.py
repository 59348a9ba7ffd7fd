"""GML. Vertices are the nodes' ids, because labels may repeat."""

import html
import re
from collections.abc import Iterator

from irregulator.core.errors import InputError, quoted
from irregulator.core.labels import LabelledGraph
from irregulator.formats.sources.naming import VertexNames
from irregulator.formats.sources.source import Source

# A run of edges that hold just two numbers is one match, which makes large files far quicker.
_ITEM = re.compile(
    r"""(?:\s++|\#[^\n]*+)*+
    (?: (?P<edges>(?:edge\s*+\[\s*+source\s++[0-9]++\s++target\s++[0-9]++\s*+\]\s*+){1,1000}+)
      | (?P<key>[^\s\[\]"\#]++)\s*+(?:(?P<open>\[)|(?P<value>"[^"]*+"|[^\s\[\]"]++))
      | (?P<close>\]) | (?P<stray>\S+) | \Z)""",
    re.VERBOSE,
)
_ONLY_DIGITS = str.maketrans(dict.fromkeys("edgsourcta[]", " "))


def read(source: Source) -> Iterator[LabelledGraph]:
    """Read the graphs of a GML text."""
    path: list[str] = []
    record: dict[str, str] = {}
    names = VertexNames(source)
    is_found = False
    weighted = directed = False

    def fault(cause: str) -> InputError:
        return source.error(cause, source.text.count("\n", 0, item.end()) + 1)

    for item in _ITEM.finditer(source.text):
        if item.lastgroup == "value":
            if len(path) == 2:
                record[item["key"].lower()] = item["value"]
            directed |= path == ["graph"] and item["key"].lower() == "directed" and item["value"] == "1"
        elif item.lastgroup in ("open", "edges"):
            key = (item["key"] or "edge").lower()
            source.check("nesting", len(path) + 1)
            if key in ("node", "edge") and (not path or {"node", "edge", "graph"} & {*path[1:2]}):
                raise fault(f"this {key} is not directly inside the graph; check the brackets above it")
            if item["open"]:
                path.append(key)
                record = {} if len(path) == 2 else record
            elif path == ["graph"]:
                names.join_all(item["edges"].translate(_ONLY_DIGITS).split())
        elif item.lastgroup == "close" and path:
            if path == ["graph"]:
                names.refuse_undeclared()
                yield names.exact_graph(weighted=weighted, directed=directed)
                names = VertexNames(source)
                weighted = directed = False
                is_found = True
            elif path[0] == "graph" and (cause := _take(names, path[1:], record)):
                raise fault(cause)
            weighted |= path == ["graph", "edge"] and ("weight" in record or "value" in record)
            path.pop()
        elif item.lastgroup:
            cut = "truncated: " * ("]" not in source.text[item.end() :] and bool(path))
            raise fault(f"{cut}expected a key and a value at {quoted(item[0].strip())}")
    if path:
        raise fault(f"truncated: the file ends inside {quoted(path[-1] + ' [')}")
    if not is_found:
        raise source.error("there is no 'graph [' in it")


def _take(names: VertexNames, path: list[str], record: dict[str, str]) -> str:
    """Add a node or an edge to the graph, or else say what is wrong with it."""
    if path == ["edge"]:
        if "source" not in record or "target" not in record:
            return "an edge needs a source and a target"
        names.join(_name(record["source"]), _name(record["target"]))
    elif path == ["node"] and not ("id" in record and names.declare(_name(record["id"]))):
        return f"a second node has the id {quoted(record['id'])}" if "id" in record else "a node needs an id"
    return ""


def _name(value: str) -> str:
    return html.unescape(value[1:-1]) if value[0] == '"' else value
