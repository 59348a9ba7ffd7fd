"""Realising target degrees: an f-factor, by alternating paths.

A vertex with a gap passes it along a path that deletes and restores edges in turn, and never restores a
forced one. The path ends where the gap cancels another, or at a vertex that can take one more or one less as
its target without a conflict. Blossoms are ignored, so a few gaps may be left.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from irregulator.core.compiled import compiled, inlined
from irregulator.core.graph import Ints
from irregulator.engines.local.targets import Targets, retarget

# A path that is not found among this many edges is too long to be likely.
_MOST_EDGES_SCANNED = 30_000


class _PathTree(NamedTuple):
    """The tree of a breadth-first search for an alternating path.

    By vertex it has the last visit, the vertex and edge that led there, and the `step`, which is 1 if the
    path must delete an edge next and -1 if it must restore one.
    """

    queue: Ints
    visit: Ints
    parent: Ints
    edge: Ints
    step: Ints


def close_gaps(state: Targets, step_work: int) -> Iterator[None]:
    """Close what gaps it can, and pause each time it has done about this much counted work."""
    tree = _PathTree(*np.zeros((5, len(state.aim)), np.int64))
    place = 0
    while (place := _close_gaps(state, tree, place, int(state.totals[0]["work"]) + step_work)) >= 0:
        yield


@inlined
def _may_aim_at(state: Targets, v: int, degree: int, flipped: int) -> bool:
    """Whether no kept neighbour has this target, once the edge `flipped` has changed its fate."""
    this = state.aim[v]
    state.totals[0]["work"] += 4 + this["full"] // 2
    for i in range(this["first"], this["first"] + this["full"]):
        if state.aim[state.neighbour[i]]["target"] == degree and state.deleted[state.edge[i]] == (
            state.edge[i] == flipped
        ):
            return False
    return bool(0 <= degree <= this["full"])


@inlined
def _find_end(state: Targets, tree: _PathTree, root: int, visit: int, may_lower: bool) -> int:
    """The last vertex of a shortest path from the root, or -1."""
    aim = state.aim
    head = 0
    size = 1
    scanned = 0
    tree.queue[0] = root
    tree.visit[root] = visit
    tree.step[root] = 1 if aim[root]["gap"] > 0 else -1
    while head < size and scanned < _MOST_EDGES_SCANNED:
        v = tree.queue[head]
        head += 1
        step = tree.step[v]
        scanned += aim[v]["full"]
        state.totals[0]["work"] += 4 + aim[v]["full"]
        for i in range(aim[v]["first"], aim[v]["first"] + aim[v]["full"]):
            w = state.neighbour[i]
            edge = state.edge[i]
            if (
                tree.visit[w] == visit
                or state.deleted[edge] == (step > 0)
                or aim[w]["target"] == aim[v]["target"]
            ):
                continue
            tree.queue[size] = w
            tree.visit[w] = visit
            tree.parent[w] = v
            tree.edge[w] = edge
            tree.step[w] = -step
            size += 1
            if aim[w]["gap"] * step > 0 or (
                aim[w]["gap"] == 0
                and (may_lower or step < 0)
                and _may_aim_at(state, w, aim[w]["target"] - step, edge)
            ):
                return int(w)
    return -1


@compiled
def _close_gaps(state: Targets, tree: _PathTree, place: int, until: int) -> int:
    """Close gaps from `place` on, until the counted work is `until`.

    Returns the place to go on from, or -1 at the end. Each vertex is a root twice: for the paths that cost
    nothing, and then also for those that lower a target.
    """
    aim = state.aim
    totals = state.totals[0]
    for at in range(place, 2 * len(aim)):
        may_lower = at >= len(aim)
        root = at - len(aim) if may_lower else at
        this = aim[root]
        while this["gap"] != 0:
            if totals["work"] >= until:
                return at
            if (may_lower or this["gap"] > 0) and _may_aim_at(state, root, this["target"] + this["gap"], -1):
                retarget(state, root, this["target"] + this["gap"])
                break
            # Every search adds to the work, so no two visits have the same number.
            end = v = _find_end(state, tree, root, totals["work"] + 1, may_lower)
            if end < 0:
                break
            while v != root:
                state.deleted[tree.edge[v]] = tree.step[v] < 0
                v = tree.parent[v]
            this["gap"] -= tree.step[root]
            if aim[end]["gap"] == 0:
                retarget(state, end, aim[end]["target"] + tree.step[end])
            aim[end]["gap"] += tree.step[end]
    return -1
