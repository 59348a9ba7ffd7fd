"""Sequential message passing in the style of TRW-S, on sixteen search nodes at once and in exact integers.

A vertex's *level* is its loss. Its *star* chooses a level and that many of its edges. It pays `UNIT` for each
deleted edge, and for each kept edge a price that depends on the degree that it ends with. Two facts hold at
all times:

1. For any two different degrees, the prices at the two ends of an edge add up to at most 0.
2. Each star has `COUNTED` at most the cost of its cheapest choice, among the `LEVELS` that it has left.

So an irregulator within those levels has 2 * UNIT * size >= the stars' costs >= the sum of `COUNTED`. That
sum is the Lagrangian bound, and a node's *slack* is what it lacks of the target.

An edge stores only the prices for the end that is visited next, as the highest that fact 1 allows. They take
two values: `SECOND` at the degree that the other end would most like, and `BEST` at all others. A visit first
counts the star's minimum. Then it hands a share of its min-marginals to each edge ahead, by lowering its own
prices there. The shares add up to at most 1, so the minimum stays. The bound therefore never falls.

TRW-S is from Kolmogorov, "Convergent tree-reweighted message passing for energy minimization" (2006).
"""

from typing import Any

import numpy as np

from irregulator.core.compiled import inlined, subroutine, wide
from irregulator.core.compiled.bits import highest
from irregulator.core.compiled.lanes import (
    Pack,
    ShortPacks,
    greater,
    if_below,
    if_equal,
    lesser,
    load,
    scaled,
    short,
    store,
    union,
)
from irregulator.engines.messages.node_layout import (
    BEST,
    BEST_DEGREE,
    COUNTED,
    LEVELS,
    MOST_LEVEL,
    SECOND,
    UNIT,
    VERTEX_ROWS,
    Layout,
)

FAR = 16000
"""More than any star costs, and so little that no difference overflows."""

# The rows of the work space. Each lane's slack; a number below which no level's excess counts as too much;
# and for each level of the star at hand, its cost and the prices on either side of its cheapest choice of
# edges.
SLACK, PARDON, _SHARE = range(3)
_COST, _DEAREST_KEPT, _CHEAPEST_DELETED, _RANKED = range(3, 3 + 4 * (MOST_LEVEL + 2), MOST_LEVEL + 2)
# Then, for each vertex, what guides the branching: its cheapest level, and the next level's excess.
GUIDE = _RANKED + MOST_LEVEL + 2
CHOICE, MARGIN = range(GUIDE_ROWS := 2)


@subroutine
def sweep(layout: Layout, node: ShortPacks, space: ShortPacks) -> None:
    """Visit all vertices forwards and then backwards. A lane whose slack is negative holds nothing of use."""
    n = layout.sizes[0]["vertices"]
    for step in range(2 * n):
        v = np.uint64(step if step < n else 2 * n - 1 - step)
        degree = layout.star[v]["end"] - layout.star[v]["first"]
        top = highest(union(load(node, VERTEX_ROWS * v + LEVELS)) | 1)
        # Constants let the compiler unroll the usual cases. To look at levels that no lane has does no harm.
        if degree == 3:
            _visit(layout, node, space, v, step < n, wide(3), wide(3))
        elif top <= 2 <= degree:
            _visit(layout, node, space, v, step < n, degree, wide(2))
        elif top == 3:
            _visit(layout, node, space, v, step < n, degree, wide(3))
        else:
            _visit(layout, node, space, v, step < n, degree, top)


@inlined
def _visit(
    layout: Layout, node: ShortPacks, space: ShortPacks, v: Any, is_forward: bool, degree: int, top: int
) -> None:
    """Count the minimum of v's star, drop its dear levels, and send its messages to the vertices ahead."""
    star = layout.star[v]
    own = VERTEX_ROWS * wide(v)
    limit = short(layout.sizes[0]["limit"])
    levels = load(node, own + LEVELS)
    least = short(FAR)
    for level in range(top + 1):
        cost = if_equal(levels & 1 << level, 0, FAR, _cost(layout, node, space, star["first"], degree, level))
        store(space, _COST + level, cost)
        least = lesser(least, cost)
    rise = least - load(node, own + COUNTED)
    slack = load(space, SLACK)
    slack = if_below(slack, 0, slack, slack - rise)
    store(space, SLACK, slack)
    _drop_dear_levels(node, space, wide(v), top, least, greater(slack, load(space, PARDON)))
    i, end = (star["split"], star["end"]) if is_forward else (star["first"], star["split"])
    store(space, _SHARE, short(star["forward"] if is_forward else star["backward"]))
    while i < end:
        slot = layout.slot[np.uint64(i)]
        i += 1
        handed = _send(node, space, slot["row"], degree, top, limit)
        # Deleting the edge now costs v less by this much, but a deleted edge has no price. So both ends
        # have all their prices for it shifted instead, and their minima with them.
        least = least + handed
        counted = VERTEX_ROWS * slot["neighbour"] + COUNTED
        store(node, counted, load(node, counted) - handed)
    store(node, own + COUNTED, least)


