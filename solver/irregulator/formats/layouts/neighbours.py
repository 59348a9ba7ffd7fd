"""Rows of neighbours: after their vertex, as in `v: a b c` or `v a b c`, or in row v without its name."""

import re
from collections.abc import Iterator

import numpy as np

from irregulator.core.errors import quoted
from irregulator.core.graph import Ints
from irregulator.core.intake.last_check import members
from irregulator.core.labels import LabelledGraph
from irregulator.formats.simple import each_edge_once, one_sided, simplify, sorted_distinct
from irregulator.formats.sources.cell_table import BLANK, CellTable, from_rows
from irregulator.formats.sources.naming import vertices
from irregulator.formats.sources.source import Source, as_format
from irregulator.formats.sources.splitting import COLON

_HEADER = re.compile(r"(?i).*\b(?:neighbou?rs?|adjacen\w+|friends|targets?)|n ?= ?\d+")


def readings(table: CellTable) -> list[str]:
    """The formats that fit, if each vertex has a row and the rows agree with one another."""
    if table.separator == COLON:
        return ["adjlist"]
    formats = ["adjlist"] if _lists_each_vertex(table) else []
    if not _mutual_arcs(table):
        return formats
    may_be_edges = (table.width[1:] == 2).all() or (len(table) == 3 and (table.width == 3).all())
    return ["neighbours", *formats, *["edgelist"] * bool(may_be_edges)]


def read_unnamed(source: Source, table: CellTable) -> Iterator[LabelledGraph]:
    if not (found := _mutual_arcs(table)):
        raise source.error("expected one row of neighbours for each vertex, with each edge at both its ends")
    ids, arcs = found
    yield source.graph(ids, arcs[arcs[:, 0] < arcs[:, 1]])


def read_named(source: Source, table: CellTable) -> Iterator[LabelledGraph]:
    """The graph of rows that each name a vertex and then its neighbours."""
    table = _spread(_without_closers(table[1:] if _has_header(source, table) else table))
    heads = table.column(0)
    if BLANK in heads:
        raise source.error("this row names no vertex", table.number(int(np.argmax(heads == BLANK))))
    if table.separator == COLON and len(sorted_distinct(heads)) < len(heads):
        raise source.error("a vertex has a second list; part graphs with a blank line")
    row, position, codes = table.fields()
    row, position, codes = (field[codes != BLANK] for field in (row, position, codes))
    is_listed = np.isin(codes, heads)
    # With a loop at each head, the vertices without neighbours are numbered too.
    ends = np.column_stack((heads[row], codes))
    labels, arcs = vertices(source, table, ends, are_listed=bool(is_listed.all()), sorts=False)
    arcs = arcs[position > 0]
    has_repeats = len(sorted_distinct(arcs @ [len(labels), 1])) < len(arcs)
    if has_repeats and table.separator == COLON and not source.stated:
        raise source.doubt("a list has a neighbour twice, so it may hold weights too", as_format("adjlist"))
    # A listing that gives edges from both ends has a row for every vertex.
    if table.separator == COLON and not is_listed.all() and simplify(len(labels), arcs).repeats:
        missing = table.cell(codes[np.argmin(is_listed)])
        raise source.error(f"truncated: vertex {quoted(missing)} is a neighbour, and has no line")
    yield source.graph(labels, each_edge_once(len(labels), arcs))


def _has_header(source: Source, table: CellTable) -> bool:
    """Whether the first row is such as `node,neighbours` or `N=8`, and does not end in a vertex."""
    if (stated := table.has_header or source.options.get("header")) is not None:
        return stated
    return bool(_HEADER.fullmatch(table.shown(0))) and table.codes(0)[-1] not in table[1:].fields()[2]


def _mutual_arcs(table: CellTable) -> tuple[range, Ints] | None:
    """The ids and arcs, if the rows below any counts are the neighbours of a simple graph from 0 or 1."""
    for body, tails, order in _numberings(table):
        # Few vertices are isolated, which rules most tables out at once.
        if not tails[-1] < order <= min(max(2 * len(table), table.height), 2 * int(body.values.max()) + 2):
            continue
        row, _, heads = body.fields()
        # The neighbours add up to the vertices times their degrees, or to one more each if from 1.
        first, rest = divmod(int(heads.sum() - tails @ body.width), len(heads))
        arcs = np.column_stack((tails[row], heads - first))
        if first in (0, 1) and not rest and 0 <= arcs.min() <= arcs.max() < order and _is_mutual(order, arcs):
            return range(first, first + order), arcs
    return None


def _numberings(table: CellTable) -> Iterator[tuple[CellTable, Ints, int]]:
    """The rows of lists, the vertex of each and the order. A blank line may be a vertex, or nothing."""
    yield table, np.arange(len(table)), len(table)
    if (height := table.height or table.number(-1)) > len(table):
        yield table, table.line - 1, height
    if table.origin == "text" and len(table) > 1 and table.width[0] <= 2:
        order = int(table.codes(0)[0])
        tails = table.line[1:] - table.line[1] if order >= len(table) else np.arange(len(table) - 1)
        yield table[1:], tails, order


def _is_mutual(order: int, arcs: Ints) -> bool:
    """Whether the arcs are those of a simple graph, with each edge at both its ends."""
    return 2 * simplify(order, arcs).graph.edge_count == len(arcs) and one_sided(order, arcs) is None


def _lists_each_vertex(table: CellTable) -> bool:
    """Whether all vertices head one row each, and each edge is at both ends, or at one as networkx has it."""
    heads = table.column(0)
    # Most lists of edges show within their first rows that a vertex heads several.
    has_repeats = (len(sorted_distinct(part)) < len(part) for part in (heads[:10_000], heads))
    if table.width.max() < 2 or (table.width == 2).all() or any(has_repeats):
        return False
    row, position, codes = table.fields()
    if not np.isin(codes, heads).all():
        return False
    order = np.argsort(heads)
    arcs = np.column_stack((row, order[np.searchsorted(heads[order], codes)]))[position > 0]
    is_each_once = simplify(len(heads), arcs).graph.edge_count == len(arcs)
    return (is_each_once and table.width.min() == 1 and table.width.max() > 2) or _is_mutual(len(heads), arcs)


def _without_closers(table: CellTable) -> CellTable:
    """The rows without the number that ends each and is no vertex, as in Boyer's planarity suite."""
    closers = {*table.numbers(table.values[table.start + table.width - 1]).tolist()}
    is_closed = table.separator == COLON and len(table) > 1 and closers in ({0}, {-1})
    return table.but(width=table.width - 1) if is_closed and closers.isdisjoint(table.column(0)) else table


def _spread(table: CellTable) -> CellTable:
    """The table with a cell for each neighbour, if one cell has held them all."""
    if table.width.max(initial=0) != 2 or table.shown(0).startswith("("):
        return table
    rows = [table.cells(row) for row in range(len(table))]
    heads = {str(cells[0]) for cells in rows}
    for cells in rows:
        if str(cells[-1]) not in heads and (items := members(cells[-1], heads)) is not None:
            cells[1:] = items
    return from_rows(rows, table.origin, table.line, separator=table.separator)
