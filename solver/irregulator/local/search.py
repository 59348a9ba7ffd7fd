"""The schedule of the local search."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from irregulator.graph import Graph, Ints
from irregulator.local.crossover import cross, move_to
from irregulator.local.state import UNIT, initial_state, set_best
from irregulator.local.walks import sweep

WORK_PER_SECOND = 3.5e8


class Search:
    def __init__(self, graph: Graph, start: Ints, seed: int) -> None:
        self.graph = graph
        self.state = initial_state(graph, UNIT, seed)
        self._totals = self.state.totals[0]
        self.adopt(start)
        self.steps = self._steps()

    @property
    def size(self) -> int:
        return int(self._totals["best_size"])

    @property
    def seconds(self) -> float:
        return int(self._totals["work"]) / WORK_PER_SECOND

    def best(self) -> Ints:
        return np.flatnonzero(self.state.best_deleted)

    def adopt(self, deleted: Ints) -> None:
        set_best(self.state, self.graph, deleted)

    def _steps(self) -> Iterator[None]:
        state, region = self.state, np.arange(self.graph.vertex_count)
        queue, path = region.copy(), np.zeros(6, np.int64)
        move_to(state, state.best_deleted, region)
        rounds, stages = max(1, min(16, 200_000 // (1 + self.graph.edge_count))), 10
        while True:
            for stage in range(stages):
                x = stage / stages
                base = int((0.6 + 1.3 * x + 10 * max(0, x - 0.85)) * UNIT)
                sweep(state, region, path, rounds, UNIT * (0.25 - 0.15 * x), base, UNIT // 8, 100, 0, 3)
                cross(state, queue, queue, -1)
                self._totals["work"] += 5000
                yield
            stages += stages // 2
