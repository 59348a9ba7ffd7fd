"""The search for local cuts, after Applegate, Bixby, Chvátal and Cook, "TSP cuts which do not conform to the
template paradigm" (2001).

A cluster of vertices that compete for one degree is grown around a seed. A small linear programme then covers
their marginals with as little as possible of the sets that can end with that degree. If that takes more than
one set in all, its dual values are the weights of a violated cut. Further vertices are lifted into it.
"""

from typing import Annotated, NamedTuple

import numpy as np

from irregulator.core.compiled import compiled, inlined, subroutine
from irregulator.core.compiled.bits import MAX_BITS
from irregulator.core.graph import Flags, Floats, Ints
from irregulator.engines.prices.relaxation.clusters import ClusterStack, VertexCluster, heaviest_set
from irregulator.engines.prices.relaxation.stars import Stars
from irregulator.engines.prices.steering.ascent.parameters import LocalCutParameters

# Dual values are fractions with small denominators, nearly all of which divide this.
_ONE = 55440
# Far above the rounding errors of some hundred pivots.
_EPSILON = 1e-9
# Measured: one node of a search with its share of the pivots, and one look at a neighbour.
_SECONDS_PER_NODE, _SECONDS_PER_SLOT = 5e-8, 4e-9


class Weighing(NamedTuple):
    """Clusters, the degree that each is about, and a positive whole weight for each member."""

    start: Ints
    degree: Ints
    vertex: Ints
    weight: Ints


class _ClusterGrowth(NamedTuple):
    """A cluster being grown. `counts` holds the numbers of members, of candidates, of nodes and of slots.

    By vertex: its place among the members or -1, its marginal of the degree or -1 if it is no candidate, and
    the sum of that marginal over the members next to it. By entry, `is_served` marks the levels that seed no
    further cluster.
    """

    cluster: VertexCluster
    member: Ints
    candidate: Ints
    place: Ints
    marginal: Floats
    pull: Floats
    is_served: Flags
    counts: Ints


_MEMBERS, _CANDIDATES, _NODES, _SLOTS = range(4)


class _Simplex(NamedTuple):
    """The inverse of the basis, how much of each basic set is used, and the entering column."""

    inverse: Annotated[Floats, 2]
    amount: Floats
    column: Floats
    stack: ClusterStack


def violated_locally(
    stars: Stars, marginal: Floats, parameters: LocalCutParameters
) -> tuple[Weighing, float]:
    """Find local cuts that the marginals violate, and return them with the nominal seconds that it took."""
    n = len(stars.degree)
    growth = _ClusterGrowth(
        VertexCluster.empty(),
        np.zeros(MAX_BITS, np.int64),
        np.zeros(n, np.int64),
        np.full(n, -1),
        np.full(n, -1.0),
        np.zeros(n),
        np.zeros(len(marginal), np.bool_),
        np.zeros(4, np.int64),
    )
    simplex = _Simplex(
        np.zeros((MAX_BITS, MAX_BITS)), np.zeros(MAX_BITS), np.zeros(MAX_BITS), ClusterStack.empty()
    )
    # As many members as there are entries, so that the cuts at most double the cost of a step.
    room = len(marginal) + 1000
    found = Weighing(*(np.zeros(size, np.int64) for size in (room + 1, room, room, room)))
    cuts = _separate(stars, marginal, parameters, growth, simplex, found)
    end = found.start[cuts]
    seconds = _SECONDS_PER_NODE * growth.counts[_NODES] + _SECONDS_PER_SLOT * growth.counts[_SLOTS]
    return Weighing(
        found.start[: cuts + 1], found.degree[:cuts], found.vertex[:end], found.weight[:end]
    ), seconds


@inlined
def _entry(stars: Stars, v: int, degree: int) -> int:
    return int(stars.base[v] + (stars.degree[v] - degree) * (stars.degree[v] + 1))


@subroutine
def _admit(
    stars: Stars, marginal: Floats, least_degree: int, degree: int, v: int, growth: _ClusterGrowth
) -> None:
    """Make v a member of no weight, and its neighbours that track the degree candidates."""
    cluster = growth.cluster
    counts = growth.counts
    place = growth.place[v] = counts[_MEMBERS]
    counts[_MEMBERS] += 1
    counts[_SLOTS] += stars.degree[v] + counts[_CANDIDATES]
    growth.member[place] = v
    cluster.room[place] = stars.degree[v] - degree
    cluster.near[place] = cluster.weight[place] = 0
    for u in stars.neighbour[stars.start[v] : stars.start[v + 1]]:
        if growth.place[u] >= 0:
            cluster.near[place] |= 1 << growth.place[u]
            cluster.near[growth.place[u]] |= 1 << place
        elif 0 <= stars.degree[u] - degree < stars.top[u] and stars.degree[u] >= least_degree:
            if growth.marginal[u] < 0:
                growth.marginal[u] = max(marginal[_entry(stars, u, degree)], 0.0)
                growth.candidate[counts[_CANDIDATES]] = u
                counts[_CANDIDATES] += 1
            growth.pull[u] += growth.marginal[v]


@subroutine
def _best_candidate(growth: _ClusterGrowth, least_marginal: float, least_pull: float) -> int:
    """The candidate that is most likely and most bound to the members, or -1."""
    best, best_merit = -1, 0.0
    for u in growth.candidate[: growth.counts[_CANDIDATES]]:
        if growth.place[u] < 0 and growth.marginal[u] >= least_marginal and growth.pull[u] >= least_pull:
            merit = growth.pull[u] ** 2 * (growth.marginal[u] + _EPSILON)
            if merit > best_merit:
                best, best_merit = u, merit
    return best


