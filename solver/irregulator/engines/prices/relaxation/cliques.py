"""Cuts on one degree. A *clique cut* is the paper's counting argument for complete graphs, on any clique.

Let t vertices of a clique end with degree d. All edges among them are deleted, so each loses j >= t - 1 edges
inside the clique, and the sum of 1 / (1 + j) over them is at most 1. A cut replaces each term by something
linear and no larger: the constant 1 / (1 + level), as j is at most the level, or the secant through j = k - 1
and j = k, which lies below the convex 1 / (1 + j) at every whole number.

A *local cut* is on any small cluster of vertices, with any weights. Those that end with degree d weigh no
more than the heaviest set that can, which an exact search finds.

The paper is Bensmail, Catherinot, Fioravantes, Marcille and Oijid, "Graph Irregularity via Edge Deletions".
Local cuts follow Applegate, Bixby, Chvátal and Cook, "TSP cuts which do not conform to the template paradigm"
(2001).
"""

import numpy as np

from irregulator.core.compiled import compiled
from irregulator.core.compiled.bits import MAX_BITS
from irregulator.core.errors import InternalError
from irregulator.core.graph import Flags, Floats, Ints
from irregulator.engines.prices.ragged import all_of
from irregulator.engines.prices.relaxation.clusters import ClusterStack, VertexCluster, heaviest_set
from irregulator.engines.prices.relaxation.cut_factors import CutFactors, require_well_formed
from irregulator.engines.prices.relaxation.cuts import Cuts
from irregulator.engines.prices.relaxation.factors import Members, Paid
from irregulator.engines.prices.relaxation.stars import Solution, Stars
from irregulator.engines.prices.steering.ascent.clique_separation import Proposal, violated
from irregulator.engines.prices.steering.ascent.local_separation import Weighing

# Far more than a search on any cluster that was worth proposing takes.
_MOST_NODES = 1_000_000
# A height of 1 as a whole weight. The weights of a full cluster add up within 64 bits.
_ONE = 2**50
# Heights are rounded quotients, so a cut may be over by this share: far less than `round_up` forgives.
_ROUNDING = 2.0**-40


def clique_cuts(stars: Stars, proposal: Proposal) -> Cuts:
    """Give the members of these cliques the heights and slopes of their secants."""
    cuts = Cuts.of(stars, proposal.start, proposal.vertex, proposal.degree, np.zeros(len(proposal.vertex)))
    k = np.maximum(proposal.secant, 1)
    has_secant = proposal.secant > 0
    height = np.where(has_secant, 2 / (k + 1), 1 / (1 + cuts.level))
    return cuts._replace(height=height, slope=has_secant / (k * (k + 1)) * (cuts.level > 0))


def local_cuts(stars: Stars, weighing: Weighing) -> Cuts:
    """Scale the weights of each cluster so that its heaviest possible set is worth 1."""
    cuts = Cuts.of(stars, weighing.start, weighing.vertex, weighing.degree, np.zeros(len(weighing.weight)))
    require_well_formed(stars, cuts)
    heaviest = _heaviest(stars, cuts, weighing.weight, 1)
    if (heaviest < 0).any():
        raise InternalError("a local cut was proposed that cannot be proved")
    return cuts._replace(height=weighing.weight / np.repeat(heaviest, np.diff(cuts.start)))


class Cliques(CutFactors):
    """Clique cuts and local cuts."""

    name = "cliques"
    technique = "cliques"

    def find(self, marginal: Floats) -> Cuts:
        return clique_cuts(self.stars, violated(self.stars, marginal, secants=True))

    def holds(self, cuts: Cuts) -> Flags:
        """Prove each cut by counting in a clique if that can be done, and else by its heaviest set."""
        is_low = np.ones(len(cuts.vertex), np.bool_)
        _find_low_members(cuts, is_low)
        holds = all_of(cuts.start, is_low) & are_cliques(self.stars, Members(cuts.start, cuts.vertex))
        if not holds.all():
            # Slopes only lower a member's worth, so they are left out.
            others = cuts.select(np.flatnonzero(~holds))
            most = int(_ONE * (1 + _ROUNDING))
            weight = np.ceil(others.height * _ONE).astype(np.int64)
            holds[~holds] = _heaviest(self.stars, others, weight, most) == most
        return holds

    def unswept(self) -> Members:
        return self.members().select(np.flatnonzero((self.multiplier > 0) & ~self.is_clique()))

    def is_clique(self) -> Flags:
        """For each cut, whether its members are adjacent in pairs."""
        return are_cliques(self.stars, self.members())

    def slope_prices(self) -> Floats:
        """For each entry, the slopes of the cuts that hold it, times their multipliers."""
        slopes = np.maximum(-self.rows.coefficient, 0) * np.repeat(self.multiplier, np.diff(self.rows.start))
        return np.bincount(self.rows.entry, slopes, self.stars.base[-1]).astype(np.float64)

    def paid(self, solution: Solution, truth: Flags) -> list[Paid]:
        """What an irregulator pays in each cut and on each deleted edge, as `windows.terms` splits it."""
        stars = self.stars
        cuts = self.cuts
        count = len(self.multiplier)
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

    @property
    def _prefix(self) -> str:
        return "cut"


def are_cliques(stars: Stars, sets: Members) -> Flags:
    """For each set of vertices, whether they are distinct and adjacent in pairs."""
    is_clique = np.ones(len(sets.start) - 1, np.bool_)
    _find_cliques(stars, sets, np.full(len(stars.degree), -1), is_clique)
    return is_clique


def _heaviest(stars: Stars, cuts: Cuts, weight: Ints, least: int) -> Ints:
    """For each cut, the weight of its heaviest possible set but at least `least`, or -1 if it is unknown."""
    heaviest = np.full(len(cuts.start) - 1, -1)
    if ((weight >= 0) & (weight <= _ONE)).all():
        place = np.full(len(stars.degree), -1)
        _weigh_clusters(
            stars, cuts, weight, least, place, VertexCluster.empty(), ClusterStack.empty(), heaviest
        )
    return heaviest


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
def _find_low_members(cuts: Cuts, is_low: Flags) -> None:
    """Say for each member whether it is worth at most 1 / (1 + j), for any j edges that it can lose."""
    for member in range(len(is_low)):
        for j in range(cuts.level[member] + 1):
            is_low[member] &= (cuts.height[member] - cuts.slope[member] * j) * (1 + j) <= 1 + _ROUNDING


@compiled
def _weigh_clusters(
    stars: Stars,
    cuts: Cuts,
    weight: Ints,
    least: int,
    place: Ints,
    cluster: VertexCluster,
    stack: ClusterStack,
    heaviest: Ints,
) -> None:
    """Fill in `heaviest` for each cut that is neither too large nor too hard."""
    for cut in range(len(heaviest)):
        first = cuts.start[cut]
        members = cuts.vertex[first : cuts.start[cut + 1]]
        if len(members) > MAX_BITS:
            continue
        for i, v in enumerate(members):
            place[v] = i
        for i, v in enumerate(members):
            cluster.weight[i] = weight[first + i]
            cluster.room[i] = cuts.level[first + i]
            cluster.near[i] = 0
            for u in stars.neighbour[stars.start[v] : stars.start[v + 1]]:
                cluster.near[i] |= 1 << place[u] if place[u] >= 0 else 0
        found, _, nodes = heaviest_set(cluster, len(members), stack, least, _MOST_NODES)
        if nodes > 0:
            heaviest[cut] = found
        for v in members:
            place[v] = -1
