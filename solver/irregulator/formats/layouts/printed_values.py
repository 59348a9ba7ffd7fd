"""Which graph a printed value stands for: rows, a table, lists of neighbours or node-link data."""

import re
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import chain
from math import isfinite
from typing import Any

from irregulator.core.errors import quoted
from irregulator.core.intake.headings import MOST_NAMES, end_columns, key
from irregulator.core.intake.mappings import holds_a_graph, may_be_table, names_a_key
from irregulator.core.labels import LabelledGraph
from irregulator.formats import graph6
from irregulator.formats.layouts import frames
from irregulator.formats.layouts.choosing import is_about_edges, read_table
from irregulator.formats.layouts.constructors import MatrixRows, neighbours_from_1, plain
from irregulator.formats.readers import graph6_stream, node_link
from irregulator.formats.sources.cell_table import CellTable, from_rows
from irregulator.formats.sources.literals import Call, is_flat, label, statements
from irregulator.formats.sources.source import Source, as_format

_EDGES = re.compile(r"e|(?:.*edge|link|arc|connection|tie|pair)s?(?:list|set|index)?")
_VERTICES = re.compile(r"v|(?:nodes?|vertex|vertices|verts)(?:list|set)?")
_GRAPH_FIELDS = ("edges", "links", "adjacency", "adjacencies")
_WRAPPER = re.compile(r"g|data|elements|.*(?:graph|adj|matrix|network).*")


def read(source: Source) -> Iterator[LabelledGraph]:
    """The graphs that the printed values of a text stand for."""
    found = [*statements(source)]
    values = [value for _, value in found]
    named = {name.rstrip(":"): value for name, value in found if name}
    nested = [value for value in values if isinstance(value, list | dict | Call) and not is_flat(value)]
    if not any(name for name, _ in found[1:]) and all(map(_is_row, values)):
        values = [values]  # One edge or row after another, as in JSON Lines.
    elif any(isinstance(value, Call) for value in values):
        values = nested
    elif len(named) > 1 and (len(nested) < 2 or found[0][0].endswith(":")):
        values = [named]  # The parts of one graph, such as V and E.
    for value in values:
        yield from _from_value(source, value)


def _from_value(source: Source, value: Any) -> Iterator[LabelledGraph]:
    """The graphs of one value, which is read by its type."""
    if isinstance(value, Call):
        yield from _from_value(source, plain(source, value))
    elif isinstance(value, MatrixRows):
        yield from read_table(source, _table(source, value.rows, first_id=1))
    elif isinstance(value, dict):
        yield from _from_object(source, value)
    elif line := _graph6_line(value):
        source.settle(["graph6-table"])
        yield graph6_stream.graph_of(source, line)
    elif not isinstance(value, list):
        raise source.error(f"expected a graph, not {quoted(value)}")
    elif value and all(map(_is_graph, value)):
        for item in value:
            yield from _from_value(source, item)
    elif value and all(isinstance(item, dict) and isinstance(item.get("data"), dict) for item in value):
        # Cytoscape's elements, with nodes and edges in one list.
        nodes, edges = ([item for item in value if ("source" in item["data"]) == kind] for kind in (0, 1))
        yield from _from_object(source, {"nodes": nodes, "edges": edges})
    else:
        yield from read_table(source, _table(source, value))


def _graph6_line(value: Any) -> bytes | None:
    """The value as a graph6 line, if it is one.

    networkx ends the string with a line end, which Python prints as two characters of graph6.
    """
    line = value.encode(errors="replace") if isinstance(value, str) else b""
    return next(filter(graph6.decodes, (line, line.removesuffix(b"\\n"))), None) if line else None


def _is_row(value: Any) -> bool:
    if isinstance(value, dict):
        return bool(end_columns([*value])) and is_flat([*value.values()])
    return is_flat(value) and not all(map(_is_graph, value))


def _is_graph(value: Any) -> bool:
    if isinstance(value, dict):
        return any(isinstance(value.get(name), list) for name in _GRAPH_FIELDS)
    return isinstance(value, Call) or _graph6_line(value) is not None


def _table(source: Source, rows: list[Any], header: Sequence[Any] = (), **details: Any) -> CellTable:
    """The table of some lists, or of records, whose keys are then its header."""
    if rows and all(isinstance(row, dict) for row in rows):
        records = [row | row["data"] if isinstance(row.get("data"), dict) else row for row in rows]
        header = [*{name: None for record in records[:MOST_NAMES] for name in record}]
        rows = [[record.get(name) for name in header] for record in records]
    for row in rows:
        if not isinstance(row, list) or (row and isinstance(row[0], dict) and not header):
            raise source.error(f"{quoted(row)} is not a pair, or an object with a source and a target")

    def cell(value: Any) -> Hashable:
        is_blank = isinstance(value, dict | None) or (isinstance(value, float) and not isfinite(value))
        return None if is_blank else label(source, value)

    are_plain = {*map(type, chain(header, chain.from_iterable(rows)))} <= {int, str}
    lines = [header, *rows] if header else rows
    cells = lines if are_plain else (map(cell, row) for row in lines)
    return from_rows(cells, "value", has_header=bool(header), height=len(rows), **details)


