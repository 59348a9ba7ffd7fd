"""The greedy repair as an engine."""

from irregulator.engines.base import Engine, Turn
from irregulator.kernels.repair import repair


class Repair(Engine):
    """The greedy repair, for graphs so large that it must not hold up the deadline."""

    def run(self, turn: Turn) -> None:
        turn.found(self.problem.deletion(repair(self.graph)))
