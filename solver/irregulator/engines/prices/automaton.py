"""One star as an automaton that reads its edges one by one and pays its cost above its minimum.

A state is a level and the number of deletions still owed. Each transition pays the rise in the cheapest
way to finish, so no payment is negative and they add up to the star's term. State 0 is the *wildcard*: a
star that has been let go, which pays nothing more and conflicts with nobody.
"""

from typing import Annotated, NamedTuple

import numpy as np

from irregulator.core.compiled import inlined, subroutine
from irregulator.core.graph import Flags, Ints
from irregulator.engines.prices.response import INFINITE, keep_smallest
from irregulator.engines.prices.stars import Floats, Stars
from irregulator.engines.prices.terms import Terms

# The states of this many levels just fit the tables.
HIGHEST_TOP = 43
STATES = 1024
KEEP, DELETE = 0, 1
OUTSIDE, FREE, PINNED = 0, 1, 2


class Scene(NamedTuple):
    """The window being searched, on arrays over the whole graph.

    Attributes
    ----------
    role
        For each vertex: OUTSIDE the window, FREE, or PINNED to what it does in the incumbent.
    pending
        For each adjacency slot, whether its edge is inside the window and not yet read.
    gone, loss
        The incumbent's deleted edges, and each vertex's level in it.
    """

    role: Ints
    pending: Flags
    gone: Flags
    loss: Ints


class Moves(NamedTuple):
    """Tables by state, for the two ends of an edge. `cost` and `target` are also by KEEP or DELETE."""

    cost: Annotated[Floats, 3]
    target: Annotated[Ints, 3]
    degree: Annotated[Ints, 2]
    level: Annotated[Ints, 2]
    share: Annotated[Floats, 3]
    finish: Annotated[Floats, 2]
    alias: Ints
    smallest: Floats

    @classmethod
    def empty(cls) -> "Moves":
        floats, ints = np.zeros((2, 2, STATES)), np.zeros((2, 2, STATES), np.int64)
        return cls(
            floats, ints, ints[0].copy(), ints[0].copy(), floats.copy(), floats[0].copy(),
            np.zeros(STATES, np.int64), np.zeros(HIGHEST_TOP + 1),
        )  # fmt: skip


@inlined
def state_of(level: int, owed: int) -> int:
    return 1 + level * (level + 1) // 2 + owed


@subroutine
def _cheapest(
    stars: Stars, price: Floats, pending: Flags, wanted: bool, v: int, smallest: Floats, out: Floats
) -> None:
    """For each state, the least price of paying its debt with the edges whose `pending` is `wanted`."""
    base, first, top = stars.base[v], stars.start[v], stars.top[v]
    out[1] = 0.0
    for level in range(1, top + 1):
        row, total = base + level * (stars.degree[v] + 1), 0.0
        for k in range(level):
            smallest[k] = INFINITE
        for i in range(stars.degree[v]):
            if pending[first + i] == wanted:
                value = price[base + 1 + i] + price[row + 1 + i]
                if level == top and value < 0:
                    total, value = total + value, 0.0
                keep_smallest(smallest, level, value)
        for owed in range(level + 1):
            out[state_of(level, owed)] = total
            total += smallest[owed]


@subroutine
def _find_aliases(stars: Stars, terms: Terms, pending: Flags, v: int, alias: Ints) -> None:
    """Map each state to the one that stands for all states with the same future.

    A level is forgotten when no unread neighbour tracks its degree, or when all unread edges must be
    deleted and neither a clique cut nor a twin still asks for it.
    """
    top, unread, tracked, asked = stars.top[v], 0, 0, terms.cut_levels[v]
    for slot in range(stars.start[v], stars.start[v + 1]):
        if pending[slot]:
            u = stars.neighbour[slot]
            unread += 1
            shift = stars.degree[v] - stars.degree[u]
            for level in range(max(shift, 0), min(top, shift + stars.top[u])):
                tracked |= 1 << level
            if terms.twin[u] == terms.twin[v]:
                tracked = asked = -1
    spare = -1
    for level in range(top, -1, -1):
        stand_in = level
        if level < top and not tracked >> level & 1:
            spare = stand_in = max(spare, level)
        for owed in range(level + 1):
            is_forced = owed == unread and not (asked & tracked) >> level & 1
            alias[state_of(level, owed)] = state_of(top if is_forced else stand_in, owed)


