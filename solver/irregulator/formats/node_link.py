"""Graphs as JSON or Python values: node-link data, dicts of neighbours, lists of pairs and matrices."""

import json
import re
from collections.abc import Hashable, Iterator
from itertools import count, islice
from typing import Any

import numpy as np

from irregulator.core.errors import InputError
from irregulator.core.labels import LabelledGraph
from irregulator.formats import literals
from irregulator.formats.catalogue import load
from irregulator.formats.naming import Names, exact_label
from irregulator.formats.simple import each_edge_once
from irregulator.formats.source import Source, quoted

_END_KEYS = (("source", "target"), ("from", "to"))
_VERTEX_COUNT = re.compile(
    r"n|nv|order|(?:n|num|numberof)?(?:nodes|vertices)|(?:node|vertex|vertices)(?:count|num)"
)


def read(source: Source) -> Iterator[LabelledGraph]:
    values = literals.values(source)
    for value in values:
        if _is_record(value):  # JSON Lines, with one edge a line.
            yield from_value(source, [value, *values])
        elif isinstance(value, list) and value and all(_is_node_link(item) for item in value):
            yield from (_node_link(source, item) for item in value)
        else:
            yield from_value(source, value)


def from_value(source: Source, value: Any) -> LabelledGraph:
    """The one graph that a value stands for."""
    if isinstance(value, dict):
        return _from_object(source, value)
    if not isinstance(value, list | tuple):
        raise source.error(f"expected a graph, not {quoted(value)}")
    if not source.options.get("columns") and value and all(isinstance(row, list | tuple) for row in value):
        if _is_matrix(source, value):
            return _matrix(source, range(len(value)), value)
        if graph := _unnamed_neighbours(source, value):
            return graph
    if value and all(isinstance(item, dict) and isinstance(item.get("data"), dict) for item in value):
        # Cytoscape's elements, with nodes and edges in one list.
        nodes, edges = (
            [item for item in value if ("source" in item["data"]) == kind] for kind in (False, True)
        )
        return _node_link(source, {"nodes": nodes, "edges": edges})
    return _node_link(source, {"edges": value})


def _from_object(source: Source, value: dict[Any, Any]) -> LabelledGraph:
    if "deleted_edges" in value:
        raise source.error("this is a saved result, not a graph")
    if isinstance(ends := value.get("edge_index"), list) and len(ends) == 2:  # PyTorch Geometric.
        value = {**value, "edges": {"source": ends[0], "target": ends[1]}}
    for wrapper in ("elements", "graph"):  # Cytoscape and the JSON Graph Format.
        if not _is_node_link(value) and _is_node_link(value.get(wrapper)):
            value = value[wrapper]
    if _is_node_link(value):
        return _node_link(source, value)
    for key in ("elements", "data" if "schema" in value else "elements"):  # pandas' `table` form.
        if isinstance(items := value.get(key), list) and items and isinstance(items[0], dict):
            return from_value(source, items)
    nested = next((value[key] for key in ("edges", "links") if isinstance(value.get(key), dict)), None)
    for data in filter(None, (nested, value)):
        if table := load("json_tables.as_table")(data):
            if table.is_matrix:
                labels = [exact_label(str(name)) for name in table.names]
                return _matrix(source, labels, [[cell or 0 for cell in column] for column in table.columns])
            loose = data is value and "columns" not in data
            if (edges := load("json_tables.edges_of")(source, table, may_be_neighbours=loose)) is not None:
                return _node_link(source, {**({} if data is value else value), "edges": edges})
    return _neighbour_dict(source, value)


def _is_record(value: Any) -> bool:
    if not isinstance(value, dict) or any(isinstance(field, list | dict) for field in value.values()):
        return False
    return any(first in value and second in value for first, second in _END_KEYS)


def _is_node_link(value: Any) -> bool:
    if not isinstance(value, dict):
        return False
    return any(isinstance(value.get(key), list) for key in ("edges", "links", "adjacency"))


