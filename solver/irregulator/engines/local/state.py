"""The state of the local search: a current edge set, which may have conflicts, and the best valid one.

Each vertex owns a run of *slots*, one for each of its edges, with the kept edges first, so that a random
kept or deleted edge is one lookup. Its *loads* give, for each degree it could have, the total weight of the
conflicts it would then be in. So a move is priced in constant time, and only an accepted one scans.
"""

from __future__ import annotations

import random
from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from irregulator.core.compiled import inlined, wide
from irregulator.core.graph import Flags, Graph, Ints

# The cost of one deletion. Conflict weights and temperatures are on the same integer scale.
UNIT = 1024

VERTEX = np.dtype(
    [
        ("slots", np.uint32),  # its first slot
        ("loads", np.uint32),  # its first load; a spare last one takes the degrees that it cannot reach
        ("full", np.int32),  # its degree in the graph
        ("degree", np.int32),
        ("best_degree", np.int32),
        ("touched", np.int32),  # nonzero if it is in `State.touched`
        ("window", np.int32),  # walks stay among the vertices that share this number
        ("doubt", np.int32),  # the last window whose annealing left it away from the best solution
    ],
    align=True,
)
SLOT = np.dtype(
    [("neighbour", np.uint32), ("twin", np.uint32), ("edge", np.uint32), ("weight", np.int32)], align=True
)
TOTALS = np.dtype(
    [(name, np.int64) for name in ("size", "penalty", "best_size", "touched", "work", "random")], align=True
)
Slots = Annotated[NDArray[Any], SLOT]
Totals = Annotated[NDArray[Any], TOTALS]


class State(NamedTuple):
    """Both solutions. They differ only on edges between the first `totals.touched` vertices of `touched`."""

    vertex: Annotated[NDArray[Any], VERTEX]
    slot: Slots
    load: NDArray[np.int32]
    best_deleted: Flags
    touched: Ints
    totals: Totals


def initial_state(graph: Graph, weight: int, seed: int) -> State:
    """A state whose current solution deletes nothing. The best one is for the caller to set."""
    start, neighbour, edge = graph.adjacency
    n = graph.vertex_count
    degree = graph.degree
    vertex = np.zeros(n, VERTEX)
    vertex["slots"] = start[:-1]
    vertex["loads"] = start[:-1] + 2 * np.arange(n)
    vertex["full"] = vertex["degree"] = degree
    owner = np.repeat(np.arange(n), degree)
    slot_sum = np.bincount(edge, np.arange(len(edge)), graph.edge_count).astype(np.int64)
    slot = np.zeros(len(edge), SLOT)
    slot["neighbour"] = neighbour
    slot["edge"] = edge
    slot["weight"] = weight
    slot["twin"] = slot_sum[edge] - np.arange(len(edge))
    cells = vertex["loads"][owner] + np.minimum(degree[neighbour], degree[owner] + 1)
    load = (np.bincount(cells, minlength=len(edge) + 2 * n) * weight).astype(np.int32)
    totals = np.zeros(1, TOTALS)
    totals["penalty"] = len(graph.conflicts()) * weight
    totals["random"] = random.Random(seed).getrandbits(63)
    return State(vertex, slot, load, np.zeros(graph.edge_count, np.bool_), np.zeros(n, np.int64), totals)


def set_best(state: State, graph: Graph, deleted: Ints) -> None:
    """Replace the best solution by this irregulator."""
    state.best_deleted[:] = False
    state.best_deleted[deleted] = True
    loss = np.bincount(graph.edges[deleted].ravel(), minlength=graph.vertex_count)
    state.vertex["best_degree"] = graph.degree - loss
    state.vertex["touched"] = 1
    state.touched[:] = np.arange(graph.vertex_count)
    state.totals["best_size"] = len(deleted)
    state.totals["touched"] = graph.vertex_count


def current_flags(state: State) -> Flags:
    """For each edge, whether the current solution deletes it."""
    vertex = state.vertex
    border = np.repeat(vertex["slots"] + vertex["degree"], vertex["full"])
    flags = np.zeros_like(state.best_deleted)
    flags[state.slot["edge"][np.arange(len(border)) >= border]] = True
    return flags


