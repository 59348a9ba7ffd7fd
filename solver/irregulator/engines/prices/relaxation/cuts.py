"""Cuts: rows that limit which vertices can end with one degree together."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from irregulator.core.graph import Floats, Ints
from irregulator.engines.prices.ragged import gather, offsets
from irregulator.engines.prices.relaxation.stars import Stars


class Cuts(NamedTuple):
    """Cut c has the members start[c] .. start[c + 1] - 1, each with the level at which it has c's degree.

    A member at that level is worth height - slope * j, if it loses j edges to other members. The cut says
    that the members are worth at most 1 together.
    """

    start: Ints
    vertex: Ints
    level: Ints
    height: Floats
    slope: Floats

    @classmethod
    def of(cls, stars: Stars, start: Ints, vertex: Ints, degree: Ints, height: Floats) -> Cuts:
        """Make cuts with no slopes, given the degree of each cut and the height of each member."""
        level = stars.degree[vertex] - np.repeat(degree, np.diff(start))
        return cls(start, vertex, level, height, np.zeros(len(height)))

    @classmethod
    def none(cls) -> Cuts:
        return cls(np.zeros(1, np.int64), np.arange(0), np.arange(0), np.zeros(0), np.zeros(0))

    def select(self, chosen: Ints) -> Cuts:
        start, members = gather(self.start, chosen)
        return Cuts(
            start, self.vertex[members], self.level[members], self.height[members], self.slope[members]
        )

    def then(self, other: Cuts) -> Cuts:
        start = np.concatenate((self.start[:-1], other.start + self.start[-1]))
        return Cuts(start, *(np.concatenate(pair) for pair in zip(self[1:], other[1:], strict=True)))

    def hashes(self) -> Ints:
        """A number for each cut, to tell new cuts from known ones. A collision only drops a cut."""
        worth = (self.height * 1e3 + self.slope * 1e6).astype(np.int64)
        mixed = self.vertex * 1_000_003 + self.level * 1009 + worth * 2**40
        for _ in range(2):
            mixed = (mixed ^ mixed >> 29) * 0x2545F4914F6CDD1D
        return np.diff(offsets(mixed)[self.start])
