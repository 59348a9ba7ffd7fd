"""The frontier of a sweep: the opened vertices with unread edges, and their bits in a node's key."""

from typing import NamedTuple

import numpy as np

from irregulator.core.compiled import inlined
from irregulator.core.graph import Flags, Ints
from irregulator.engines.prices.ragged import spread
from irregulator.engines.prices.relaxation.stars import HIGHEST_TOP, Stars
from irregulator.engines.prices.windows.automaton import FREE, LEVEL_BITS, OUTSIDE, Scope, state_of
from irregulator.engines.prices.windows.explicit import explicit_level

ABSENT = -1
# The level of each state of an automaton; -1 for the relaxed one.
_LEVEL_OF = np.concatenate(([-1], spread(np.arange(1, HIGHEST_TOP + 2))[0]))


class Frontier(NamedTuple):
    """By vertex: the first bit of its field in the key (ABSENT off the frontier), its mask, its unread edges.

    A pinned vertex takes no bits: its one state is in `constant`. By slot, `bit` is where an explicit star
    notes that it deletes the edge. `taken` is the key with all fields set.
    """

    shift: Ints
    mask: Ints
    constant: Ints
    unread: Ints
    opened: Flags
    is_explicit: Flags
    bit: Ints
    taken: Ints

    @classmethod
    def of(cls, stars: Stars) -> "Frontier":
        shift, mask, constant, unread = np.full((4, len(stars.top)), ABSENT)
        opened, is_explicit = np.zeros((2, len(shift)), np.bool_)
        return cls(
            shift,
            mask,
            constant,
            unread,
            opened,
            is_explicit,
            np.zeros_like(stars.edge),
            np.zeros(2, np.int64),
        )


@inlined
def state_in(frontier: Frontier, v: int, low: int, high: int) -> int:
    """Read v's state in the key whose two words are `low` and `high`."""
    shift = frontier.shift[v]
    return int((low if shift < 64 else high) >> (shift & 63) & frontier.mask[v] | frontier.constant[v])


@inlined
def level_in(frontier: Frontier, v: int, low: int, high: int) -> int:
    """Read v's level in a key; -1 if it is relaxed."""
    state = state_in(frontier, v, low, high)
    return explicit_level(state) if frontier.is_explicit[v] else int(_LEVEL_OF[state])


@inlined
def flip(shift: int, bits: int, low: int, high: int) -> tuple[int, int]:
    return (low ^ bits << shift, high) if shift < 64 else (low, high ^ bits << (shift & 63))


@inlined
def assign_bits(stars: Stars, scope: Scope, frontier: Frontier, v: int) -> None:
    """Size an explicit star's field. Edges that are read at once get the highest bits, and free them."""
    size = LEVEL_BITS
    for read_at_once in (False, True):
        for slot in range(stars.start[v], stars.start[v + 1]):
            if not scope.unread[slot]:
                frontier.bit[slot] = 0
            elif frontier.opened[stars.neighbour[slot]] == read_at_once:
                frontier.bit[slot] = 1 << size
                size += 1
    frontier.mask[v] = (1 << size) - 1


@inlined
def free_bit(frontier: Frontier, v: int, slot: int) -> None:
    """Give up the bit of an explicit star's edge that has been read."""
    frontier.taken[frontier.shift[v] >> 6] ^= frontier.bit[slot] << (frontier.shift[v] & 63)
    frontier.mask[v] ^= frontier.bit[slot]


@inlined
def enter(frontier: Frontier, v: int) -> bool:
    """Give v the first field that is free, or return False if the key has none."""
    mask = frontier.mask[v]
    taken = frontier.taken
    for shift in range(128):
        offset = shift & 63
        if mask >> (63 - offset) == 0 and taken[shift >> 6] >> offset & mask == 0:
            frontier.shift[v] = shift
            frontier.opened[v] = True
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
        is_free = scope.role[v] == FREE
        top = stars.top[v]
        frontier.unread[v] = frontier.mask[v] = 0
        frontier.opened[v] = frontier.is_explicit[v] = False
        frontier.constant[v] = 0 if is_free else state_of(min(scope.incumbent.loss[v], top), 0)
        while is_free and frontier.mask[v] < state_of(top, top):
            frontier.mask[v] = 2 * frontier.mask[v] + 1
        for slot in range(stars.start[v], stars.start[v + 1]):
            other = scope.role[stars.neighbour[slot]]
            scope.unread[slot] = other == FREE or (is_free and other != OUTSIDE)
            frontier.unread[v] += scope.unread[slot]
