"""One star as an automaton that reads its edges one by one and pays its term.

A state is a level and the number of deletions still owed. Each transition pays the rise in the cheapest way
to finish, so no payment is negative and they add up to the star's term. State 0 is the *relaxed* state, into
which states are merged: it pays nothing more and conflicts with nobody.
"""

from typing import Annotated, NamedTuple

import numpy as np

from irregulator.core.compiled import inlined, subroutine
from irregulator.core.graph import Flags, Floats, Ints, IntTable
from irregulator.engines.prices.relaxation.stars import HIGHEST_TOP, INFINITE, Solution, Stars, keep_smallest
from irregulator.engines.prices.windows.terms import Terms

RELAXED = 0
# The bits of an explicit star's level, and enough states for it and for an automaton of the highest top.
LEVEL_BITS = 3
STATES = 2048
KEEP = 0
DELETE = 1
OUTSIDE = 0
FREE = 1
PINNED = 2


class Scope(NamedTuple):
    """The window being searched, on arrays over the whole graph.

    Attributes
    ----------
    role
        For each vertex: OUTSIDE the window, FREE, or PINNED to what it does in the incumbent.
    unread
        For each adjacency slot, whether its edge is inside the window and not yet read.
    """

    role: Ints
    unread: Flags
    incumbent: Solution


class Openings(NamedTuple):
    """The ways to start a star: what each pays, the state that it leads to, and its level."""

    cost: Floats
    state: Ints
    level: Ints

    @classmethod
    def empty(cls) -> "Openings":
        return cls(np.zeros(STATES), *np.zeros((2, STATES), np.int64))


class Moves(NamedTuple):
    """What reading an edge does to each state of one of its ends.

    Attributes
    ----------
    cost, target
        By KEEP or DELETE and by state: the star's payment, and its next state.
    share
        By KEEP, the multiplier of the edge's row that this end fills. By DELETE, its slope price.
    degree
        The final degree, or if that is not tracked, a negative number that the other end cannot have.
    """

    cost: Annotated[Floats, 2]
    target: IntTable
    share: Annotated[Floats, 2]
    degree: Ints
    level: Ints

    @classmethod
    def empty(cls) -> "Moves":
        floats = np.zeros((2, 2, STATES))
        ints = np.zeros((4, STATES), np.int64)
        return cls(floats[0], ints[:2], floats[1], ints[2], ints[3])


class Scratch(NamedTuple):
    """Two tables of finishing costs by state, each state's representative, and room to sort prices."""

    first: Floats
    second: Floats
    representative: Ints
    smallest: Floats

    @classmethod
    def empty(cls) -> "Scratch":
        return cls(np.zeros(STATES), np.zeros(STATES), np.zeros(STATES, np.int64), np.zeros(HIGHEST_TOP + 1))


class UnreadStar(NamedTuple):
    """One vertex's part of the prices and of `Scope.unread`."""

    price: Floats
    unread: Flags
    top: int


@inlined
def state_of(level: int, owed: int) -> int:
    return 1 + level * (level + 1) // 2 + owed


@inlined
def _star(stars: Stars, terms: Terms, scope: Scope, v: int) -> UnreadStar:
    return UnreadStar(
        terms.price[stars.base[v] :], scope.unread[stars.start[v] : stars.start[v + 1]], stars.top[v]
    )


@subroutine
def _finishing_costs(star: UnreadStar, unread: bool, smallest: Floats, out: Floats) -> None:
    """Find each state's least price for the deletions owed, among the unread edges or among the others."""
    out[state_of(0, 0)] = 0.0
    for level in range(1, star.top + 1):
        row = level * (len(star.unread) + 1)
        total = 0.0
        for k in range(level):
            smallest[k] = INFINITE
        for i in range(len(star.unread)):
            if star.unread[i] == unread:
                value = star.price[1 + i] + star.price[row + 1 + i]
                if level == star.top and value < 0:
                    total += value
                    value = 0.0
                keep_smallest(smallest, level, value)
        for owed in range(level + 1):
            out[state_of(level, owed)] = total
            total += smallest[owed]


@subroutine
def _find_representatives(stars: Stars, terms: Terms, unread: Flags, v: int, representative: Ints) -> None:
    """Map each state to the one that stands for all states with the same future.

    A level below the top is forgotten when no unread neighbour tracks its degree and no unread edge has a
    price at it. Any level is forgotten when all unread edges must go, and no cut or twin still asks for it.
    """
    top = stars.top[v]
    left = 0
    tracked = 0
    asked = terms.cut_levels[v]
    for slot in range(stars.start[v], stars.start[v + 1]):
        if unread[slot]:
            u = stars.neighbour[slot]
            column = stars.base[v] + 1 + slot - stars.start[v]
            left += 1
            shift = stars.degree[v] - stars.degree[u]
            for level in range(top):
                is_priced = level > 0 and terms.price[column + level * (stars.degree[v] + 1)] != 0
                tracked |= (is_priced or shift <= level < shift + stars.top[u]) << level
            if terms.twin[u] == terms.twin[v]:
                tracked = asked = -1
    spare = -1
    for level in range(top, -1, -1):
        stand_in = level
        if level < top and not tracked >> level & 1:
            spare = stand_in = max(spare, level)
        for owed in range(level + 1):
            is_forced = owed == left and not (asked & tracked) >> level & 1
            representative[state_of(level, owed)] = state_of(top if is_forced else stand_in, owed)


