"""The combinatorial algorithms as engines."""

import math

from irregulator.engines.base import Engine, Turn
from irregulator.graph import Ints


class _Exact(Engine):
    def conclude(self, turn: Turn, optimum: Ints) -> None:
        turn.found(self.problem.deletion(optimum))
        turn.proved(len(optimum))


class Tree(_Exact):
    """The dynamic programme for forests."""

    def run(self, turn: Turn) -> None:
        from irregulator.combinatorial.tree import solve_forest

        self.conclude(turn, solve_forest(self.graph))


class VertexCover(_Exact):
    """Guessing on a minimum vertex cover."""

    def run(self, turn: Turn) -> None:
        from irregulator.combinatorial.vertex_cover import solve_by_vertex_cover

        self.conclude(turn, solve_by_vertex_cover(self.graph))


class Branch(_Exact):
    """Bounded search on conflicts, one depth at a time so that each bound is reported at once."""

    def run(self, turn: Turn) -> None:
        from irregulator.combinatorial import branch

        graph = self.graph
        nodes = 2**62 if math.isinf(turn.effort) else int(turn.effort * branch.COMPILED_NODES_PER_SECOND)
        while not turn.stopped():
            depth = turn.lower_bound
            bound, optimum = branch.search(
                graph, lower_bound=depth, cutoff=depth + 1, nodes=nodes, compile=True
            )
            if optimum is not None:
                return self.conclude(turn, optimum)
            if bound <= depth:
                return
            turn.proved(bound)


class Repair(Engine):
    """The greedy repair, for graphs so large that it must not hold up the deadline."""

    def run(self, turn: Turn) -> None:
        from irregulator.local.repair import repair

        turn.found(self.problem.deletion(repair(self.graph)))
