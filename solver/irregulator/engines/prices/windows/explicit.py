"""Stars that choose all their edges when they open, as pairs and the terms of cycles require.

Such a star pays its whole term at once. Its state is 1 + its level in the low bits, and above them a bit for
each unread edge that it deletes. As for the other stars, 0 is the relaxed state.
"""

from irregulator.core.compiled import inlined, subroutine
from irregulator.core.compiled.bits import count, highest, lowest
from irregulator.core.graph import Ints
from irregulator.engines.prices.relaxation.stars import INFINITE, Stars, pair_index
from irregulator.engines.prices.windows.automaton import (
    DELETE,
    KEEP,
    LEVEL_BITS,
    PINNED,
    Moves,
    Openings,
    Reader,
    describe_state,
    relax_state,
)

# A star has 2^degree choices, and beyond this degree they cost more than its cycles gain.
MOST_EDGES = 8
_LEVEL_MASK = 2**LEVEL_BITS - 1
HIGHEST_LEVEL = _LEVEL_MASK - 1


@inlined
def may_be_explicit(stars: Stars, v: int) -> bool:
    """True of every star that has pairs."""
    return bool(stars.degree[v] <= MOST_EDGES and stars.top[v] <= HIGHEST_LEVEL)


@inlined
def explicit_level(state: int) -> int:
    """-1 for the relaxed state."""
    return int(state & _LEVEL_MASK) - 1


@inlined
def _cost(reader: Reader, v: int, deleted: int) -> float:
    """Return the term of the star that deletes this set of its edges."""
    stars = reader.stars
    level = min(count(deleted), reader.stars.top[v])
    price = reader.terms.price[stars.base[v] :]
    row = price[level * (stars.degree[v] + 1) :]
    cost = row[0] - reader.terms.minimum[v]
    if level == 2 and stars.pairs[v]:
        cost += reader.terms.price[stars.pairs[v] + pair_index(lowest(deleted), highest(deleted))]
    while deleted:
        cost += price[1 + lowest(deleted)] + row[1 + lowest(deleted)]
        deleted &= deleted - 1
    return float(cost)


@subroutine
def list_choices(reader: Reader, bit: Ints, v: int, restricted: bool, openings: Openings) -> int:
    """As `list_openings`. Choices that differ only in edges that leave the window are one opening."""
    stars = reader.stars
    scope = reader.scope
    place_of = reader.scratch.representative
    first = stars.start[v]
    degree = stars.degree[v]
    top = stars.top[v]
    options = 0
    for deleted in range(1 << degree):
        level = min(count(deleted), top)
        allowed = True
        state = 1 + level
        for i in range(degree):
            state |= bit[first + i] * (deleted >> i & 1)
            if scope.role[stars.neighbour[first + i]] == PINNED:
                allowed &= deleted >> i & 1 == scope.incumbent.deleted[stars.edge[first + i]]
        if not allowed or (restricted and level == top and 1 < top < degree):
            continue
        cost = _cost(reader, v, deleted)
        i = place_of[state]
        if not (i < options and openings.state[i] == state):
            i = place_of[state] = options
            options += 1
        elif cost >= openings.cost[i]:
            continue
        openings.cost[i] = cost
        openings.state[i] = state
        openings.level[i] = level
    return options


@subroutine
def read_chosen_edge(reader: Reader, bit: Ints, slot: int, moves: Moves) -> None:
    """As `read_edge`. The level is forgotten when all unread edges go, unless a cut or a twin asks for it."""
    stars = reader.stars
    terms = reader.terms
    scope = reader.scope
    v = stars.neighbour[stars.mate[slot]]
    left = 0
    scope.unread[slot] = False
    asked = terms.cut_levels[v]
    for other in range(stars.start[v], stars.start[v + 1]):
        if scope.unread[other]:
            left |= bit[other]
            asked |= -(terms.twin[stars.neighbour[other]] == terms.twin[v])
    relax_state(v, moves)
    for level in range(stars.top[v] + 1):
        rest = left
        while True:
            target = rest | 1 + (stars.top[v] if rest == left and not asked >> level & 1 else level)
            for fate in (KEEP, DELETE):
                state = rest | bit[slot] * fate | 1 + level
                describe_state(reader, slot, level, state, moves)
                moves.cost[fate, state] = 0.0
                moves.cost[1 - fate, state] = INFINITE
                moves.target[fate, state] = target
            if rest == 0:
                break
            rest = rest - 1 & left
