"""Tables on a frontier: for each state of the open vertices, a byte that bounds the deletions so far."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from irregulator_checker.axes import Axis, merges, states
from irregulator_checker.limits import BUDGET, hold, require, spend
from irregulator_checker.part import HIGHEST_TOP, StatedGraph
from irregulator_checker.reading import Ints, Reader

OPEN, JOIN = -1, -2
NONE = 255
CAP = 126
Bytes = NDArray[np.uint8]
# Nanoseconds: for a join, for setting up each of its terms, and for a thousand cells of one term.
_PER_JOIN = 60_000
_PER_TERM = 150
_PER_THOUSAND = 250
# So many bytes of a join are worked on at a time.
_BLOCK = 2**18
# numpy is slow on runs of fewer bytes than this.
_SHORT_RUN = 256
# Threads pay from so many blocks on.
_MANY_BLOCKS = 8


class ByteTable(NamedTuple):
    """A table of costs above `paid`.

    `inside` counts each open vertex's edges in the table. `axes` are those with more than one state.
    """

    cells: Bytes = np.zeros((), np.uint8)
    axes: tuple[int, ...] = ()
    inside: dict[int, int] = {}  # noqa: RUF012
    paid: int = 0

    @property
    def bound(self) -> int:
        return self.paid + int(self.cells.min())


class _Terms(NamedTuple):
    """The terms of a join, by layer.

    The target's rows with the most terms come first. Layer i has the i-th term of all rows that have one.
    """

    rows: Ints
    layers: list[tuple[Ints, Ints]]
    total: int


class TableProgramme:
    """Fills the tables of a graph, with the tops and the poses that it reads.

    Two vertices can conflict only if they have the same `growth`.
    """

    def __init__(self, graph: StatedGraph, reader: Reader, growth: Ints | None = None) -> None:
        self.top = reader.ints("table tops", 0, HIGHEST_TOP, graph.n)
        self.poses = reader.ints("poses", 0, 1, graph.n)
        require((self.top <= graph.degree).all(), "table tops: one is above its vertex's degree")
        may_pose = (self.top == graph.degree) & (self.top >= 3)
        require(may_pose[self.poses > 0].all(), "poses: a vertex of degree below 3, or with a lower top")
        self._stars = [*zip(graph.degree.tolist(), self.top.tolist(), (self.poses > 0).tolist(), strict=True)]
        self._growth = [0] * graph.n if growth is None else growth.tolist()
        self._ends = graph.ends.tolist()
        self._tick = reader.tick
        self._terms: dict[object, _Terms] = {}
        self._edges: dict[object, Bytes] = {}
        self._merges: dict[object, Ints] = {}
        self._kept = 0
        self.held = 0
        """The bytes of the tables that the caller keeps meanwhile."""

    def bound(self, schedule: Ints) -> int:
        """What the schedule proves. It must hold each edge once."""
        edges = np.sort(schedule[schedule >= 0])
        require(np.array_equal(edges, np.arange(len(self._ends))), "schedule: not each edge once")
        stack = [ByteTable()]
        for item in schedule.tolist():
            if item == OPEN:
                self.held += stack[-1].cells.size + 1000
                stack.append(ByteTable())
            elif item == JOIN:
                require(len(stack) > 1, "schedule: a join with nothing to join")
                self.held -= stack[-2].cells.size + 1000
                small, large = sorted(stack[-2:], key=lambda table: table.cells.size)
                stack[-2:] = [self._joined(large, small, None)]
            else:
                stack[-1] = self.after([item], stack[-1])
        require(len(stack) == 1, "schedule: tables are left unjoined")
        return stack[0].bound

    def after(self, edges: list[int], table: ByteTable) -> ByteTable:
        """The table joined with that of each of these edges."""
        for edge in edges:
            u, v = self._ends[edge]
            lead = self._stars[u][0] - self._stars[v][0] if self._growth[u] == self._growth[v] else math.inf
            kind = self._axis(u, 1), self._axis(v, 1), max(-HIGHEST_TOP, min(lead, HIGHEST_TOP))
            if kind not in self._edges:
                spend(2000 * (kind[0].top + 1) * (kind[1].top + 1))
                self._edges[kind] = _edge_cells(*kind)
            table = self._joined(table, ByteTable(self._edges[kind], (u, v), {u: 1, v: 1}), kind)
        return table

    def _axis(self, v: int, inside: int) -> Axis:
        return Axis.of(*self._stars[v], inside)

    def _joined(self, large: ByteTable, small: ByteTable, kind: object) -> ByteTable:
        """The join of two tables. `kind` is the same only for small tables that are."""
        self._tick()
        touched = [*dict.fromkeys([*small.axes, *small.inside])]
        spend(_PER_JOIN + 5000 * len(touched) + 100 * len(large.inside))
        counts = [(large.inside.get(v, 0), small.inside[v]) for v in touched]
        meetings = tuple(
            (self._axis(v, a), self._axis(v, b), self._axis(v, a + b))
            for v, (a, b) in zip(touched, counts, strict=True)
        )
        inside = large.inside | {v: sum(count) for v, count in zip(touched, counts, strict=True)}
        for v in touched:
            if inside[v] == self._stars[v][0]:
                del inside[v]
        terms = self._terms_of(meetings, small.cells.ravel(), kind)
        sizes = {v: len(states(both)) for v, (_, _, both) in zip(touched, meetings, strict=True)}
        sizes = {v: size for v, size in sizes.items() if size > 1}

        others = _others(large, touched)
        rest = [large.cells.shape[large.axes.index(v)] for v in others]
        length = math.prod(rest)
        height = math.prod(sizes.values())
        hold((self.held + self._kept + 2 * large.cells.size + small.cells.size + height * length) // 8)
        spend(_PER_THOUSAND * (terms.total + height) * length // 1000 + 4000 * len(terms.layers))
        front = [v for v in touched if v in large.axes]
        source = _copied(large.cells.transpose([*map(large.axes.index, front + others)])).reshape(-1, length)
        shift = int(source.min()) + int(small.cells.min())
        target = _filled(terms, source, small.cells.ravel(), shift)
        return ByteTable(
            target.reshape([*sizes.values(), *rest]),
            (*sizes, *others),
            inside,
            large.paid + small.paid + shift,
        )

    def _terms_of(self, meetings: tuple[tuple[Axis, Axis, Axis], ...], costs: Bytes, kind: object) -> _Terms:
        if (meetings, kind) in self._terms:
            return self._terms[meetings, kind]
        for meeting in meetings:
            if meeting not in self._merges:
                first, second = ((axis.top + 1) * (axis.inside + 1) for axis in meeting[:2])
                spend(10_000 * (first + second + first * (meeting[1].inside + 1)))
                self._merges[meeting] = merges(*meeting)
                self._kept += self._merges[meeting].nbytes + 200 * (first + second)
        count = math.prod(self._merges[meeting].shape[1] for meeting in meetings)
        height = math.prod(len(states(meeting[2])) for meeting in meetings)
        hold((self.held + self._kept) // 8 + 10 * (count + height))
        spend(_PER_TERM * (count + height))
        places = np.zeros((3, 1), np.int64)
        for meeting in meetings:
            sizes = np.array([len(states(axis)) for axis in meeting])
            places = ((places * sizes[:, None])[:, :, None] + self._merges[meeting][:, None]).reshape(3, -1)
        terms = _layered(places[:, costs[places[1]] < NONE], height)
        if kind is not None:
            self._terms[meetings, kind] = terms
            self._kept += 24 * (terms.total + height) + 1000
        return terms


def _edge_cells(first: Axis, second: Axis, lead: float) -> Bytes:
    """The table of an edge whose first end has `lead` more edges than its second."""
    rows, columns = states(first), states(second)
    cells = np.full((len(rows), len(columns)), NONE, np.uint8)
    cells[rows[first.none_kept()], columns[second.none_kept()]] = 1
    for i in range(first.top + 1):
        for j in range(second.top + 1):
            a, b = first.some_kept(i, 0), second.some_kept(j, 0)
            if a in rows and b in columns and (i == first.top or j == second.top or i - j != lead):
                cells[rows[a], columns[b]] = 0
    return cells


def _layered(places: Ints, height: int) -> _Terms:
    """Sort the terms into layers, given each one's row of the source, its cost and its row of the target."""
    counts = np.bincount(places[2], minlength=height)
    rows = np.argsort(-counts, kind="stable")
    source, cost, _ = places[:, np.argsort(places[2], kind="stable")]
    first = (np.cumsum(counts) - counts)[rows]
    depths = np.searchsorted(-counts[rows], -np.arange(counts.max()))
    layers = [(source[first[:depth] + i], cost[first[:depth] + i]) for i, depth in enumerate(depths)]
    return _Terms(rows, layers, len(source))