@inlined
def _search(growth: _ClusterGrowth, simplex: _Simplex, weight: int, nodes: int) -> tuple[int, int, bool]:
    """Look for a set that is heavier than `weight`. Returns its weight, it, and whether the search ended."""
    weight, members, left = heaviest_set(
        growth.cluster, growth.counts[_MEMBERS], simplex.stack, weight, nodes
    )
    growth.counts[_NODES] += nodes - left + growth.counts[_MEMBERS]
    return weight, members, left > 0


@inlined
def _pivot(simplex: _Simplex, size: int, members: int) -> None:
    """Bring this set into the basis."""
    inverse, amount, column, _ = simplex
    leaving, step = 0, np.inf
    for i in range(size):
        column[i] = 0.0
        for j in range(size):
            column[i] += inverse[i, j] * (members >> j & 1)
        if column[i] > _EPSILON and amount[i] < step * column[i]:
            leaving, step = i, amount[i] / column[i]
    for j in range(size):
        inverse[leaving, j] /= column[leaving]
    for i in range(size):
        if i != leaving:
            amount[i] -= column[i] * step
            for j in range(size):
                inverse[i, j] -= column[i] * inverse[leaving, j]
    amount[leaving] = step


@subroutine
def _weigh(growth: _ClusterGrowth, simplex: _Simplex, parameters: LocalCutParameters) -> bool:
    """Give the members the weights of their most violated cut. False if there is none, or it is too hard."""
    size = growth.counts[_MEMBERS]
    weight = growth.cluster.weight
    for i in range(size):
        simplex.amount[i] = growth.marginal[growth.member[i]]
        for j in range(size):
            simplex.inverse[i, j] = i == j
    for _ in range(parameters.pivots_per_member * size):
        total = 0.0
        for j in range(size):
            total += simplex.amount[j]
            dual = 0.0
            for i in range(size):
                dual += simplex.inverse[i, j]
            weight[j] = int(dual * _ONE + 0.5)
        if total < 1 + parameters.least_violation:
            break
        # Rounding adds up to one unit for each member.
        _, members, has_ended = _search(growth, simplex, _ONE + size, parameters.greedy_nodes)
        if not (members or has_ended):
            _, members, has_ended = _search(growth, simplex, _ONE + size, parameters.most_nodes)
        if not members:
            return has_ended
        _pivot(simplex, size, members)
    return False


@inlined
def _lift(growth: _ClusterGrowth, simplex: _Simplex, nodes: int) -> None:
    """Give the newest member the greatest weight that keeps the cut valid.

    At a weight of `_ONE` it is in every set that is too heavy, so the excess of the heaviest must come off.
    """
    weight = growth.cluster.weight
    newest = growth.counts[_MEMBERS] - 1
    weight[newest] = _ONE
    heaviest, _, has_ended = _search(growth, simplex, _ONE, nodes)
    weight[newest] = 2 * _ONE - heaviest if has_ended else 0


@inlined
def _cut_around(
    stars: Stars,
    marginal: Floats,
    parameters: LocalCutParameters,
    seed: tuple[int, int],
    growth: _ClusterGrowth,
    simplex: _Simplex,
) -> bool:
    """Grow a cluster from a vertex and a degree, and say whether its weights now make a violated cut."""
    v, degree = seed
    counts = growth.counts
    mass = 0.0
    growth.marginal[v] = marginal[_entry(stars, v, degree)]
    growth.candidate[0] = v
    counts[_MEMBERS] = 0
    counts[_CANDIDATES] = 1
    while v >= 0 and counts[_MEMBERS] < parameters.most_members:
        _admit(stars, marginal, parameters.least_degree, degree, v, growth)
        mass += growth.marginal[v]
        v = _best_candidate(growth, parameters.least_marginal, parameters.cohesion * mass)
    is_in_large_clique = v >= 0 and growth.pull[v] > parameters.clique_cohesion * mass
    for u in growth.member[: counts[_MEMBERS] if is_in_large_clique else counts[_MEMBERS] // 2 + 1]:
        growth.is_served[_entry(stars, u, degree)] = True
    if is_in_large_clique or not _weigh(growth, simplex, parameters):
        return False
    while counts[_MEMBERS] < parameters.most_lifted:
        v = _best_candidate(growth, 0.0, parameters.lifting_cohesion * mass)
        if v < 0:
            break
        _admit(stars, marginal, parameters.least_degree, degree, v, growth)
        mass += growth.marginal[v]
        _lift(growth, simplex, parameters.most_nodes)
    return True


@compiled
def _separate(
    stars: Stars,
    marginal: Floats,
    parameters: LocalCutParameters,
    growth: _ClusterGrowth,
    simplex: _Simplex,
    found: Weighing,
) -> int:
    """Try one cluster around each undecided level that is not served yet, and count the cuts."""
    cuts = 0
    for v in range(len(stars.degree)):
        for level in range(stars.top[v] if stars.degree[v] >= parameters.least_degree else 0):
            degree = stars.degree[v] - level
            end = found.start[cuts]
            entry = _entry(stars, v, degree)
            is_undecided = parameters.least_seed < marginal[entry] < 1 - parameters.least_marginal
            if growth.is_served[entry] or not is_undecided or end + MAX_BITS > len(found.vertex):
                continue
            if _cut_around(stars, marginal, parameters, (v, degree), growth, simplex):
                for i in range(growth.counts[_MEMBERS]):
                    found.vertex[end] = growth.member[i]
                    found.weight[end] = growth.cluster.weight[i]
                    end += growth.cluster.weight[i] > 0
                found.degree[cuts] = degree
                cuts += 1
                found.start[cuts] = end
            for u in growth.candidate[: growth.counts[_CANDIDATES]]:
                growth.place[u] = -1
                growth.marginal[u] = -1.0
                growth.pull[u] = 0.0
    return cuts