@inlined
def _price(node: ShortPacks, row: int, degree: Pack) -> Pack:
    return if_equal(load(node, row + BEST_DEGREE), degree, load(node, row + SECOND), load(node, row + BEST))


@inlined
def _cost(layout: Layout, node: ShortPacks, space: ShortPacks, first: int, degree: int, level: int) -> Pack:
    """The cost of a star at one level.

    At a level the star deletes the edges that are dearest to keep. The four dearest stay in registers.
    """
    final = short(degree - level)
    cost = short(UNIT * level)
    one = two = three = four = short(-FAR)
    for rank in range(4, level + 1):
        store(space, _RANKED + rank, one)
    for i in range(degree):
        price = _price(node, layout.slot[np.uint64(first + i)]["row"], final)
        cost = cost + price
        one, price = greater(one, price), lesser(one, price)
        two, price = greater(two, price), lesser(two, price)
        three, price = greater(three, price), lesser(three, price)
        four, price = greater(four, price), lesser(four, price)
        for rank in range(4, level + 1):
            held = load(space, _RANKED + rank)
            store(space, _RANKED + rank, greater(held, price))
            price = lesser(held, price)
    deleted = kept = one
    for rank in range(1, level + 1):
        deleted = kept
        cost = cost - kept
        kept = (
            two if rank == 1 else three if rank == 2 else four if rank == 3 else load(space, _RANKED + rank)
        )
    store(space, _CHEAPEST_DELETED + level, deleted)
    store(space, _DEAREST_KEPT + level, kept)
    return cost


@inlined
def _drop_dear_levels(
    node: ShortPacks, space: ShortPacks, v: int, top: int, least: Pack, slack: Pack
) -> None:
    """Reduced-cost fixing: a level adds its excess to the bound. Leaves each excess in place of the cost."""
    levels = short(0)
    one = short(FAR)
    two = short(FAR)
    for level in range(top + 1):
        cost = load(space, _COST + level)
        excess = if_equal(cost, FAR, FAR, cost - least)
        excess = if_below(slack, excess, FAR, excess)
        store(space, _COST + level, excess)
        levels = levels | if_equal(excess, FAR, 0, 1 << level)
        key = excess & ~15 | level
        one, two = lesser(one, key), lesser(two, greater(one, key))
    store(node, VERTEX_ROWS * v + LEVELS, levels)
    store(space, GUIDE + GUIDE_ROWS * v + CHOICE, one & 15)
    store(space, GUIDE + GUIDE_ROWS * v + MARGIN, two)


@inlined
def _send(node: ShortPacks, space: ShortPacks, row: int, degree: int, top: int, limit: Pack) -> Pack:
    """Turn an edge's prices round. Returns what the star hands over for deleting it.

    `one` and `two` are the least of the star's new prices, negated. Handing over less is always sound.
    """
    one = two = deleting = short(FAR)
    favourite = short(-1)
    share = load(space, _SHARE)
    for level in range(top + 1):
        final = short(degree - level)
        excess = load(space, _COST + level)
        price = _price(node, row, final)
        if level > 0:
            deleting = lesser(deleting, excess + greater(load(space, _CHEAPEST_DELETED + level) - price, 0))
        if level < degree:
            rest = scaled(excess + greater(price - load(space, _DEAREST_KEPT + level), 0), share) - price
            favourite = if_below(rest, one, final, favourite)
            one, two = lesser(one, rest), lesser(two, greater(one, rest))
    handed = lesser(scaled(deleting, share), one + limit)
    store(node, row + BEST, lesser(one - handed, limit))
    store(node, row + SECOND, lesser(two - handed, limit))
    store(node, row + BEST_DEGREE, favourite)
    return handed
