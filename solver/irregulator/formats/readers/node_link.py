"""Node-link data and dicts of neighbours, from JSON or a printed value."""

import re
from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np

from irregulator.core.errors import quoted
from irregulator.core.headings import end_columns, key
from irregulator.core.labels import LabelledGraph
from irregulator.core.mappings import holds_a_graph
from irregulator.formats.simple import each_edge_once
from irregulator.formats.sources.literals import label
from irregulator.formats.sources.naming import Names, checked, exact_label
from irregulator.formats.sources.source import Source

_VERTEX_COUNT = re.compile(
    r"[nv]|nv|(?:graph)?order|(?:n|no|nr|nb|num|number|total|count|size)?(?:of)?"
    r"(?:nodes?|vertices|vertexe?s?|verts|points)(?:count|num|number|total|size)?"
)


def read(source: Source, nodes: Any, links: list[Any], *, directed: bool) -> LabelledGraph:
    """The graph of a list of nodes, and of links that name them by id or by position."""
    names = _declared(source, nodes)
    ids = list(names)
    weighted = False
    no_edge = source.options.get("no_edge")
    for first, second, weight in _ends(source, _ends_first(source, links, ids)):
        if weight is None or _is_edge(source, weight, no_edge):
            names.join(label(source, first), label(source, second))
        weighted |= weight is not None and weight != {}
    if len(names) == len(ids):
        return source.graph(ids, names.pairs, weighted=weighted, directed=directed)
    # d3, and networkx before version 2, give the ends of a link as positions in the list of nodes.
    by_position = [name if type(name) is int and 0 <= name < len(ids) else -1 for name in names]
    # Cytoscape's ids are strings, and networkx leaves the ends as the nodes were.
    by_text = [v if (v := names.get(str(name), -1)) < len(ids) else -1 for name in list(names)]
    placed, spelled = (np.array(index, np.int64)[names.pairs] for index in (by_position, by_text))
    is_cytoscape = isinstance(links[0], dict) and "data" in links[0]
    if spelled.min() >= 0 and (is_cytoscape or placed.min() < 0 or np.array_equal(placed, spelled)):
        labels = [exact_label(name) if isinstance(name, str) else name for name in ids]
        labels = labels if len({*labels}) == len(ids) else ids
        return source.graph(labels, spelled, weighted=weighted, directed=directed)
    if placed.min() < 0 or any(str(name).isdigit() for name in ids):
        names.refuse_undeclared()
    return source.graph(ids, placed, weighted=weighted, directed=directed)


def is_adjacency_data(data: dict[Any, Any]) -> bool:
    """Whether this is networkx's list of nodes, with a list of neighbours for each beside it."""
    rows = data.get("adjacency")
    if (
        not isinstance(data.get("nodes"), list)
        or not isinstance(rows, list)
        or len(rows) != len(data["nodes"])
    ):
        return False
    return all(isinstance(row, list) and all(isinstance(v, dict | str) for v in row) for row in rows)


def read_adjacency(source: Source, data: dict[str, Any]) -> LabelledGraph:
    rows = zip(_declared(source, data["nodes"]), data["adjacency"], strict=True)
    links = [[u, v.get("id") if isinstance(v, dict) else v] for u, row in rows for v in row]
    return read(source, data["nodes"], links, directed=data.get("directed") is True)


def vertex_count(record: dict[Any, Any]) -> int:
    """A count in place of a list of nodes, which is all that tells of the isolated vertices, or else 0."""
    for fields in (record, *(value for value in record.values() if isinstance(value, dict))):
        for name, value in fields.items():
            is_count = isinstance(value, int | float | str) and _VERTEX_COUNT.fullmatch(key(name))
            if is_count and (digits := re.fullmatch(r"(\d{1,99})(\.0*)?", str(value))):
                return int(digits[1])
    return 0


