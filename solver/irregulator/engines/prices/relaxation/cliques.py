"""Cuts on one degree. A *clique cut* is the paper's counting argument for complete graphs, on any clique.

Let t vertices of a clique end with degree d. All edges among them are deleted, so each loses j >= t - 1 edges
inside the clique, and the sum of 1 / (1 + j) over them is at most 1. A cut replaces each term by something
linear and no larger: the constant 1 / (1 + level), as j is at most the level, or the secant through j = k - 1
and j = k, which lies below the convex 1 / (1 + j) at every whole number.

A *local cut* is on any small cluster of vertices, with any weights. Those that end with degree d weigh no
more than the heaviest set that can, which an exact search finds.
"""

from typing import NamedTuple

import numpy as np

from irregulator.core.compiled import compiled
from irregulator.core.compiled.bits import MAX_BITS
from irregulator.core.errors import InternalError
from irregulator.core.graph import Flags, Floats, Ints
from irregulator.engines.prices.ragged import all_of, gather, offsets
from irregulator.engines.prices.relaxation.clusters import Cluster, Stack, heaviest_set
from irregulator.engines.prices.relaxation.factors import Members, Paid
from irregulator.engines.prices.relaxation.rows import RowFactors, Rows
from irregulator.engines.prices.relaxation.stars import Solution, Stars
from irregulator.engines.prices.steering.ascent.clique_separation import Proposal, violated
from irregulator.engines.prices.steering.ascent.local_separation import Weighing

# Far more than a search on any cluster that was worth proposing takes.
_MOST_NODES = 1_000_000


class Cuts(NamedTuple):
    """Cut c has the members start[c] .. start[c + 1] - 1, each worth height - slope * j at its level."""

    start: Ints
    vertex: Ints
    level: Ints
    height: Floats
    slope: Floats

    @classmethod
    def of(cls, stars: Stars, proposal: Proposal) -> "Cuts":
        level = _levels(stars, proposal)
        if not are_cliques(stars, Members(proposal.start, proposal.vertex)).all():
            raise InternalError("a clique cut was proposed on vertices that are no clique")
        k, has_secant = np.maximum(proposal.secant, 1), proposal.secant > 0
        height, slope = np.where(has_secant, 2 / (k + 1), 1 / (1 + level)), has_secant / (k * (k + 1))
        return cls(proposal.start, proposal.vertex, level, height, slope * (level > 0))

    @classmethod
    def local(cls, stars: Stars, weighing: Weighing) -> "Cuts":
        level, heaviest = _levels(stars, weighing), np.zeros(len(weighing.degree), np.int64)
        place = np.full(len(stars.degree), -1)
        if not _weigh_clusters(stars, weighing, place, Cluster.empty(), Stack.empty(), heaviest):
            raise InternalError("a local cut was proposed that cannot be proved")
        height = weighing.weight / np.repeat(heaviest, np.diff(weighing.start))
        return cls(weighing.start, weighing.vertex, level, height, np.zeros(len(height)))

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
        worth = (self.height * 1e3 + self.slope * 1e6).astype(np.int64)
        mixed = self.vertex * 1_000_003 + self.level * 1009 + worth * 2**40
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
        _write_rows(self.stars, cuts, np.full(len(self.stars.degree), -1), rows)
        return rows

    def replace(self, cuts: Cuts, multiplier: Floats) -> None:
        """Take cuts that were made on other stars of the same graph."""
        if (cuts.level >= self.stars.top[cuts.vertex]).any():
            raise InternalError("a cut was proposed on a level that is not tracked")
        has_slope = ~all_of(cuts.start, cuts.slope == 0)
        if (has_slope & ~are_cliques(self.stars, Members(cuts.start, cuts.vertex))).any():
            raise InternalError("a clique cut was proposed on vertices that are no clique")
        self.cuts = cuts
        self.carry_over(np.arange(0), np.arange(0))
        self.multiplier[:] = multiplier

    def members(self) -> Members:
        return Members(self.cuts.start, self.cuts.vertex)

    def is_clique(self) -> Flags:
        """For each cut, whether its members are adjacent in pairs."""
        return are_cliques(self.stars, self.members())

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
        self.add(Cuts.of(self.stars, proposal), busy)

    def add(self, found: Cuts, busy: Ints | None = None) -> None:
        """Take those of these cuts that are new. If `busy` is given, only those of the old ones stay."""
        busy = np.arange(len(self.multiplier)) if busy is None else busy
        kept = self.cuts.select(busy)
        hashes, first = np.unique(found.hashes(), return_index=True)
        self.cuts = kept.then(found.select(np.sort(first[~np.isin(hashes, kept.hashes())])))
        self.carry_over(busy, np.arange(len(busy)))


