"""The steps of a family's programme: a head, a body that is repeated for each further cell, and a tail.

They are laid out on a *sample*, which is the shortest graph that has one typical cell. The body reads the
edges that end in that cell.
"""

from __future__ import annotations

from copy import deepcopy
from typing import NamedTuple

import numpy as np

from irregulator.core.graph import Ints
from irregulator.engines.frontier.axis_states import RelaxedStar
from irregulator.engines.frontier.programme import first_stars, tightened
from irregulator.engines.frontier.schedules import Sizes
from irregulator.engines.frontier.steps import Step, StepPlanner, TableAxes, next_turns
from irregulator.formulas.cells import Cell

# Sifting pays from tables of this size on.
_SIFTED_CELLS = 200_000
# It seldom gains in further rounds.
_SIFTINGS = 3
# It takes quadratic time. A longer part is far too wide anyway, or has small tables.
_MOST_SIFTED_EDGES = 400
_NEVER = 2**40


class Tightening(NamedTuple):
    """How often the hubs' tops have been raised, and how often the other vertices have been tightened."""

    hubs: int = 0
    others: int = 0


class Phase(NamedTuple):
    """The body and the tail for the table with these `axes`, and the phase that follows the body."""

    axes: dict[int, int]
    body: list[Step]
    tail: list[Step]
    following: int


class Sample:
    """The graph of `cells` cells, of which the body's is `middle`. Its edges are read in the `order`.

    `slot` is the slot of each edge, and `largest` the size of the largest table.
    """

    def __init__(self, cell: Cell, relaxation: Tightening) -> None:
        self.cell = cell
        first, last = cell.margins
        # A hub must be past its top at both ends of the body, so that each body finds it alike.
        hub = RelaxedStar(_NEVER, 0)
        for _ in range(relaxation.hubs):
            hub = tightened(hub)
        room = hub.top + 1 if len(cell.spokes) else 0
        self.middle = max(first + cell.reach, room)
        self.cells = self.middle + 1 + max(last, room)
        self.graph = cell.graph(self.cells)
        self.slot = np.flatnonzero(cell.slots(self.cells)[1])
        self.stars = self._stars(hub.top, relaxation.others)
        sizes = Sizes(self.graph, self.stars)
        self.order, self.body = self._ordered(sizes)
        self.largest = int(sizes.sweep(self.order).largest)

    def _stars(self, hub_top: int, rounds: int) -> list[RelaxedStar]:
        """The relaxation of each vertex. Each typical cell has those of the middle one."""
        cell = self.cell
        stars = first_stars(self.graph)
        for _ in range(rounds):
            stars = [*map(tightened, stars)]
        start = cell.before + self.middle * cell.size
        stars[start - cell.reach * cell.size : start] = stars[start : start + cell.size] * cell.reach
        for hub, growth in enumerate(cell.growth(self.cells)[: cell.before].tolist()):
            if growth:
                stars[hub] = RelaxedStar(stars[hub].degree, hub_top, False, growth)
        return stars

    def _ordered(self, sizes: Sizes) -> tuple[Ints, range]:
        """The order of the edges, and the places of the body in it."""
        rank = np.arange(self.cell.width)
        order, body = self._by_cell(rank)
        if sizes.sweep(order).largest < _SIFTED_CELLS:
            return order, body
        rank[self.slot[_sifted(sizes, order, body)[body]] % self.cell.width] = np.arange(len(body))
        order, _ = self._by_cell(rank)
        return _sifted(sizes, _sifted(sizes, order, range(body.start)), range(body.stop, len(order))), body

    def _by_cell(self, rank: Ints) -> tuple[Ints, range]:
        """The order that reads each edge in the cell of its later end, and the places of the body in it.

        `rank` orders a cell's slots, and the ends follow.
        """
        cell = self.cell
        early, late = np.sort(self.graph.edges, axis=1).T
        time = np.clip((late - cell.before) // cell.size, -1, self.cells)
        within = np.append(np.tile(rank, self.cells), np.full(len(cell.ends), cell.width))[self.slot]
        start = int(np.count_nonzero(time < self.middle))
        return np.lexsort((early, late, within, time)), range(start, start + cell.width)

    def steps(self) -> tuple[list[Step], list[Phase]]:
        """The head, and the phases from the first on.

        A body may leave the axes in another order than it found them. The orders soon come round, though.
        """
        head, body, tail = np.split(self.order, [self.body.start, self.body.stop])
        # Until the tail, an axis that only waits for one of the ends is never due.
        turns = next_turns(self.graph, self.order)
        is_end = np.append(self.slot[self.order] >= self.cells * self.cell.width, True)
        waits = is_end[turns] & (turns >= self.body.stop)
        waits[tail] = False
        planner = StepPlanner(self.graph, self.stars, np.where(waits, _NEVER, turns))
        head_steps = [*planner.steps(head)]
        start = deepcopy(planner.frontiers[0])
        due = planner.due.copy()
        layouts = [[*start.axes]]
        phases = []
        for layout in layouts:
            axes = {v: start.axes[v] for v in layout}
            planner.frontiers = [TableAxes(start.covered.copy(), axes)]
            planner.due = due.copy()
            body_steps = [*planner.steps(body)]
            following = [*map(self._one_cell_back, planner.frontiers[0].axes)]
            if following not in layouts:
                layouts.append(following)
            phases.append(Phase(axes, body_steps, [*planner.steps(tail)], layouts.index(following)))
        return head_steps, phases

    def _one_cell_back(self, v: int) -> int:
        """The vertex whose axis this one has taken over after the body."""
        cell = self.cell
        return v - cell.size if v >= cell.before + (self.middle - cell.reach) * cell.size else v


def _sifted(sizes: Sizes, order: Ints, places: range) -> Ints:
    for _ in range(_SIFTINGS if len(places) <= _MOST_SIFTED_EDGES else 0):
        order = sizes.sifted(order, places)
    return order
