"""The bounded search as an engine."""

from irregulator.engines.base import Engine, Turn
from irregulator.engines.branch.deepening import COMPILED_NODES_PER_SECOND, deepening

# The effort is meant for the last size. If each takes three times the one before, the others add half.
_ALL_SIZES = 1.5


class Branch(Engine):
    """Bounded search on conflicts, one size at a time so that each bound is reported at once."""

    def run(self, turn: Turn) -> None:
        if turn.stopped():
            return
        nodes = _ALL_SIZES * turn.effort * COMPILED_NODES_PER_SECOND
        for bound, optimum in deepening(self.graph, lower_bound=turn.lower_bound, nodes=nodes):
            if optimum is not None:
                return self.conclude(turn, optimum)
            turn.proved(bound)
            if turn.stopped():
                return
