"""The dynamic programme over a tree decomposition as an engine."""

from irregulator.engines.base import Engine, Turn
from irregulator.engines.treewidth.plan import SECONDS_PER_EDGE, Plan, plan_tables
from irregulator.engines.treewidth.tables import Tables
from irregulator.kernels.repair import repair
from irregulator_encodings import Subproblem


class Treewidth(Engine):
    """Exact on any subproblem whose tables fit in memory. A turn too short to fill them all does nothing."""

    def __init__(self, problem: Subproblem, seed: int) -> None:
        super().__init__(problem, seed)
        self._planned: tuple[int, Plan] | None = None

    def run(self, turn: Turn) -> None:
        if turn.effort < SECONDS_PER_EDGE * self.problem.edge_count:
            return
        if self._planned is None:
            # Any solution caps every loss, which keeps the axes of hubs short.
            greedy = self.problem.deletion(repair(self.graph))
            if greedy.size < turn.cutoff and self.problem.accepts(greedy):
                turn.found(greedy)
        cutoff = turn.cutoff
        if cutoff <= 0 or turn.stopped():
            return
        if self._planned is None or self._planned[0] != cutoff:
            self._planned = cutoff, plan_tables(self.problem, cutoff)
        plan = self._planned[1]
        tables = Tables(self.problem, plan)
        if plan.seconds > turn.effort or not tables.fill(turn.stopped):
            return
        optimum = tables.optimum()
        if optimum is not None and optimum.size < cutoff:
            turn.found(optimum)
        turn.proved(cutoff if optimum is None else min(cutoff, optimum.size))
