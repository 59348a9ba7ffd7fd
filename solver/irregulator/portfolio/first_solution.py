"""The solution that a piece has before any engine has run."""

from irregulator.core.graph import Graph, Ints
from irregulator.kernels.repair import repair
from irregulator.portfolio.deadline import Deadline

# A first solution is owed even with no time at all, but not for longer than this past the deadline. The time
# for each edge is what handing over an answer of all edges would take.
_OVERTIME_SECONDS = 0.5
_OVERTIME_PER_EDGE = 4e-7


def first_solution(graph: Graph, deadline: Deadline) -> Ints:
    """The repair's irregulator, or all edges if even that comes too late."""
    overtime = _OVERTIME_SECONDS + _OVERTIME_PER_EDGE * graph.edge_count
    return repair(graph, must_stop=lambda: deadline.overrun() >= overtime)
