"""Max-sum belief propagation on losses, in its min-sum form.

A vertex's *belief* in a loss is the cost of its cheapest choice of that many edges, given its neighbours'
messages. Its message along an edge is the same with that edge's own message left out. On a tree that is
exact. On other graphs it is a guess and no bound, and need not settle. *Reinforcement* makes it settle: a
share of each belief is added to the next, which slowly commits the vertices that are surest.

Reinforcement is from Braunstein and Zecchina, "Learning by message passing in networks of discrete synapses"
(2006).
"""

import numpy as np

from irregulator.core.compiled import compiled, inlined, wide
from irregulator.core.compiled.bits import count, lowest
from irregulator.core.compiled.lanes import (
    LANES,
    Pack,
    Packs,
    greater,
    if_below,
    if_equal,
    lesser,
    load,
    splat,
    store,
    which_below,
)
from irregulator.core.graph import Flags
from irregulator.engines.beliefs.lane_blocks import (
    BEST,
    BLOCK_ROWS,
    CHOICE,
    COST,
    DEGREE,
    FAR,
    FAVOURITE,
    FIELD,
    LEVELS,
    PORT_ROWS,
    SECOND,
    SENT,
    Blocks,
)

# No message or field grows beyond these, so that a vertex with no good choice can still change its mind.
_SUREST_MESSAGE = 60.0
_STRONGEST_FIELD = 30.0
# A message keeps this share of the last one. With none, small cycles oscillate; with 0.4, runs end worse.
_DAMPING = 0.12
# The rows of the work space, each for all losses: the belief, and what deleting gains on the last edge that
# is deleted and on the first that is kept. Then a message on its way.
_BELIEF, _LAST_DELETED, _FIRST_KEPT, _OUT = range(0, 4 * LEVELS, LEVELS)
SPACE_ROWS = _OUT + COST


@compiled
def sweep(blocks: Blocks, space: Packs, reinforcement: float, start: int, stop: int) -> int:
    """Update these blocks in turn. Returns how many vertices changed their best loss.

    Threads may sweep different blocks at once. One may then read half of another's message, which is noise.
    """
    changes = 0
    for block in range(start, stop):
        first, end = blocks.first[block], blocks.first[block + 1]
        # Constants let the compiler unroll the usual cases.
        if end - first <= 3:
            changes += _update(blocks, space, reinforcement, block, first, end, wide(4))
        else:
            changes += _update(blocks, space, reinforcement, block, first, end, wide(LEVELS))
    return changes


@inlined
def _keeping(ports: Packs, row: int, final: Pack) -> Pack:
    """What the neighbour asks for keeping the edge if this end has the degree `final`."""
    return if_equal(load(ports, row + FAVOURITE), final, load(ports, row + SECOND), load(ports, row + BEST))


@inlined
def _update(
    blocks: Blocks, space: Packs, reinforcement: float, block: int, first: int, end: int, levels: int
) -> int:
    rows = blocks.rows
    own = BLOCK_ROWS * block
    degree = load(rows, own + DEGREE)
    least = splat(FAR)
    choice = splat(0)
    for loss in range(levels):
        belief = load(rows, own + FIELD + loss) + _cheapest(blocks.ports, space, first, end, degree, loss)
        store(space, _BELIEF + loss, belief)
        choice, least = if_below(belief, least, loss, choice), lesser(belief, least)
    for loss in range(levels):
        excess = load(space, _BELIEF + loss) - least
        store(space, _BELIEF + loss, excess)
        store(rows, own + FIELD + loss, lesser(excess * reinforcement, _STRONGEST_FIELD))
    for port in range(first, end):
        _send(blocks, space, port, degree, levels)
    changed = which_below(0, if_equal(choice, load(rows, own + CHOICE), 0, 1))
    store(rows, own + CHOICE, choice)
    return count(changed)


@inlined
def _cheapest(ports: Packs, space: Packs, first: int, end: int, degree: Pack, loss: int) -> Pack:
    """The cost of the best `loss` edges to delete. The five least surcharges stay in registers."""
    total = splat(0)
    final = degree - loss
    one = two = three = four = five = splat(FAR)
    for port in range(first, end):
        keeping = _keeping(ports, PORT_ROWS * port, final)
        total = total + keeping
        extra = load(ports, PORT_ROWS * port + COST) - keeping
        one, extra = lesser(one, extra), greater(one, extra)
        two, extra = lesser(two, extra), greater(two, extra)
        three, extra = lesser(three, extra), greater(three, extra)
        four, five = lesser(four, extra), lesser(five, greater(four, extra))
    deleted = splat(-FAR)
    kept = one
    for rank in range(loss):
        deleted = kept
        total = total + kept
        kept = two if rank == 0 else three if rank == 1 else four if rank == 2 else five
    store(space, _LAST_DELETED + loss, deleted)
    store(space, _FIRST_KEPT + loss, kept)
    return total


@inlined
def _send(blocks: Blocks, space: Packs, port: int, degree: Pack, levels: int) -> None:
    ports = blocks.ports
    row = PORT_ROWS * port
    cost = load(ports, row + COST)
    deleting = splat(FAR)
    for loss in range(1, levels):
        extra = cost - _keeping(ports, row, degree - loss)
        forced = greater(extra - load(space, _LAST_DELETED + loss), 0)
        deleting = lesser(deleting, load(space, _BELIEF + loss) + forced)
    best = second = splat(_SUREST_MESSAGE)
    favourite = splat(-1)
    for loss in range(levels):
        extra = cost - _keeping(ports, row, degree - loss)
        fresh = load(space, _BELIEF + loss) + greater(load(space, _FIRST_KEPT + loss), extra) - deleting
        fresh = greater(lesser(fresh, _SUREST_MESSAGE), -_SUREST_MESSAGE)
        value = fresh + (load(ports, row + SENT + loss) - fresh) * _DAMPING
        store(ports, row + SENT + loss, value)
        favourite = if_below(value, best, degree - loss, favourite)
        best, second = lesser(best, value), lesser(second, greater(best, value))
    store(space, _OUT + BEST, best)
    store(space, _OUT + SECOND, second)
    store(space, _OUT + FAVOURITE, favourite)
    for lane in range(LANES):
        place = np.uint64(blocks.target[np.uint64(LANES * port + lane)])
        there, its_lane = place // np.uint64(LANES), place % np.uint64(LANES)
        for part in range(COST):
            ports[there + np.uint64(part), its_lane] = space[_OUT + part, lane]


@compiled
def decode(blocks: Blocks, deleted: Flags) -> None:
    """Delete each edge whose two messages say that keeping it costs more. That may leave conflicts."""
    ports = blocks.ports
    for block in range(len(blocks.first) - 1):
        first, end = blocks.first[block], blocks.first[block + 1]
        degree = load(blocks.rows, BLOCK_ROWS * block + DEGREE)
        for port in range(first, end):
            row = PORT_ROWS * port
            keeping = splat(FAR)
            for loss in range(min(end - first, LEVELS)):
                keeping = lesser(
                    keeping, load(ports, row + SENT + loss) + _keeping(ports, row, degree - loss)
                )
            lanes = which_below(load(ports, row + COST), keeping)
            while lanes:
                deleted[blocks.edge[LANES * port + lowest(lanes)]] = True
                lanes &= lanes - 1
