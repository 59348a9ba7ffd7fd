"""The schedule of the local search.

Sparse parts of a graph are annealed window by window, and dense parts all at once on target degrees. Each run
starts from the best solution and gives back the regions in which it did no worse. Runs start short, so that
easy graphs end early, and grow without limit.
"""

from __future__ import annotations

import math
import random
from collections.abc import Iterator

import numpy as np

from irregulator.core.graph import Flags, Graph, Ints
from irregulator.engines.local.annealing import Cooling, anneal
from irregulator.engines.local.crossover import move_to
from irregulator.engines.local.factor import close_gaps
from irregulator.engines.local.first_fit import refit
from irregulator.engines.local.leaps import Leaping, anneal_targets
from irregulator.engines.local.numbering import renumbered
from irregulator.engines.local.recipes import Recipes
from irregulator.engines.local.state import UNIT, current_flags, initial_state, set_best
from irregulator.engines.local.targets import initial_targets
from irregulator.engines.local.walks import LONGEST_WALK
from irregulator.engines.local.windows import open_window
from irregulator.kernels.repair import repair

_WORK_PER_SECOND = 4e8
_STEP_WORK = 500_000
_CALL_WORK = 4000
_WINDOW = 60
# Runs lengthen so that each vertex sees about _PASSES of each order of length, and slowly past _LONG_SWEEPS.
_FIRST_SWEEPS, _PASSES, _LONG_SWEEPS = 30, 12, 500
# A deleted edge lies in a dense part if both its ends have this degree.
_DENSE_DEGREE = 8
# A fresh staircase is soon as good as it gets, so most runs go on from the best solution. After one, this
# temperature mends the top steps without melting the others.
_REFIT_EVERY, _AFTER_REFIT = 3, 0.15
# Mends the gaps that a run on targets leaves, and is too cold to undo that run.
_POLISH = Cooling(hot=0.13, cold=0.1, first_weight=1.5, last_weight=1.8, rise=0.2, fade=0.1)


