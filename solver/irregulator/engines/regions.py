"""Regions that grow from the conflicts until their joint optimum leaves none."""

from __future__ import annotations

import numpy as np

from irregulator.engines.base import Engine, Turn
from irregulator.engines.maxsat import MaxSat
from irregulator.kernels.regions import Region, join, regions
from irregulator.kernels.repair import repair
from irregulator_encodings import Deletion, Subproblem

_FIRST_TRACKED_LOSS = 3
_SLICE_SECONDS = 0.02
_SECONDS_PER_REGION, _SECONDS_PER_EDGE = 1e-3, 3e-7


class _Solving:
    """One region's search, and the `Turn` that its engine sees."""

    effort, threads = _SLICE_SECONDS, 1

    def __init__(self, problem: Subproblem, seed: int) -> None:
        self.incumbent: Deletion | None = None
        self.cutoff, self.lower_bound = problem.edge_count + int(problem.free.sum()) + 1, 0
        self._engine: Engine | None = MaxSat(problem, seed)

    @property
    def is_open(self) -> bool:
        return self.lower_bound < self.cutoff

    def work(self, outer: Turn) -> None:
        self._outer = outer
        if self._engine is not None:
            self._engine.run(self)
        if not self.is_open:
            self._engine = None

    def seconds_left(self) -> float:
        return self._outer.seconds_left()

    def stopped(self) -> bool:
        return not self.is_open or self._outer.stopped()

    def found(self, deletion: Deletion) -> None:
        if deletion.size < self.cutoff:
            self.incumbent, self.cutoff = deletion, deletion.size

    def proved(self, bound: int) -> None:
        self.lower_bound = max(self.lower_bound, bound)


class Regions(Engine):
    """Open regions take equal slices in rotation. Equal and unchanged regions are solved once."""

    def __init__(self, problem: Subproblem, seed: int) -> None:
        super().__init__(problem, seed)
        self._graph = graph = self.graph
        self._active = np.zeros(graph.vertex_count, np.bool_)
        self._active[graph.edges[graph.conflicts()]] = True
        self._tracked = np.full(graph.vertex_count, _FIRST_TRACKED_LOSS)
        self._regions: list[tuple[Region, _Solving]] = []
        self._known: dict[bytes, _Solving] = {}
        self._waiting: list[_Solving] = []
        self._split()

    def run(self, turn: Turn) -> None:
        spent = 0.0
        while spent < turn.effort and not turn.stopped():
            if self._waiting:
                solving = self._waiting.pop()
                solving.work(turn)
                if solving.is_open:
                    self._waiting.insert(0, solving)
                spent += _SLICE_SECONDS if solving.is_open else _SECONDS_PER_REGION
                if solving.is_open or len(self._waiting) % 64 == 0:
                    turn.proved(self._bound())
            else:
                turn.proved(self._bound())
                self._grow(turn)
                spent += _SECONDS_PER_REGION + _SECONDS_PER_EDGE * self._graph.edge_count

    def _bound(self) -> int:
        return sum(solving.lower_bound for _, solving in self._regions)

    def _grow(self, turn: Turn) -> None:
        """Join the regions' optima, and enforce whatever that violates."""
        graph = self._graph
        optima = [
            (region, solving.incumbent) for region, solving in self._regions if solving.incumbent is not None
        ]
        deleted = join(graph, self._active, optima)
        repaired = repair(graph, deleted)
        if len(repaired) < turn.cutoff:
            turn.found(self.problem.deletion(repaired))
        ends = graph.edges[graph.conflicts(deleted)].ravel()
        loss = np.bincount(graph.edges[deleted].ravel(), minlength=graph.vertex_count)
        self._active[ends] = True
        self._tracked[ends] = np.where(loss[ends] > self._tracked[ends], 2 * loss[ends], self._tracked[ends])
        self._split()

    def _split(self) -> None:
        """Form the regions anew. Each contains old ones whole, so it starts from the sum of their bounds."""
        inherited = np.zeros(self._graph.vertex_count, np.int64)
        for region, solving in self._regions:
            inherited[region.vertices[0]] = solving.lower_bound
        self._regions = []
        for region in regions(self._graph, self._active, self._tracked):
            if (key := region.key()) not in self._known:
                self._known[key] = _Solving(region.problem, self.seed)
                self._known[key].proved(int(inherited[region.vertices].sum()))
                self._waiting.append(self._known[key])
            self._regions.append((region, self._known[key]))
