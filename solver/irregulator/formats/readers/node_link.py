"""Node-link data and dicts of neighbours, from JSON or a printed value."""

import json
import re
from collections.abc import Hashable, Iterator
from itertools import count, islice
from typing import Any

import numpy as np

from irregulator.core.errors import InputError
from irregulator.core.labels import LabelledGraph
from irregulator.formats.simple import each_edge_once
from irregulator.formats.sources import literals
from irregulator.formats.sources.headings import chosen_columns, end_columns
from irregulator.formats.sources.naming import Names, exact_label
from irregulator.formats.sources.source import Source, quoted

END_KEYS = (("source", "target"), ("from", "to"))
_VERTEX_COUNT = re.compile(
    r"[nv]|nv|(?:graph)?order|(?:n|no|nr|nb|num|number|total|count|size)?(?:of)?(?:nodes?|vertices|vertexe?s?|verts|points)(?:count|num|number|total|size)?"
)
_OTHER_NUMBER = re.compile(r"version|id$|seed|edge|link|weight|year|time|date")


def read_node_link(source: Source, data: dict[str, Any]) -> LabelledGraph:
    nodes, names = data.get("nodes", data.get("vertices", [])), Names(source)
    nodes = [] if type(nodes) is int else nodes
    if not isinstance(nodes, list | dict):
        raise source.error('"nodes" must be a list')
    for position, node in enumerate(nodes):
        if isinstance(node, dict):
            fields = node["data"] if "id" not in node and isinstance(node.get("data"), dict) else node
            node = fields.get("id", fields.get("key", fields.get("name", position)))
        if not names.declare(literals.label(source, node)):
            raise source.error(f"a second node has the id {quoted(node)}")
    weighted, order = False, list(names)
    links = _links(source, data, order)
    keys = _end_keys(source, links[0]) if links and isinstance(links[0], dict) else END_KEYS
    for number, link in enumerate(links, 1):
        u, v, has_weight = _ends(source, link, number, keys)
        names.join(u, v)
        weighted |= has_weight
    directed = any(item.get("directed") is True for item in (data, *links[:1]) if isinstance(item, dict))
    if order and (missing := names.undeclared()):
        # d3, and networkx before version 2, give the ends of a link as positions in the list of nodes.
        by_position = [name if type(name) is int and 0 <= name < len(order) else -1 for name in names]
        # Cytoscape's ids are strings, and networkx leaves the ends as the nodes were.
        by_text = [v if (v := names.get(str(name), -1)) < len(order) else -1 for name in list(names)]
        pairs, spelled = (np.array(index, np.int64)[names.pairs] for index in (by_position, by_text))
        is_cytoscape = isinstance(links[0], dict) and "data" in links[0]
        if spelled.min() >= 0 and (is_cytoscape or pairs.min() < 0 or np.array_equal(pairs, spelled)):
            labels = [exact_label(name) if isinstance(name, str) else name for name in order]
            labels = labels if len(set(labels)) == len(order) else list(order)
            return source.graph(labels, spelled, weighted=weighted, directed=directed)
        if pairs.min() < 0 or any(type(name) is int for name in order):
            raise source.error(f"edge {missing[1] + 1} ends at {quoted(missing[0])}, which is no node's id")
        if not all(isinstance(name, tuple) or not str(name).isdigit() for name in order):
            raise source.error("the nodes' ids are strings of digits, and the edges' ends are numbers")
        return source.graph(order, pairs, weighted=weighted, directed=directed)
    if not order:
        _add_counted_vertices(source, data, names, len(links))
    return names.graph(weighted=weighted, directed=directed)


def _add_counted_vertices(source: Source, data: dict[str, Any], names: Names, edges: int) -> None:
    """A count in place of a list of nodes is all that tells of the isolated vertices."""
    nested = [
        value for key, value in data.items() if isinstance(value, dict) and key not in ("edges", "links")
    ]
    fields = [field for record in (data, *nested) for field in record.items()]
    scalars = [(key, str(n)) for key, n in fields if isinstance(n, int | float | str)]
    numbers = [(key, int(n.partition(".")[0])) for key, n in scalars if re.fullmatch(r"\d{1,99}(\.0*)?", n)]
    for key, n in sorted(numbers, key=lambda item: not _VERTEX_COUNT.fullmatch(_key(item[0]))):
        if _VERTEX_COUNT.fullmatch(_key(key)):
            source.check("vertices", n)
            if n < len(names):
                source.notice(f"{quoted(key)} is {n}, and the edges name {len(names)} vertices")
            unused = (v for v in count(int(n in names and 0 not in names)) if v not in names)
            for vertex in islice(unused, max(n - len(names), 0)):
                names.declare(vertex)
            return
        if len(names) < n != edges and not _OTHER_NUMBER.search(_key(key)):
            advice = f"if {n} is the number of vertices, name it 'n' to keep the isolated ones"
            source.notice(f"ignored {quoted(key)}; {advice}")


