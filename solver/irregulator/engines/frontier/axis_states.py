"""What a table knows of one vertex, and how two tables combine what they know.

A table covers some edges, and has an axis for each vertex that has edges both in it and outside. The state on
that axis promises the vertex's *level*, which is its final loss, and counts the covered edges that it has
lost. With both promises known, an edge can be checked alone. Tables over disjoint edges join by agreeing on
the promises and adding the counts, and a vertex whose edges are all covered must have kept its promise. So
each irregulator is one choice of cells, at its own size, and the last table is a lower bound.

Two states stand for many. `ALL_LOST` has lost every covered edge, and so needs no promise yet. `ALL_KEPT` has
kept all the edges that it will, and so needs none any more. A vertex of degree d with j covered edges thus
has j (d - j) + 2 states.

Two relaxations leave fewer. Each only admits more choices, so the bound stays true, and it is exact whenever
the edges that are traced back leave no conflict.

- A vertex that loses at least its `top` is *wild*: it conflicts with nobody. With a top of 0 it has one
  state.
- A vertex that `poses` and keeps just one edge claims the degree 2 or 3 instead of 1. One of the two differs
  from its neighbour's. That saves a state where one edge, or all but one, is covered.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from irregulator.core.compiled.byte_lanes import Bytes
from irregulator.core.graph import IntTable

IMPOSSIBLE = 255
"""The cell that no choice of edges reaches."""

State = tuple[int, int]
"""The level, and the covered edges that are lost. At the top, both mean at least so many."""
ALL_LOST, ALL_KEPT, CLOSED = (-1, -1), (-2, -2), (-3, -3)
_NO_LEVEL = -1
_POSED_DEGREES = (2, 3)


class RelaxedStar(NamedTuple):
    """A vertex with its relaxation. One that poses has a degree of at least 3, which is also its top.

    In a family, `growth` is the number of edges that a hub gains with each cell. Only vertices that grow
    alike conflict in every member, so others are taken not to.
    """

    degree: int
    top: int
    poses: bool = False
    growth: int = 0

    def lead(self, other: RelaxedStar) -> int:
        """How many more edges it has. A lead beyond the tops allows no conflict, however large it is."""
        if self.growth != other.growth:
            return self.top
        return max(-other.top, min(self.degree - other.degree, self.top))


class Stage(NamedTuple):
    """A star in a table.

    Counts above its top make no difference, so all stages of a hub's middle are equal.
    """

    top: int
    poses: bool
    covered: int
    outside: int


@cache
def stage(star: RelaxedStar, covered: int) -> Stage:
    most = star.top + 1
    return Stage(star.top, star.poses, min(covered, most), min(star.degree - covered, most))


@cache
def states(at: Stage) -> dict[State, int]:
    """The states of an axis, each with its place."""
    return {state: place for place, state in enumerate(sorted(_honest_states(at) - _spared(at)))}


@cache
def merges(first: Stage, second: Stage, joined: Stage) -> IntTable:
    """The rows (place in first, place in second, place in joined, whether it poses) that agree."""
    rows = set()
    for a, b in _pairs(_honest_states(first), _honest_states(second)):
        merged = _merged(a, b, first, second, joined)
        if merged is None or ALL_LOST in _spared(first) & {a} | _spared(second) & {b}:
            continue
        for row in product(_stand_ins(a, first), _stand_ins(b, second), _heirs(merged, joined)):
            places = (states(at)[state] for at, state in zip((first, second, joined), row, strict=True))
            rows.add((*places, row != (a, b, merged)))
    return np.array(sorted(rows), np.int64).reshape(-1, 4)


@cache
def edge_table(first: Stage, second: Stage, lead: int) -> Bytes:
    """The table of one edge, whose first end has `lead` more edges than its second."""
    table = np.full((len(states(first)), len(states(second))), IMPOSSIBLE, np.uint8)
    table[states(first)[_all_lost(first)], states(second)[_all_lost(second)]] = 1
    for level, other in product(range(first.top + 1), range(second.top + 1)):
        is_conflict = level - other == lead and level < first.top and other < second.top
        a, b = _promise(level, 0, first), _promise(other, 0, second)
        if not is_conflict and a in states(first) and b in states(second):
            table[states(first)[a], states(second)[b]] = 0
    return table.ravel()


def _promise(level: int, lost: int, at: Stage) -> State | None:
    """The state of a vertex that has kept some covered edge, or None if it cannot reach its level."""
    if level == at.top:
        lost = min(lost, level)
    owed = level - lost
    if not 0 <= owed <= at.outside:
        return None
    if not at.outside:
        return CLOSED
    return ALL_KEPT if level < at.top and owed == at.outside else (level, lost)


def _all_lost(at: Stage) -> State:
    if not at.outside:
        return CLOSED
    return ALL_LOST if at.covered < at.top else (at.top, at.top)


@cache
def _honest_states(at: Stage) -> frozenset[State]:
    promises = (_promise(level, lost, at) for level in range(at.top + 1) for lost in range(at.covered))
    return frozenset({_all_lost(at), *filter(None, promises)})


def _pairs(first: frozenset[State], second: frozenset[State]) -> Iterator[tuple[State, State]]:
    """All pairs of states but those with two different promises."""
    by_level = defaultdict(list)
    for b in second:
        by_level[max(b[0], _NO_LEVEL)].append(b)
    for a in first:
        yield from product([a], second if a[0] <= _NO_LEVEL else by_level[a[0]] + by_level[_NO_LEVEL])


def _merged(a: State, b: State, first: Stage, second: Stage, joined: Stage) -> State | None:
    """What a vertex's states in two tables come to, or None if they contradict each other."""
    if CLOSED in (a, b):
        return CLOSED
    if a == b == ALL_LOST:
        return _all_lost(joined)
    if ALL_KEPT in (a, b):
        return (ALL_KEPT if joined.outside else CLOSED) if ALL_LOST in (a, b) else None
    if a == ALL_LOST:
        a = (b[0], first.covered)
    if b == ALL_LOST:
        b = (a[0], second.covered)
    return _promise(a[0], a[1] + b[1], joined) if a[0] == b[0] else None


def _spared(at: Stage) -> set[State]:
    """The states that only a leaf needs: it has kept its one edge first, or will keep it last."""
    spared = set()
    if at.poses and at.covered == 1:
        spared.add(ALL_KEPT)
    if at.poses and at.outside == 1:
        spared.add(ALL_LOST)
    return spared


def _stand_ins(state: State, at: Stage) -> list[State]:
    """The states that a join reads in the place of this one."""
    if state not in _spared(at):
        return [state]
    return [(at.top - degree, 0) for degree in _POSED_DEGREES]


def _heirs(state: State, at: Stage) -> list[State]:
    """The states that a join writes in the place of this one."""
    if state not in _spared(at):
        return [state]
    if state == ALL_KEPT:
        return []
    return [ALL_KEPT, *((at.top - degree, at.top - degree) for degree in _POSED_DEGREES)]
