"""The bounded search as an engine."""

import math

from irregulator.engines.base import Engine, Turn
from irregulator.engines.branch.search import COMPILED_NODES_PER_SECOND, search


class Branch(Engine):
    """Bounded search on conflicts, one depth at a time so that each bound is reported at once."""

    def run(self, turn: Turn) -> None:
        graph = self.graph
        nodes = 2**62 if math.isinf(turn.effort) else int(turn.effort * COMPILED_NODES_PER_SECOND)
        while not turn.stopped():
            depth = turn.lower_bound
            bound, optimum = search(graph, lower_bound=depth, cutoff=depth + 1, nodes=nodes, compile=True)
            if optimum is not None:
                return self.conclude(turn, optimum)
            if bound <= depth:
                return
            turn.proved(bound)