def _others(table: ByteTable, touched: list[int]) -> list[int]:
    """The untouched axes in their new order.

    If few come after the touched ones, their halves change places.
    """
    others = [v for v in table.axes if v not in touched]
    last = max((table.axes.index(v) for v in touched if v in table.axes), default=-1)
    if table.cells.size < _SHORT_RUN**2 // 4 or math.prod(table.cells.shape[last + 1 :]) >= _SHORT_RUN:
        return others
    spend(2 * table.cells.size)
    return others[len(others) // 2 :] + others[: len(others) // 2]


def _filled(terms: _Terms, source: Bytes, costs: Bytes, shift: int) -> Bytes:
    """The cells of a join: in each row, the least of its terms less `shift`.

    Bytes wrap round. Finite sums stay below NONE, so only one with NONE comes out below its first part.
    """
    target = np.empty((len(terms.rows), source.shape[1]), np.uint8)
    width = max(_BLOCK // len(target), 1)

    def fill(start: int) -> None:
        block = source[:, start : start + width]
        least = np.full((len(target), block.shape[1]), NONE, np.uint8)
        for rows, cost in terms.layers:
            cells = block[rows]
            np.maximum(cells, cells + costs[cost, None], out=cells)
            np.minimum(least[: len(rows)], cells, out=least[: len(rows)])
        is_none = -(least == NONE).view(np.uint8)
        least -= np.uint8(shift)
        target[terms.rows, start : start + width] = np.minimum(least, np.full_like(least, CAP)) | is_none

    _for_each(fill, range(0, source.shape[1], width))
    return target


def _copied(view: Bytes) -> Bytes:
    """The cells in their new order. A tile has the last axes of both orders, and stays in the cache."""
    if view.size < _BLOCK or view.flags.c_contiguous:
        return view
    by_stride = np.argsort(view.strides).tolist()
    tile: set[int] = set()
    for pair in zip(reversed(range(view.ndim)), by_stride, strict=True):
        if math.prod(view.shape[axis] for axis in tile) < _BLOCK // 4:
            tile.update(pair)
    copy = np.empty(view.shape, np.uint8)
    choices = ([slice(None)] if axis in tile else range(size) for axis, size in enumerate(view.shape))
    _for_each(lambda index: np.copyto(copy[index], view[index]), [*product(*choices)])
    return copy


def _for_each(call: Callable[[Any], object], items: Sequence[Any]) -> None:
    """Call the function on each item, on all threads unless the items are few."""
    threads = BUDGET.get().limits.workers if len(items) >= _MANY_BLOCKS else 1

    def share(first: int) -> None:
        for item in items[first::threads]:
            call(item)

    if threads == 1:
        return share(0)
    with ThreadPoolExecutor(threads) as pool:
        [*pool.map(share, range(threads))]
