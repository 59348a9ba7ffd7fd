"""Which layout a table is in.

A layout that checks itself beats plain pairs, which fit anything. Where such a check could hold by chance,
the layout names pairs as its rival. One reading that is left is the answer, and several are a question.
"""

from collections.abc import Iterator

import numpy as np

from irregulator.core.errors import quoted
from irregulator.core.labels import LabelledGraph
from irregulator.formats.layouts import edge_list, frames, neighbours, parts
from irregulator.formats.sources.cell_table import CellTable
from irregulator.formats.sources.source import Source

_READERS = {
    **dict.fromkeys(("edgelist", "csv"), edge_list.read),
    **dict.fromkeys(("matrix", "triangle", "incidence", "seidel", "distances"), frames.read),
    "adjlist": neighbours.read_named,
    "neighbours": neighbours.read_unnamed,
}


def read_table(source: Source, table: CellTable) -> Iterator[LabelledGraph]:
    """The graphs of a table, in the format that is declared or else in the only one that fits."""
    declared = [source.format] if source.format in _READERS else []
    if not len(table) or source.format in ("edgelist", "csv") or (is_about_edges(source) and not declared):
        return _read_as(source, table, ["edgelist"])
    found = parts.cut(table) if table.origin == "text" else parts.Cut([table], table[:0])
    of_parts = ["parts"] if source.format == "parts" else _readings_of_parts(table, found)
    if of_parts == ["parts"]:
        return _read_parts(source, found, declared)
    return _read_as(source, table, declared or _readings(table) or of_parts or ["edgelist"])


def is_about_edges(source: Source) -> bool:
    """Whether the user has given a flag that only a list of edges has."""
    options = source.options
    return bool(options.get("columns") or options.get("split")) or options.get("header") is False


def _readings(table: CellTable) -> list[str]:
    return [*dict.fromkeys(frames.readings(table) + neighbours.readings(table))]


def _read_as(source: Source, table: CellTable, formats: list[str]) -> Iterator[LabelledGraph]:
    return _READERS[source.settle(formats)](source, table)


def _readings_of_parts(table: CellTable, found: parts.Cut) -> list[str]:
    """The formats that fit, if the table falls into parts that make sense alone."""
    if not found.parts or (len(found.parts) == 1 and not len(found.remarks)):
        return []
    first = _readings(found.parts[0])
    if found.are_counted or not first or "edgelist" in first:
        return parts.readings_of_lists(table, found)
    if first == ["matrix"]:
        # The words above a matrix may be its names, and blank lines may stand between its rows.
        squares = map(frames.framed, [table, *found.parts])
        are_square = [bool(square and square.is_square()) for square in squares]
        return ["parts"] if all(are_square[1:]) and not are_square[0] else []
    # The components of one graph check themselves too, but do not start with the same vertex.
    if first == ["adjlist"] and not all(_starts_like(found.parts[0], part) for part in found.parts):
        return []
    return ["parts"] if all(first[0] in _readings(part) for part in found.parts) else []


def _starts_like(first: CellTable, part: CellTable) -> bool:
    """Whether the part starts with the same vertex, and is lists of vertices and not fields with values."""
    is_linked = part.width.max() == 1 or np.isin(part.column(1), part.column(0)).any()
    return bool(part.codes(0)[0] == first.codes(0)[0] and is_linked)


def _read_parts(source: Source, found: parts.Cut, declared: list[str]) -> Iterator[LabelledGraph]:
    if len(remarks := found.remarks):
        more = f" and {len(remarks) - 1} more lines of words" * (len(remarks) > 1)
        source.notice(f"skipped {quoted(remarks.shown(0))} on line {remarks.number(0)}{more}")
    source = source.given(format=source.stated if declared else None)
    for part in found.parts:
        formats = declared or _readings(part)
        if found.are_counted or not formats or "edgelist" in formats:
            formats = ["edgelist"]
        yield from _read_as(source.given(header=True) if found.are_counted else source, part, formats)
