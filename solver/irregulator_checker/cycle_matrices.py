"""Cycles, as products of matrices in which + is min and * is +.

A corner's *port* on one of its two edges is its level if it keeps the edge, and the last index if not. The
first two axes of a matrix are ports. The further ones run over nodes, and over corners or cycles.
"""

from functools import reduce

import numpy as np

from irregulator_checker.limits import room, spend
from irregulator_checker.part import INFINITE, ONE, Part
from irregulator_checker.reading import Ints


class CornerCosts:
    """Some corners, whose prices begin at `first` in `multiplier`.

    `cell` has a corner's cost by the fate of the edge into it, that of the edge onward, and its level.
    `through` has the same by its two ports. `into` is 0 where the edge into it allows the ports at its ends.
    """

    def __init__(self, part: Part, corners: Ints, multiplier: Ints, first: Ints, levels: int) -> None:
        room((levels + 1) * (3 * levels + 20) * len(multiplier) * len(corners))
        u, v = part.before[corners], part.corner[corners]
        level = np.arange(levels)[:, None, None]
        degree = part.degree[v]
        top = part.top[v]
        at = first + 3 * np.minimum(level[:, 0], top) - 2
        own, into, onward = (multiplier[:, np.maximum(at + k, first)].swapaxes(0, 1) for k in range(3))
        pair = multiplier[:, first + 3 * top + part.paired[v]] * part.paired[v] * (level == 2)
        paid = np.array([[own, own + onward], [own + into, own + into + onward + pair]])
        one = (level > 0) & (level < degree)
        is_choice = np.array([[level + 2 <= degree, one], [one, level >= np.minimum(top, 2)]])
        self.cell = np.where(is_choice & (level <= top), -ONE * paid, INFINITE)
        self.through = np.full((levels + 1, levels + 1, *own.shape[1:]), INFINITE)
        kept = np.arange(levels)
        self.through[kept, kept], self.through[kept, -1] = self.cell[0]
        self.through[-1, kept] = self.cell[1, 0]
        self.through[-1, -1] = self.cell[1, 1].min(axis=0)
        self.into = np.full((levels + 1, levels + 1, 1, len(v)), INFINITE)
        last = level[:, None]
        is_apart = (level == top) | (last == part.top[u]) | (degree - level != part.degree[u] - last)
        self.into[:-1, :-1] = np.where(is_apart, 0, INFINITE)
        self.into[-1, -1] = 0

    def gap(self, path: list[int]) -> Ints:
        """The least cost of all but the last of these corners, from the port before to the last one's."""
        matrices = [matrix[..., 0, i] for i in path for matrix in (self.into, self.through)]
        return reduce(product, matrices[:-1])


def product(first: Ints, second: Ints) -> Ints:
    spend(len(second) * (3000 + 2 * max(first.size, second.size)))
    result: Ints = np.minimum(first[:, 0, None] + second[0], INFINITE)
    for k in range(1, len(second)):
        np.minimum(result, first[:, k, None] + second[k], out=result)
    return result


def cycle_minima(part: Part, corners: Ints, multiplier: Ints, first: Ints, levels: int) -> Ints:
    """For each node, the sum of the least costs of the cycles whose corners are the rows of `corners`."""
    stops = (CornerCosts(part, c, multiplier, f, levels) for c, f in zip(corners.T, first.T, strict=True))
    around = reduce(product, (matrix for stop in stops for matrix in (stop.into, stop.through)))
    total: Ints = around.diagonal().min(axis=-1).sum(axis=1)
    return total
