"""The search for short chordless cycles along which the marginals are undecided.

Adding such factors follows Sontag, Meltzer, Globerson, Jaakkola and Weiss, "Tightening LP relaxations for MAP
using message passing" (2008).
"""

from typing import NamedTuple

import numpy as np

from irregulator.core.compiled import compiled, inlined
from irregulator.core.graph import Flags, Floats, Ints
from irregulator.engines.prices.ragged import all_of, blocks, offsets
from irregulator.engines.prices.relaxation.factors import Members
from irregulator.engines.prices.relaxation.stars import Stars
from irregulator.engines.prices.steering.ascent.parameters import SEPARATION
from irregulator.engines.prices.steering.search_parameters import SEARCH


class _CycleSearch(NamedTuple):
    """The graph of the open edges, the cycles on each edge, and the state of a search from one root."""

    start: Ints
    neighbour: Ints
    edge: Ints
    cover: Ints
    shorter: Ints
    distance: Ints
    touching: Ints
    queue: Ints
    path: Ints
    cursor: Ints


def open_edges(stars: Stars, marginal: Floats) -> Flags:
    """Say for each slot whether the edge may or may not be deleted, or its ends compete for a degree.

    A hub's edges never are, since the search from each of its neighbours would scan them all. Nor are those
    of a vertex with one tracked level: it conflicts with nobody, and its prices must stay apart by edge.
    """
    u = stars.owners()
    v = stars.neighbour
    deleted = marginal[stars.deletion_entries()]
    contest = np.minimum(deleted, 1 - deleted)
    for level in range(min(stars.top.max(), SEPARATION.highest_cycle_top)):
        theirs = level + stars.degree[v] - stars.degree[u]
        slots = np.flatnonzero((level < stars.top[u]) & (theirs >= 0) & (theirs < stars.top[v]))
        mine = marginal[stars.level_entry(u[slots], level)]
        contest[slots] += np.minimum(mine, marginal[stars.level_entry(v[slots], theirs[slots])])
    is_fit = (stars.top > 1) & (stars.top <= SEPARATION.highest_cycle_top)
    is_fit &= stars.degree <= SEARCH.hub_degree
    is_open: Flags = (contest + contest[stars.mate] > 2 * SEPARATION.undecided) & is_fit[u] & is_fit[v]
    return is_open


