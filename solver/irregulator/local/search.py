"""The schedule of the local search."""

from __future__ import annotations

import math
import random
from collections.abc import Iterator

import numpy as np

from irregulator.graph import Flags, Graph, Ints
from irregulator.local.annealing import Cooling, anneal
from irregulator.local.crossover import move_to
from irregulator.local.leaps import Leaping, anneal_targets
from irregulator.local.recipes import Recipes
from irregulator.local.repair import repair
from irregulator.local.state import UNIT, current_flags, initial_state, set_best
from irregulator.local.targets import initial_targets
from irregulator.local.walks import LONGEST_WALK
from irregulator.local.windows import open_window

WORK_PER_SECOND = 3.5e8
_STEP_WORK = 500_000
_CALL_WORK = 4000
P = dict(
    arm=None,
    hi=0.25,
    lo=0.1,
    b0=0.8,
    b1=1.8,
    rise=0.1,
    fade=0.05,
    cx=0.6,
    ce=8,
    tries=3,
    win=100,
    spread=3,
    passes=8,
    doubt=4,
    sw=0,
    share=None,
    thi=0.3,
    tlo=0.08,
    g0=0.1,
    g1=0.4,
    tw=0.8,
    trise=0.05,
    tfade=0.02,
    grow=1.4,
    ld=0.5,
    mix=0,
)


class Search:
    def __init__(self, graph: Graph, start: Ints, seed: int) -> None:
        self._graph = graph
        self._state = initial_state(graph, UNIT, seed)
        self._totals = self._state.totals[0]
        self._random = random.Random(seed)
        self._vertices = np.arange(graph.vertex_count)
        self._queue, self._window = self._vertices.copy(), self._vertices.copy()
        self._queue = np.zeros(graph.vertex_count + LONGEST_WALK + 1, np.int64)
        self._recipes = Recipes(self._random)
        self._windows = self._visits = 0
        self.adopt(start)
        self.steps = self._steps()

    @property
    def size(self) -> int:
        return int(self._totals["best_size"])

    @property
    def seconds(self) -> float:
        return self._work / WORK_PER_SECOND

    @property
    def _work(self) -> int:
        return int(self._totals["work"])

    def best(self) -> Ints:
        return np.flatnonzero(self._state.best_deleted)

    def adopt(self, deleted: Ints) -> None:
        set_best(self._state, self._graph, deleted)

    def _steps(self) -> Iterator[None]:
        leap_work, leap_sweeps = 0, 40.0
        self._return_to_best()
        while True:
            degrees = self._graph.degree[self._graph.edges[self.best()]].min(axis=1)
            dense = float((degrees >= 8).mean())
            share = P["share"] if P["share"] is not None else 0 if dense < 0.03 else min(0.85, 0.15 + dense)
            begun = self._work
            if leap_work < share * self._work:
                least = int(self._random.choice(degrees[degrees >= 8]) * P["ld"]) if dense and P["ld"] else 1
                yield from self._retarget(int(leap_sweeps), max(1, least))
                leap_work += self._work - begun
                leap_sweeps *= P["grow"]
            else:
                while self._work < begun * 1.05 + 100 * self._graph.edge_count:
                    yield from self._reheat()

    def _reheat(self) -> Iterator[None]:
        n, uniform = self._graph.vertex_count, self._random.uniform
        sweeps = P["sw"] or 30 + int(self._visits / n / P["passes"])
        if not P["sw"]:
            sweeps = int(min(sweeps, (sweeps * 1000) ** 0.5) * 2 ** uniform(-1, 1))
        size = int(max(P["win"], 20000 / sweeps) * P["spread"] ** uniform(-1, 1))
        self._windows += 1
        count = open_window(self._state, self._window, size, self._windows, P["doubt"])
        self._visits += count * sweeps
        cooling, size_before, work_before = self._recipes.choose(), self.size, self._work
        if "arm" in P and P["arm"] is not None:
            cooling = list(self._recipes._gain)[P["arm"]]
        yield from self._anneal(self._window[:count], cooling, sweeps)
        self._recipes.record(cooling, size_before - self.size, self._work - work_before)
        self._state.vertex["doubt"][self._touched()] = self._windows
        self._return_to_best()

    def _anneal(self, window: Ints, plan: Cooling, sweeps: int) -> Iterator[None]:
        done = 0
        while done >= 0:
            done = anneal(self._state, window, self._queue, plan, sweeps, done, self._work + _STEP_WORK)
            self._totals["work"] += _CALL_WORK
            yield

    def _retarget(self, sweeps: int, least_degree: int) -> Iterator[None]:
        graph, state = self._graph, self._state
        targets = initial_targets(graph, state.best_deleted, state.totals)
        plan = Leaping(
            sweeps, least_degree, P["thi"], P["tlo"], P["g0"], P["g1"], P["tw"], P["trise"], P["tfade"]
        )
        done = 0
        while done < sweeps:
            done = anneal_targets(targets, plan, done, self._work + _STEP_WORK)
            if done == sweeps or not targets.aim["gap"].any():
                self._move_to(targets.deleted, self._vertices)
            yield
        near = state.vertex["touched"] > 0
        near[graph.edges[near[graph.edges].any(axis=1)]] = True
        self._windows += 1
        state.vertex["window"][near] = self._windows
        yield from self._anneal(
            np.flatnonzero(near), Cooling(0.13, 0.1, 1.5, 1.8, 0.2, 0.1), 20 + sweeps // 2
        )
        if self._totals["penalty"]:
            flags = current_flags(state)
            flags[repair(graph, np.flatnonzero(flags))] = True
            self._move_to(flags, self._vertices)
        self._totals["work"] += 100 * graph.edge_count
        self._return_to_best()

    def _touched(self) -> Ints:
        return self._state.touched[: self._totals["touched"]].copy()

    def _return_to_best(self) -> None:
        self._move_to(self._state.best_deleted, self._touched())

    def _move_to(self, deleted: Flags, vertices: Ints) -> None:
        move_to(self._state, deleted, vertices, self._queue)
        self._totals["work"] += _CALL_WORK
