"""`table`: I(G) for each of several graphs, as a list, a grid or a plot."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any, NamedTuple, Unpack

from irregulator import api
from irregulator.core.errors import InputError
from irregulator.core.models import Method, Result
from irregulator.core.plain import PlainOptions
from irregulator.drawing.picture import DEFAULT_TIME_LIMIT
from irregulator.experiments.members import Gathering, TableMember, varying
from irregulator.experiments.sheets import Cells, Listing, Sheet, SheetCell, rendered
from irregulator.formats.options import ReadOptions
from irregulator.generators import names
from irregulator.generators.terms import parse
from irregulator.generators.typesetting import typeset
from irregulator.outputs import Kind, claim

_TITLES = (SheetCell("graph"), *(SheetCell(title, f"${title}$") for title in ("n", "m", "I", "I/m")))
_COLUMNS = ("name", "vertices", "edges", "size", "lower_bound", "status", "ratio")
# Numbers that no family has. They hold the places of two ranges while a name is typeset.
_PLACEHOLDERS = {"a": 999_999_991, "b": 999_999_992}
# In points, for LaTeX's article: what a grid may take of a line beside its first column, the space between
# two columns, and a digit.
_GRID_WIDTH = 280
_COLUMN_GAP = 12
_DIGIT = 5
# With more series than this in a plot, those of one graph each are shown as one.
_MOST_SERIES = 12


class Row(NamedTuple):
    """One graph of a `Table`. `size` is that of the best irregulator, and `ratio` is size / edges."""

    name: str
    vertices: int
    edges: int
    size: int
    lower_bound: int
    status: str
    ratio: float
    family: str


class RowProof(NamedTuple):
    """The certificate of a row, and the bound that it proves."""

    file: str = ""
    bound: int | None = None


class Table(Listing[Row]):
    """What `table` returns: a sequence of rows, which a notebook shows and `pandas.DataFrame` takes.

    A row has `name`, `vertices`, `edges`, `size`, `lower_bound`, `status`, `ratio` and `family`.
    """

    def __init__(self) -> None:
        self._members: list[TableMember] = []
        self._found: list[Row] = []
        self._proofs: list[RowProof | None] = []

    def render(self, format: str = "text", *, grid: bool | None = None) -> str:
        """The table as "text", "csv", "markdown" or "latex".

        With `grid`, a family in which two numbers vary is a grid of values, as by default in LaTeX.
        """
        if not (format == "latex" and not any(self._proofs) if grid is None else grid):
            return rendered([self._sheet(format)], format)
        grids: list[Sheet] = []
        listed: list[Cells] = []
        for _, group in groupby(
            zip(self._members, self._found, self._proofs, strict=True), lambda e: e[0].family
        ):
            entries = list(group)
            if len(varying([member for member, _, _ in entries])) == 2:
                grids += _grids({member: row for member, row, _ in entries}, is_paged=format == "latex")
            else:
                listed += [cells(*entry, format) for entry in entries]
        rest = [Sheet(titles(format, any(self._proofs)), listed)] if listed or not grids else []
        return rendered([*grids, *rest], format)

    def plot(self, path: str | os.PathLike[str]) -> None:
        """Plot I and I/m against the order, into an .svg, .pdf or .png file. It needs the extra `draw`."""
        from irregulator.drawing import plot

        claim([], (path, Kind.PICTURE))
        series: dict[str, list[plot.Point]] = {}
        for member, row in zip(self._members, self._found, strict=True):
            series.setdefault(member.series, []).append(plot.Point(*row[1:5]))
        if len(series) > _MOST_SERIES and (alone := [name for name in series if len(series[name]) == 1]):
            series["single graphs"] = [series.pop(name)[0] for name in alone]
        plot.save_values(series, os.fspath(path))

    def _add(self, member: TableMember, row: Row, proof: RowProof | None = None) -> None:
        self._members.append(member)
        self._found.append(row)
        self._proofs.append(proof)

    def _rows(self) -> list[Row]:
        return self._found

    def _sheet(self, format: str) -> Sheet:
        entries = zip(self._members, self._found, self._proofs, strict=True)
        return Sheet(titles(format, any(self._proofs)), [cells(*entry, format) for entry in entries])


def table(
    graphs: Iterable[Any] | Mapping[str, Any] | str | os.PathLike[str],
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    workers: int | None = None,
    seed: int = 0,
    method: Method = "auto",
    *,
    n: range | None = None,
    memory_limit: float | None = None,
    on_row: Callable[[Row], object] | None = None,
    on_error: Callable[[InputError], object] | None = None,
    format: str | None = None,
    **reading: Unpack[ReadOptions],
) -> Table:
    """Solve each of several graphs, and return their values as a table.

    Parameters
    ----------
    graphs
        A list of names, families such as "complete:3..12", files, folders, graphs, and lists of these,
        which count as families. A dict gives each of these a title.
    time_limit, workers, seed, method, memory_limit
        As for `solve`, for each graph.
    n
        The values of n, for the names that have it.
    on_row
        Called with each row as it is found.
    on_error
        Receives the error of each entry of a file or folder that cannot be read, which then has no row.
    format, **reading
        As in `read_graph`.

    Examples
    --------
    >>> table({"cliques": "K3..4", "an edge": [("a", "b")]})
    graph     n  m  I    I/m
    K3        3  3  1  0.333
    K4        4  6  3  0.500
    an edge   2  1  1  1.000
    """
    PlainOptions(time_limit, workers, seed, method, memory_limit).checked()
    if n is not None and not (isinstance(n, range) and n):
        raise InputError(f"n must be a range with some number in it, such as range(3, 31), not {n!r}")
    found = Table()
    for member in Gathering(n, format, reading, on_error).members(graphs):
        result = api.solve(member.graph, time_limit, workers, seed, method, memory_limit=memory_limit)
        found._add(member, row_of(member, result, result.size, result.lower_bound))
        if on_row is not None:
            on_row(found[-1])
    return found


def row_of(member: TableMember, result: Result, size: int, lower_bound: int) -> Row:
    """The row with these bounds, which a certificate may have made better than the result's."""
    status = "optimal" if size == lower_bound else "feasible"
    ratio = size / max(result.edge_count, 1)
    return Row(
        member.name, result.vertex_count, result.edge_count, size, lower_bound, status, ratio, member.family
    )


