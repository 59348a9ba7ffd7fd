"""The heaviest set of a small cluster of vertices that can end with one degree, by branch and bound.

All edges inside such a set are deleted, so a member whose degree is `room` above the common one has at most
`room` neighbours in it. Sets are bit masks, and weights are whole numbers.

`heaviest_class` does the same for whole dense graphs, and neither search can serve for the other. This one is
2 to 10 times faster on the clusters of local cuts. But widened to 100 vertices at density 0.97, it leaves
classes open after five million nodes that the other proves in milliseconds.
"""

from typing import NamedTuple

import numpy as np

from irregulator.core.compiled import inlined, subroutine
from irregulator.core.compiled.bits import MAX_BITS, count, lowest
from irregulator.core.graph import Ints


class VertexCluster(NamedTuple):
    """A few vertices: each one's weight, its room, and the set of its neighbours."""

    weight: Ints
    room: Ints
    near: Ints

    @classmethod
    def empty(cls) -> "VertexCluster":
        return cls(*np.zeros((3, MAX_BITS), np.int64))


class ClusterStack(NamedTuple):
    """The members in the order of the search, and by depth the chosen, their weight and the candidates."""

    order: Ints
    ranked: VertexCluster
    chosen: Ints
    value: Ints
    candidates: Ints

    @classmethod
    def empty(cls) -> "ClusterStack":
        order, chosen, value, candidates = np.zeros((4, MAX_BITS + 1), np.int64)
        return cls(order, VertexCluster.empty(), chosen, value, candidates)


@inlined
def _rank(cluster: VertexCluster, size: int, stack: ClusterStack) -> int:
    """Copy the members of positive weight to `stack.ranked`, the heaviest first, and count them."""
    order = stack.order
    ranked = 0
    for v in range(size):
        if cluster.weight[v] > 0:
            place = ranked
            while place > 0 and cluster.weight[order[place - 1]] < cluster.weight[v]:
                order[place] = order[place - 1]
                place -= 1
            order[place] = v
            ranked += 1
    for i in range(ranked):
        near = 0
        for j in range(ranked):
            near |= (cluster.near[order[i]] >> order[j] & 1) << j
        stack.ranked.near[i] = near
        stack.ranked.weight[i] = cluster.weight[order[i]]
        stack.ranked.room[i] = cluster.room[order[i]]
    return ranked


@inlined
def _weight(cluster: VertexCluster, members: int) -> int:
    total = 0
    while members:
        total += cluster.weight[lowest(members)]
        members &= members - 1
    return total


@inlined
def _most_to_gain(cluster: VertexCluster, chosen: int, candidates: int) -> int:
    """A bound on the weight that can join. Each chosen member admits only its room's worth of neighbours."""
    total = 0
    others = chosen
    while others and candidates:
        u = lowest(others)
        others &= others - 1
        rivals = candidates & cluster.near[u]
        spare = cluster.room[u] - count(cluster.near[u] & chosen)
        if count(rivals) > spare:
            candidates &= ~rivals
            for _ in range(spare):
                total += cluster.weight[lowest(rivals)]
                rivals &= rivals - 1
    return total + _weight(cluster, candidates)


@inlined
def _still_able(cluster: VertexCluster, chosen: int, newest: int, candidates: int) -> int:
    """The candidates that can join the chosen, given that all could before the newest did."""
    touched = chosen & (cluster.near[newest] | 1 << newest)
    while touched:
        u = lowest(touched)
        touched &= touched - 1
        if count(cluster.near[u] & chosen) >= cluster.room[u]:
            candidates &= ~cluster.near[u]
    touched = candidates & cluster.near[newest]
    while touched:
        u = lowest(touched)
        touched &= touched - 1
        if count(cluster.near[u] & chosen) > cluster.room[u]:
            candidates &= ~(1 << u)
    return candidates


@subroutine
def heaviest_set(
    cluster: VertexCluster, size: int, stack: ClusterStack, weight: int, nodes: int
) -> tuple[int, int, int]:
    """Look among the first `size` members for a possible set that is heavier than `weight`.

    Returns the weight of the heaviest found and that set, or else `weight` and 0, and then the nodes left. If
    any are left, there is no heavier set.
    """
    ranked = stack.ranked
    depth = 0
    best = 0
    stack.candidates[0] = (1 << _rank(cluster, size, stack)) - 1
    stack.chosen[0] = stack.value[0] = 0
    while depth >= 0 and nodes > 0:
        nodes -= 1
        chosen = stack.chosen[depth]
        candidates = stack.candidates[depth]
        if stack.value[depth] > weight:
            weight, best = stack.value[depth], chosen
        if stack.value[depth] + _most_to_gain(ranked, chosen, candidates) <= weight:
            depth -= 1
            continue
        v = lowest(candidates)
        stack.candidates[depth] = candidates & candidates - 1
        stack.chosen[depth + 1] = chosen | 1 << v
        stack.value[depth + 1] = stack.value[depth] + ranked.weight[v]
        stack.candidates[depth + 1] = _still_able(ranked, chosen | 1 << v, v, stack.candidates[depth])
        depth += 1
    members = 0
    while best:
        members |= 1 << stack.order[lowest(best)]
        best &= best - 1
    return weight, members, nodes + (depth < 0)
