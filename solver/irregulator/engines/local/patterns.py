"""Which subgroups to anneal a symmetric graph under, and for how long."""

from __future__ import annotations

import random
from collections.abc import Generator

import numpy as np

from irregulator.core.graph import Flags, Graph
from irregulator.engines.local.quotient import Quotient, anneal_quotient
from irregulator.engines.local.state import Totals
from irregulator.kernels.symmetry.group import Group
from irregulator.kernels.symmetry.subgroups import Subgroups

# At a higher mean degree, patterns were always worse than free annealing.
_MOST_DEGREE = 12
# On a larger graph, drawing a subgroup is too long a step.
_MOST_EDGES = 200_000
# A graph with more different degrees has too many orbits.
_MOST_DEGREES = 4
# The most orbits in a quotient. Each run draws its own limit between these, as small ones are far cheaper.
_FEW_ORBITS, _MANY_ORBITS = 40, 120
# The edges inside orbits are lost outright. If they are this share of the best solution, the rest cannot fit.
_MOST_LOST = 0.7
# A run has this many moves for each pair of orbits, so that a larger quotient cools more slowly.
_MOVES_PER_SQUARE = 8
# It pauses after this many, which take about a millisecond.
_MOVES_PER_STEP = 5000
# Measured, in the work of the local search: drawing a subgroup, and more for each edge.
_DRAW_WORK, _DRAW_WORK_PER_EDGE = 120_000, 120


def may_have_patterns(graph: Graph) -> bool:
    """Whether it is worth finding the automorphisms of this graph."""
    is_light = graph.edge_count <= min(_MOST_EDGES, _MOST_DEGREE * graph.vertex_count // 2)
    return is_light and len(np.unique(graph.degree)) <= _MOST_DEGREES


class Patterns:
    """Irregulators that some automorphisms keep. Its work is added to `totals`."""

    def __init__(self, group: Group, generator: random.Random, totals: Totals) -> None:
        self._graph = group.graph
        self._random = generator
        self._totals = totals
        self._subgroups = Subgroups(group, generator)

    @staticmethod
    def suits(group: Group) -> bool:
        """Whether the group has few enough orbits for its subgroups to give small quotients."""
        return len(np.unique(group.orbit)) <= min(_FEW_ORBITS, group.graph.vertex_count // 4)

    def attempt(self, best: int, below: int) -> Generator[None, None, Flags | None]:
        """The deleted edges of a pattern with fewer than `below`, if a random subgroup gives one."""
        graph = self._graph
        totals = self._totals
        vertex_orbit, edge_orbit = self._subgroups.draw(self._random.choice((1, 1, 2, 2, 3)))
        totals["work"] += _DRAW_WORK + _DRAW_WORK_PER_EDGE * graph.edge_count
        lost = np.count_nonzero(np.equal(*vertex_orbit[graph.edges.T]))
        orbits = len(np.unique(vertex_orbit))
        if (
            lost >= _MOST_LOST * best
            or orbits > _FEW_ORBITS * (_MANY_ORBITS / _FEW_ORBITS) ** self._random.random()
        ):
            return None
        quotient, orbit = Quotient.of(graph, vertex_orbit, edge_orbit)
        moves = _MOVES_PER_SQUARE * orbits**2
        least = int(below - lost)
        steps = -(-moves // _MOVES_PER_STEP)
        for step in range(steps):
            least = anneal_quotient(quotient, totals, moves // steps, step / steps, (step + 1) / steps, least)
            yield
        return np.append(quotient.best, True)[orbit] if least + lost < below else None
