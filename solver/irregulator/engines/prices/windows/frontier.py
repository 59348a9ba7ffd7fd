"""The frontier of a sweep: the opened vertices with unread edges, and their bits in a node's key."""

from typing import NamedTuple

import numpy as np

from irregulator.core.compiled import inlined
from irregulator.core.graph import Ints
from irregulator.engines.prices.ragged import spread
from irregulator.engines.prices.relaxation.stars import HIGHEST_TOP, Stars
from irregulator.engines.prices.windows.automaton import FREE, OUTSIDE, Scope, state_of

ABSENT = -1
# The level of each state; -1 for the relaxed one.
LEVEL_OF = np.concatenate(([-1], spread(np.arange(1, HIGHEST_TOP + 2))[0]))


class Frontier(NamedTuple):
    """By vertex: the first bit of its field in the key (ABSENT off the frontier), its mask, its unread edges.

    A pinned vertex takes no bits: its one state is in `constant`. `taken` is the key with all fields set.
    """

    shift: Ints
    mask: Ints
    constant: Ints
    unread: Ints
    taken: Ints

    @classmethod
    def of(cls, vertex_count: int) -> "Frontier":
        shift, mask, constant, unread = np.full((4, vertex_count), ABSENT)
        return cls(shift, mask, constant, unread, np.zeros(2, np.int64))


@inlined
def state_in(frontier: Frontier, v: int, low: int, high: int) -> int:
    """v's state in the key whose two words are `low` and `high`."""
    shift = frontier.shift[v]
    return int((low if shift < 64 else high) >> (shift & 63) & frontier.mask[v] | frontier.constant[v])


@inlined
def flip(shift: int, bits: int, low: int, high: int) -> tuple[int, int]:
    return (low ^ bits << shift, high) if shift < 64 else (low, high ^ bits << (shift & 63))


@inlined
def enter(frontier: Frontier, v: int) -> bool:
    """Give v the first field that is free, or return False if the key has none."""
    mask, taken = frontier.mask[v], frontier.taken
    for shift in range(128):
        offset = shift & 63
        if mask >> (63 - offset) == 0 and taken[shift >> 6] >> offset & mask == 0:
            frontier.shift[v] = shift
            taken[shift >> 6] |= mask << offset
            return True
    return False


@inlined
def leave_if_done(frontier: Frontier, v: int) -> None:
    shift = frontier.shift[v]
    if frontier.unread[v] == 0 and shift != ABSENT:
        frontier.taken[shift >> 6] ^= frontier.mask[v] << (shift & 63)
        frontier.shift[v] = ABSENT


@inlined
def prepare(stars: Stars, scope: Scope, frontier: Frontier, order: Ints) -> None:
    """Mark the edges to be read, which have a free end and no end outside, and size each vertex's field."""
    frontier.taken[0] = frontier.taken[1] = 0
    for v in order:
        is_free, top = scope.role[v] == FREE, stars.top[v]
        frontier.unread[v] = frontier.mask[v] = 0
        frontier.constant[v] = 0 if is_free else state_of(min(scope.incumbent.loss[v], top), 0)
        while is_free and frontier.mask[v] < state_of(top, top):
            frontier.mask[v] = 2 * frontier.mask[v] + 1
        for slot in range(stars.start[v], stars.start[v + 1]):
            other = scope.role[stars.neighbour[slot]]
            scope.unread[slot] = other == FREE or (is_free and other != OUTSIDE)
            frontier.unread[v] += scope.unread[slot]