def _key(name: object) -> str:
    return re.sub(r"[\W_]", "", str(name).lower())


def _end_keys(source: Source, link: dict[Any, Any]) -> tuple[tuple[Any, Any], ...]:
    """The keys of an edge's ends, which may be named as the columns of a table are."""
    keys, chosen = list(link), source.options.get("columns")
    if "data" in link or any(first in link and second in link for first, second in END_KEYS):
        return END_KEYS
    names = [*map(str, keys)]
    ends = chosen_columns(source, chosen, names, None) if chosen else end_columns(names, surely=False)
    return ((keys[ends[0]], keys[ends[1]]),) if ends and max(ends) < len(keys) else END_KEYS


def _links(source: Source, data: dict[str, Any], order: list[Hashable]) -> list[Any]:
    lists = [data[key] for key in ("edges", "links") if isinstance(data.get(key), list | tuple)]
    if len(lists) == 2 and all(lists) and lists[0] != lists[1]:
        raise source.error('it has both "edges" and "links"; remove one of them')
    if lists:
        return list(lists[0] or lists[-1])
    rows = data["adjacency"]
    if len(rows) != len(order) or not all(isinstance(row, list) for row in rows):
        raise source.error('"adjacency" must hold one list for each node')
    return [
        (u, v.get("id") if isinstance(v, dict) else v)
        for u, row in zip(order, rows, strict=True)
        for v in row
    ]


def _ends(
    source: Source, link: Any, number: int, keys: tuple[tuple[Any, Any], ...]
) -> tuple[Hashable, Hashable, bool]:
    if isinstance(link, list | tuple) and len(link) in (2, 3):
        weighted = len(link) == 3 and link[2] not in (None, {})
        return literals.label(source, link[0]), literals.label(source, link[1]), weighted
    if isinstance(link, dict):
        for fields in (link, link.get("data")):
            for first, second in keys:
                if isinstance(fields, dict) and first in fields and second in fields:
                    weighted = "weight" in fields or "value" in fields
                    return (
                        literals.label(source, fields[first]),
                        literals.label(source, fields[second]),
                        weighted,
                    )
    raise source.error(f"edge {number} is {quoted(link)}, not a pair or an object with a source and a target")


def read_neighbours(source: Source, data: dict[Any, Any]) -> LabelledGraph:
    if "nodes" in data or not all(isinstance(row, list | tuple | set | dict) for row in data.values()):
        raise source.error('expected "edges" or "links", or a list of neighbours for each vertex')

    def name(value: Any) -> Hashable:
        # JSON turns the key 1 into "1", but leaves the neighbour 1 alone.
        return exact_label(value) if isinstance(value, str) else literals.label(source, value)

    names = Names(source)
    for vertex in data:
        names.declare(name(vertex))
    for vertex, row in data.items():
        for neighbour in row:
            names.join(name(vertex), name(neighbour))
    return source.graph(list(names), each_edge_once(len(names), names.pairs))


def write(source: LabelledGraph) -> Iterator[str]:
    ids = [json.dumps(label, default=_plain) for label in source.labels]
    if len(set(ids)) < len(ids):
        raise InputError("two labels are the same once written as JSON")
    yield '{"directed": false, "multigraph": false, "graph": {}, "nodes": ['
    yield ",\n".join(f'{{"id": {name}}}' for name in ids)
    yield '], "edges": ['
    yield ",\n".join(f'{{"source": {ids[u]}, "target": {ids[v]}}}' for u, v in source.graph.edges.tolist())
    yield "]}"


def _plain(label: Any) -> Any:
    return label.item() if isinstance(label, np.generic) else str(label)
