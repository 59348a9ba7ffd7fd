"""Graphs as JSON or Python values: node-link data, dicts of neighbours, lists of pairs and matrices."""

import json
from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np

from irregulator.core.errors import InputError
from irregulator.core.labels import LabelledGraph
from irregulator.formats import adjacency_matrix, literals
from irregulator.formats.naming import Names, exact_label
from irregulator.formats.source import Source, quoted

_END_KEYS = (("source", "target"), ("from", "to"))


def read(source: Source) -> Iterator[LabelledGraph]:
    for value in literals.values(source):
        if isinstance(value, list) and value and all(_is_node_link(item) for item in value):
            yield from (_node_link(source, item) for item in value)
        else:
            yield _graph(source, value)


def _graph(source: Source, value: Any) -> LabelledGraph:
    if isinstance(value, dict):
        if "deleted_edges" in value:
            raise source.error("this is a saved result, not a graph")
        for wrapper in ("elements", "graph"):  # Cytoscape and the JSON Graph Format.
            if not _is_node_link(value) and _is_node_link(value.get(wrapper)):
                value = value[wrapper]
        return _node_link(source, value) if _is_node_link(value) else _neighbour_dict(source, value)
    if not isinstance(value, list | tuple):
        raise source.error(f"expected a graph, not {quoted(value)}")
    if not source.options.get("columns") and _is_matrix(source, value):
        return adjacency_matrix.from_entries(source, range(len(value)), np.array(value, np.float64))
    return _node_link(source, {"edges": value})


def _is_node_link(value: Any) -> bool:
    if not isinstance(value, dict):
        return False
    return any(isinstance(value.get(key), list) for key in ("edges", "links", "adjacency"))


def _is_matrix(source: Source, rows: Any) -> bool:
    if not rows or not all(isinstance(row, list | tuple) and len(row) == len(rows) for row in rows):
        return False
    if not all(isinstance(entry, int | float) and abs(entry) < 1e300 for row in rows for entry in row):
        return False
    return adjacency_matrix.is_matrix_not_edges(source, np.array(rows, np.float64), "--columns 1,2")


def _node_link(source: Source, data: dict[str, Any]) -> LabelledGraph:
    nodes, names = data.get("nodes", data.get("vertices", [])), Names(source)
    if not isinstance(nodes, list | dict):
        raise source.error('"nodes" must be a list')
    for position, node in enumerate(nodes):
        if isinstance(node, dict):
            fields = node["data"] if "id" not in node and isinstance(node.get("data"), dict) else node
            node = fields.get("id", fields.get("key", fields.get("name", position)))
        if not names.declare(literals.label(source, node)):
            raise source.error(f"a second node has the id {quoted(node)}")
    weighted, order = False, list(names)
    for number, link in enumerate(_links(source, data, order), 1):
        u, v, has_weight = _ends(source, link, number)
        names.join(u, v)
        weighted |= has_weight
    directed = data.get("directed") is True
    if order and (missing := names.undeclared()):
        # d3, and networkx before version 2, give the ends of a link as positions in the list of nodes.
        by_position = [name if type(name) is int and 0 <= name < len(order) else -1 for name in names]
        pairs = np.array(by_position, np.int64)[names.pairs]
        if pairs.min() < 0 or any(type(name) is int for name in order):
            raise source.error(f"edge {missing[1] + 1} ends at {quoted(missing[0])}, which is no node's id")
        if not all(isinstance(name, tuple) or not str(name).isdigit() for name in order):
            raise source.error("the nodes' ids are strings of digits, and the edges' ends are numbers")
        return source.graph(order, pairs, weighted=weighted, directed=directed)
    return names.graph(weighted=weighted, directed=directed)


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


def _ends(source: Source, link: Any, number: int) -> tuple[Hashable, Hashable, bool]:
    if isinstance(link, list | tuple) and len(link) in (2, 3):
        weighted = len(link) == 3 and link[2] not in (None, {})
        return literals.label(source, link[0]), literals.label(source, link[1]), weighted
    if isinstance(link, dict):
        for fields in (link, link.get("data")):
            for first, second in _END_KEYS:
                if isinstance(fields, dict) and first in fields and second in fields:
                    weighted = "weight" in fields or "value" in fields
                    return (
                        literals.label(source, fields[first]),
                        literals.label(source, fields[second]),
                        weighted,
                    )
    raise source.error(f"edge {number} is {quoted(link)}, not a pair or an object with a source and a target")


def _neighbour_dict(source: Source, data: dict[Any, Any]) -> LabelledGraph:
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
    return source.graph(list(names), adjacency_matrix.each_edge_once(len(names), names.pairs))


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
