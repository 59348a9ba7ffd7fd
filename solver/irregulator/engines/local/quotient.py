"""Annealing among the edge sets that a group of automorphisms maps to themselves.

Such a set is made of whole orbits of edges, and it leaves one degree in each orbit of vertices. So the
problem shrinks to a small weighted one on the orbits, whose solutions are patterns that repeat. Annealing on
the whole graph seldom finds those: its patterns start in many places at once, and do not fit where they meet.

As in `annealing`, the weight of a conflict grows while it lasts. With even weights, most runs on a graph with
many odd cycles end in conflict.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from irregulator.core.compiled import compiled, inlined
from irregulator.core.graph import Adjacency, Flags, Graph, Ints, IntTable
from irregulator.engines.local.chance import EXPONENTIAL, QUANTILES, advance, fraction
from irregulator.engines.local.state import UNIT, Totals

# A move flips up to this many orbits along a walk, which deletes and restores in turn.
_LONGEST_WALK = 3
# The temperatures, for each edge of the largest orbit, are about those that anneal a whole graph best.
_HOT, _COLD = 0.18, 0.12
# The base weight of an edge in conflict stays below a deletion, so that runs pass through conflicts easily.
_FIRST_WEIGHT, _LAST_WEIGHT = 0.5, 0.8
# A conflict that lasts gains this much, and so soon costs more than the deletions that mend it.
_RISE = 0.3
# All weights fade by this share, which is slow enough to remember the stubborn places.
_FADE = 0.03
# Weights change after this many moves for each orbit, which takes next to none of the time.
_REWEIGH_EVERY = 8


class Quotient(NamedTuple):
    """The orbits of vertices, joined by those of edges. An orbit of edges inside one of vertices is left out.

    By orbit of edges: its `ends`, its `size`, the degree that each end `loses` with it, and the `weight` that
    it costs when it is in conflict.
    """

    graph: Adjacency
    ends: IntTable
    size: Ints
    loses: IntTable
    weight: Ints
    degree: Ints
    deleted: Flags
    best: Flags
    walk: Ints

    @classmethod
    def of(cls, graph: Graph, vertex_orbit: Ints, edge_orbit: Ints) -> tuple[Quotient, Ints]:
        """The quotient by orbits that are named by a member, and each edge's orbit in it.

        That is -1 for an edge that must be deleted.
        """
        _, vertex, members = np.unique(vertex_orbit, return_inverse=True, return_counts=True)
        ends = vertex[graph.edges]
        is_between = ends[:, 0] != ends[:, 1]
        first, between, size = np.unique(edge_orbit[is_between], return_inverse=True, return_counts=True)
        small = Graph.of(len(members), ends[first])
        edge = np.full(graph.edge_count, -1)
        edge[is_between] = between
        degree = np.bincount(ends[is_between].ravel(), minlength=len(members)) // members
        loses = size[:, None] // members[small.edges]
        flags = np.zeros((2, len(size)), np.bool_)
        walk = np.zeros(_LONGEST_WALK, np.int64)
        weight = size * int(_FIRST_WEIGHT * UNIT)
        return cls(small.adjacency, small.edges, size, loses, weight, degree, flags[0], flags[1], walk), edge


@inlined
def _conflicts(quotient: Quotient, a: int) -> int:
    """The weight of the conflicts at this orbit."""
    graph = quotient.graph
    total = 0
    for i in range(graph.start[a], graph.start[a + 1]):
        is_equal = quotient.degree[graph.neighbour[i]] == quotient.degree[a]
        total += quotient.weight[graph.edge[i]] * (is_equal & ~quotient.deleted[graph.edge[i]])
    return total


@inlined
def _flip(quotient: Quotient, e: int) -> None:
    quotient.deleted[e] = not quotient.deleted[e]
    for side in range(2):
        quotient.degree[quotient.ends[e, side]] += quotient.loses[e, side] * (1 - 2 * quotient.deleted[e])


@inlined
def _conflicts_near(quotient: Quotient, e: int) -> int:
    """The weight of the conflicts at both ends of this orbit. One that joins the two counts once."""
    graph = quotient.graph
    a, b = quotient.ends[e]
    total = _conflicts(quotient, a) + _conflicts(quotient, b)
    for i in range(graph.start[a], graph.start[a + 1] if quotient.degree[a] == quotient.degree[b] else 0):
        is_shared = (graph.neighbour[i] == b) & ~quotient.deleted[graph.edge[i]]
        total -= quotient.weight[graph.edge[i]] * is_shared
    return total


@inlined
def _reweigh(quotient: Quotient, base: float) -> int:
    """Fade all weights towards `base` for each edge, and raise those of conflicts. Returns their new sum."""
    total = 0
    for e in range(len(quotient.size)):
        a, b = quotient.ends[e]
        scale = UNIT * quotient.size[e]
        quotient.weight[e] += int(_FADE * (base * scale - quotient.weight[e]))
        if quotient.degree[a] == quotient.degree[b] and not quotient.deleted[e]:
            quotient.weight[e] += int(_RISE * scale)
            total += quotient.weight[e]
    return total


@inlined
def _step(quotient: Quotient, a: int, is_deleted: bool, last: int, random: int) -> int:
    """A random slot of `a` whose orbit is in this state and is not `last`, or -1."""
    first = quotient.graph.start[a]
    count = quotient.graph.start[a + 1] - quotient.graph.start[a]
    chosen = -1
    seen = 0
    for i in range(first, first + count):
        if quotient.deleted[quotient.graph.edge[i]] == is_deleted and quotient.graph.edge[i] != last:
            random = advance(random)
            seen += 1
            chosen = i if fraction(random) * seen >> 32 == 0 else chosen
    return chosen


@compiled
def anneal_quotient(
    quotient: Quotient, totals: Totals, moves: int, begin: float, end: float, least: int
) -> int:
    """Anneal between these two shares of a run, and return the size of `best`, which was `least`."""
    graph = quotient.graph
    total = totals[0]
    orbits = len(quotient.degree)
    size = conflicts = largest = 0
    for e in range(len(quotient.size)):
        size += quotient.size[e] * quotient.deleted[e]
        largest = max(largest, UNIT * quotient.size[e])
    for move in range(moves):
        progress = begin + (end - begin) * move / moves
        if move % (_REWEIGH_EVERY * orbits) == 0:
            conflicts = _reweigh(quotient, _FIRST_WEIGHT + (_LAST_WEIGHT - _FIRST_WEIGHT) * progress)
        random = total["random"] = advance(total["random"])
        allowed = (
            largest * (_HOT + (_COLD - _HOT) * progress) * EXPONENTIAL[fraction(random) * QUANTILES >> 32]
        )
        random = advance(random * 3)
        a = fraction(random) * orbits >> 32
        restores = bool(random >> 31 & 1)
        length = 0
        e = -1
        growth = 0
        fresh = 0
        is_taken = False
        while length < _LONGEST_WALK and not is_taken:
            random = advance(random * 5)
            slot = _step(quotient, a, restores, e, random)
            total["work"] += 6 + graph.start[a + 1] - graph.start[a]
            if slot < 0:
                break
            total["work"] += 12 + 4 * (graph.start[a + 1] - graph.start[a])
            e = quotient.walk[length] = graph.edge[slot]
            fresh -= _conflicts_near(quotient, e)
            _flip(quotient, e)
            fresh += _conflicts_near(quotient, e)
            growth += -quotient.size[e] if restores else quotient.size[e]
            a = graph.neighbour[slot]
            restores = not restores
            length += 1
            is_taken = UNIT * growth + fresh <= allowed
        for i in range(0 if is_taken else length):
            _flip(quotient, quotient.walk[i])
        size += growth * is_taken
        conflicts += fresh * is_taken
        if conflicts == 0 and size < least:
            least = size
            for e in range(len(quotient.size)):
                quotient.best[e] = quotient.deleted[e]
    return least