@inlined
def cell(vertex: Any, degree: int) -> int:
    """Where a vertex counts its neighbours of this degree."""
    index: int = vertex["loads"] + min(degree, vertex["full"] + 1)
    return index


@inlined
def add_weight(state: State, u: int, v: int, weight: int) -> None:
    """Count more weight on the kept edge uv in the loads and the penalty."""
    a, b = state.vertex[u], state.vertex[v]
    state.load[cell(a, wide(b["degree"]))] += weight
    state.load[cell(b, wide(a["degree"]))] += weight
    if a["degree"] == b["degree"]:
        state.totals[0]["penalty"] += weight


@inlined
def _swap(slot: Slots, i: int, j: int) -> None:
    a, b = slot[i], slot[j]
    a["neighbour"], b["neighbour"] = b["neighbour"], a["neighbour"]
    a["twin"], b["twin"] = b["twin"], a["twin"]
    a["edge"], b["edge"] = b["edge"], a["edge"]
    a["weight"], b["weight"] = b["weight"], a["weight"]
    slot[a["twin"]]["twin"] = i
    slot[b["twin"]]["twin"] = j


@inlined
def _touch(state: State, v: int) -> None:
    if not state.vertex[v]["touched"]:
        state.vertex[v]["touched"] = 1
        state.touched[state.totals[0]["touched"]] = v
        state.totals[0]["touched"] += 1


@inlined
def flip(state: State, u: int, at: int) -> None:
    """Delete or restore the edge in u's slot `at`. This reorders the slots of both its ends."""
    vertex = state.vertex
    slot = state.slot
    load = state.load
    totals = state.totals[0]
    here = slot[at]
    v = wide(here["neighbour"])
    twin = wide(here["twin"])
    weight = wide(here["weight"])
    deleting = at < vertex[u]["slots"] + vertex[u]["degree"]
    step = -1 if deleting else 1
    if deleting:
        add_weight(state, u, v, -weight)
    for end, position in ((u, at), (v, twin)):
        this = vertex[end]
        old = wide(this["degree"])
        border = this["slots"] + old - deleting
        _swap(slot, position, border)
        totals["penalty"] += load[this["loads"] + old + step] - load[this["loads"] + old]
        for i in range(this["slots"], border):
            other = vertex[slot[i]["neighbour"]]
            load[cell(other, old)] -= slot[i]["weight"]
            load[cell(other, old + step)] += slot[i]["weight"]
        this["degree"] = old + step
        totals["work"] += 12 + old
        _touch(state, end)
    if not deleting:
        add_weight(state, u, v, weight)
    totals["size"] -= step


@inlined
def _announce(state: State, v: int, sign: int) -> int:
    """Add v to its kept neighbours' loads, or take it out. The change in the sum of all loads now borne."""
    this = state.vertex[v]
    degree = wide(this["degree"])
    borne = wide(state.load[this["loads"] + degree])
    for i in range(this["slots"], this["slots"] + degree):
        other = state.vertex[state.slot[i]["neighbour"]]
        weight = state.slot[i]["weight"]
        state.load[cell(other, degree)] += sign * weight
        borne += weight * (other["degree"] == degree)
    state.totals[0]["work"] += 6 + degree
    return sign * borne


@inlined
def set_current(state: State, deleted: Flags, vertices: Ints) -> None:
    """Make `deleted` the current solution. `vertices` must hold both ends of each edge that changes.

    Each vertex changes all its edges at once, since to flip them singly would scan a hub once for each.
    The two ends of an edge change at different moments, so the size and the penalty are summed over ends.
    """
    slot = state.slot
    totals = state.totals[0]
    losses = borne = 0
    for v in vertices:
        this = state.vertex[v]
        first = wide(this["slots"])
        old = wide(this["degree"])
        differs = False
        for i in range(this["full"]):
            differs |= deleted[slot[first + i]["edge"]] != (i >= old)
        totals["work"] += 2 + this["full"]
        if differs:
            borne += _announce(state, v, -1)
            border = first
            for i in range(first, first + this["full"]):
                if not deleted[slot[i]["edge"]]:
                    if i != border:
                        _swap(slot, i, border)
                    border += 1
            this["degree"] = border - first
            losses += old - this["degree"]
            borne += _announce(state, v, 1)
            _touch(state, v)
    totals["size"] += losses // 2
    totals["penalty"] += borne // 2
