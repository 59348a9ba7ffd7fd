"""The one place at which the searches on prices arrive at a lower bound."""

from irregulator.core.errors import InternalError
from irregulator.core.graph import Graph
from irregulator.engines.prices.branching.open_tree import OpenTree
from irregulator.engines.prices.relaxation.dual import Relaxation, round_up
from irregulator.engines.prices.windows.gains import Gains

Evidence = Relaxation | Gains | OpenTree
"""What can prove a bound. Each computes its own, which holds at every moment."""


class ProvedBound:
    """The best lower bound for one graph. It takes evidence, and never a number."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._value = 0

    @property
    def value(self) -> int:
        return self._value

    def accept(self, evidence: Evidence) -> float:
        """Raise the bound to what the evidence proves, and return that before rounding."""
        if _graph_of(evidence) is not self._graph:
            raise InternalError("a bound was offered for another graph")
        bound = evidence.proved if isinstance(evidence, Relaxation) else evidence.bound
        self._value = max(self._value, round_up(bound))
        return bound


def _graph_of(evidence: Evidence) -> Graph:
    if isinstance(evidence, Relaxation):
        return evidence.graph
    if isinstance(evidence, Gains | OpenTree):
        return evidence.frozen.graph
    raise InternalError(f"a {type(evidence).__name__} proves no bound")
