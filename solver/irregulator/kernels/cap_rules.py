"""The list of the arguments that cap the degree classes."""

import numpy as np

from irregulator.core.graph import Graph, Ints
from irregulator.kernels.caps import CapRule
from irregulator.kernels.spectrum import SPECTRUM

CAP_RULES = (SPECTRUM,)
"""A certificate holds their witnesses in this order, and `irregulator_checker.cap_proofs` reads them."""


def least_caps(graph: Graph, rules: list[CapRule], beyond: int = 0) -> Ints | None:
    """The least caps of those rules that prove more than `beyond`, or None if no rule does."""
    found = [cap for rule in rules if (cap := rule.caps(graph, beyond)) is not None]
    return np.min(found, axis=0) if found else None


def uncertifiable(graph: Graph) -> frozenset[str]:
    """The names of the rules that a checker cannot follow on so large a graph."""
    return frozenset(rule.name for rule in CAP_RULES if graph.vertex_count > rule.most_certified)