def undecided_cycles(stars: Stars, marginal: Floats) -> Members:
    """Find cycles of open edges, shortest first, and each only where shorter ones leave an edge wanting."""
    slots = np.flatnonzero(open_edges(stars, marginal))
    n = len(stars.top)
    cover, shorter = np.zeros((2, len(stars.edge) // 2), np.int64)
    start = np.searchsorted(slots, stars.start)
    by_vertex = np.zeros((3, n), np.int64)
    search = _CycleSearch(
        start,
        stars.neighbour[slots],
        stars.edge[slots],
        cover,
        shorter,
        *by_vertex,
        *np.zeros((2, SEPARATION.longest_cycle + 1), np.int64),
    )
    _fill_cliques(search)
    room = np.empty(SEPARATION.most_cycles * len(slots) // 2, np.int64)
    lengths = []
    found = []
    for length in range(3, SEPARATION.longest_cycle + (len(slots) < 2 * SEPARATION.huge_edges)):
        shorter[:] = cover
        count = _find(search, length, room)
        lengths.append(np.full(count, length))
        found.append(room[: count * length].copy())
        if length == 3 and 3 * count >= len(slots) / 2:
            break  # Where triangles cover the edges, longer cycles only slow the ascent.
    return Members(np.append(0, np.cumsum(np.concatenate(lengths))), np.concatenate(found))


def further_cycles(stars: Stars, marginal: Floats, known: Members, cover: Ints) -> Members:
    """The undecided cycles that are new and touch an edge that wants one. `cover` is by edge."""
    found = undecided_cycles(stars, marginal)
    # A chordless cycle is given by its vertices, so the sum of their marks tells it from all others.
    mark = np.random.default_rng(0).integers(2**60, size=len(stars.top))
    new, old = (np.diff(offsets(mark[vertex])[start]) for start, vertex in (found, known))
    is_served = np.bincount(stars.owners(), cover[stars.edge] < SEPARATION.wanted_cycles) == 0
    chosen = np.flatnonzero(~np.isin(new, old) & ~all_of(found.start, is_served[found.vertex]))
    return Members(*blocks(found.start, chosen, found.vertex))


@inlined
def _measure_distances(search: _CycleSearch, root: int, radius: int) -> int:
    """Note 1 + the distance from the root through later vertices, up to `radius`, and count those."""
    search.queue[0] = root
    search.distance[root] = 1
    head = 0
    size = 1
    while head < size < SEPARATION.patience and search.distance[search.queue[head]] <= radius:
        v = search.queue[head]
        head += 1
        for slot in range(search.start[v], search.start[v + 1]):
            u = search.neighbour[slot]
            if (
                u > root
                and search.distance[u] == 0
                and search.cover[search.edge[slot]] < SEPARATION.most_cycles
            ):
                search.queue[size] = u
                search.distance[u] = search.distance[v] + 1
                size += 1
    return size


@inlined
def _touch(search: _CycleSearch, v: int, change: int) -> None:
    for u in search.neighbour[search.start[v] : search.start[v + 1]]:
        search.touching[u] += change


@inlined
def _take(search: _CycleSearch, length: int) -> bool:
    """Count the cycle in `path` on its edges, if one wants it and none is full."""
    fewest = SEPARATION.wanted_cycles
    fullest = 0
    for i in range(length):
        edge = search.edge[search.cursor[i] - 1]
        fewest = min(fewest, search.shorter[edge])
        fullest = max(fullest, search.cover[edge])
    if fewest == SEPARATION.wanted_cycles or fullest >= SEPARATION.most_cycles:
        return False
    for i in range(length):
        search.cover[search.edge[search.cursor[i] - 1]] += 1
    return True


@compiled
def _fill_cliques(search: _CycleSearch) -> None:
    """Let no cycle use an edge that is in too many triangles."""
    for v in range(len(search.distance)):
        _touch(search, v, 1)
        for slot in range(search.start[v], search.start[v + 1]):
            u = search.neighbour[slot]
            common = 0
            for w in search.neighbour[search.start[u] : search.start[u + 1]]:
                common += search.touching[w]
            if common >= SEPARATION.crowded_triangles:
                search.cover[search.edge[slot]] = SEPARATION.most_cycles
        _touch(search, v, -1)


@compiled
def _find(search: _CycleSearch, length: int, found: Ints) -> int:
    """List and count cycles of this length, depth first from each one's smallest vertex.

    `touching` counts a vertex's neighbours on the path.
    """
    path = search.path
    cursor = search.cursor
    count = 0
    wanting = False
    for edge in search.edge:
        wanting |= search.shorter[edge] < SEPARATION.wanted_cycles
    for root in range(len(search.distance) if wanting else 0):
        reached = _measure_distances(search, root, length // 2)
        path[0] = root
        cursor[0] = search.start[root]
        depth = 0
        steps = 0
        _touch(search, root, 1)
        while depth >= 0:
            v = path[depth]
            slot = cursor[depth]
            if slot == search.start[v + 1] or steps > SEPARATION.patience:
                _touch(search, v, -1)
                depth -= 1
                continue
            u = search.neighbour[slot]
            cursor[depth] = slot + 1
            steps += 1
            if depth == length - 1:
                if u == root and _take(search, length):
                    for i in range(length):
                        found[count * length + i] = path[i]
                    count += 1
            elif (
                1 < search.distance[u] <= length - depth
                and search.cover[search.edge[slot]] < SEPARATION.most_cycles
            ):
                is_last = depth == length - 2
                if (
                    search.touching[u] == 1 + is_last
                    and (u > path[1] or not is_last)
                    and (depth == 0 or u != path[depth - 1])
                ):
                    depth += 1
                    path[depth] = u
                    cursor[depth] = search.start[u]
                    _touch(search, u, 1)
        for v in search.queue[:reached]:
            search.distance[v] = 0
    return count
