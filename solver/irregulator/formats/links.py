"""Files that give the cell of a family: rows `a b s` for its links, and `hub a ...` for its spokes."""

from typing import Any

from irregulator.core.errors import quoted
from irregulator.core.intake.last_check import folded
from irregulator.formats.sources.cell_table import is_number
from irregulator.formats.sources.source import PathOrFile, open_source
from irregulator.formats.sources.splitting import text_table

_HUB = "hub"
_SPAN_HEADINGS = {"s", "shift", "span", "step", "offset", "cells", "distance", "length"}


def read_links(path: PathOrFile) -> tuple[list[tuple[Any, Any, int]], list[Any]]:
    """The links, and the vertices that are joined to the hub. A title and a header may stand above them."""
    with open_source(path, {}) as source:
        table = text_table(source)
        rows = [table.cells(row) for row in range(len(table))]
        named = {cell for cells in rows for cell in _vertices(cells)}
        links: list[tuple[Any, Any, int]] = []
        hub: list[Any] = []
        for row, cells in enumerate(rows):
            vertices = _vertices(cells)
            if not vertices and not (links or hub) and _is_heading(cells, named):
                continue
            if not vertices:
                cause = (
                    f"expected two vertices and then a whole number of cells, not {quoted(table.shown(row))}"
                )
                raise source.error(cause, table.number(row))
            if cause := _doubt(vertices, named):
                raise source.error(cause, table.number(row))
            if _is_hub_row(cells):
                hub += vertices
            else:
                links.append((cells[0], cells[1], int(float(cells[2]))))
        if not links and not hub:
            raise source.error("it holds no link; write `a b s` for each, one to a row")
    return links, hub


def _is_hub_row(cells: list[Any]) -> bool:
    return str(cells[0]).lower() == _HUB


def _vertices(cells: list[Any]) -> list[Any]:
    """The vertices that a row names, if it is a link or a hub's row."""
    if _is_hub_row(cells):
        return cells[1:]
    is_link = (
        len(cells) == 3 and is_number(cells[2]) and "," not in str(cells[2]) and float(cells[2]).is_integer()
    )
    return cells[:2] if is_link else []


def _is_heading(cells: list[Any], named: set[Any]) -> bool:
    """Whether a row is a header with the number of cells last, or a title that is nothing like a link."""
    if len(cells) == 3:
        return str(cells[2]).lower() in _SPAN_HEADINGS and not any(map(is_number, cells))
    return not is_number(cells[0]) and named.isdisjoint(cells[:2]) and not {*cells} & _SPAN_HEADINGS


def _doubt(vertices: list[Any], named: set[Any]) -> str:
    """Why these may not be vertices as the others are."""
    for v in vertices:
        if isinstance(v, int):
            continue
        if v == "" or str(v).lower() == _HUB:
            return f"{quoted(v)} cannot name a vertex"
        if is_number(v) or any(isinstance(other, int) for other in named):
            return f"vertices are all words or all numbers from 0, unlike {quoted(v)}; a title needs a #"
        if twins := [other for other in named if other != v and folded(other) == folded(v)]:
            return f"{quoted(v)} and {quoted(twins[0])} differ only in letter case or spelling"
    return ""