def are_cliques(stars: Stars, sets: Members) -> Flags:
    """For each set of vertices, whether they are distinct and adjacent in pairs."""
    is_clique = np.ones(len(sets.start) - 1, np.bool_)
    _find_cliques(stars, sets, np.full(len(stars.degree), -1), is_clique)
    return is_clique


def _levels(stars: Stars, proposal: Proposal | Weighing) -> Ints:
    level: Ints = stars.degree[proposal.vertex] - np.repeat(proposal.degree, np.diff(proposal.start))
    if ((level < 0) | (level >= stars.top[proposal.vertex])).any():
        raise InternalError("a cut was proposed on a level that is not tracked")
    return level


@compiled
def _find_cliques(stars: Stars, sets: Members, last_set: Ints, is_clique: Flags) -> None:
    for i in range(len(is_clique)):
        members = sets.vertex[sets.start[i] : sets.start[i + 1]]
        for v in members:
            last_set[v] = i
        for v in members:
            inside = 0
            for u in stars.neighbour[stars.start[v] : stars.start[v + 1]]:
                inside += last_set[u] == i
            is_clique[i] &= inside == len(members) - 1


@compiled
def _weigh_clusters(
    stars: Stars, weighing: Weighing, place: Ints, cluster: Cluster, stack: Stack, heaviest: Ints
) -> bool:
    """Find the heaviest set of each cluster. False if one is too large or too hard, or no set of weights."""
    for cut in range(len(heaviest)):
        first, end = weighing.start[cut], weighing.start[cut + 1]
        members = weighing.vertex[first:end]
        for i, v in enumerate(members):
            if i == MAX_BITS or place[v] >= 0 or not 0 < weighing.weight[first + i] < 2**40:
                return False
            place[v] = i
        for i, v in enumerate(members):
            cluster.weight[i] = weighing.weight[first + i]
            cluster.room[i] = stars.degree[v] - weighing.degree[cut]
            cluster.near[i] = 0
            for u in stars.neighbour[stars.start[v] : stars.start[v + 1]]:
                cluster.near[i] |= 1 << place[u] if place[u] >= 0 else 0
        heaviest[cut], _, nodes = heaviest_set(cluster, len(members), stack, 1, _MOST_NODES)
        if nodes == 0:
            return False
        for v in members:
            place[v] = -1
    return True


@compiled
def _write_rows(stars: Stars, cuts: Cuts, last_cut: Ints, rows: Rows) -> None:
    """Fill in the entries and coefficients. Only a member of a clique has a slope."""
    k = 0
    for cut in range(len(cuts.start) - 1):
        first, end = cuts.start[cut], cuts.start[cut + 1]
        for v in cuts.vertex[first:end]:
            last_cut[v] = cut
        for member in range(first, end):
            v = cuts.vertex[member]
            at_level = stars.base[v] + cuts.level[member] * (stars.degree[v] + 1)
            rows.entry[k], rows.coefficient[k] = at_level, cuts.height[member]
            k += 1
            for i in range(stars.degree[v] if cuts.slope[member] > 0 else 0):
                if last_cut[stars.neighbour[stars.start[v] + i]] == cut:
                    rows.entry[k], rows.coefficient[k] = at_level + 1 + i, -cuts.slope[member]
                    k += 1