def titles(format: str, has_proofs: bool) -> Cells:
    if format == "csv":
        return [*_COLUMNS, *("certificate", "certified_bound") * has_proofs]
    return [*_TITLES, *["certified"] * has_proofs]


def cells(member: TableMember, row: Row, proof: RowProof | None, format: str) -> Cells:
    if format == "csv":
        proved = [proof.file, "" if proof.bound is None else str(proof.bound)] if proof else []
        return [*map(str, row[:6]), f"{row.ratio:.6f}", *proved]
    name = SheetCell(row.name, _symbol(member) if format == "latex" else "")
    ratios = _span(row, lambda bound: f"{bound / max(row.edges, 1):.3f}")
    proved = ["yes" if proof.bound == row.lower_bound else "no"] if proof else []
    return [name, str(row.vertices), str(row.edges), _span(row, str), ratios, *proved]


def _span(row: Row, shown: Callable[[int], str]) -> SheetCell:
    """The value, or both bounds."""
    ends = [*map(shown, sorted({row.lower_bound, row.size}))]
    return SheetCell("..".join(ends), "--".join(ends))


def _symbol(member: TableMember) -> str:
    """The name as mathematics, if it is a graph's name with numbers or parts."""
    term = None if member.given else parse(member.name)
    return f"${typeset(term)}$" if term and (term.numbers or term.operands) else ""


def _grids(rows: dict[TableMember, Row], *, is_paged: bool) -> Iterator[Sheet]:
    """The values of a family in which two numbers vary, cut into parts that are no wider than a page."""
    first, second = varying(list(rows))
    value = {(member.numbers[first], member.numbers[second]): _span(row, str) for member, row in rows.items()}
    downward, across = (sorted({place[axis] for place in value}) for axis in (0, 1))
    caption, down, right = _caption(next(iter(rows)), first, second)
    corner = SheetCell(f"{down} \\ {right}", rf"${down} \backslash {right}$")
    digits = max(len(text) for text in (str(across[-1]), *(cell.text for cell in value.values())))
    count = max(_GRID_WIDTH // (_COLUMN_GAP + _DIGIT * digits), 1) if is_paged else len(across)
    for start in range(0, len(across), count):
        part = across[start : start + count]
        lines: Sequence[Cells] = [[str(a), *(value.get((a, b), "") for b in part)] for a in downward]
        yield Sheet([corner, *map(str, part)], lines, caption)


def _caption(member: TableMember, first: int, second: int) -> tuple[SheetCell, str, str]:
    """I of the family with letters for the two numbers that vary, and those letters."""
    family = member.family
    range_count = names.range_count(member.family)
    letters = {first: "a", second: "n" if second == range_count else "b"}
    numbers = [_PLACEHOLDERS.get(letters.get(axis, ""), member.numbers[axis]) for axis in range(range_count)]
    term = parse(names.filled(family, numbers))
    if term.has_n and "n" not in letters.values():
        term = term.at(member.numbers[-1])
    text = f"I({term})"
    latex = f"$I({typeset(term)})$"
    for letter, placeholder in _PLACEHOLDERS.items():
        text = text.replace(str(placeholder), letter)
        latex = latex.replace(str(placeholder), letter)
    is_clear = all(str(number) in str(term) for number in numbers if number in _PLACEHOLDERS.values())
    return SheetCell(text, latex) if is_clear else SheetCell(f"I({family})"), letters[first], letters[second]
