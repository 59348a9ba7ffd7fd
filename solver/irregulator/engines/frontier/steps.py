"""From a schedule to steps for the kernels: where each axis lies in memory, and the terms of each join.

A join is quick if the last axes in memory, the *run*, are none of those that it touches. So the axes before
the run are kept in the order in which they are next due, and when the run's own turn comes, a transposition
puts those that are due last in its place.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

import numpy as np

from irregulator.core.compiled.byte_lanes import ROW, TILE, Bytes
from irregulator.core.graph import Graph, Ints, IntTable
from irregulator.engines.frontier.axis_states import (
    IMPOSSIBLE,
    RelaxedStar,
    Stage,
    edge_table,
    merges,
    stage,
    states,
)
from irregulator.engines.frontier.joins import STRETCH, JoinTerms

OPEN, JOIN = -1, -2
"""A schedule is a list of edges, each for the newest table. These start a table, and join the newest two."""

# A longer run is no quicker, and has to be replaced sooner.
_LONG_RUN = 512
# A smaller table has no room for two runs.
_TRANSPOSED_FROM = 2**13
# Measured on one core: a call with its Python.
STEP_SECONDS = 4e-6
# Measured likewise: a term by itself, and a term in a run.
_TERM_SECONDS = 1e-9
_RUN_TERM_SECONDS = 2e-11
# Measured likewise: the transposition of a cell.
_MOVE_SECONDS = 6e-11
# A table of more cells leaves the cache, and each then takes so much longer.
CACHED_CELLS = 2**23
FETCH_SECONDS = 6e-11

Meeting = tuple[Stage, Stage, Stage]
"""A vertex in the source of a join, in its operand and in its target."""


class NewTable(NamedTuple):
    """The step that starts a table of no edges."""

    cells: int = 1
    seconds: float = STEP_SECONDS


class Transposition(NamedTuple):
    """The step that swaps the last two groups of axes, of `lines` and of `columns` cells."""

    cells: int
    seconds: float
    lines: int
    columns: int


class Join(NamedTuple):
    """The step that joins the table `operand` of an edge to the newest table, or else the newest two tables.

    Of those two the smaller is the operand, and `newest_is_source` tells which that is.
    """

    cells: int
    seconds: float
    terms: JoinTerms
    shares: int
    operand: Bytes | None
    newest_is_source: bool


class Step(NamedTuple):
    """One action on the tables. `edge` is the edge that it reads, or negative."""

    action: NewTable | Transposition | Join
    edge: int = -1


@dataclass
class TableAxes:
    """A table before it is filled: each open vertex's covered edges, and the size of each axis in order."""

    covered: dict[int, int] = field(default_factory=dict)
    axes: dict[int, int] = field(default_factory=dict)

    @property
    def cells(self) -> int:
        return math.prod(self.axes.values())


def next_turns(graph: Graph, edges: Ints) -> IntTable:
    """For both ends of each edge, the place in `edges` of that vertex's next edge, or the number of edges."""
    ends = graph.edges[edges].ravel()
    order = np.argsort(ends, kind="stable")
    following = np.full(len(ends), len(edges))
    is_same = ends[order[1:]] == ends[order[:-1]]
    following[order[:-1][is_same]] = order[1:][is_same] // 2
    turns = np.zeros((graph.edge_count, 2), np.int64)
    turns[edges] = following.reshape(-1, 2)
    return turns


class StepPlanner:
    """Turns a schedule into steps. `turns` is as from `next_turns`, and decides only the speed."""

    def __init__(self, graph: Graph, stars: Sequence[RelaxedStar], turns: IntTable) -> None:
        self._ends: list[list[int]] = graph.edges.tolist()
        self._turns: list[list[int]] = turns.tolist()
        self._stars = stars
        self._lay_out = cache(_join_in_memory)
        self.frontiers = [TableAxes()]
        self.due = [0] * graph.vertex_count

    def steps(self, schedule: Ints) -> Iterator[Step]:
        for item in schedule.tolist():
            if item == OPEN:
                self.frontiers.append(TableAxes())
                yield Step(NewTable())
            elif item == JOIN:
                yield self._join_tables()
            else:
                yield from self._read(item)

    def _read(self, edge: int) -> Iterator[Step]:
        frontier = self.frontiers[-1]
        u, v = self._ends[edge]
        self.due[u], self.due[v] = self._turns[edge]
        if transposition := _make_run(frontier, {u, v}, self.due):
            yield Step(transposition)
        lead = self._stars[u].lead(self._stars[v])
        yield Step(self._join(frontier, {u: 1, v: 1}, lead, True), edge)

    def _join_tables(self) -> Step:
        newest = self.frontiers.pop()
        older = self.frontiers.pop()
        source, operand = (newest, older) if newest.cells > older.cells else (older, newest)
        self.frontiers.append(source)
        # The operand's own axes come first, in their order. Its other vertices have one state.
        covered = {v: operand.covered[v] for v in operand.axes} | operand.covered
        return Step(self._join(source, covered, None, source is newest))

    def _join(self, frontier: TableAxes, covered: dict[int, int], lead: int | None, is_newest: bool) -> Join:
        """Advance the frontier by an operand that covers so many edges at these vertices."""
        before = frontier.axes
        sizes = dict(before)
        meetings = []
        for v, count in covered.items():
            star = self._stars[v]
            earlier = frontier.covered.pop(v, 0)
            meetings.append((stage(star, earlier), stage(star, count), stage(star, earlier + count)))
            sizes[v] = len(states(meetings[-1][2]))
            if earlier + count < star.degree:
                frontier.covered[v] = earlier + count
            if sizes[v] == 1:
                del sizes[v]
        run = _run_of([*before], before, covered.keys())
        order = sorted((v for v in sizes if v not in run), key=self.due.__getitem__)
        frontier.axes = {v: sizes[v] for v in order + run}
        # Many steps are alike but for the names of their vertices.
        name = {v: i for i, v in enumerate(covered | before)}
        layouts = (tuple((name[v], size) for v, size in axes.items()) for axes in (before, frontier.axes))
        return self._lay_out(tuple(meetings), lead, is_newest, *layouts)


