"""The terms of cycles in a sweep, paid as their vertices open.

The opened vertices of a cycle, its *anchors*, have chosen their corners. Between two anchors lies a gap,
whose least cost depends only on their *ports*: DELETED_PORT, or the anchor's level if it keeps its edge into
the gap. A vertex that opens in a gap pays the rise in that least cost. So no payment is negative, and
together they are the cycle's term. Next to a relaxed anchor, nothing is paid.

A cycle counts if all its vertices in the window can be explicit. If it leaves the window it counts only when
the surroundings are pinned, and its other vertices are then anchors from the start, as in the incumbent.
"""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from irregulator.core.compiled import inlined, subroutine
from irregulator.core.compiled.lanes import LANES
from irregulator.core.graph import Flags, Floats, Ints, IntTable
from irregulator.engines.prices.ragged import offsets, spread
from irregulator.engines.prices.relaxation.cycle_lanes import level_price, price_count
from irregulator.engines.prices.relaxation.cycles import Corners, Cycles
from irregulator.engines.prices.relaxation.stars import INFINITE, Stars
from irregulator.engines.prices.windows.automaton import FREE, LEVEL_BITS, STATES, Openings, Scope
from irregulator.engines.prices.windows.explicit import explicit_level, may_be_explicit
from irregulator.engines.prices.windows.frontier import Frontier, state_in

DELETED_PORT = 2**LEVEL_BITS - 1
_PORTS = DELETED_PORT + 1
_CELLS = 4 * DELETED_PORT
_NOBODY = -1


class CycleTerms(NamedTuple):
    """The cycles' prices by corner. The corners at vertex v are at[start[v] : start[v + 1]]."""

    corners: Corners
    cycle: Ints
    first_price: Ints
    price: NDArray[np.float32]
    levels: Ints
    minimum: Floats
    start: Ints
    at: Ints

    @classmethod
    def of(cls, cycles: Cycles) -> "CycleTerms":
        corners = cycles.corners
        start = offsets(np.bincount(corners.vertex, minlength=len(cycles.stars.top)))
        prices = cycles.first_price(), cycles.multiplier.ravel(), cycles.levels, cycles.least
        return cls(corners, spread(np.diff(corners.start))[0], *prices, start, np.argsort(corners.vertex))


class Gaps(NamedTuple):
    """For each cycle that counts at the vertex being opened, the gap in which it lies.

    A *cell* is 4 * level + 2 * (it deletes the edge into it) + (it deletes the edge onward).

    Attributes
    ----------
    anchor, bit, port
        By side: the anchor, the bit of its edge into the gap, and its port. A fixed one is _NOBODY.
    cost
        By side, port and cell: the least cost of that side, with the vertex's own corner on the first.
    least
        By both ports: the least cost of the gap.
    cell
        By opening.
    """

    terms: CycleTerms
    counts: Flags
    anchor: IntTable
    bit: IntTable
    port: IntTable
    cost: Annotated[Floats, 4]
    least: Annotated[Floats, 3]
    cell: Annotated[NDArray[np.uint8], 2]
    path: Annotated[Floats, 2]

    @classmethod
    def of(cls, terms: CycleTerms) -> "Gaps":
        most = np.diff(terms.start).max()
        anchor, bit, port = np.zeros((3, most, 2), np.int64)
        cost = np.zeros((most, 2, _PORTS, _CELLS))
        least = np.zeros((most, _PORTS, _PORTS))
        counts = np.zeros(len(terms.levels), np.bool_)
        cell = np.zeros((most, STATES), np.uint8)
        return cls(terms, counts, anchor, bit, port, cost, least, cell, np.zeros((_PORTS + 1, _PORTS)))


