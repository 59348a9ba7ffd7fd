"""A toy kind of factor, written by the recipe in docs/explanation/prices.md.

Two vertices of a triangle that end with one degree each lose an edge, and three each lose two. So those that
do are worth at most 1 together, if each is worth 1 / (1 + its loss).
"""

from itertools import combinations

import numpy as np

from irregulator.engines.prices.relaxation.cut_factors import CutFactors
from irregulator.engines.prices.relaxation.cuts import Cuts


class Triangles(CutFactors):
    name = "triangles"

    def find(self, marginal):
        stars = self.stars
        found = [
            (*triangle, degree)
            for triangle in triangles_of(stars)
            for degree in range(
                max(stars.degree[triangle] - stars.top[triangle]) + 1, min(stars.degree[triangle]) + 1
            )
        ]
        table = np.array(found, np.int64).reshape(-1, 4)
        vertex = table[:, :3].ravel()
        level = stars.degree[vertex] - table[:, 3].repeat(3)
        cuts = Cuts.of(stars, 3 * np.arange(len(table) + 1), vertex, table[:, 3], 1 / (1 + level))
        worth = cuts.height * marginal[stars.level_entry(vertex, level)]
        return cuts.select(np.flatnonzero(worth.reshape(-1, 3).sum(axis=1) > 1.01))

    def holds(self, cuts):
        triangles = {*map(tuple, triangles_of(self.stars))}
        is_low = cuts.height <= 1 / (1 + cuts.level)
        members = map(slice, cuts.start[:-1], cuts.start[1:])
        return np.array([tuple(cuts.vertex[own]) in triangles and is_low[own].all() for own in members], bool)


def triangles_of(stars):
    """Each triangle as its rising vertices."""
    near = [{*own.tolist()} for own in np.split(stars.neighbour, stars.start[1:-1])]
    return [
        [u, v, w]
        for u, own in enumerate(near)
        for v, w in combinations(sorted(own), 2)
        if u < v and w in near[v]
    ]
