"""A graph in the order of the sweeps, and where each number of a search node is kept."""

from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from irregulator.core.compiled import inlined, subroutine
from irregulator.core.graph import Ints, IntTable

UNIT = 256
"""The cost of one lost edge at one vertex. All costs are 16-bit integers."""
MOST_LEVEL = 14
"""The losses that a vertex may still have are a set of bits in one such integer."""
# A star's prices add up to no more than this, so that none of its sums overflows.
_STAR_LIMIT = 6000
# Larger prices were measured to prove no more.
_PRICE_LIMIT = 3 * UNIT

# The rows of a node: two for each vertex, and then three for each edge. `passing` says what they hold.
LEVELS, COUNTED = range(VERTEX_ROWS := 2)
BEST, SECOND, BEST_DEGREE = range(EDGE_ROWS := 3)

# A vertex's slots run from `first` to `end`, and those before `split` lead to earlier vertices. `forward` and
# `backward` are the shares, in 65,536ths, that it hands to each later and to each earlier neighbour.
STAR = np.dtype([(name, np.int64) for name in ("first", "split", "end", "forward", "backward")], align=True)
SLOT = np.dtype([(name, np.int64) for name in ("neighbour", "row")], align=True)
SIZES = np.dtype([(name, np.int64) for name in ("vertices", "edges", "degree", "limit")], align=True)


class Layout(NamedTuple):
    """A graph whose vertices are numbered by their place in a sweep. `space` is work space.

    `sizes` has the numbers of vertices and edges, the largest degree, and the limit on a price.
    """

    sizes: Annotated[NDArray[Any], SIZES]
    star: Annotated[NDArray[Any], STAR]
    slot: Annotated[NDArray[Any], SLOT]
    ends: IntTable
    space: IntTable

    @classmethod
    def for_up_to(cls, n: int, m: int) -> "Layout":
        ends = np.zeros((m, 2), np.int64)
        space = np.zeros((6, max(n + 1, 2 * m)), np.int64)
        return cls(np.zeros(1, SIZES), np.zeros(n, STAR), np.zeros(2 * m, SLOT), ends, space)


@subroutine
def lay_out(layout: Layout, n: int, m: int) -> None:
    """Take the graph whose edges are the first m rows of `ends`, and renumber those."""
    ends = layout.ends
    space = layout.space
    star = layout.star
    start = space[0]
    halves = space[1]
    order = space[2]
    place = space[3]
    for v in range(n + 1):
        start[v] = 0
    for e in range(m):
        start[ends[e, 0]] += 1
        start[ends[e, 1]] += 1
    most = 1
    for v in range(n):
        most = max(most, start[v])
    for v in range(n):
        start[v + 1] += start[v]
    for half in range(2 * m):
        v = ends[half >> 1, half & 1]
        start[v] -= 1
        halves[start[v]] = half
    _order(ends, start, halves, order, place, space[4, :n])
    first = 0
    for p in range(n):
        star[p]["first"] = star[p]["end"] = first
        first += start[order[p] + 1] - start[order[p]]
    for p in range(n):
        star[p]["split"] = star[p]["end"]
        for half in halves[start[order[p]] : start[order[p] + 1]]:
            other = star[place[ends[half >> 1, ~half & 1]]]
            slot = layout.slot[other["end"]]
            slot["neighbour"] = p
            slot["row"] = VERTEX_ROWS * n + EDGE_ROWS * (half >> 1)
            other["end"] += 1
    for p in range(n):
        earlier, later = star[p]["split"] - star[p]["first"], star[p]["end"] - star[p]["split"]
        star[p]["forward"], star[p]["backward"] = _share(later, earlier), _share(earlier, later)
    for e in range(m):
        ends[e, 0], ends[e, 1] = place[ends[e, 0]], place[ends[e, 1]]
    sizes = layout.sizes[0]
    sizes["vertices"] = n
    sizes["edges"] = m
    sizes["degree"] = most
    sizes["limit"] = min(_PRICE_LIMIT, _STAR_LIMIT // most)


@inlined
def _order(ends: IntTable, start: Ints, halves: Ints, order: Ints, place: Ints, key: Ints) -> None:
    """Order the vertices: next comes one with most placed neighbours, and of those the latest to get one.

    That makes long monotone paths, along which one sweep carries news all the way.
    """
    n = len(key)
    for v in range(n):
        key[v] = v
    for p in range(n):
        best = -1
        for v in range(n):
            best = max(best, key[v])
        chosen = best & 0xFFFF
        order[p] = chosen
        place[chosen] = p
        key[chosen] = -(1 << 62)
        for half in halves[start[chosen] : start[chosen + 1]]:
            v = ends[half >> 1, ~half & 1]
            key[v] = ((key[v] >> 32) + 1) << 32 | p << 16 | v


@inlined
def _share(ahead: int, behind: int) -> int:
    """The share, in 65,536ths, that a vertex hands to each neighbour ahead.

    The shares must add up to at most 1. Keeping a part back where paths merge converges faster.
    """
    return int(np.float32(2 * 65535) / np.float32(max(2, 2 * ahead + max(0, behind - ahead))))