class Reader(NamedTuple):
    """All that the automata read, and their work space."""

    stars: Stars
    terms: Terms
    scope: Scope
    scratch: Scratch


@subroutine
def list_openings(reader: Reader, v: int, restricted: bool, openings: Openings) -> int:
    """List the ways to start v, after settling its edges that leave the window, and return their number.

    If `restricted`, a top level that may hide conflicts is offered only to hubs that track no loss at all.
    """
    stars, terms, scope, scratch = reader
    if scope.role[v] == PINNED:
        openings.cost[0] = 0.0
        openings.state[0] = 0
        openings.level[0] = 0
        return 1
    star = _star(stars, terms, scope, v)
    inner = scratch.first
    outer = scratch.second
    _finishing_costs(star, True, scratch.smallest, inner)
    _finishing_costs(star, False, scratch.smallest, outer)
    _find_representatives(stars, terms, scope.unread, v, scratch.representative)
    count = 0
    for level in range(star.top if restricted and 1 < star.top < stars.degree[v] else star.top + 1):
        price = star.price[level * (stars.degree[v] + 1)] - terms.minimum[v]
        for owed in range(level + 1):
            value = price + inner[state_of(level, owed)] + outer[state_of(level, level - owed)]
            state = scratch.representative[state_of(level, owed)]
            i = 0
            while i < count and openings.state[i] != state:
                i += 1
            if value < INFINITE / 2 and (i == count or value < openings.cost[i]):
                openings.cost[i] = value
                openings.state[i] = state
                openings.level[i] = level
                count = max(count, i + 1)
    return count


@inlined
def relax_state(v: int, moves: Moves) -> None:
    moves.cost[KEEP, RELAXED] = moves.cost[DELETE, RELAXED] = 0.0
    moves.target[KEEP, RELAXED] = moves.target[DELETE, RELAXED] = RELAXED
    moves.degree[RELAXED] = -1 - v


@inlined
def describe_state(reader: Reader, slot: int, level: int, state: int, moves: Moves) -> None:
    """Fill in all of a state's moves that follows from its level."""
    stars = reader.stars
    terms = reader.terms
    v = stars.neighbour[stars.mate[slot]]
    edge = stars.edge[slot]
    degree = stars.degree[v]
    row = terms.block[edge] + 1 + min(degree, stars.degree[stars.neighbour[slot]]) - (degree - level)
    moves.level[state] = level
    moves.degree[state] = degree - level if level < stars.top[v] else -1 - v
    moves.share[KEEP, state] = (
        terms.multiplier[row] if terms.block[edge] < row < terms.block[edge + 1] else 0.0
    )
    moves.share[DELETE, state] = terms.slope_price[
        stars.base[v] + level * (degree + 1) + 1 + slot - stars.start[v]
    ]


@subroutine
def read_edge(reader: Reader, slot: int, moves: Moves) -> None:
    """Fill in the moves of the vertex that owns this slot, and mark the slot as read."""
    stars, terms, scope, scratch = reader
    v = stars.neighbour[stars.mate[slot]]
    edge = stars.edge[slot]
    star = _star(stars, terms, scope, v)
    before = scratch.first
    after = scratch.second
    degree = stars.degree[v]
    column = 1 + slot - stars.start[v]
    # A pinned star pays nothing and has no bits in the key, so it needs no table that scans its edges.
    if scope.role[v] != PINNED:
        _finishing_costs(star, True, scratch.smallest, before)
    scope.unread[slot] = False
    if scope.role[v] != PINNED:
        _finishing_costs(star, True, scratch.smallest, after)
        _find_representatives(stars, terms, scope.unread, v, scratch.representative)
    relax_state(v, moves)
    for level in range(star.top + 1):
        price = star.price[column] + star.price[column + level * (degree + 1)]
        for owed in range(level + 1):
            state = state_of(level, owed)
            paid = state_of(level, max(owed - 1, 0))
            describe_state(reader, slot, level, state, moves)
            moves.target[KEEP, state] = scratch.representative[state]
            moves.target[DELETE, state] = scratch.representative[paid]
            if scope.role[v] == PINNED:
                moves.cost[KEEP, state] = INFINITE if scope.incumbent.deleted[edge] else 0.0
                moves.cost[DELETE, state] = 0.0 if scope.incumbent.deleted[edge] else INFINITE
            else:
                may_delete = owed > 0 or level == star.top
                moves.cost[KEEP, state] = after[state] - before[state]
                moves.cost[DELETE, state] = price + after[paid] - before[state] if may_delete else INFINITE
