"""Partition crossover: the best solution takes over each region in which the current one is no worse.

Two vertices are *tied* if the solutions differ on their edge, or if it is kept and would be a conflict with
one end as in either solution. A region is a component of the ties. Switching a whole region changes no
degree outside it, so it leaves the best solution valid provided that the region has no current conflict.
Far-apart places therefore need not be lucky at the same moment.

Source: Whitley, Hains and Howe, "Tunneling between optima: partition crossover for the traveling salesman
problem" (2009).
"""

from __future__ import annotations

import numpy as np

from irregulator.core.compiled import compiled, inlined
from irregulator.core.graph import Flags, Graph, Ints
from irregulator.engines.local.state import UNIT, State, initial_state, set_best, set_current

# The marks of a touched vertex, before and after its region was grown.
_LISTED, _SEEN = 1, 2


def crossover(graph: Graph, preferred: Flags, other: Ints) -> Flags:
    """The best of two irregulators, region by region. `preferred` wins the ties."""
    state = initial_state(graph, UNIT, 0)
    vertices = np.arange(graph.vertex_count)
    set_best(state, graph, other)
    move_to(state, preferred, vertices, vertices.copy())
    return state.best_deleted


@inlined
def _region(state: State, queue: Ints) -> tuple[int, int, bool]:
    """Grow queue[0] to its region: its size, twice the deletions it would add, and whether it is valid."""
    vertex = state.vertex
    slot = state.slot
    vertex[queue[0]]["touched"] = _SEEN
    head = 0
    size = 1
    excess = 0
    valid = True
    while head < size:
        this = vertex[queue[head]]
        head += 1
        now, best = this["degree"], this["best_degree"]
        excess += best - now
        state.totals[0]["work"] += 4 + 2 * this["full"]
        for i in range(this["slots"], this["slots"] + this["full"]):
            other = vertex[slot[i]["neighbour"]]
            deleted = i >= this["slots"] + now
            tied = deleted != state.best_deleted[slot[i]["edge"]]
            if not deleted:
                tied |= (now == other["best_degree"]) | (best == other["degree"])
                valid &= now != other["degree"]
            if tied and other["touched"] == _LISTED:
                other["touched"] = _SEEN
                queue[size] = slot[i]["neighbour"]
                size += 1
    return size, excess, valid


@inlined
def cross(state: State, queue: Ints) -> None:
    """Improve the best solution from the current one. `queue` is scratch space."""
    vertex = state.vertex
    slot = state.slot
    totals = state.totals[0]
    for k in range(totals["touched"]):
        if vertex[state.touched[k]]["touched"] != _LISTED:
            continue
        queue[0] = state.touched[k]
        size, excess, valid = _region(state, queue)
        if valid and excess <= 0:
            totals["best_size"] += excess // 2
            for j in range(size):
                this = vertex[queue[j]]
                this["best_degree"] = this["degree"]
                this["touched"] = 0
                for i in range(this["full"]):
                    state.best_deleted[slot[this["slots"] + i]["edge"]] = i >= this["degree"]
    left = 0
    for k in range(totals["touched"]):
        v = state.touched[k]
        if vertex[v]["touched"]:
            vertex[v]["touched"] = _LISTED
            state.touched[left] = v
            left += 1
    totals["touched"] = left


@compiled
def move_to(state: State, deleted: Flags, vertices: Ints, queue: Ints) -> None:
    """Make `deleted` the current solution, then cross. `vertices` hold both ends of each edge to change."""
    set_current(state, deleted, vertices)
    cross(state, queue)
