"""The frontier of a sweep: which bits of a state's key belong to which vertex."""

from typing import NamedTuple

import numpy as np

from irregulator.core.compiled import inlined
from irregulator.core.graph import Ints
from irregulator.engines.prices.automaton import (
    FREE,
    HIGHEST_TOP,
    OUTSIDE,
    Scene,
    state_of,
)
from irregulator.engines.prices.stars import Floats, Stars, spread
from irregulator.engines.prices.terms import Terms

LEVELS = 64


class Frontier(NamedTuple):
    """Where each vertex's state lies in the key: its first bit (-1 when it has none) and its mask.

    A pinned vertex takes no bits: its one state is in `constant`.
    """

    shift: Ints
    mask: Ints
    constant: Ints
    unread: Ints
    level: Ints
    extra: Floats
    closing: Ints

    @classmethod
    def of(cls, stars: Stars, terms: Terms) -> "Frontier":
        level = np.concatenate(([-1], spread(np.arange(1, HIGHEST_TOP + 2))[0]))
        closing = np.zeros(np.diff(terms.cut_start).max() + 1, np.int64)
        shift, mask, constant, unread = np.full((4, len(stars.top)), -1)
        return cls(shift, mask, constant, unread, level, np.zeros(LEVELS), closing)


@inlined
def state_in(frontier: Frontier, v: int, low: int, high: int) -> int:
    shift = frontier.shift[v]
    return int((low if shift < 64 else high) >> (shift & 63) & frontier.mask[v] | frontier.constant[v])


@inlined
def flip(shift: int, bits: int, low: int, high: int) -> tuple[int, int]:
    return (low ^ bits << shift, high) if shift < 64 else (low, high ^ bits << (shift & 63))


@inlined
def free_bits(mask: int, low: int, high: int) -> int:
    """The first position at which `mask` fits among the bits not set; -1 if there is none."""
    for shift in range(128):
        offset = shift & 63
        if mask >> (63 - offset) == 0 and (low if shift < 64 else high) >> offset & mask == 0:
            return shift
    return -1


@inlined
def set_stage(stars: Stars, scene: Scene, frontier: Frontier, order: Ints) -> None:
    """Mark the edges to be read, which have a free end and no end outside, and size each vertex's field."""
    for v in order:
        is_free, top = scene.role[v] == FREE, stars.top[v]
        frontier.unread[v] = frontier.mask[v] = 0
        frontier.constant[v] = 0 if is_free else state_of(min(scene.loss[v], top), 0)
        while is_free and frontier.mask[v] < state_of(top, top):
            frontier.mask[v] = 2 * frontier.mask[v] + 1
        for slot in range(stars.start[v], stars.start[v + 1]):
            other = scene.role[stars.neighbour[slot]]
            scene.pending[slot] = other == FREE or (is_free and other != OUTSIDE)
            frontier.unread[v] += scene.pending[slot]
