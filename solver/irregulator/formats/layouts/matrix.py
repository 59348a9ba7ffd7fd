"""What the entries of a matrix mean. Most are adjacencies, but a graph has other matrices too."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from irregulator.core.caching import cached_property
from irregulator.core.graph import Flags, Floats, Ints
from irregulator.core.intake.last_check import mark_for_no_edge
from irregulator.core.labels import LabelledGraph
from irregulator.formats.simple import one_sided
from irregulator.formats.sources.naming import checked, two_sides
from irregulator.formats.sources.source import TWO_MODE, Answer, Source, as_format

TOTAL = r"(?i)(?:grand |row |column )?(?:totals?|sums?|all|degrees?|summe|gesamt|\u03a3)"


@dataclass(frozen=True)
class Matrix:
    """The places and values of the entries that are not 0. An axis without names is a range."""

    rows: Sequence[Hashable]
    columns: Sequence[Hashable]
    arcs: Ints
    entries: Floats

    def where(self, kept: Flags) -> "Matrix":
        return self if kept.all() else replace(self, arcs=self.arcs[kept], entries=self.entries[kept])

    def axes(self) -> tuple[Sequence[Hashable], Sequence[Hashable]]:
        return self.rows, self.columns

    def without_totals(self) -> "Matrix":
        """Without a last column that is named as totals."""
        if len(self.columns) < 2 or not re.fullmatch(TOTAL, str(self.columns[-1])):
            return self
        return replace(self.where(self.arcs[:, 1] < len(self.columns) - 1), columns=self.columns[:-1])

    def is_square(self) -> bool:
        return len(self.rows) == len(self.columns)

    def is_binary(self) -> bool:
        return bool((abs(self.entries) == 1).all())

    def loops(self) -> Flags:
        is_loop: Flags = (self.arcs[:, 0] == self.arcs[:, 1]) & np.isfinite(self.entries)
        return is_loop

    @cached_property
    def is_symmetric(self) -> bool:
        """Whether the places of the entries in its largest square are symmetric."""
        side = min(len(self.rows), len(self.columns))
        return (
            one_sided(side, self.arcs if self.is_square() else self.arcs[self.arcs.max(axis=1) < side])
            is None
        )

    def is_simple(self) -> bool:
        return self.is_symmetric and not self.loops().any()

    def has_same_names(self) -> bool:
        """Whether both axes name the same vertices, in any order, or as R has mangled them."""
        is_named = not isinstance(self.rows, range) and not isinstance(self.columns, range)
        return is_named and sorted(map(_key, self.rows)) == sorted(map(_key, self.columns))


def graph_of(source: Source, matrix: Matrix, *, is_declared: bool = False) -> LabelledGraph:
    """The graph of a matrix. A format that `is_declared` says that row i and column i are one vertex."""
    source.check("vertices", max(len(matrix.rows), len(matrix.columns)))
    no_edge = source.options.get("no_edge")
    filled = _in_one_order(matrix)
    matrix = filled.where(np.isfinite(filled.entries) & (filled.entries != no_edge))
    if source.stated == "incidence":
        return _of_incidences(source, matrix)
    rows, columns = (_labels(source, axis) for axis in matrix.axes())
    if source.options.get("two_mode"):
        return source.graph(*two_sides(rows, columns, matrix.arcs))
    if matrix.loops().any() and not np.bincount(matrix.arcs[:, 0], matrix.entries).any():
        filled = matrix = matrix.where(~matrix.loops())  # A Laplacian has the degrees there.
    _ask_about_axes(source, matrix, is_declared or bool(source.stated))
    if source.stated in ("seidel", "distances"):
        matrix = matrix.where(matrix.entries == (-1 if source.stated == "seidel" else 1))
    elif no_edge is None:
        _ask_about_entries(source, filled.where(filled.arcs[:, 0] != filled.arcs[:, 1]))
    labels = rows if isinstance(columns, range) else columns
    is_kept = (matrix.arcs[:, 0] <= matrix.arcs[:, 1]) | (not matrix.is_symmetric)
    pairs = matrix.arcs.compress(is_kept, 0)
    return source.graph(labels, pairs, weighted=not matrix.is_binary(), directed=not matrix.is_symmetric)


def _key(name: Hashable) -> str:
    return re.sub(r"^[VX](?=\d)|\W", "", str(name)).casefold()


def _labels(source: Source, names: Sequence[Hashable]) -> Sequence[Hashable]:
    if isinstance(names, range):
        return names
    spelled = [re.sub(r"^\[,?(\d+),?\]$", r"\1", str(name)) for name in names]  # As R prints them.
    labels, _ = checked(source, spelled, np.empty((0, 2), np.int64), are_listed=True)
    if len(labels) < len(names):
        raise source.error("two rows or columns of the matrix name the same vertex")
    return labels


def _in_one_order(matrix: Matrix) -> Matrix:
    """The matrix with its rows in the order of its columns, if they have the same names."""
    if not matrix.has_same_names():
        return matrix
    rows, columns = (np.argsort([*map(_key, axis)], kind="stable") for axis in matrix.axes())
    tails = columns[np.argsort(rows)][matrix.arcs[:, 0]]
    return replace(matrix, rows=matrix.columns, arcs=np.column_stack((tails, matrix.arcs[:, 1])))


def _ask_about_axes(source: Source, matrix: Matrix, is_declared: bool) -> None:
    """Raise a doubt unless row i and column i are one vertex."""
    others = TWO_MODE, as_format("incidence")
    if not matrix.is_square():
        cut = "truncated: " * (len(matrix.rows) < len(matrix.columns) and matrix.is_simple())
        cause = f"{cut}the matrix has {len(matrix.rows)} rows and {len(matrix.columns)} columns"
        raise source.doubt(f"{cause}, and an adjacency matrix is square", *others)
    # Numbers on one axis may stand for the names on the other.
    kinds = [None if isinstance(axis, range) else _key(axis[0]).isdecimal() for axis in matrix.axes()]
    if kinds[0] is not None and kinds[0] == kinds[1] and not matrix.has_same_names() and not is_declared:
        raise source.doubt("the rows and the columns have different names", as_format("matrix"), *others)
    signs = np.where(matrix.arcs[:, 1] == len(matrix.rows) - 1, -1, 1)
    adds_up = len(matrix.rows) > 4 and not np.bincount(matrix.arcs[:, 0], signs * matrix.entries)[:-1].any()
    if adds_up and not matrix.is_binary() and not is_declared:
        cause = "the last column adds up the others; if it holds totals, name it and its row Total"
        raise source.doubt(cause, as_format("matrix"))
    is_in_twos = any((np.bincount(axis) == 2).all() for axis in matrix.arcs.T) and matrix.is_binary()
    # Weights on the diagonal may be totals, or the like of a table of counts.
    has_odd_loops = matrix.loops().any() and not (matrix.is_binary() and matrix.is_symmetric)
    if not is_declared and not matrix.is_simple() and (is_in_twos or has_odd_loops):
        raise source.doubt("the matrix is not that of a simple graph", as_format("matrix"), *others)


def _ask_about_entries(source: Source, matrix: Matrix) -> None:
    """Raise a doubt if some entry but 0 may stand for no edge, as one well may if no entry is 0."""
    order = len(matrix.rows)
    lengths = matrix.entries[np.isfinite(matrix.entries)]
    is_complete = len(matrix.arcs) >= order * (order - 1) / (1 if matrix.is_symmetric else 2)
    mark = mark_for_no_edge(lengths, is_complete=is_complete)
    if mark is None and (source.stated or not is_complete or not len(lengths) or np.ptp(lengths) == 0):
        return
    mark = float(matrix.entries.max()) if mark is None else mark
    answers: list[Answer] = [as_format("seidel")] if matrix.is_binary() else []
    answers += [as_format("distances")] if 1 in lengths and 2 in lengths else []
    answers += [(f"no edge at {mark:g}", {"no_edge": mark}), ("an edge at each entry but 0", {"no_edge": 0})]
    raise source.doubt("an entry other than 0 may stand for no edge in this matrix", *answers)


def _of_incidences(source: Source, matrix: Matrix) -> LabelledGraph:
    """The graph of an incidence matrix.

    The edges are the columns if those have two entries each, and else the rows.
    """
    for axis, edges, names in ((1, matrix.columns, matrix.rows), (0, matrix.rows, matrix.columns)):
        if (np.bincount(matrix.arcs[:, axis], minlength=len(edges)) == 2).all():
            ends = matrix.arcs[np.argsort(matrix.arcs[:, axis], kind="stable"), 1 - axis]
            return source.graph(_labels(source, names), ends.reshape(-1, 2))
    raise source.error("an incidence matrix has two entries in each column, or in each row")
