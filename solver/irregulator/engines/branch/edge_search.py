"""Search on the edges at a conflict, for small k on graphs of any size. The source runs as it is or compiled.

A conflict stays unless an edge at one of its ends goes. The search deletes one such edge, and keeps it once
that has failed. A step reads only the conflicts and their neighbourhoods, never the whole graph.
"""

from typing import NamedTuple

from irregulator.core.compiled import compiled, inlined
from irregulator.core.graph import Ints

UNDECIDED, KEPT, DELETED = 0, 1, 2
_DEAD, _SOLVED = -1, -2


class EdgeState(NamedTuple):
    """The graph and the choices so far. The fields are memory views, or arrays when compiled."""

    start: Ints  # the three arrays of `Graph.adjacency`
    neighbour: Ints
    edge: Ints
    ends: Ints  # [2 e] and [2 e + 1]: the ends of edge e
    degree: Ints  # [v]: the edges at v that are not deleted
    choices: Ints  # [v]: the undecided edges at v
    fate: Ints  # [e]: UNDECIDED, KEPT or DELETED
    trail: Ints  # the decided edges, oldest first
    suspects: Ints  # the edges that were a conflict at some point on the way here
    suspected: Ints  # [e]: whether e is among the suspects
    suspects_before: Ints  # [depth]: how many suspects there were before that deletion
    matched: Ints  # [v]: equal to the work left at the last step that used v for the matching bound
    claimed: Ints  # [v]: the same for the packing bound


@compiled
def deepen(state: EdgeState, conflicts: int, bound: int, cutoff: int, work: int) -> tuple[int, bool, int]:
    """Try each size from `bound` up to `cutoff` - 1, reading about `work` edges at most.

    The first `conflicts` suspects are the graph's conflicts. Returns the proved bound, whether the edges
    marked DELETED are an irregulator of that size, and the work left. If the bound is `cutoff`, a further
    call may go on with the same state and that work.
    """
    depth = 0
    decided = 0
    suspects = conflicts
    while bound < cutoff and work > 0:
        v, cost = _examine(state, suspects, bound - depth, work)
        work -= cost
        if v == _SOLVED:
            return bound, True, work
        if v != _DEAD:
            e = _undecided_edge(state, v)
            state.suspects_before[depth] = suspects
            decided = _decide(state, e, DELETED, decided)
            suspects, cost = _list_new_conflicts(state, e, suspects)
            work -= cost
            depth += 1
            continue
        while decided and state.fate[state.trail[decided - 1]] == KEPT:
            decided = _undo(state, decided)
        if depth == 0:
            bound += 1
            continue
        depth -= 1
        while suspects > state.suspects_before[depth]:
            suspects -= 1
            state.suspected[state.suspects[suspects]] = 0
        decided = _keep_with_twins(state, state.trail[decided - 1], _undo(state, decided))
    return bound, False, work


@inlined
def _decide(state: EdgeState, e: int, fate: int, decided: int) -> int:
    state.fate[e] = fate
    state.trail[decided] = e
    for side in range(2 * e, 2 * e + 2):
        state.choices[state.ends[side]] -= 1
        state.degree[state.ends[side]] -= fate == DELETED
    return decided + 1


@inlined
def _undo(state: EdgeState, decided: int) -> int:
    e = state.trail[decided - 1]
    for side in range(2 * e, 2 * e + 2):
        state.choices[state.ends[side]] += 1
        state.degree[state.ends[side]] += state.fate[e] == DELETED
    state.fate[e] = UNDECIDED
    return decided - 1


@inlined
def _keep_with_twins(state: EdgeState, e: int, decided: int) -> int:
    """Keep e, whose deletion failed. The undecided edges from one vertex to its leaves are all alike."""
    decided = _decide(state, e, KEPT, decided)
    for side in range(2 * e, 2 * e + 2):
        leaf, hub = state.ends[side], state.ends[side ^ 1]
        if state.degree[leaf] == 1:
            for slot in range(state.start[hub], state.start[hub + 1]):
                if state.degree[state.neighbour[slot]] == 1 and state.fate[state.edge[slot]] == UNDECIDED:
                    decided = _decide(state, state.edge[slot], KEPT, decided)
    return decided


@inlined
def _undecided_edge(state: EdgeState, v: int) -> int:
    slot = state.start[v]
    while state.fate[state.edge[slot]] != UNDECIDED:
        slot += 1
    e: int = state.edge[slot]
    return e


@inlined
def _list_new_conflicts(state: EdgeState, deleted: int, suspects: int) -> tuple[int, int]:
    """Add the conflicts at the ends of a deleted edge. Returns the number of suspects and the work done."""
    cost = 0
    for side in range(2 * deleted, 2 * deleted + 2):
        v = state.ends[side]
        cost += state.start[v + 1] - state.start[v]
        for slot in range(state.start[v], state.start[v + 1]):
            e = state.edge[slot]
            if state.degree[state.neighbour[slot]] == state.degree[v] and not state.suspected[e]:
                state.suspected[e] = 1
                state.suspects[suspects] = e
                suspects += 1
    return suspects, cost


@inlined
def _examine(state: EdgeState, suspects: int, budget: int, stamp: int) -> tuple[int, int]:
    """An end of the conflict with the fewest choices, _SOLVED or _DEAD; and the work done.

    A deletion touches at most two conflicts of a matching, and at most one of a packing: a set of
    conflicts no two of which share a vertex or are joined by an undecided edge.
    """
    pivot = _SOLVED
    fewest = len(state.fate) * 2 + 1
    matching = 0
    packing = 0
    cost = 1
    for i in range(suspects - 1, -1, -1):
        cost += 1
        e = state.suspects[i]
        u, v = state.ends[2 * e], state.ends[2 * e + 1]
        if state.fate[e] == DELETED or state.degree[u] != state.degree[v]:
            continue
        choices = state.choices[u] + state.choices[v]
        if choices < fewest:
            pivot, fewest = u if state.choices[u] else v, choices
        if state.matched[u] != stamp and state.matched[v] != stamp:
            state.matched[u] = state.matched[v] = stamp
            matching += 1
        if state.claimed[u] != stamp and state.claimed[v] != stamp:
            packing += 1
            if packing <= budget:
                cost += _claim(state, u, stamp) + _claim(state, v, stamp)
        if choices == 0 or packing > budget or matching > 2 * budget:
            return _DEAD, cost
    return pivot, cost


@inlined
def _claim(state: EdgeState, v: int, stamp: int) -> int:
    state.claimed[v] = stamp
    for slot in range(state.start[v], state.start[v + 1]):
        if state.fate[state.edge[slot]] == UNDECIDED:
            state.claimed[state.neighbour[slot]] = stamp
    cost: int = state.start[v + 1] - state.start[v]
    return cost
