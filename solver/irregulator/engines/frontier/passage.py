"""Running a list of steps, and tracing a cell of the last table back to its edges in bounded memory.

The way back needs every table again, last first. Only a few are kept, and the others are made anew from the
nearest of those. They are placed by binomial checkpointing (Griewank and Walther, ACM Algorithm 799): with s
tables kept and each step run r times, C(s + r, r) steps can be reversed.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from irregulator.core.compiled.byte_lanes import Bytes
from irregulator.core.graph import Ints
from irregulator.engines.frontier import joins
from irregulator.engines.frontier.filling import CostTable, TableFiller, Work, operands_of
from irregulator.engines.frontier.steps import STEP_SECONDS, NewTable, Step, Transposition

WORKING_TABLES = 3
"""Beside those that are kept: the one that a leg starts from, and the source and the target of a step."""
# Tables beyond this many bytes in all leave the cache, and making one again is then quicker than fetching it.
_CACHED_BYTES = 2**25
# What Python needs to hold one table.
_HEADER_BYTES = 400


class Trace(NamedTuple):
    """For each walk, its cell of the first table, and for each step and walk whether the edge is deleted."""

    cells: Ints
    deleted: Bytes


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
    """Runs some steps from a table, and back. It keeps up to `kept` further tables, and at least one."""

    def __init__(self, tables: TableFiller, steps: Sequence[Step], first: CostTable, kept: int) -> None:
        self._tables = tables
        self._steps = steps
        self._most = kept
        self._kept = [(0, first)]

    def forward(self) -> Work[CostTable]:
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
            if isinstance(action, NewTable):
                walks.pop()
            elif isinstance(action, Transposition):
                matrix, cell = np.divmod(walks[-1], action.lines * action.columns)
                column, line = np.divmod(cell, action.lines)
                walks[-1] = (matrix * action.lines + line) * action.columns + column
            else:
                source, operand, _ = operands_of(action, (yield from self._table_before(place)))
                operand_cells = np.empty(len(cells), np.int64)
                joins.trace(action.terms, source.cells, operand.cells, walks[-1], operand_cells)
                if action.operand is not None:
                    deleted[place - places.start] = action.operand[operand_cells]
                else:
                    walks.insert(len(walks) - action.newest_is_source, operand_cells)
            yield STEP_SECONDS
        return Trace(walks[0], deleted)

    def _table_before(self, goal: int) -> Work[CostTable]:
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