def _run_of(
    axes: list[int], sizes: dict[int, int], touched: Collection[int], shortest: int = ROW
) -> list[int]:
    """The last of these axes, as far as they are untouched and of use in a run. Too short a run is none."""
    run: list[int] = []
    length = 1
    for v in reversed(axes):
        if v in touched or length >= _LONG_RUN:
            break
        run.insert(0, v)
        length *= sizes[v]
    return run if length >= shortest else []


def _make_run(frontier: TableAxes, touched: set[int], due: list[int]) -> Transposition | None:
    """Give the frontier a run if it has none, by swapping its last axes with those that are due latest."""
    sizes = frontier.axes
    axes = [*sizes]
    # Where there is room, a run fills all four rows of the kernel, and enough axes make way to fill them
    # again.
    is_roomy = frontier.cells >= _LONG_RUN**2
    shortest = 3 * ROW + 1 if is_roomy else ROW
    fewest_columns = shortest if is_roomy else TILE
    if frontier.cells < _TRANSPOSED_FROM or _run_of(axes, sizes, touched, shortest):
        return None
    cuts = [cut for cut in range(1, len(axes)) if math.prod(sizes[v] for v in axes[cut:]) >= fewest_columns]
    runs = [(cut, run) for cut in reversed(cuts) if (run := _run_of(axes[:cut], sizes, touched, shortest))]
    if not runs:
        return None
    cut, run = max(runs, key=lambda choice: min(due[v] for v in choice[1]))
    frontier.axes = {v: sizes[v] for v in axes[: cut - len(run)] + axes[cut:] + run}
    lines, columns = (math.prod(sizes[v] for v in group) for group in (run, axes[cut:]))
    return Transposition(
        frontier.cells, _base_seconds(frontier.cells) + _MOVE_SECONDS * frontier.cells, lines, columns
    )


Layout = tuple[tuple[int, int], ...]
"""The name and the size of each axis, in order. The touched vertices are named 0, 1 and so on."""


def _join_in_memory(
    meetings: tuple[Meeting, ...], lead: int | None, is_newest: bool, before: Layout, after: Layout
) -> Join:
    """List the terms of a join between two layouts.

    `lead` is as for `edge_table`, or None if the operand is no edge.
    """
    source_stride, target_stride = _strides(before), _strides(after)
    operand_stride = _strides(tuple(enumerate(len(states(meeting[1])) for meeting in meetings)))
    # Each column is a term: its places in the source, the operand and the target, and its poses.
    terms = np.zeros((4, 1), np.int64)
    cells = np.zeros(1, np.int64)
    for v, meeting in enumerate(meetings):
        strides = source_stride.get(v, 0), operand_stride[v], target_stride.get(v, 0), 1
        terms = (terms[:, :, None] + (merges(*meeting) * strides).T[:, None]).reshape(4, -1)
        cells = np.add.outer(cells, np.arange(len(states(meeting[2]))) * strides[2]).ravel()
    operand = None if lead is None else edge_table(meetings[0][1], meetings[1][1], lead)
    if operand is not None:
        terms = terms[:, operand[terms[1]] < IMPOSSIBLE]
    # Of equal terms the trace takes the first, and one that poses might leave a conflict.
    terms = np.ascontiguousarray(terms[:, np.lexsort((terms[3], terms[2]))])
    cells.sort()
    first = np.append(np.searchsorted(terms[2], cells), terms.shape[1])

    others = _merged_axes(
        [[size, source_stride[v], target_stride[v]] for v, size in after if v >= len(meetings)]
    )
    has_run = bool(others) and others[-1][0] >= ROW and others[-1][1:] == [1, 1]
    run = others.pop()[0] if has_run else 1
    rows = math.prod(size for size, _, _ in others)
    size = rows * run * len(cells)
    term_seconds = _RUN_TERM_SECONDS if has_run else _TERM_SECONDS
    seconds = _base_seconds(size) + term_seconds * (rows * run * terms.shape[1] + size)
    arrays = JoinTerms(np.array(others, np.int64).reshape(-1, 3), run, cells, first, terms[0], terms[1])
    return Join(size, seconds, arrays, rows * max(run // STRETCH, 1), operand, is_newest)


def _base_seconds(cells: int) -> float:
    return STEP_SECONDS + FETCH_SECONDS * cells * (cells > CACHED_CELLS)


def _strides(layout: Layout) -> dict[int, int]:
    strides = {}
    stride = 1
    for v, size in reversed(layout):
        strides[v] = stride
        stride *= size
    return strides


def _merged_axes(axes: list[list[int]]) -> list[list[int]]:
    """Merge the axes that are neighbours in both tables. Each is its size and its two strides."""
    merged: list[list[int]] = []
    for size, source, target in axes:
        outer = merged.pop()[0] if merged and merged[-1][1:] == [size * source, size * target] else 1
        merged.append([outer * size, source, target])
    return merged
