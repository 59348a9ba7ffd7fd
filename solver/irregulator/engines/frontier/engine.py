"""The dynamic programme on a frontier as an engine."""

import math

from irregulator.core.graph import Ints
from irregulator.engines.base import Engine, Progress, Turn
from irregulator.engines.frontier.filling import Work
from irregulator.engines.frontier.programme import Programme
from irregulator.kernels.repair import repair


class Treewidth(Engine):
    """Fills the tables turn by turn. It is exact on any graph whose tables fit in memory."""

    _turn: Turn
    _programme: Programme | None = None
    _work: Work[None]

    @property
    def progress(self) -> Progress | None:
        programme = self._programme
        if programme is None or programme.forecast is None:
            return None
        share = min(programme.done / programme.forecast.whole, 1.0)
        to_bound = programme.forecast.to_bound - programme.done
        is_in_time = to_bound <= self._turn.seconds_left() * self.crew.capacity
        ahead = (1 - share) * programme.forecast.whole if is_in_time else math.inf
        return Progress("filling the tables", share, ahead)

    def run(self, turn: Turn) -> None:
        self._turn = turn
        if self._programme is None:
            self._programme = Programme(
                self.graph,
                self.crew,
                lambda: self._turn.cutoff,
                lambda found: self._turn.proved(min(found.bound, self._turn.cutoff)),
                self._offer,
            )
            self._work = self._programme.run()
        spent = 0.0
        for seconds in self._work:
            spent += seconds
            if turn.stopped() or self.crew.has_spent(turn.effort, spent):
                return

    def _offer(self, edges: Ints) -> None:
        repaired = repair(self.graph, edges)
        if len(repaired) < self._turn.cutoff:
            self._turn.found(self.problem.deletion(repaired))
