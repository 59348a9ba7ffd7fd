"""Which vertices can still join a degree class, and on which of them to branch.

All edges inside the class of degree d are deleted, so a member v has at most degree[v] - d neighbours in it.
What is left of that allowance is its *room*. On a regular graph such a set is a co-k-plex, and the bounds
here are those that are known for k-plexes.
"""

from typing import NamedTuple

import numpy as np

from irregulator.core.compiled import inlined
from irregulator.core.compiled.bits import lowest
from irregulator.core.graph import Ints, IntTable
from irregulator.engines.colouring.sets import assign, clear, first_of, in_common, remove, size_of


class Rooms(NamedTuple):
    """Each vertex's degree and neighbours, and what `keep_fitting` has found out about one class.

    `member` lists its members. By vertex: its `room`, and its neighbours `inside` the class. `cramped` is the
    set of the candidates that have no room. The rest is work space.
    """

    degree: Ints
    adjacent: IntTable
    member: Ints
    room: Ints
    inside: Ints
    tally: Ints
    cramped: Ints
    rivals: Ints

    @classmethod
    def of(cls, degree: Ints, adjacent: IntTable) -> "Rooms":
        n, words = adjacent.shape
        return cls(degree, adjacent, *np.zeros((4, n + 1), np.int64), *np.zeros((2, words), np.int64))


@inlined
def keep_fitting(rooms: Rooms, degree: int, members: Ints, candidates: Ints) -> int:
    """Keep the candidates that could join the members alone. Returns the number of members."""
    size = 0
    for w in range(len(members)):
        bits = members[w]
        while bits:
            u = 64 * w + lowest(bits)
            bits &= bits - 1
            rooms.member[size] = u
            rooms.room[u] = rooms.degree[u] - degree - in_common(rooms.adjacent, u, members)
            size += 1
            for x in range(len(members) if rooms.room[u] == 0 else 0):
                candidates[x] &= ~rooms.adjacent[u, x]
    for w in range(len(members)):
        bits = candidates[w]
        kept = 0
        cramped = 0
        while bits:
            v = 64 * w + lowest(bits)
            bit = bits & -bits
            bits &= bits - 1
            rooms.inside[v] = in_common(rooms.adjacent, v, members)
            rooms.room[v] = room = rooms.degree[v] - degree - rooms.inside[v]
            kept |= bit * (room >= 0)
            cramped |= bit * (room == 0)
        candidates[w] = kept
        rooms.cramped[w] = cramped
    return size


@inlined
def _drop_crowding(rooms: Rooms, size: int, candidates: Ints, wanted: int) -> None:
    """Drop the candidates that would leave too little room for the cheapest others.

    A newcomer takes one unit of room from each member next to it, and the members have only so much.
    """
    spare = rooms.tally[size] = 0
    for i in range(size):
        spare += min(rooms.room[rooms.member[i]], wanted)
        rooms.tally[i] = 0
    for w in range(len(candidates)):
        bits = candidates[w]
        while bits:
            rooms.tally[rooms.inside[64 * w + lowest(bits)]] += 1
            bits &= bits - 1
    cost = 0
    while cost <= size and rooms.tally[cost] < wanted:
        spare -= cost * rooms.tally[cost]
        wanted -= rooms.tally[cost]
        cost += 1
    spare -= cost * wanted
    if cost > size or spare < 0:
        clear(candidates)
    for w in range(len(candidates) if cost + spare < size else 0):
        bits = candidates[w]
        while bits:
            candidates[w] ^= bits & -bits if rooms.inside[64 * w + lowest(bits)] > cost + spare else 0
            bits &= bits - 1


@inlined
def _drop_hemmed_in(rooms: Rooms, candidates: Ints, wanted: int) -> None:
    """Drop the candidates that have too few strangers among the others.

    A newcomer is next to at most its room of the other newcomers, so the rest must be strangers to it.
    """
    total = size_of(candidates)
    for w in range(len(candidates)):
        bits = candidates[w]
        while bits:
            v = 64 * w + lowest(bits)
            bit = bits & -bits
            bits &= bits - 1
            if total - in_common(rooms.adjacent, v, candidates) + rooms.room[v] < wanted:
                candidates[w] ^= bit
                total -= 1


@inlined
def _take_rivals(rooms: Rooms, left: Ints) -> None:
    """Take from `left` a greedy clique in which all but one have no room, so that no two can both join."""
    assign(rooms.rivals, left)
    v = first_of(left)
    while v >= 0:
        remove(left, v)
        for w in range(len(left)):
            rooms.rivals[w] &= rooms.adjacent[v, w] & (rooms.cramped[w] | -(rooms.room[v] == 0))
        v = first_of(rooms.rivals)


@inlined
def narrow(rooms: Rooms, size: int, candidates: Ints, wanted: int, branches: Ints) -> int:
    """Drop candidates that are among no `wanted` >= 1 newcomers, and find `branches` that meet all such sets.

    The other candidates are covered by groups from which fewer than `wanted` can join in all. A member's
    neighbours are a group that gives at most its room. Returns the number of sets that it has read.
    """
    work = 2 * size_of(candidates)
    _drop_crowding(rooms, size, candidates, wanted)
    _drop_hemmed_in(rooms, candidates, wanted)
    assign(branches, candidates)
    places = wanted - 1
    while places > 0 and first_of(branches) >= 0:
        best = -1
        covered = 1
        cost = 1
        for u in rooms.member[:size]:
            if 0 < rooms.room[u] <= places:
                near = in_common(rooms.adjacent, u, branches)
                if near * cost > covered * rooms.room[u]:
                    best, covered, cost = u, near, rooms.room[u]
        if best < 0:
            _take_rivals(rooms, branches)
        for w in range(len(branches) if best >= 0 else 0):
            branches[w] &= ~rooms.adjacent[best, w]
        places -= cost
        work += size + 4
    return work
