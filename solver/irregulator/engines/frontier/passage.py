"""Running a list of steps, and tracing a cell of the last table back to its edges in bounded memory.

The way back needs every table again, last first. Only a few are kept, and the others are made anew from the
nearest of those. They are placed by binomial checkpointing (Griewank and Walther, ACM Algorithm 799): with s
tables kept and each step run r times, C(s + r, r) steps can be reversed.
"""

from __future__ import annotations

import math
import weakref
from collections.abc import Callable, Generator, Sequence
from functools import partial
from typing import NamedTuple, TypeAlias, TypeVar

import numpy as np

from irregulator.core.compiled.byte_lanes import ROW, Bytes
from irregulator.core.graph import Ints
from irregulator.engines.crew.crew import Crew
from irregulator.engines.frontier import kernels
from irregulator.engines.frontier.steps import STEP_SECONDS, Join, Opening, Step, Transposition

T = TypeVar("T")
Work: TypeAlias = Generator[float, None, T]
"""It yields the nominal seconds that it has used at each pause, and returns its result."""

WORKING_TABLES = 3
"""Beside those that are kept: the one that a leg starts from, and the source and the target of a step."""
# A longer step pauses this often, so that a stop is noticed.
_PAUSE_SECONDS = 0.02
# Tables beyond this many bytes in all leave the cache, and making one again is then quicker than fetching it.
_CACHED_BYTES = 2**25
# What Python needs to hold one table.
_HEADER_BYTES = 400
# The system clears the pages of each new array from about this size on, which takes longer than a step.
_REUSED_FROM = 2**17


class Table(NamedTuple):
    """A cell's cost is its byte plus `paid`. `below` is the older table that waits for a join, if any."""

    cells: Bytes
    least: int = 0
    paid: int = 0
    below: Table | None = None

    @property
    def bound(self) -> int:
        return self.paid + self.least


def empty_table(below: Table | None = None) -> Table:
    return Table(np.zeros(1, np.uint8), below=below)


class Trace(NamedTuple):
    """For each walk, its cell of the first table, and for each step and walk whether the edge is deleted."""

    cells: Ints
    deleted: Bytes


