"""Clique cuts: the paper's counting argument for complete graphs, applied to any clique.

Let t vertices of a clique end with degree d. All edges among them are deleted, so each loses j >= t - 1
edges inside the clique, and the sum of 1 / (1 + j) over them is at most 1. A cut replaces each term by
something linear and no larger: the constant 1 / (1 + level), as j is at most the level, or the line
through the points j = k - 1 and j = k, which lies below the convex 1 / (1 + j) at every whole number.
"""

from typing import NamedTuple

import numpy as np

from irregulator.core.compiled import compiled, inlined
from irregulator.core.graph import Flags, Ints
from irregulator.engines.prices.rows import Rows
from irregulator.engines.prices.stars import Floats, Stars, offsets

_LEAST_CHANCE = 0.02
_LEAST_VIOLATION = 0.02
_LARGEST = 128
# A line costs a coefficient for each edge, so it must beat the constant by this much.
_LINE_MARGIN = 0.02


class Cliques(NamedTuple):
    """Cut c has the members start[c] .. start[c + 1] - 1, each worth height - slope * j at its level."""

    start: Ints
    vertex: Ints
    level: Ints
    height: Floats
    slope: Floats

    @classmethod
    def with_room(cls, members: int) -> "Cliques":
        start, vertex, level = (np.zeros(size, np.int64) for size in (members // 3 + 1, members, members))
        return cls(start, vertex, level, np.zeros(members), np.zeros(members))

    def select(self, chosen: Flags) -> "Cliques":
        sizes = np.diff(self.start[: len(chosen) + 1])
        members = np.flatnonzero(np.repeat(chosen, sizes))
        start = offsets(sizes[chosen])
        return Cliques(
            start, self.vertex[members], self.level[members], self.height[members], self.slope[members]
        )

    def then(self, other: "Cliques") -> "Cliques":
        start = np.concatenate((self.start[:-1], other.start + self.start[-1]))
        return Cliques(start, *(np.concatenate(pair) for pair in zip(self[1:], other[1:], strict=True)))

    def fingerprints(self) -> Ints:
        """A hash of each cut. A collision only drops a cut."""
        mixed = self.vertex * 1_000_003 + self.level * 1009 + (self.slope * 1e3).astype(np.int64) * 2**40
        for _ in range(2):
            mixed = (mixed ^ mixed >> 29) * 0x2545F4914F6CDD1D
        return np.diff(offsets(mixed)[self.start])

    def rows(self, stars: Stars) -> Rows:
        sizes = np.diff(self.start)
        lengths = 1 + np.where(self.slope > 0, np.repeat(sizes, sizes) - 1, 0)
        start = offsets(lengths)[self.start]
        rows = Rows(
            start, np.empty(start[-1], np.uint32), np.empty(start[-1]), np.zeros(len(sizes), np.bool_)
        )
        _write_rows(stars, self, np.full(len(stars.degree), -1), rows)
        return rows


@compiled
def _write_rows(stars: Stars, cliques: Cliques, member_of: Ints, rows: Rows) -> None:
    k = 0
    for cut in range(len(cliques.start) - 1):
        for member in range(cliques.start[cut], cliques.start[cut + 1]):
            member_of[cliques.vertex[member]] = cut
        for member in range(cliques.start[cut], cliques.start[cut + 1]):
            v = cliques.vertex[member]
            row = stars.base[v] + cliques.level[member] * (stars.degree[v] + 1)
            rows.entry[k], rows.coefficient[k] = row, cliques.height[member]
            k += 1
            for i in range(stars.degree[v] if cliques.slope[member] > 0 else 0):
                if member_of[stars.neighbour[stars.start[v] + i]] == cut:
                    rows.entry[k], rows.coefficient[k] = row + 1 + i, -cliques.slope[member]
                    k += 1


class _Growth(NamedTuple):
    """A clique being grown. For each candidate: its chance of the degree, its own lost edges into the
    clique, and what the members would lose to it, both weighted by chance."""

    candidate: Ints
    member: Ints
    seen: Ints
    chance: Floats
    lost: Floats
    harm: Floats


@inlined
def _worth(level: int, chance: float, lost: float) -> tuple[float, float]:
    """The height and slope that make a member count most."""
    k = min(int(lost / chance) + 1, level)
    if k and (2 * k - lost / chance) / (k * (k + 1)) > 1 / (1 + level) + _LINE_MARGIN:
        return 2 / (k + 1), 1 / (k * (k + 1))
    return 1 / (1 + level), 0.0


@inlined
def _admit(stars: Stars, chance: Floats, degree: int, v: int, size: int, grown: _Growth) -> int:
    """Add v as member number `size`, and return the best candidate that is adjacent to all members."""
    row = stars.base[v] + (stars.degree[v] - degree) * (stars.degree[v] + 1)
    grown.member[size], grown.seen[v] = v, -1
    slope = _worth(stars.degree[v] - degree, grown.chance[v], grown.lost[v])[1]
    best, best_gain = -1, 0.0
    for slot in range(stars.start[v], stars.start[v + 1]):
        u = stars.neighbour[slot]
        level = stars.degree[u] - degree
        if grown.seen[u] != size and grown.seen[u] != -1:
            continue
        own = chance[row + 1 + slot - stars.start[v]] if stars.degree[v] > degree else 0.0
        if grown.seen[u] == size:
            grown.seen[u] += 1
            grown.harm[u] += slope * own
        if level > 0:
            grown.lost[u] += chance[
                stars.base[u] + level * (stars.degree[u] + 1) + 1 + stars.mate[slot] - stars.start[u]
            ]
        if grown.seen[u] > 0:
            height, fall = _worth(level, grown.chance[u], grown.lost[u])
            gain = height * grown.chance[u] - fall * grown.lost[u] - grown.harm[u]
            if gain > best_gain:
                best, best_gain = u, gain
    return best


@compiled
def _separate(stars: Stars, chance: Floats, grown: _Growth, found: Cliques) -> int:
    """Grow one clique greedily from each likely (vertex, degree), and keep the violated ones."""
    cuts = 0
    for v in range(len(stars.degree)):
        for degree in range(stars.degree[v], stars.degree[v] - stars.top[v], -1):
            count = 0
            for slot in range(stars.start[v] - 1, stars.start[v + 1]):
                u = v if slot < stars.start[v] else stars.neighbour[slot]
                level = stars.degree[u] - degree
                if (
                    0 <= level < stars.top[u]
                    and chance[stars.base[u] + level * (stars.degree[u] + 1)] > _LEAST_CHANCE
                ):
                    grown.chance[u] = chance[stars.base[u] + level * (stars.degree[u] + 1)]
                    grown.candidate[count], grown.seen[u], grown.lost[u], grown.harm[u] = u, 0, 0.0, 0.0
                    count += 1
                elif u == v:
                    break
            size, newcomer = 0, v if count >= 3 else -1
            while newcomer >= 0 and size < _LARGEST:
                newcomer = _admit(stars, chance, degree, newcomer, size, grown)
                size += 1
            for i in range(count):
                grown.seen[grown.candidate[i]] = -2
            first, total = found.start[cuts], 0.0
            if size < 3 or first + size > len(found.vertex):
                continue
            for i in range(size):
                u = grown.member[i]
                height, slope = _worth(stars.degree[u] - degree, grown.chance[u], grown.lost[u])
                found.vertex[first + i], found.level[first + i] = u, stars.degree[u] - degree
                found.height[first + i], found.slope[first + i] = height, slope
                total += height * grown.chance[u] - slope * grown.lost[u]
            if total > 1 + _LEAST_VIOLATION:
                cuts += 1
                found.start[cuts] = first + size
    return cuts


def violated(stars: Stars, chance: Floats, known: Cliques) -> Cliques:
    """Cuts that these probabilities violate and that are not among the known ones."""
    n = len(stars.degree)
    grown = _Growth(np.zeros(n, np.int64), np.zeros(n, np.int64), np.full(n, -2), *np.zeros((3, n)))
    found = Cliques.with_room(len(chance) + 1000)
    found = found.select(np.ones(_separate(stars, chance, grown, found), np.bool_))
    prints = found.fingerprints()
    is_new = np.zeros(len(prints), np.bool_)
    is_new[np.unique(prints, return_index=True)[1]] = True
    return found.select(is_new & ~np.isin(prints, known.fingerprints()))