@subroutine
def mark_cycles(stars: Stars, scope: Scope, gaps: Gaps, v: int, is_pinned: bool) -> bool:
    """Decide which cycles at a free vertex count, and return whether any does."""
    terms = gaps.terms
    any_counts = False
    for corner in terms.at[terms.start[v] : terms.start[v + 1]]:
        cycle = terms.cycle[corner]
        counts = True
        for u in terms.corners.vertex[terms.corners.start[cycle] : terms.corners.start[cycle + 1]]:
            counts &= (
                may_be_explicit(stars, u)
                if scope.role[u] == FREE
                else is_pinned and stars.top[u] < DELETED_PORT
            )
        gaps.counts[cycle] = counts
        any_counts |= counts
    return any_counts


@inlined
def _following(terms: CycleTerms, corner: int, step: int) -> int:
    first = terms.corners.start[terms.cycle[corner]]
    end = terms.corners.start[terms.cycle[corner] + 1]
    return int(first if corner + step == end else end - 1 if corner + step < first else corner + step)


@inlined
def _corner_cost(stars: Stars, terms: CycleTerms, corner: int, cell: int) -> float:
    v = terms.corners.vertex[corner]
    level = cell >> 2
    into = cell >> 1 & 1
    onward = cell & 1
    if level - into - onward > stars.degree[v] - 2 or (into + onward > level and level < stars.top[v]):
        return INFINITE
    price = terms.price[terms.first_price[corner] :]
    own = level_price(level) * LANES
    paid = np.float64(price[own])
    if into:
        paid += price[own + LANES]
    if onward:
        paid += price[own + 2 * LANES]
    if into and onward and level == 2:
        paid += price[(price_count(terms.levels[terms.cycle[corner]]) - 1) * LANES]
    return float(-paid)


@inlined
def _least_apart(stars: Stars, u: int, by_level: Floats, v: int, level: int) -> float:
    """Find the least of `by_level` over the levels of u that do not conflict with this level of v."""
    least = INFINITE
    clash = level + stars.degree[u] - stars.degree[v]
    for other in range(stars.top[u] + 1):
        if other != clash or other == stars.top[u] or level == stars.top[v]:
            least = min(least, by_level[other])
    return least


@subroutine
def _cross_gap(stars: Stars, terms: CycleTerms, first: int, last: int, path: Floats) -> None:
    """path[p, q] becomes the least cost of the corners between these two, if their ports are p and q."""
    spare = path[_PORTS]
    for port in range(_PORTS):
        u = terms.corners.vertex[first]
        value = path[port]
        corner = _following(terms, first, 1)
        for state in range(_PORTS):
            value[state] = 0.0 if state == port else INFINITE
        while port <= stars.top[u] or port == DELETED_PORT or corner != _following(terms, first, 1):
            v = terms.corners.vertex[corner]
            cut = value[DELETED_PORT]
            for level in range(stars.top[v] + 1):
                spare[level] = _least_apart(stars, u, value, v, level)
            if corner == last:
                for level in range(stars.top[v] + 1):
                    value[level] = spare[level]
                break
            value[DELETED_PORT] = INFINITE
            for level in range(stars.top[v] + 1):
                value[level] = INFINITE
                for cell in range(4 * level, 4 * level + 4):
                    state = DELETED_PORT if cell & 1 else level
                    before = cut if cell & 2 else spare[level]
                    value[state] = min(value[state], before + _corner_cost(stars, terms, corner, cell))
            u = v
            corner = _following(terms, corner, 1)


@inlined
def _find_anchor(
    stars: Stars, scope: Scope, frontier: Frontier, gaps: Gaps, gap: tuple[int, int], corner: int
) -> int:
    """Note the nearest anchor on this side, and return its corner, or `corner` if there is none."""
    corners = gaps.terms.corners
    step = 2 * gap[1] - 1
    other = _following(gaps.terms, corner, step)
    while scope.role[corners.vertex[other]] == FREE and not frontier.opened[corners.vertex[other]]:
        other = _following(gaps.terms, other, step)
    u = corners.vertex[other]
    slot = corners.into[other] if gap[1] else corners.onward[other]
    gaps.anchor[gap] = _NOBODY
    gaps.bit[gap] = frontier.bit[slot]
    gaps.port[gap] = 0
    if scope.role[u] != FREE:
        is_deleted = scope.incumbent.deleted[stars.edge[slot]]
        gaps.port[gap] = DELETED_PORT if is_deleted else min(scope.incumbent.loss[u], stars.top[u])
    elif other != corner:
        gaps.anchor[gap] = u
    return other


