"""JSON that holds a table, in each of the ways that pandas and R store one. It would pass for neighbours."""

from dataclasses import dataclass
from typing import Any

from irregulator.formats.guessing.matrix_layout import may_be_numbered_table
from irregulator.formats.sources.headings import chosen_columns, end_columns, names_the_ends
from irregulator.formats.sources.source import Source, quoted

# The two ends, a weight and a time.
_WIDEST = 4


@dataclass
class Table:
    names: list[Any]
    columns: list[list[Any]]
    index: list[Any]

    @property
    def is_matrix(self) -> bool:
        """Whether it holds numbers, with the same names on both axes."""
        numeric = all(isinstance(cell, int | float | None) for column in self.columns for cell in column)
        if not numeric or not self.names or list(map(str, self.names)) != list(map(str, self.index)):
            return False
        return not may_be_numbered_table(self.names, self.columns)


def as_table(data: dict[Any, Any]) -> Table | None:
    """The table that this object could be: equally long columns, or pandas' `split` or `index` form."""
    if isinstance(names := data.get("columns"), list) and isinstance(rows := data.get("data"), list):
        if not all(isinstance(row, list) and len(row) == len(names) for row in rows):
            return None
        index = data["index"] if isinstance(data.get("index"), list) else []
        return Table(names, [[row[i] for row in rows] for i in range(len(names))], index)
    if len(data) > 0 and isinstance(first := next(iter(data.values())), dict) and first:
        if not all(isinstance(row, dict) and row.keys() == first.keys() for row in data.values()):
            return None
        if any(isinstance(cell, dict) for cell in first.values()):
            return None
        by_rows = len(first) < len(data) and len(first) <= _WIDEST and _counts_rows(list(data))
        if (
            by_rows
            or (end_columns(list(map(str, first)), surely=False) and _counts_rows(list(data)))
            or (names_the_ends(list(map(str, first))) and first.keys().isdisjoint(data))
        ):
            return Table(list(first), [[row[key] for row in data.values()] for key in first], list(data))
        order = list(data) if data.keys() == first.keys() else list(first)
        return Table(list(data), [[row[key] for key in order] for row in data.values()], order)
    if all(isinstance(column, list) for column in data.values()) and len({*map(len, data.values())}) == 1:
        return Table(list(data), list(data.values()), [])
    return None


def edges_of(source: Source, table: Table, *, may_be_neighbours: bool) -> list[tuple[Any, Any]] | None:
    """The edges in the columns that the user or the names point to, or None if this is no table of edges."""
    names, columns = list(map(str, table.names)), table.columns
    if len(names) < 2:
        return None
    if chosen := source.options.get("columns"):
        first, second = chosen_columns(source, chosen, names, None)
        if max(first, second) >= len(names):
            raise source.error(f"the table has only {len(names)} columns")
        return list(zip(columns[first], columns[second], strict=True))
    cells = {str(cell) for column in columns for cell in column}
    ends = end_columns(names, surely=False)
    edges = list(zip(*(columns[end] for end in ends or (0, 1)), strict=True))
    named = ends is not None and cells.isdisjoint(names[end] for end in ends)
    loops = sum(u == v for u, v in edges)
    # As neighbours with weights, a table stored by rows or columns would be a complete bipartite graph.
    indexed = _counts_rows(table.index) and 2 * loops < len(edges)
    if (named and (indexed or names_the_ends(names))) or (
        not may_be_neighbours and (ends or len(names) == 2)
    ):
        return edges
    if not may_be_neighbours or (not source.format_is_stated and len(names) <= _WIDEST):
        tails = {str(u) for u, _ in edges}
        linked = len(tails) < len(edges) or not tails.isdisjoint(str(v) for _, v in edges)
        long = len(edges) > len(names) and not loops and not cells <= set(names)
        if (
            not may_be_neighbours
            or indexed
            or _has_unnamed_columns(table, loops)
            or (long and linked)
            or (named and not loops and "a" not in names)
        ):
            cause = f"{quoted(', '.join(names))} may be the columns of a table; pass --columns A,B"
            raise source.error(cause + ", or --format json if they are vertices" * may_be_neighbours)
    return None


def _has_unnamed_columns(table: Table, loops: int) -> bool:
    """Whether the keys are the 0 and 1 of pandas, and make poor vertices for what is listed below them."""
    if list(map(str, table.names)) != ["0", "1"] or not table.columns[0]:
        return False
    if table.index:  # As neighbours with weights, both would have a loop.
        return list(map(str, table.index)) == ["0", "1"]
    lists = [list(map(str, column)) for column in table.columns]
    flawed = any(str(v) in own or len({*own}) < len(own) for v, own in enumerate(lists))
    # Vertices 0 and 1 are seldom the only ones with a single digit.
    unlike = not any(len(cell) == 1 and cell.isdecimal() for own in lists for cell in own)
    return not loops and (flawed or unlike)


def _counts_rows(index: list[Any]) -> bool:
    return bool(index) and all(str(key) == str(row) for row, key in enumerate(index))
