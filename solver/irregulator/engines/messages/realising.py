"""Whether given losses are those of an irregulator: a small search for an f-factor."""

from irregulator.core.compiled import inlined
from irregulator.core.graph import Flags
from irregulator.engines.messages.node_layout import Layout

# The rows of the layout's work space. The caller fills the first.
LOSS, _LACKING, _SPARE, _OPEN, _TAKEN = range(5)
NO, YES, UNDECIDED = range(3)


@inlined
def realise(layout: Layout, steps: int, deleted: Flags) -> tuple[int, int]:
    """Search for an irregulator with the losses in the work space. Returns the answer and the steps taken.

    `deleted` is written only if the answer is yes.

    An edge whose ends get the same degree must go. The other edges are tried both ways, one after another.
    """
    n, m = layout.sizes[0]["vertices"], layout.sizes[0]["edges"]
    ends = layout.ends
    space = layout.space
    loss = space[LOSS]
    lacking = space[_LACKING]
    spare = space[_SPARE]
    edges = space[_OPEN]
    taken = space[_TAKEN]
    for v in range(n):
        lacking[v] = loss[v]
        spare[v] = 0
        loss[v] = layout.star[v]["end"] - layout.star[v]["first"] - loss[v]
    final = loss
    for e in range(m):
        u, v = ends[e, 0], ends[e, 1]
        if final[u] == final[v]:
            lacking[u], lacking[v] = lacking[u] - 1, lacking[v] - 1
            if min(lacking[u], lacking[v]) < 0:
                return NO, 0
    count = 0
    for v in range(n):
        for i in range(layout.star[v]["first"], layout.star[v]["end"] if lacking[v] else 0):
            u = layout.slot[i]["neighbour"]
            if lacking[u] and final[u] != final[v]:
                spare[v] += 1
                edges[count] = (layout.slot[i]["row"] - 2 * n) // 3
                count += u > v
        # From here on: how many of its undecided edges it must keep.
        spare[v] -= lacking[v]
        if spare[v] < 0:
            return NO, 0
    depth = 0
    step = 0
    is_back = False
    while 0 <= depth < count and step < steps:
        u, v = ends[edges[depth], 0], ends[edges[depth], 1]
        step += 1
        if is_back:
            undone = lacking if taken[depth] else spare
            undone[u], undone[v] = undone[u] + 1, undone[v] + 1
        if not is_back and lacking[u] and lacking[v]:
            lacking[u], lacking[v] = lacking[u] - 1, lacking[v] - 1
            taken[depth] = 1
            depth += 1
        elif (taken[depth] or not is_back) and spare[u] and spare[v]:
            spare[u], spare[v] = spare[u] - 1, spare[v] - 1
            taken[depth] = 0
            depth += 1
            is_back = False
        else:
            depth -= 1
            is_back = True
    if depth < count:
        return NO if depth < 0 else UNDECIDED, step
    for e in range(m):
        deleted[e] = final[ends[e, 0]] == final[ends[e, 1]]
    for i in range(count):
        deleted[edges[i]] = taken[i]
    return YES, step
