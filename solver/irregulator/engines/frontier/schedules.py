"""A schedule is an order in which the edges are read.

Any order is sound, and its cost is known beforehand.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from irregulator.core.graph import Floats, Graph, Ints
from irregulator.engines.frontier.axis_states import RelaxedStar, stage, states
from irregulator.engines.frontier.passage import runs_needed, tables_kept
from irregulator.engines.frontier.steps import CACHED_CELLS, FETCH_SECONDS, STEP_SECONDS

# Measured on one core: a cell of a large table.
_CELL_SECONDS = 7e-11
# Measured likewise: a cell of a small table.
_SMALL_CELL_SECONDS = 3e-9
# The size at which the two change over.
_SMALL_CELLS = 8000
# Measured likewise: laying out one step, and one term of a join of two tables.
PLAN_SECONDS = 1.5e-5
_TERM_SECONDS = 1e-7
TERM_BYTES = 48


class Schedule(NamedTuple):
    """An order of reading and joining, with its cost. `items` are as `steps.OPEN` describes them.

    Attributes
    ----------
    largest
        The most cells that are needed at once.
    seconds, terms
        The nominal seconds of filling each table once, and the terms of all joins of two tables.
    """

    items: Ints
    largest: float
    seconds: float
    terms: float = 0.0

    def tables_kept(self, memory: int) -> int:
        left = memory - TERM_BYTES * self.terms
        return tables_kept(len(self.items), int(self.largest), int(left))

    def total_seconds(self, memory: int) -> float:
        """The time to plan, run and trace it within so many bytes; infinite if they are too few."""
        if (kept := self.tables_kept(memory)) < 1:
            return math.inf
        set_up = (PLAN_SECONDS + STEP_SECONDS) * len(self.items) + _TERM_SECONDS * self.terms
        return set_up + self.seconds * runs_needed(len(self.items), kept + 1)


def step_seconds(cells: Floats | float) -> Floats:
    """The nominal seconds of a step that makes so many cells."""
    small = np.minimum(cells, _SMALL_CELLS)
    cell_seconds = _CELL_SECONDS + FETCH_SECONDS * (cells > CACHED_CELLS)
    return np.asarray(STEP_SECONDS + _SMALL_CELL_SECONDS * small + cell_seconds * cells)


class Sizes:
    """The number of states of each vertex, by its number of covered edges."""

    def __init__(self, graph: Graph, stars: Sequence[RelaxedStar]) -> None:
        self._graph = graph
        firsts: dict[RelaxedStar, int] = {}
        sizes: list[int] = []
        for star in set(stars):
            firsts[star] = len(sizes)
            sizes += [len(states(stage(star, covered))) for covered in range(star.degree + 1)]
        self._first = np.array([firsts[star] for star in stars], np.int64)
        self._sizes = np.array(sizes, np.float64)

    def of(self, vertices: Ints, covered: Ints) -> Floats:
        return self._sizes.take(self._first[vertices] + covered)

    def cells(self, edges: Ints) -> Floats:
        """The size of the table after each of these edges, if they are read into one."""
        # The margin makes up for rounding, which must never leave a table too little room.
        return np.floor(_exp2(self._bits(edges)[1:]) * (1 + 1e-6))

    def sweep(self, edges: Ints) -> Schedule:
        """The schedule that reads these edges into one table."""
        cells = self.cells(edges)
        return Schedule(edges, float(cells.max(initial=1)), float(step_seconds(cells).sum()))

    def sifted(self, edges: Ints, places: range) -> Ints:
        """The order once each edge at these places has moved, in turn, to the best of them."""
        for edge in edges[places.start : places.stop].tolist():
            others = edges[edges != edge]
            without = self._bits(others)
            with_it = without.copy()
            for v in self._graph.edges[edge]:
                covered = np.cumsum(np.append(False, (self._graph.edges[others] == v).any(axis=1)))
                with_it += np.log2(self.of(v, covered + 1) / self.of(v, covered))
            before, after = (_exp2(bits[places.start : places.stop]) for bits in (without, with_it))
            costs = np.cumsum(before) + np.cumsum(after[::-1])[::-1]
            edges = np.insert(others, places.start + costs.argmin(), edge)
        return edges

    def _bits(self, edges: Ints) -> Floats:
        """The logarithm of the table's size before the first edge, and after each."""
        ends = self._graph.edges[edges].ravel()
        order = np.argsort(ends, kind="stable")
        covered = np.empty(len(ends), np.int64)
        covered[order] = np.arange(len(ends)) - np.searchsorted(ends[order], ends[order])
        growth = np.log2(self.of(ends, covered + 1) / self.of(ends, covered))
        return np.append(0.0, np.cumsum(growth)[1::2])


def _exp2(bits: Floats) -> Floats:
    """The powers of 2. Sizes far beyond any memory are cut off, so that their sums stay finite."""
    return np.exp2(np.minimum(bits, 200))