@subroutine
def list_gaps(stars: Stars, scope: Scope, frontier: Frontier, gaps: Gaps, v: int) -> int:
    """Fill in the tables for the vertex that has just entered the frontier, and return the number of gaps."""
    terms = gaps.terms
    path = gaps.path
    count = 0
    cells = 4 * (stars.top[v] + 1)
    for corner in terms.at[terms.start[v] : terms.start[v + 1]]:
        if not gaps.counts[terms.cycle[corner]]:
            continue
        before = _find_anchor(stars, scope, frontier, gaps, (count, 0), corner)
        after = _find_anchor(stars, scope, frontier, gaps, (count, 1), corner)
        cost, least = gaps.cost[count], gaps.least[count]
        for side in range(1 + (before != corner)):
            _cross_gap(stars, terms, corner if side else before, after if side else corner, path)
            for cell in range(cells):
                into = DELETED_PORT if cell & 2 else cell >> 2
                onward = DELETED_PORT if cell & 1 else cell >> 2
                own = _corner_cost(stars, terms, corner, cell)
                if before == corner:
                    cost[0, 0, cell] = own + path[onward, into]
                    cost[1, 0, cell] = 0.0
                for port in range(_PORTS if before != corner else 0):
                    cost[side, port, cell] = path[onward, port] if side else own + path[port, into]
        least[0, 0] = terms.minimum[terms.cycle[corner]]
        for p in range(_PORTS if before != corner else 0):
            for q in range(_PORTS):
                least[p, q] = INFINITE
                if (p == DELETED_PORT or p <= stars.top[terms.corners.vertex[before]]) and (
                    q == DELETED_PORT or q <= stars.top[terms.corners.vertex[after]]
                ):
                    for cell in range(cells):
                        least[p, q] = min(least[p, q], cost[0, p, cell] + cost[1, q, cell])
        count += 1
    return count


@inlined
def classify_openings(frontier: Frontier, gaps: Gaps, v: int, openings: Openings, options: int) -> None:
    """Note each opening's cell in each gap."""
    terms = gaps.terms
    gap = 0
    for corner in terms.at[terms.start[v] : terms.start[v + 1]]:
        if gaps.counts[terms.cycle[corner]]:
            into, onward = (
                frontier.bit[terms.corners.into[corner]],
                frontier.bit[terms.corners.onward[corner]],
            )
            for i in range(options):
                state = openings.state[i]
                gaps.cell[gap, i] = 4 * openings.level[i] + 2 * (state & into != 0) + (state & onward != 0)
            gap += 1


@inlined
def read_ports(frontier: Frontier, gaps: Gaps, count: int, low: int, high: int) -> None:
    """Set the ports of the anchors from a node's key; -1 for a relaxed one."""
    for gap in range(count):
        for side in range(2):
            if gaps.anchor[gap, side] != _NOBODY:
                state = state_in(frontier, gaps.anchor[gap, side], low, high)
                gaps.port[gap, side] = DELETED_PORT if state & gaps.bit[gap, side] else explicit_level(state)


@inlined
def gap_terms(gaps: Gaps, count: int, option: int) -> float:
    """Sum what an opening pays in all the gaps, at the ports last read."""
    total = 0.0
    for gap in range(count):
        p = gaps.port[gap, 0]
        q = gaps.port[gap, 1]
        cell = gaps.cell[gap, option]
        if p | q >= 0:
            total += max(0.0, gaps.cost[gap, 0, p, cell] + gaps.cost[gap, 1, q, cell] - gaps.least[gap, p, q])
    return total