class Search:
    """An endless search from the irregulator `start`.

    Each `next(search.steps)` takes a millisecond or two, and at most a few passes over the graph besides.
    """

    def __init__(self, graph: Graph, start: Ints, seed: int) -> None:
        self._graph = graph = renumbered(graph)
        self._state = initial_state(graph, UNIT, seed)
        self._totals = self._state.totals[0]
        self._random = random.Random(seed)
        self._recipes = Recipes(self._random, graph.degree)
        self._vertices = np.arange(graph.vertex_count)
        self._window = self._vertices.copy()
        self._scratch = np.zeros(graph.vertex_count + LONGEST_WALK + 1, np.int64)
        self._windows = self._visits = self._dense_runs = 0
        self._totals["work"] += 250 * graph.edge_count
        self.adopt(start)
        self.steps = self._steps()

    @property
    def size(self) -> int:
        """The size of the best solution."""
        return int(self._totals["best_size"])

    @property
    def seconds(self) -> float:
        """The counted work so far, in nominal seconds."""
        return self._work / _WORK_PER_SECOND

    @property
    def _work(self) -> int:
        return int(self._totals["work"])

    def best(self) -> Ints:
        """The edges of the best solution."""
        return np.flatnonzero(self._state.best_deleted)

    def adopt(self, deleted: Ints) -> None:
        """Take a smaller irregulator as the best solution."""
        set_best(self._state, self._graph, deleted)
        self._totals["work"] += 10 * self._graph.edge_count

    def _steps(self) -> Iterator[None]:
        graph, dense_work, dense_sweeps = self._graph, 0, _FIRST_SWEEPS
        lesser_degree = np.minimum(graph.degree[graph.edges[:, 0]], graph.degree[graph.edges[:, 1]])
        self._return_to_best()
        while True:
            yield
            begun = self._work
            degrees = lesser_degree[self._state.best_deleted]
            dense = degrees[degrees >= _DENSE_DEGREE]
            share = len(dense) / max(1, len(degrees))
            if share > 0.03 and dense_work < min(0.75, 0.15 + share) * begun:
                # Varying the threshold gives the densest parts most of the runs.
                yield from self._retarget(dense_sweeps, int(0.7 * self._random.choice(dense)))
                dense_work += self._work - begun
                dense_sweeps += dense_sweeps * 2 // 5
            else:
                while self._work <= 1.05 * begun + 100 * graph.edge_count:
                    yield from self._reheat()

    def _reheat(self) -> Iterator[None]:
        """Anneal one window, for longer the more often each vertex has been visited."""
        uniform = self._random.uniform
        typical = _FIRST_SWEEPS + self._visits / self._graph.vertex_count / _PASSES
        sweeps = int(min(typical, math.sqrt(_LONG_SWEEPS * typical)) * 2 ** uniform(-1, 1))
        # Short runs take large windows, which spreads the cost of the calls.
        size = int(max(_WINDOW, sweeps / 20, 20_000 / sweeps) * 3 ** uniform(-1, 1))
        self._windows += 1
        count = open_window(self._state, self._window, size, self._windows)
        self._visits += count * sweeps
        cooling, size_before, work_before = self._recipes.choose(sweeps), self.size, self._work
        yield from self._anneal(self._window[:count], cooling, sweeps)
        self._recipes.record(cooling, size_before - self.size, self._work - work_before)
        self._state.vertex["doubt"][self._touched()] = self._windows
        self._return_to_best()

    def _anneal(self, window: Ints, cooling: Cooling, sweeps: int) -> Iterator[None]:
        place = 0
        while place >= 0:
            until = self._work + _STEP_WORK
            place = anneal(self._state, window, self._scratch, cooling, sweeps, place, until)
            self._totals["work"] += _CALL_WORK
            yield

    def _retarget(self, sweeps: int, least_degree: int) -> Iterator[None]:
        """Anneal the target degrees of the dense parts."""
        uniform = self._random.uniform
        targets = initial_targets(self._graph, self._state.best_deleted, self._state.totals)
        hot = uniform(0.17, 0.45)
        if self._dense_runs % _REFIT_EVERY == 0 and refit(targets, self._graph, self._random):
            hot = _AFTER_REFIT
        self._dense_runs += 1
        plan = Leaping(sweeps, least_degree, hot, cold=hot / 3, price=uniform(0.2, 0.6))
        place = 0
        while place >= 0:
            place, record = anneal_targets(targets, plan, place, self._work + _STEP_WORK)
            if place < 0:
                yield from close_gaps(targets, _STEP_WORK)
            if record or place < 0:
                self._move_to(targets.deleted, self._vertices)
            yield
        yield from self._polish(20 + sweeps // 2)
        self._return_to_best()

    def _polish(self, sweeps: int) -> Iterator[None]:
        """Make the current solution valid, working near the places where it differs from the best."""
        graph, state = self._graph, self._state
        near = state.vertex["touched"] > 0
        near[graph.edges[near[graph.edges[:, 0]] | near[graph.edges[:, 1]]]] = True
        self._windows += 1
        state.vertex["window"][near] = self._windows
        self._totals["work"] += 30 * graph.edge_count
        yield from self._anneal(np.flatnonzero(near), _POLISH, sweeps)
        if self._totals["penalty"]:
            flags = current_flags(state)
            flags[repair(graph, np.flatnonzero(flags))] = True
            self._move_to(flags, self._vertices)
            self._totals["work"] += 60 * graph.edge_count

    def _touched(self) -> Ints:
        return self._state.touched[: self._totals["touched"]].copy()

    def _return_to_best(self) -> None:
        self._move_to(self._state.best_deleted, self._touched())

    def _move_to(self, deleted: Flags, vertices: Ints) -> None:
        move_to(self._state, deleted, vertices, self._scratch)
        self._totals["work"] += _CALL_WORK