def _is_matrix(source: Source, rows: Any) -> bool:
    """A few weighted edges are square too, and rows of zeros and ones are never edges."""
    size, width = len(rows), len(rows[0])
    if width < 3 or not all(len(row) == width for row in rows):
        return False
    if not all(isinstance(entry, int | float) for row in rows for entry in row):
        return False
    binary = all(entry in (0, 1) for row in rows for entry in row)
    if size != width:
        if binary and size > 2:
            raise source.error(
                f"the matrix has {size} rows and {width} columns, and an adjacency matrix is square"
            )
        return False
    if size > 3 or binary:
        return True
    if load("matrix_layout.may_be_matrix")(rows):
        if not source.format_is_stated:
            cause = "this may be a matrix or 3 weighted edges"
            raise source.error(f"{cause}; pass --format matrix, or --columns 1,2 for the edges")
        return not any(row[i] for i, row in enumerate(rows)) and [*zip(*rows, strict=True)] == [
            *map(tuple, rows)
        ]
    return False


def _matrix(source: Source, labels: Any, rows: Any) -> LabelledGraph:
    # Only zero, one or other matters, and an integer may be too large for a float.
    entries = np.array([[entry if entry in (0, 1) else 2 for entry in row] for row in rows], np.float64)
    graph: LabelledGraph = load("adjacency_matrix.from_entries")(source, labels, entries)
    return graph


def _unnamed_neighbours(source: Source, rows: Any) -> LabelledGraph | None:
    """The graph whose vertex i has the neighbours in row i, if each edge is then listed at both ends."""
    if len(rows) < 4 and all(len(row) == 2 for row in rows):
        return None
    # One edge is tried first, so that a long list of edges is not parsed twice.
    v = next((v for v, row in enumerate(rows) if row), 0)
    if not rows[v] or type(other := rows[v][0]) is not int:
        return None
    if not any(0 <= other - first < len(rows) and v + first in rows[other - first] for first in (0, 1)):
        return None
    if not all(len(row) == 2 for row in rows):
        graph: LabelledGraph | None = load("neighbour_rows.from_unnamed_rows")(source, rows)
        return graph
    if not source.format_is_stated and load("neighbour_rows.mutual_arcs")(rows):
        cause = "these pairs may be edges, or the two neighbours of each vertex"
        raise source.error(f"{cause}; pass --columns 1,2 for edges, or --format neighbours")
    return None


def _node_link(source: Source, data: dict[str, Any]) -> LabelledGraph:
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
    keys = _end_keys(source, links[0]) if links and isinstance(links[0], dict) else _END_KEYS
    for number, link in enumerate(links, 1):
        u, v, has_weight = _ends(source, link, number, keys)
        names.join(u, v)
        weighted |= has_weight
    directed = data.get("directed") is True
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
        _add_counted_vertices(source, data, names)
    return names.graph(weighted=weighted, directed=directed)


def _add_counted_vertices(source: Source, data: dict[str, Any], names: Names) -> None:
    """A count in place of a list of nodes is all that tells of the isolated vertices."""
    for key, n in data.items():
        if type(n) is int and _VERTEX_COUNT.fullmatch(re.sub(r"[\W_]", "", str(key).lower())):
            source.check("vertices", n)
            if n < len(names):
                source.notice(f"{quoted(key)} is {n}, and the edges name {len(names)} vertices")
            unused = (v for v in count(int(n in names and 0 not in names)) if v not in names)
            for vertex in islice(unused, max(n - len(names), 0)):
                names.declare(vertex)
            return


def _end_keys(source: Source, link: dict[Any, Any]) -> tuple[tuple[Any, Any], ...]:
    """The keys of an edge's ends, which may be named as the columns of a table are."""
    keys, chosen = list(link), source.options.get("columns")
    if "data" in link or any(first in link and second in link for first, second in _END_KEYS):
        return _END_KEYS
    if chosen:
        ends = load("table_layout.chosen_columns")(source, chosen, list(map(str, keys)), None)
    else:
        ends = load("table_layout.end_columns")(list(map(str, keys)), surely=False)
    return ((keys[ends[0]], keys[ends[1]]),) if ends and max(ends) < len(keys) else _END_KEYS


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
