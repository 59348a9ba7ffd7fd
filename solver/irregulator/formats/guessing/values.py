"""Which graph a printed value stands for: pairs, a matrix, lists of neighbours, a table or node-link data."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from irregulator.core.labels import LabelledGraph
from irregulator.formats.guessing.constructors import neighbours_from_1, plain
from irregulator.formats.guessing.json_tables import as_table, edges_of
from irregulator.formats.guessing.matrix_layout import may_be_matrix
from irregulator.formats.guessing.matrix_meaning import MEANINGS, graph_of
from irregulator.formats.readers.adjacency_matrix import Matrix
from irregulator.formats.readers.neighbour_rows import from_unnamed_rows, mutual_arcs
from irregulator.formats.readers.node_link import END_KEYS, read_neighbours, read_node_link
from irregulator.formats.sources.literals import Call, is_flat, statements
from irregulator.formats.sources.naming import exact_label
from irregulator.formats.sources.source import Source, quoted


def read(source: Source) -> Iterator[LabelledGraph]:
    found = [*statements(source)]
    if found and all(not name and (_is_record(value) or _is_pair(value)) for name, value in found):
        found = [("", [value for _, value in found])]  # One edge after another, as in JSON Lines.
    # Beside one graph, a number or a list of labels may be assigned too: its order, or its vertices.
    fields = {
        name: value for name, value in found if name and (is_flat(value) or isinstance(value, int | str))
    }
    graphs = [value for name, value in found if name not in fields]
    if fields and len(graphs) == 1 and isinstance(edges := graphs[0], list) and all(map(_is_pair, edges)):
        vertices = [value for name, value in fields.items() if is_flat(value) and name.lower()[0] in "vn"]
        graphs = [{**fields, "edges": edges, "nodes": vertices[0] if vertices else []}]
    values = [
        plain(source, value) if isinstance(value, Call) else value for value in graphs or fields.values()
    ]
    for value in values:
        is_several = isinstance(value, list) and value and all(map(_is_graph, value))
        yield from (from_value(source, item) for item in (value if is_several else [value]))


def _is_pair(value: Any) -> bool:
    return is_flat(value) and (len(value) == 2 or (len(value) == 3 and isinstance(value[2], float)))


def _is_graph(value: Any) -> bool:
    return isinstance(value, Call) or _is_node_link(value) or (isinstance(value, dict) and "isGraph" in value)


def from_value(source: Source, value: Any) -> LabelledGraph:
    """The one graph that a value stands for."""
    if isinstance(value, Call):
        return from_value(source, plain(source, value))
    if isinstance(value, dict):
        return _from_object(source, value)
    if not isinstance(value, list):
        raise source.error(f"expected a graph, not {quoted(value)}")
    if not source.options.get("columns") and value and all(isinstance(row, list) for row in value):
        if _is_matrix(source, value):
            return _matrix(source, range(len(value[0])), value)
        if graph := _unnamed_neighbours(source, value):
            return graph
    if value and all(isinstance(item, dict) and isinstance(item.get("data"), dict) for item in value):
        # Cytoscape's elements, with nodes and edges in one list.
        nodes, edges = (
            [item for item in value if ("source" in item["data"]) == kind] for kind in (False, True)
        )
        return read_node_link(source, {"nodes": nodes, "edges": edges})
    return read_node_link(source, {"edges": value})


def _from_object(source: Source, value: dict[Any, Any]) -> LabelledGraph:
    if "deleted_edges" in value:
        raise source.error("this is a saved result, not a graph")
    if isinstance(rows := value.get("matrix from 1"), list):
        if not all(is_flat(row) and len(row) == len(rows) for row in rows):
            raise source.error("the matrix is not square")
        return _matrix(source, range(1, len(rows) + 1), rows)
    if "isGraph" in value:  # GRAPE.
        return read_neighbours(
            source, neighbours_from_1(source, value.get("adjacencies"), value.get("order"))
        )
    if isinstance(ends := value.get("edge_index"), list) and len(ends) == 2:  # PyTorch Geometric.
        value = {**value, "edges": {"source": ends[0], "target": ends[1]}}
    for wrapper in ("elements", "graph"):  # Cytoscape and the JSON Graph Format.
        if not _is_node_link(value) and _is_node_link(value.get(wrapper)):
            value = value[wrapper]
    if _is_node_link(value):
        return read_node_link(source, value)
    for key in ("elements", "data" if "schema" in value else "elements"):  # pandas' `table` form.
        if isinstance(items := value.get(key), list) and items and isinstance(items[0], dict):
            return from_value(source, items)
    nested = next((value[key] for key in ("edges", "links") if isinstance(value.get(key), dict)), None)
    for data in filter(None, (nested, value)):
        if table := as_table(data):
            if table.is_matrix:
                labels = [exact_label(str(name)) for name in table.names]
                return _matrix(source, labels, [[cell or 0 for cell in column] for column in table.columns])
            loose = data is value and "columns" not in data
            if (edges := edges_of(source, table, may_be_neighbours=loose)) is not None:
                return read_node_link(source, {**({} if data is value else value), "edges": edges})
    return read_neighbours(source, value)


def _is_record(value: Any) -> bool:
    if not isinstance(value, dict) or any(isinstance(field, list | dict) for field in value.values()):
        return False
    return any(first in value and second in value for first, second in END_KEYS)


def _is_node_link(value: Any) -> bool:
    if not isinstance(value, dict):
        return False
    return any(isinstance(value.get(key), list) for key in ("edges", "links", "adjacency"))


def _is_matrix(source: Source, rows: Any) -> bool:
    """A few weighted edges are square too, and rows of zeros and ones are never edges."""
    size, width = len(rows), len(rows[0])
    if source.format in ("matrix", *MEANINGS) and (size == width or source.format == "incidence"):
        return all(is_flat(row) and len(row) == width for row in rows)
    if width < 3 or not all(len(row) == width for row in rows):
        return False
    if not all(isinstance(entry, int | float) for row in rows for entry in row):
        return False
    binary = all(entry in (0, 1) for row in rows for entry in row)
    if size != width:
        if binary and size > 2:
            cause = f"the matrix has {size} rows and {width} columns, and an adjacency matrix is square"
            raise source.error(f"{cause}; for an incidence matrix, pass --format incidence")
        return False
    if size > 3 or binary:
        return True
    if may_be_matrix(rows):
        if not source.format_is_stated:
            cause = "this may be a matrix or 3 weighted edges"
            raise source.error(f"{cause}; pass --format matrix, or --columns 1,2 for the edges")
        return not any(row[i] for i, row in enumerate(rows)) and [*zip(*rows, strict=True)] == [
            *map(tuple, rows)
        ]
    return False


def _matrix(source: Source, labels: Any, rows: Any) -> LabelledGraph:
    matrix = Matrix(len(labels), 1)
    for row in rows:
        if not all(isinstance(entry, int | float) for entry in row):
            raise source.error(f"the row {quoted(row)} of the matrix holds more than numbers")
        # An integer may be too large for a float.
        matrix.add(np.array([max(min(entry, 1e99), -1e99) for entry in row], np.float64))
    return graph_of(source, matrix, labels)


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
        return from_unnamed_rows(source, rows)
    if not source.format_is_stated and mutual_arcs(rows):
        cause = "these pairs may be edges, or the two neighbours of each vertex"
        raise source.error(f"{cause}; pass --columns 1,2 for edges, or --format neighbours")
    return None
