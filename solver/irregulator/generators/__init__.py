"""Graphs by name, the families of the paper, and the two that refute its conjecture."""

from irregulator.generators.names import named
from irregulator.generators.paper_families import (
    kang_graph,
    kang_ring,
    subdivided_bistar,
    subdivided_star,
    tight_conflict_graph,
    triangular_graph,
    twice_subdivided,
)

__all__ = [
    "kang_graph", "kang_ring", "named", "subdivided_bistar", "subdivided_star", "tight_conflict_graph",
    "triangular_graph", "twice_subdivided",
]  # fmt: skip