def _from_object(source: Source, value: dict[Any, Any]) -> Iterator[LabelledGraph]:
    """The graphs of a dict, whose keys are vertices, the columns of a table, or the fields of a record."""
    if "deleted_edges" in value:
        raise source.error("this is a saved result, not a graph")
    if (chosen := source.options.get("sheet")) in value:
        return _from_record(source.given(sheet=None), value, chosen)
    if isinstance(value.get("columns"), list) and isinstance(value.get("data"), list):  # pandas' `split`.
        if value.get("index") == value["columns"] and all(map(is_flat, value["data"])):
            return read_table(source, _named_matrix(source, value["index"], value["data"], value["columns"]))
        return read_table(source, _table(source, value["data"], value["columns"]))
    if (links := node_link.adjacency_links(source, value)) is not None:
        return iter([node_link.read(source, value["nodes"], links, directed=value.get("directed") is True)])
    if "isGraph" in value:  # GRAPE.
        value = neighbours_from_1(source, value.get("adjacencies"), value.get("order"))
    lists = node_link.neighbour_lists(source, value)
    holders = [name for name, item in value.items() if _may_hold_graph(name, item)]
    if lists is not None:
        is_plain = not may_be_table(value) and (names_a_key(lists) or not holders)
        if is_plain or source.stated == "adjlist":
            return node_link.read_neighbours(source, value, lists)
    if not holders:
        return _from_columns(source, value)
    if "elements" in holders:  # Cytoscape keeps pairs of attributes beside them.
        return _from_record(source, value, "elements")
    if len(holders) == 1 and (lists is None or _names_a_graph(holders[0])):
        return _from_record(source, value, holders[0])
    answers = [] if lists is None else [as_format("adjlist")]
    answers += [(f"the graph under {quoted(name)}", {"sheet": name}) for name in holders]
    raise source.doubt("its keys may be vertices, or name graphs", *answers)


def _names_a_graph(name: Any) -> bool:
    return bool(_EDGES.fullmatch(key(name)) or _WRAPPER.fullmatch(key(name)))


def _may_hold_graph(name: Any, item: Any) -> bool:
    """Whether the value of a key may be edges or a whole graph, and not vertices, places or attributes."""
    if _VERTICES.fullmatch(key(name)) or not isinstance(item, list | dict) or not item:
        return name in ("edges", "links") and item == []
    if isinstance(item, dict):
        is_nested = holds_a_graph(item) or may_be_table(item)
        return _is_graph(item) or names_a_key(item) or (is_nested and _names_a_graph(name))
    if isinstance(item[0], dict):
        return _names_a_graph(name) or bool(end_columns([*item[0]]))
    if not all(isinstance(row, list) for row in item):
        return False
    are_places = len(item[0]) < len(item) and any(type(cell) is float for cell in item[0][:2])
    return _names_a_graph(name) or not are_places


def _from_record(source: Source, record: dict[Any, Any], name: Any) -> Iterator[LabelledGraph]:
    """The graph under one key, with the vertices that the others list or count."""
    held = record[name]
    are_edges = bool(_EDGES.fullmatch(key(name)))
    if key(name) == "edgeindex" and isinstance(held, list) and len(held) == 2:  # PyTorch Geometric.
        held = {"source": held[0], "target": held[1]}
    if are_edges and isinstance(held, dict) and may_be_table(held) and end_columns([*held]):
        held = [dict(zip(held, row, strict=True)) for row in _rows_of(held)]
    if not isinstance(held, list) or (held and _is_graph(held[0])):
        return _from_value(source, held)
    for field, nodes in record.items():
        if are_edges and _VERTICES.fullmatch(key(field)) and isinstance(nodes, list | dict) and nodes:
            return iter([node_link.read(source, nodes, held, directed=record.get("directed") is True)])
    return read_table(source, _table(source, held, order=node_link.vertex_count(record)))


def _named_matrix(source: Source, names: Iterable[Any], rows: list[Any], columns: Iterable[Any]) -> CellTable:
    return _table(source, [[name, *row] for name, row in zip(names, rows, strict=False)], ["", *columns])


def _rows_of(columns: dict[Any, Any]) -> list[list[Any]]:
    first = next(iter(columns.values()))
    places = [*first] if isinstance(first, dict) else range(len(first))
    return [[column[place] for column in columns.values()] for place in places]


def _from_columns(source: Source, record: dict[Any, Any]) -> Iterator[LabelledGraph]:
    """A table by columns or by rows, in each of the ways that pandas and R store one."""
    value = {name: item for name, item in record.items() if isinstance(item, list | dict)}
    if not may_be_table(value):
        raise source.error('expected "edges" or "links", or a list of neighbours for each vertex')
    first = next(iter(value.values()))
    inner = [*first] if isinstance(first, dict) else []
    if {*map(str, inner)} == {*map(str, value)}:
        table = _named_matrix(source, inner, _rows_of(value), value)
    elif not end_columns([*value]) and (end_columns(inner) or 0 < len(inner) < len(value)):
        table = _table(source, [*value.values()])
    else:
        table = _table(source, _rows_of(value), [*value], order=node_link.vertex_count(record))
    is_told = is_about_edges(source) or source.stated not in (None, "json", "literal")
    if not (is_told or end_columns(table.cells(0)) or frames.readings(table) == ["matrix"]):
        cause = f"{quoted(', '.join(map(str, value)))} may be the columns of a table, or vertices"
        raise source.doubt(cause, ("edges in two columns", {"columns": (1, 2)}), as_format("adjlist"))
    return read_table(source, table)
