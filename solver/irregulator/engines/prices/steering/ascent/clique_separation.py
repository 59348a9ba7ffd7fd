"""A greedy search for clique cuts that the marginals violate."""

from typing import NamedTuple

import numpy as np

from irregulator.core.compiled import compiled, inlined
from irregulator.core.graph import Flags, Floats, Ints
from irregulator.engines.prices.relaxation.stars import Stars
from irregulator.engines.prices.steering.ascent.parameters import SEPARATION

# Marks in `_CliqueGrowth.adjacent`.
_MEMBER, _NO_CANDIDATE = -1, -2


class Proposal(NamedTuple):
    """Cliques, the degree that each is about, and for each member the k of its secant, or 0 for none."""

    start: Ints
    degree: Ints
    vertex: Ints
    secant: Ints

    @classmethod
    def with_room(cls, members: int) -> "Proposal":
        return cls(*(np.zeros(size, np.int64) for size in (members // 3 + 1, members // 3, members, members)))


class _CliqueGrowth(NamedTuple):
    """A clique being grown. By vertex: how many members it is adjacent to, its marginal of the degree, the
    edges into the clique that it loses, and the worth that the members lose to it, both in expectation.

    By entry, `is_cut` marks the levels that are in a large clique already, and start no other.
    """

    candidate: Ints
    member: Ints
    adjacent: Ints
    marginal: Floats
    lost: Floats
    harm: Floats
    is_cut: Flags
    secants: bool


def violated(stars: Stars, marginal: Floats, *, secants: bool) -> Proposal:
    """Find cliques whose cuts the marginals violate, with or without secants."""
    n = len(stars.degree)
    growth = _CliqueGrowth(
        np.zeros(n, np.int64),
        np.zeros(n, np.int64),
        np.full(n, _NO_CANDIDATE),
        np.zeros(n),
        np.zeros(n),
        np.zeros(n),
        np.zeros(len(marginal), np.bool_),
        secants,
    )
    # As many members as there are entries, so that the cuts at most double the cost of a step.
    found = Proposal.with_room(len(marginal) + 1000)
    count = _separate(stars, marginal, growth, found)
    end = found.start[count]
    return Proposal(found.start[: count + 1], found.degree[:count], found.vertex[:end], found.secant[:end])


@inlined
def _best_secant(growth: _CliqueGrowth, v: int, level: int) -> tuple[int, float, float]:
    """The k that makes a member count most, the member's worth with it, and its slope."""
    marginal = growth.marginal[v]
    lost = growth.lost[v]
    k = min(int(lost / marginal) + 1, level) * growth.secants
    if k and (2 * k - lost / marginal) / (k * (k + 1)) > 1 / (1 + level) + SEPARATION.secant_margin:
        return k, (2 * k * marginal - lost) / (k * (k + 1)), 1 / (k * (k + 1))
    return 0, marginal / (1 + level), 0.0


@inlined
def _admit(stars: Stars, marginal: Floats, degree: int, v: int, size: int, growth: _CliqueGrowth) -> int:
    """Add v as member number `size`, and return the best candidate that is adjacent to all members."""
    own_level = stars.degree[v] - degree
    own = marginal[stars.base[v] + own_level * (stars.degree[v] + 1) + 1 :]
    growth.member[size] = v
    growth.adjacent[v] = _MEMBER
    slope = _best_secant(growth, v, own_level)[2]
    best, best_gain = -1, 0.0
    for slot in range(stars.start[v], stars.start[v + 1]):
        u = stars.neighbour[slot]
        if growth.adjacent[u] != size and growth.adjacent[u] != _MEMBER:
            continue
        level = stars.degree[u] - degree
        column = 1 + stars.mate[slot] - stars.start[u]
        if level > 0:
            growth.lost[u] += marginal[stars.base[u] + level * (stars.degree[u] + 1) + column]
        if growth.adjacent[u] == size:
            growth.adjacent[u] += 1
            growth.harm[u] += slope * own[slot - stars.start[v]]
            gain = _best_secant(growth, u, level)[1] - growth.harm[u]
            if gain > best_gain:
                best, best_gain = u, gain
    return best


@inlined
def _list_candidates(stars: Stars, marginal: Floats, degree: int, v: int, growth: _CliqueGrowth) -> int:
    """List and count v and its neighbours that are likely to have this degree; none unless v is."""
    count = 0
    for slot in range(stars.start[v] - 1, stars.start[v + 1]):
        u = v if slot < stars.start[v] else stars.neighbour[slot]
        level = stars.degree[u] - degree
        own = marginal[stars.base[u] + level * (stars.degree[u] + 1)] if 0 <= level < stars.top[u] else 0.0
        if own > (SEPARATION.least_marginal if growth.secants else SEPARATION.least_counted_marginal):
            growth.candidate[count] = u
            growth.marginal[u] = own
            growth.adjacent[u] = 0
            growth.lost[u] = 0.0
            growth.harm[u] = 0.0
            count += 1
        elif u == v:
            break
    return count


@compiled
def _separate(stars: Stars, marginal: Floats, growth: _CliqueGrowth, found: Proposal) -> int:
    """Grow one clique from each likely (vertex, degree), keep the violated ones, and count them."""
    cuts = 0
    for v in range(len(stars.degree)):
        for degree in range(stars.degree[v], stars.degree[v] - stars.top[v], -1):
            if growth.is_cut[stars.base[v] + (stars.degree[v] - degree) * (stars.degree[v] + 1)]:
                continue
            count = _list_candidates(stars, marginal, degree, v, growth)
            size = 0
            newcomer = v if count >= 3 else -1
            while newcomer >= 0 and size < SEPARATION.largest_clique:
                newcomer = _admit(stars, marginal, degree, newcomer, size, growth)
                size += 1
            for u in growth.candidate[:count]:
                growth.adjacent[u] = _NO_CANDIDATE
            first = found.start[cuts]
            total = 0.0
            if size < 3 or first + size > len(found.vertex):
                continue
            for i in range(size):
                u = found.vertex[first + i] = growth.member[i]
                found.secant[first + i], worth, _ = _best_secant(growth, u, stars.degree[u] - degree)
                total += worth
                growth.is_cut[stars.base[u] + (stars.degree[u] - degree) * (stars.degree[u] + 1)] |= (
                    size >= SEPARATION.repeating_clique
                )
            if total > 1 + SEPARATION.least_violation:
                found.degree[cuts] = degree
                found.start[cuts + 1] = first + size
                cuts += 1
    return cuts
