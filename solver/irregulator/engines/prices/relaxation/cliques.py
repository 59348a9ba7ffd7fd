"""Clique cuts: the paper's counting argument for complete graphs, applied to any clique.

Let t vertices of a clique end with degree d. All edges among them are deleted, so each loses j >= t - 1 edges
inside the clique, and the sum of 1 / (1 + j) over them is at most 1. A cut replaces each term by something
linear and no larger: the constant 1 / (1 + level), as j is at most the level, or the secant through j = k - 1
and j = k, which lies below the convex 1 / (1 + j) at every whole number.
"""

from typing import NamedTuple

import numpy as np

from irregulator.core.compiled import compiled
from irregulator.core.errors import InternalError
from irregulator.core.graph import Flags, Floats, Ints
from irregulator.engines.prices.ragged import gather, offsets
from irregulator.engines.prices.relaxation.factors import Members, Paid
from irregulator.engines.prices.relaxation.rows import RowFactors, Rows
from irregulator.engines.prices.relaxation.stars import Solution, Stars
from irregulator.engines.prices.steering.ascent.clique_separation import Proposal, violated


class Cuts(NamedTuple):
    """Cut c has the members start[c] .. start[c + 1] - 1, each worth height - slope * j at its level."""

    start: Ints
    vertex: Ints
    level: Ints
    height: Floats
    slope: Floats

    @classmethod
    def of(cls, stars: Stars, proposal: Proposal) -> "Cuts":
        level = stars.degree[proposal.vertex] - np.repeat(proposal.degree, np.diff(proposal.start))
        if ((level < 0) | (level >= stars.top[proposal.vertex])).any():
            raise InternalError("a clique cut was proposed on a level that is not tracked")
        k, has_secant = np.maximum(proposal.secant, 1), proposal.secant > 0
        height, slope = np.where(has_secant, 2 / (k + 1), 1 / (1 + level)), has_secant / (k * (k + 1))
        return cls(proposal.start, proposal.vertex, level, height, slope * (level > 0))

    def select(self, chosen: Ints) -> "Cuts":
        start, members = gather(self.start, chosen)
        return Cuts(
            start, self.vertex[members], self.level[members], self.height[members], self.slope[members]
        )

    def then(self, other: "Cuts") -> "Cuts":
        start = np.concatenate((self.start[:-1], other.start + self.start[-1]))
        return Cuts(start, *(np.concatenate(pair) for pair in zip(self[1:], other[1:], strict=True)))

    def hashes(self) -> Ints:
        """To tell new cuts from known ones. A collision only drops a cut."""
        mixed = self.vertex * 1_000_003 + self.level * 1009 + (self.slope * 1e3).astype(np.int64) * 2**40
        for _ in range(2):
            mixed = (mixed ^ mixed >> 29) * 0x2545F4914F6CDD1D
        return np.diff(offsets(mixed)[self.start])


class Cliques(RowFactors):
    """One row for each cut."""

    technique = "cliques"

    def __init__(self, stars: Stars) -> None:
        self.cuts = Cuts.of(stars, Proposal.with_room(0))
        super().__init__(stars)

    def write_rows(self) -> Rows:
        cuts, sizes = self.cuts, np.diff(self.cuts.start)
        start = offsets(np.where(cuts.slope > 0, np.repeat(sizes, sizes), 1))[cuts.start]
        rows = Rows(
            start, np.empty(start[-1], np.uint32), np.empty(start[-1]), np.zeros(len(sizes), np.bool_)
        )
        if not _write_rows(self.stars, cuts, np.full(len(self.stars.degree), -1), rows):
            raise InternalError("a clique cut was proposed on vertices that are no clique")
        return rows

    def replace(self, cuts: Cuts, multiplier: Floats) -> None:
        """Take cuts that were made on other stars of the same graph."""
        if (cuts.level >= self.stars.top[cuts.vertex]).any():
            raise InternalError("a clique cut was proposed on a level that is not tracked")
        self.cuts = cuts
        self.carry_over(np.arange(0), np.arange(0))
        self.multiplier[:] = multiplier

    def members(self) -> Members:
        return Members(self.cuts.start, self.cuts.vertex)

    def slope_prices(self) -> Floats:
        """For each entry, the slopes of the cuts that hold it, times their multipliers."""
        slopes = np.maximum(-self.rows.coefficient, 0) * np.repeat(self.multiplier, np.diff(self.rows.start))
        return np.bincount(self.rows.entry, slopes, self.stars.base[-1]).astype(np.float64)

    def paid(self, solution: Solution, truth: Flags) -> list[Paid]:
        """By cut and by deleted edge, as `windows.terms` splits them."""
        stars, cuts, count = self.stars, self.cuts, len(self.multiplier)
        level = np.minimum(solution.loss, stars.top)
        present = level[cuts.vertex] == cuts.level
        cut = np.repeat(np.arange(count), np.diff(cuts.start))[present]
        others = np.bincount(cut, minlength=count)[cut] - 1
        worth = np.bincount(cut, cuts.height[present] - cuts.slope[present] * others, count)
        slots = np.flatnonzero(solution.deleted[stars.edge])
        u, v = stars.neighbour[stars.mate[slots]], stars.neighbour[slots]
        slopes = self.slope_prices()[stars.level_entry(u, level[u]) + 1 + slots - stars.start[u]]
        degree = stars.degree - solution.loss
        paying = (slopes > 0) & (degree[u] != degree[v])
        pairs = Members(2 * np.arange(paying.sum() + 1), np.column_stack((u, v))[paying].ravel())
        return [Paid(self.members(), self.multiplier * (1 - worth)), Paid(pairs, slopes[paying])]

    def separate(self, marginal: Floats, *, secants: bool = True) -> None:
        busy, proposal = np.flatnonzero(self.multiplier > 0), violated(self.stars, marginal, secants=secants)
        if len(busy) == len(self.multiplier) and not len(proposal.degree):
            return
        kept, found = self.cuts.select(busy), Cuts.of(self.stars, proposal)
        hashes, first = np.unique(found.hashes(), return_index=True)
        self.cuts = kept.then(found.select(np.sort(first[~np.isin(hashes, kept.hashes())])))
        self.carry_over(busy, np.arange(len(busy)))


@compiled
def _write_rows(stars: Stars, cuts: Cuts, last_cut: Ints, rows: Rows) -> bool:
    """Fill in the entries and coefficients, or return False if some cut's members are no clique."""
    k = 0
    for cut in range(len(cuts.start) - 1):
        first, end = cuts.start[cut], cuts.start[cut + 1]
        for v in cuts.vertex[first:end]:
            last_cut[v] = cut
        for member in range(first, end):
            v, inside = cuts.vertex[member], 0
            at_level = stars.base[v] + cuts.level[member] * (stars.degree[v] + 1)
            rows.entry[k], rows.coefficient[k] = at_level, cuts.height[member]
            k += 1
            for i in range(stars.degree[v]):
                if last_cut[stars.neighbour[stars.start[v] + i]] == cut:
                    inside += 1
                    if cuts.slope[member] > 0:
                        rows.entry[k], rows.coefficient[k] = at_level + 1 + i, -cuts.slope[member]
                        k += 1
            if inside != end - first - 1:
                return False
    return True
