"""Belief propagation as an engine. It finds solutions and proves nothing."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from irregulator.core.errors import MethodNotApplicableError
from irregulator.core.graph import Ints
from irregulator.engines.base import Engine, Turn
from irregulator.engines.beliefs.lane_blocks import Blocks
from irregulator.engines.beliefs.runs import run
from irregulator.engines.local.annealer import Annealer
from irregulator.engines.local.numbering import renumbered
from irregulator.kernels.repair import repair
from irregulator_encodings import Subproblem

# The first run already beats seconds of annealing where beliefs suit. Each tripling then gains about half as
# much as the one before.
_FIRST_SWEEPS = 100
_GROWTH = 3
# A run that gains nothing is in vain, or half so if this many times its progress would reach the incumbent.
_HOPE = 1.5
# One such run may be bad luck, so the engine retires after two.
_RUNS_IN_VAIN = 2
_SET_UP_SECONDS_PER_EDGE = 1e-6


class Beliefs(Engine):
    """Makes ever longer runs. Annealing mends each result, which replaces the incumbent region by region."""

    def __init__(self, problem: Subproblem, seed: int) -> None:
        super().__init__(problem, seed)
        self._steps = self._runs()

    def run(self, turn: Turn) -> None:
        self._turn = turn
        work = 0.0
        while not turn.stopped() and not self.crew.has_spent(turn.effort, work):
            if (seconds := next(self._steps, None)) is None:
                raise MethodNotApplicableError("longer runs of belief propagation are unlikely to gain")
            work += seconds

    def _runs(self) -> Iterator[float]:
        graph = renumbered(self.graph)
        random = np.random.default_rng(self.seed)
        blocks = Blocks.of(graph)
        search = Annealer(graph, self._incumbent(), self.seed)
        yield _SET_UP_SECONDS_PER_EDGE * graph.edge_count
        sweeps = _FIRST_SWEEPS
        last_size = graph.edge_count
        in_vain = 0.0
        while in_vain < _RUNS_IN_VAIN:
            deleted = yield from run(blocks, graph.edge_count, sweeps, random, self.crew)
            search.adopt(self._incumbent())
            size = yield from search.absorb(deleted)
            if self._turn.cutoff < search.size and self._turn.incumbent is not None:
                # Another engine has gained meanwhile.
                yield from search.absorb(np.isin(np.arange(graph.edge_count), self._incumbent()))
            if has_gained := search.size < self._turn.cutoff:
                self._turn.found(self.problem.deletion(search.best()))
            has_hope = size - _HOPE * (last_size - size) < search.size
            in_vain = 0.0 if has_gained else in_vain + (0.5 if has_hope else 1.0)
            sweeps = _GROWTH * sweeps
            last_size = size

    def _incumbent(self) -> Ints:
        return repair(self.graph) if self._turn.incumbent is None else self._turn.incumbent.edges
