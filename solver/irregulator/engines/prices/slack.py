"""The terms of one solution: where it pays more than the relaxation's bound."""

from typing import NamedTuple

import numpy as np

from irregulator.core.graph import Flags, Ints
from irregulator.engines.prices.stars import Floats, Stars
from irregulator.engines.prices.terms import Terms


class Slack(NamedTuple):
    """The terms by star, by edge and by clique cut. With the bound they add up to the solution's size."""

    star: Floats
    edge: Floats
    cut: Floats

    @classmethod
    def of(cls, stars: Stars, terms: Terms, edges: Ints, gone: Flags, loss: Ints) -> "Slack":
        n, level = len(loss), np.minimum(loss, stars.top)
        row = stars.row(np.arange(n), level)
        slots = np.flatnonzero(gone[stars.edge])
        owner = stars.neighbour[stars.mate[slots]]
        column = 1 + slots - stars.start[owner]
        deletions = terms.price[stars.base[owner] + column] + terms.price[row[owner] + column]
        star = terms.price[row] + np.bincount(owner, deletions, n) - terms.minimum

        degree = np.where(level < stars.top, stars.degree - level, -1 - np.arange(n))
        first = terms.block[:-1]
        edge = np.add.reduceat(terms.multiplier, first) - terms.multiplier[first]
        highest = np.minimum(*stars.degree[edges.T])
        for end in edges.T:
            filled = first + 1 + highest - degree[end]
            tracked = np.flatnonzero((filled > first) & (filled < terms.block[1:]))
            edge[tracked] -= terms.multiplier[filled[tracked]]
        tolls = terms.toll[row[owner] + column] * (degree[owner] != degree[stars.neighbour[slots]])
        edge = np.where(gone, np.bincount(stars.edge[slots], tolls, len(gone)), edge)

        cliques, cuts = terms.cliques, len(terms.clique_multiplier)
        present = level[cliques.vertex] == cliques.level
        cut_of = np.repeat(np.arange(cuts), np.diff(cliques.start))[present]
        others = np.bincount(cut_of, minlength=cuts)[cut_of] - 1
        worth = np.bincount(cut_of, cliques.height[present] - cliques.slope[present] * others, cuts)
        return cls(star, edge, terms.clique_multiplier * (1 - worth))
