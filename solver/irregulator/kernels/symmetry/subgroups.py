"""Small random subgroups of a group of automorphisms."""

from __future__ import annotations

import math
import random

import numpy as np

from irregulator.core.graph import Ints
from irregulator.kernels.symmetry.group import Group, orbits

# Product replacement needs a pool of about this many elements, and this many steps for each to mix it.
_POOL = 10
_MIXING = 5


class Subgroups:
    """Draws random subgroups. An element here permutes the vertices, and after them the edges."""

    def __init__(self, group: Group, generator: random.Random) -> None:
        self._n = group.graph.vertex_count
        self._random = generator
        elements = np.hstack((group.generators, group.on_edges + self._n))
        self._pool: list[Ints] = [elements[i % len(elements)] for i in range(max(_POOL, len(elements)))]
        for _ in range(_MIXING * len(self._pool)):
            self._element()

    def draw(self, count: int) -> tuple[Ints, Ints]:
        """The orbits of vertices and of edges under so many random elements, named by least members."""
        orbit = orbits(np.array([self._small(self._element()) for _ in range(count)]))
        return orbit[: self._n], orbit[self._n :] - self._n

    def _element(self) -> Ints:
        i, j = self._random.sample(range(len(self._pool)), 2)
        self._pool[i] = self._pool[i][self._pool[j]]
        return self._pool[i]

    def _small(self, element: Ints) -> Ints:
        """A random power, other than the identity. Low orders more often make a small group."""
        order = math.lcm(*set(np.bincount(orbits(element[None, : self._n])).tolist()) - {0})
        exponent = self._random.choice(
            [d for d in range(1, min(order // 2, 1000) + 1) if order % d == 0] or [1]
        )
        power = np.arange(len(element))
        while exponent:
            power = element[power] if exponent & 1 else power
            element = element[element]
            exponent >>= 1
        return power