@subroutine
def openings(stars: Stars, terms: Terms, scene: Scene, v: int, exact: bool, moves: Moves) -> int:
    """List the ways to start v, after settling its edges that leave the window, and return their number.

    Opening i costs `cost[0, 0, i]`, leads to `target[0, 0, i]` and has `level[0, i]`. With `exact`, a top
    level that may hide conflicts is offered only to hubs that track no loss at all.
    """
    cost, target, levels, top = moves.cost[0, 0], moves.target[0, 0], moves.level[0], stars.top[v]
    if scene.role[v] == PINNED:
        cost[0], target[0], levels[0] = 0.0, 0, 0
        return 1
    inner, outer = moves.finish[0], moves.finish[1]
    _cheapest(stars, terms.price, scene.pending, True, v, moves.smallest, inner)
    _cheapest(stars, terms.price, scene.pending, False, v, moves.smallest, outer)
    _find_aliases(stars, terms, scene.pending, v, moves.alias)
    count = 0
    for level in range(top if exact and 1 < top < stars.degree[v] else top + 1):
        price = terms.price[stars.base[v] + level * (stars.degree[v] + 1)] - terms.minimum[v]
        for owed in range(level + 1):
            value = price + inner[state_of(level, owed)] + outer[state_of(level, level - owed)]
            state, i = moves.alias[state_of(level, owed)], 0
            while i < count and target[i] != state:
                i += 1
            if value < INFINITE / 2 and (i == count or value < cost[i]):
                cost[i], target[i], levels[i] = value, state, level
                count = max(count, i + 1)
    return count


@subroutine
def read_edge(stars: Stars, terms: Terms, scene: Scene, slot: int, end: int, moves: Moves) -> None:
    """Fill in the tables of one end of an edge, and mark the edge as read there.

    `share[end, KEEP]` is the multiplier of the edge's row that this end fills, and `share[end, DELETE]` its
    toll. An untracked degree is given as a negative number that the other end cannot have.
    """
    v, edge = stars.neighbour[stars.mate[slot]], stars.edge[slot]
    degree, top, column = stars.degree[v], stars.top[v], stars.base[v] + 1 + slot - stars.start[v]
    highest = min(degree, stars.degree[stars.neighbour[slot]])
    cost, target, before, after = moves.cost[end], moves.target[end], moves.finish[0], moves.finish[1]
    _cheapest(stars, terms.price, scene.pending, True, v, moves.smallest, before)
    scene.pending[slot] = False
    _cheapest(stars, terms.price, scene.pending, True, v, moves.smallest, after)
    _find_aliases(stars, terms, scene.pending, v, moves.alias)
    cost[KEEP, 0] = cost[DELETE, 0] = 0.0
    target[KEEP, 0] = target[DELETE, 0] = 0
    moves.degree[end, 0] = -1 - end
    for level in range(top + 1):
        row = terms.block[edge] + 1 + highest - (degree - level)
        filled = terms.multiplier[row] if terms.block[edge] < row < terms.block[edge + 1] else 0.0
        entry = column + level * (degree + 1)
        price = terms.price[column] + terms.price[entry]
        for owed in range(level + 1):
            state, rest = state_of(level, owed), max(owed - 1, 0)
            moves.level[end, state], moves.degree[end, state] = (
                level,
                degree - level if level < top else -1 - end,
            )
            moves.share[end, KEEP, state], moves.share[end, DELETE, state] = filled, terms.toll[entry]
            target[KEEP, state], target[DELETE, state] = (
                moves.alias[state],
                moves.alias[state_of(level, rest)],
            )
            if scene.role[v] == PINNED:
                cost[KEEP, state] = INFINITE if scene.gone[edge] else 0.0
                cost[DELETE, state] = 0.0 if scene.gone[edge] else INFINITE
            else:
                may_delete = owed > 0 or level == top
                cost[KEEP, state] = after[state] - before[state]
                cost[DELETE, state] = (
                    price + after[state_of(level, rest)] - before[state] if may_delete else INFINITE
                )
