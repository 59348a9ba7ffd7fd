"""One search tree as a set of open subtrees, which any number of workers can finish.

Each choice for the window whose terms add up to less than `target` has a symmetric image in some open
subtree. A subtree that is lent out stays open until its result is back, and the result is its remainder. So
the least of the target and all open subtrees' bounds is a gain at any moment, whatever is lost on the way.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from irregulator.core.graph import Flags, Ints
from irregulator.engines.prices.branching.nodes import Nodes


class Leaf(NamedTuple):
    """A rounded choice: a level for each vertex of the window, and whether each of these edges is deleted."""

    level: Ints
    edges: Ints
    deleted: Flags


class Remainder(NamedTuple):
    """What is left of some subtrees: the target that it holds for, and the leaf that has lowered that."""

    target: float
    leaf: Leaf | None
    parts: list[Nodes]


class OpenTree:
    """Targets and bounds are gains. `leaf` is set if some node below the first target could not be split."""

    def __init__(self, vertices: Ints, target: float, parts: list[Nodes]) -> None:
        self.vertices, self.target, self.waiting = vertices, target, parts
        self.leaf: Leaf | None = None
        self._lent: dict[int, list[Nodes]] = {}
        self._tickets = 0

    @property
    def parts(self) -> list[Nodes]:
        """All that is open, whether it waits or is lent."""
        return [*self.waiting, *(part for parts in self._lent.values() for part in parts)]

    @property
    def is_finished(self) -> bool:
        return not self.waiting and not self._lent

    @property
    def lent(self) -> int:
        """The number of results that are due."""
        return len(self._lent)

    @property
    def gain(self) -> float:
        return min([self.target, *(float(np.min(part.bound)) for part in self.parts)])

    def lend(self, count: int) -> tuple[int, list[Nodes]]:
        """A ticket, and the last `count` waiting parts."""
        self._tickets += 1
        self._lent[self._tickets], self.waiting[-count:] = self.waiting[-count:], []
        return self._tickets, self._lent[self._tickets]

    def settle(self, ticket: int, remainder: Remainder) -> None:
        del self._lent[ticket]
        self.waiting += remainder.parts
        if remainder.leaf is not None and (self.leaf is None or remainder.target <= self.target):
            self.leaf = remainder.leaf
        self.target = min(self.target, remainder.target)