class Tables:
    """Fills tables of up to `largest` cells, on the threads of a crew."""

    def __init__(self, largest: int, crew: Crew) -> None:
        self.largest = largest
        self._crew = crew
        self._free: list[Bytes] = []

    def after(self, step: Step, table: Table) -> Work[Table]:
        """The table that a step makes of this one."""
        action = step.action
        if isinstance(action, Opening):
            return empty_table(table)
        cells = self._new(action.cells)
        if isinstance(action, Transposition):
            bands = action.cells // (action.lines * action.columns) * -(-action.lines // kernels.BAND)
            move = partial(kernels.transpose, table.cells, cells, action.lines, action.columns)
            yield from self._shared(move, bands, action.seconds)
            return table._replace(cells=cells)
        source, operand, below = _operands(action, table)
        fill = partial(
            kernels.join, action.terms, source.cells, operand.cells, cells, source.least + operand.least
        )
        least = yield from self._shared(fill, action.shares, action.seconds)
        return Table(cells, min(least), source.bound + operand.bound, below)

    def after_all(self, steps: Sequence[Step], table: Table) -> Work[Table]:
        for step in steps:
            table = yield from self.after(step, table)
        return table

    def _shared(self, kernel: Callable[[int, int], T], shares: int, seconds: float) -> Work[list[T]]:
        """Call the kernel on ranges that cover all shares, and collect what it returns."""
        results: list[T] = []

        def call(begun: range, part: slice) -> None:
            results.append(kernel(begun[part].start, begun[part].stop))

        pauses = min(shares, math.ceil(seconds / _PAUSE_SECONDS))
        for pause in range(pauses):
            begun = range(shares * pause // pauses, shares * (pause + 1) // pauses)
            self._crew.split(seconds / pauses)(len(begun), partial(call, begun))
            yield seconds / pauses
        return results

    def _new(self, count: int) -> Bytes:
        """A large array starts on a cache line, and its memory is used again once it is dropped."""
        if count < _REUSED_FROM:
            return np.empty(count, np.uint8)
        memory = self._free.pop() if self._free else np.empty(self.largest + ROW, np.uint8)
        cells = memory[-memory.ctypes.data % ROW :][:count]
        weakref.finalize(cells, self._free.append, memory)
        return cells


def _operands(join: Join, table: Table) -> tuple[Table, Table, Table | None]:
    """The source and the operand of a join, and the table that is left below them."""
    if join.operand is not None:
        return table, Table(join.operand), table.below
    older = table.below
    assert older is not None
    return (table, older, older.below) if join.newest_is_source else (older, table, older.below)


def tables_kept(steps: int, largest: int, memory: int) -> int:
    """How many tables a passage keeps in so many bytes. It is below 1 if they are too few."""
    size = largest + _HEADER_BYTES
    for_two_runs = math.isqrt(2 * steps)
    return min(memory // size - WORKING_TABLES, max(for_two_runs, _CACHED_BYTES // size))


def runs_needed(steps: int, kept: int) -> int:
    """How often a passage that keeps so many tables runs a step at most."""
    runs = 1
    while math.comb(kept + runs, runs) < steps:
        runs += 1
    return runs


class Passage:
    """Some steps from a table. It keeps up to `kept` further tables, and at least one."""

    def __init__(self, tables: Tables, steps: Sequence[Step], first: Table, kept: int) -> None:
        self._tables = tables
        self._steps = steps
        self._most = kept
        self._kept = [(0, first)]

    def forward(self) -> Work[Table]:
        """The last table."""
        if not self._steps:
            return self._kept[0][1]
        before_last = yield from self._table_before(len(self._steps) - 1)
        return (yield from self._tables.after(self._steps[-1], before_last))

    def backward(self, cells: Ints, places: range | None = None) -> Work[Trace]:
        """Follow each of these cells back along cheapest terms, through all steps or those at `places`.

        A further call must take earlier places.
        """
        places = range(len(self._steps)) if places is None else places
        walks = [cells.copy()]
        deleted = np.zeros((len(places), len(cells)), np.uint8)
        for place in reversed(places):
            action = self._steps[place].action
            if isinstance(action, Opening):
                walks.pop()
            elif isinstance(action, Transposition):
                matrix, cell = np.divmod(walks[-1], action.lines * action.columns)
                column, line = np.divmod(cell, action.lines)
                walks[-1] = (matrix * action.lines + line) * action.columns + column
            else:
                source, operand, _ = _operands(action, (yield from self._table_before(place)))
                operand_cells = np.empty(len(cells), np.int64)
                kernels.trace(action.terms, source.cells, operand.cells, walks[-1], operand_cells)
                if action.operand is not None:
                    deleted[place - places.start] = action.operand[operand_cells]
                else:
                    walks.insert(len(walks) - action.newest_is_source, operand_cells)
            yield STEP_SECONDS
        return Trace(walks[0], deleted)

    def _table_before(self, goal: int) -> Work[Table]:
        """The source of a step. Later calls must ask for no later step."""
        while self._kept[-1][0] > goal:
            self._kept.pop()
        place, table = self._kept[-1]
        while place < goal:
            free = self._most + 1 - len(self._kept)
            stop = place + _first_leg(goal + 1 - place, free) if free else goal
            table = yield from self._tables.after_all(self._steps[place:stop], table)
            place = stop
            if free:
                self._kept.append((place, table))
        return table


def _first_leg(steps: int, free: int) -> int:
    """How many of these steps to run before the next table is kept, so that the fewest are run in all."""
    runs = runs_needed(steps, free + 1)
    before = math.comb(free + runs, runs - 1)
    return max(1, min(before, steps - math.comb(free + runs - 1, runs - 1)))