def neighbour_lists(source: Source, data: dict[Any, Any]) -> dict[Any, list[Hashable]] | None:
    """The neighbours of each key without their weights, or None if the values are not all lists of such."""
    if not all(isinstance(row, list | dict) and not holds_a_graph(row) for row in data.values()):
        return None
    items = [item for row in data.values() if isinstance(row, list) for item in row]
    kinds = {type(item) if isinstance(item, dict) else isinstance(item, list) for item in items}
    if len(kinds) > 1 or dict in kinds:
        return None
    # In `A: [(B, 5)]` a pair is a neighbour and its weight, unless the vertices are pairs themselves.
    are_weighted = kinds == {True} and not any(isinstance(name, tuple) for name in data)
    has_weights = (len(item) == 2 and isinstance(item[1], int | float | dict) for item in items)
    if are_weighted and (not all(has_weights) or any(str(name).startswith("(") for name in data)):
        return None
    lists = {
        name: [label(source, item[0] if are_weighted and isinstance(item, list) else item) for item in row]
        for name, row in data.items()
    }
    # The weight may come first, and then a list soon has its own vertex, or one neighbour twice.
    are_simple = all(len({str(name), *map(str, row)}) > len(row) for name, row in lists.items())
    return lists if not are_weighted or are_simple else None


def read_neighbours(source: Source, data: dict[Any, Any], lists: dict[Any, Any]) -> Iterator[LabelledGraph]:
    """The graph of `neighbour_lists`. JSON turns the key 1 into "1", but leaves the neighbour 1 alone."""
    names = Names(source)
    no_edge = source.options.get("no_edge")

    def vertex(name: Hashable) -> Hashable:
        return exact_label(name) if isinstance(name, str) else name

    for name in lists:
        names.declare(vertex(name))
    for name, row in lists.items():
        weights = data[name] if isinstance(data[name], dict) else {}
        for neighbour in row:
            if _is_edge(source, weights.get(neighbour), no_edge):
                names.join(vertex(name), vertex(neighbour))
    are_listed = len(names) == len(lists)
    labels, arcs = checked(source, list(names), names.pairs, are_listed=are_listed, is_typed=False)
    yield source.graph(labels, each_edge_once(len(labels), arcs))


def _is_edge(source: Source, weight: Any, no_edge: object) -> bool:
    if no_edge is None and weight == 0:
        raise source.weight_doubt(0)
    return weight is None or bool(weight != no_edge)


def _declared(source: Source, nodes: Any) -> Names:
    names = Names(source)
    for position, node in enumerate(nodes):
        if isinstance(node, dict):
            fields = node["data"] if "id" not in node and isinstance(node.get("data"), dict) else node
            node = fields.get("id", fields.get("key", fields.get("name", position)))
        if not names.declare(label(source, node)):
            raise source.error(f"a second node has the id {quoted(node)}")
    return names


def _ends_first(source: Source, links: list[Any], ids: list[Hashable]) -> list[Any]:
    """The links, with the weight of each triple last. A weight that could be a node may have come first."""
    if not links or not all(isinstance(link, list) and len(link) == 3 for link in links):
        return links
    columns = source.options.get("columns")
    if columns and {*columns} < {1, 2, 3}:
        places = [*map(int, columns), *({1, 2, 3} - {*columns})]
        return [[link[int(place) - 1] for place in places] for link in links]
    lasts = {str(link[2]) for link in links}
    pairs = {frozenset(map(str, link[1:])) for link in links}
    are_edges = len(pairs) == len(links) and all(len(pair) == 2 for pair in pairs)
    if are_edges and len(lasts) > 1 and lasts <= {*map(str, ids)}:
        answers = ("the weight last", {"columns": (1, 2)}), ("the weight first", {"columns": (2, 3)})
        raise source.doubt("each edge has three numbers that could be nodes", *answers)
    return links


def _ends(source: Source, links: list[Any]) -> Iterator[tuple[Any, Any, Any]]:
    """The two ends of each link, and its weight or None."""
    first, second = source.options.get("columns") or ("source", "target")
    for number, link in enumerate(links, 1):
        if isinstance(link, dict):
            link = link["data"] if first not in link and isinstance(link.get("data"), dict) else link
            if first not in link and len(named := end_columns([*link])) == 1:
                first, second = ([*link][i] for i in named[0])
        if isinstance(link, dict) and first in link and second in link:
            yield link[first], link[second], link.get("weight", link.get("value"))
        elif isinstance(link, list) and len(link) in (2, 3):
            yield link[0], link[1], link[2] if len(link) == 3 else None
        else:
            raise source.error(f"edge {number} is {quoted(link)}, which has no source and target")
