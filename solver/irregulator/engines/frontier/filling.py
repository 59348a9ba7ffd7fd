"""Filling the table of one step, on the threads of a crew and in memory that is used again."""

from __future__ import annotations

import math
import weakref
from collections.abc import Callable, Generator, Sequence
from functools import partial
from typing import NamedTuple, TypeAlias, TypeVar

import numpy as np

from irregulator.core.compiled.byte_lanes import ROW, Bytes
from irregulator.engines.crew.crew import Crew
from irregulator.engines.frontier import joins
from irregulator.engines.frontier.steps import Join, NewTable, Step, Transposition

T = TypeVar("T")
Work: TypeAlias = Generator[float, None, T]
"""It yields the nominal seconds that it has used at each pause, and returns its result."""
# A longer step pauses this often, so that a stop is noticed.
_PAUSE_SECONDS = 0.02
# The system clears the pages of each new array from about this size on, which takes longer than a step.
_REUSED_FROM = 2**17


class CostTable(NamedTuple):
    """A filled table.

    A cell's cost is its byte plus `paid`. `below` is the older table that waits for a join, if any.
    """

    cells: Bytes
    least: int = 0
    paid: int = 0
    below: CostTable | None = None

    @property
    def bound(self) -> int:
        return self.paid + self.least


def empty_table(below: CostTable | None = None) -> CostTable:
    return CostTable(np.zeros(1, np.uint8), below=below)


class TableFiller:
    """Fills tables of up to `largest` cells, on the threads of a crew."""

    def __init__(self, largest: int, crew: Crew) -> None:
        self.largest = largest
        self._crew = crew
        self._free: list[Bytes] = []

    def after(self, step: Step, table: CostTable) -> Work[CostTable]:
        """The table that a step makes of this one."""
        action = step.action
        if isinstance(action, NewTable):
            return empty_table(table)
        cells = self._new(action.cells)
        if isinstance(action, Transposition):
            bands = action.cells // (action.lines * action.columns) * -(-action.lines // joins.BAND)
            move = partial(joins.transpose, table.cells, cells, action.lines, action.columns)
            yield from self._shared(move, bands, action.seconds)
            return table._replace(cells=cells)
        source, operand, below = operands_of(action, table)
        fill = partial(
            joins.join, action.terms, source.cells, operand.cells, cells, source.least + operand.least
        )
        least = yield from self._shared(fill, action.shares, action.seconds)
        return CostTable(cells, min(least), source.bound + operand.bound, below)

    def after_all(self, steps: Sequence[Step], table: CostTable) -> Work[CostTable]:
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
        """An array for so many cells.

        A large array starts on a cache line, and its memory is used again once it is dropped.
        """
        if count < _REUSED_FROM:
            return np.empty(count, np.uint8)
        memory = self._free.pop() if self._free else np.empty(self.largest + ROW, np.uint8)
        cells = memory[-memory.ctypes.data % ROW :][:count]
        weakref.finalize(cells, self._free.append, memory)
        return cells


def operands_of(join: Join, table: CostTable) -> tuple[CostTable, CostTable, CostTable | None]:
    """The source and the operand of a join, and the table that is left below them."""
    if join.operand is not None:
        return table, CostTable(join.operand), table.below
    older = table.below
    assert older is not None
    return (table, older, older.below) if join.newest_is_source else (older, table, older.below)
