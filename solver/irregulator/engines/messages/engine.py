"""The search by message passing as an engine."""

import numpy as np

from irregulator.core.errors import MethodNotApplicableError
from irregulator.engines.base import Engine, Turn
from irregulator.engines.messages.lane_search import PAUSED, STUCK, WORK_PER_SECOND, LaneSearch, plant, search
from irregulator_encodings import Subproblem

# It hears of other engines' gains, and of a stop, every few milliseconds.
_WORK_PER_CALL = WORK_PER_SECOND // 200


class MessageTree(Engine):
    """Branch and bound with no set-up, which ends on most sparse graphs of up to 100 vertices."""

    def __init__(self, problem: Subproblem, seed: int) -> None:
        super().__init__(problem, seed)
        n, m = problem.vertex_count, problem.edge_count
        self._tree = LaneSearch.for_up_to(n, m)
        self._outcome = PAUSED
        self._tree.layout.ends[:] = problem.edges
        plant(self._tree, n, m)

    def run(self, turn: Turn) -> None:
        state = self._tree.state[0]
        until = int(state["work"]) + turn.effort * WORK_PER_SECOND
        while self._outcome == PAUSED and state["work"] < until and not turn.stopped():
            state["size"] = size = min(state["size"], turn.cutoff)
            state["bound"] = max(state["bound"], turn.lower_bound)
            self._outcome = search(self._tree, -1, int(min(until, state["work"] + _WORK_PER_CALL)) + 1)
            if state["size"] < size:
                turn.found(self.problem.deletion(np.flatnonzero(self._tree.deleted)))
            turn.proved(int(min(state["bound"], state["size"])))
        if self._outcome == STUCK:
            raise MethodNotApplicableError("the losses or the gap are too large for message passing")
