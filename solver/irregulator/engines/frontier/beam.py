"""A beam search for an order of the vertices that keeps the frontier's table small.

To *take* a vertex is to read all its unread edges. Each entry of the beam is a set of taken vertices, known
by its frontier: the other vertices that have read edges, with those edges as a set of bits.
"""

from __future__ import annotations

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from irregulator.core.compiled import compiled, inlined
from irregulator.core.compiled.bits import count
from irregulator.core.graph import Flags, Floats, Graph, Ints, IntTable

# No table that fits in memory has so many axes. A first order may well be far from the best, though.
_MOST_AXES = 64
_MOST_CELLS = 2.0**64
# An entry is rated by its last tables, each of which counts this much of the next. With more, the beam would
# favour starts that stay small for long and then pay for it.
_MEMORY = 0.5
_NONE = -1


class Lists(NamedTuple):
    """Adjacency lists, and for each slot the bit of its edge in the set of the neighbour.

    `sizes[start[v] + v + j]` is the number of v's states once j of these edges are read.
    """

    start: Ints
    neighbour: Ints
    bit: Ints
    sizes: Floats
    key: Ints

    @classmethod
    def of(cls, graph: Graph, sizes: Floats) -> Lists:
        start, neighbour, _ = graph.adjacency
        order = np.argsort(graph.edges.ravel(), kind="stable")
        far_slot = np.argsort(order)[order ^ 1]
        # Sums of these keys tell sets of vertices apart. A collision could only cost a good order.
        key = np.arange(1, graph.vertex_count + 1) * 0x5851F42D4C957F2D
        key = (key ^ key >> 29) * 0x2545F4914F6CDD1D
        return cls(start, neighbour, 1 << far_slot - start[neighbour], sizes, key ^ key >> 32)


class Beam(NamedTuple):
    """Two layers of entries, the candidates for the next, and each step's choices.

    The entries of step t begin at row `t % 2 * width`. `slot` is work space with _NONE for every vertex.
    """

    entries: Ints
    axes: Ints
    vertex: IntTable
    read: IntTable
    cells: Floats
    rating: Floats
    key: Ints
    slot: Ints
    offer_parent: Ints
    offer_vertex: Ints
    offer_cells: Floats
    offer_rating: Floats
    heap: Ints
    seen: IntTable
    parent: Annotated[NDArray[np.int32], 2]
    taken: Annotated[NDArray[np.int32], 2]

    @classmethod
    def of(cls, lists: Lists, is_read: Flags, unfinished: Ints, width: int) -> Beam | None:
        """The beam whose one entry has read these slots of the lists, or None if that is too wide."""
        read = np.zeros(len(lists.key), np.int64)
        np.bitwise_or.at(read, lists.neighbour[is_read], lists.bit[is_read])
        frontier = unfinished[read[unfinished] != 0]
        if len(frontier) > _MOST_AXES:
            return None
        rows = 2 * width
        offers = width * _MOST_AXES
        beam = cls(
            np.ones(1, np.int64),
            np.zeros(rows, np.int64),
            np.zeros((rows, _MOST_AXES), np.int64),
            np.zeros((rows, _MOST_AXES), np.int64),
            np.ones(rows),
            np.zeros(rows),
            np.zeros(rows, np.int64),
            np.full(len(read), _NONE),
            np.zeros(offers, np.int64),
            np.zeros(offers, np.int64),
            np.zeros(offers),
            np.zeros(offers),
            np.zeros(offers, np.int64),
            np.full((4 * width, 2), _NONE),
            np.zeros((len(unfinished), width), np.int32),
            np.zeros((len(unfinished), width), np.int32),
        )
        beam.axes[0] = len(frontier)
        beam.vertex[0, : len(frontier)] = frontier
        beam.read[0, : len(frontier)] = read[frontier]
        beam.cells[0] = lists.sizes[
            lists.start[frontier] + frontier + np.bitwise_count(read[frontier])
        ].prod()
        return beam


@compiled
def extend(lists: Lists, beam: Beam, guide: Ints, start: int, stop: int) -> bool:
    """Take the steps `start` .. `stop` - 1, and say whether any entry is left.

    `guide` lists the unfinished vertices, one component after another, and says where each component begins.
    After the last step of all, it is the best order that was found.
    """
    width = beam.parent.shape[1]
    for step in range(start, stop):
        offers = 0
        for entry in range(step % 2 * width, step % 2 * width + beam.entries[0]):
            _mark(beam, entry)
            if beam.axes[entry] == 0:
                offers = _offer(lists, beam, entry, guide[step], offers)
            else:
                for axis in range(beam.axes[entry]):
                    offers = _offer(lists, beam, entry, beam.vertex[entry, axis], offers)
            _unmark(beam, entry)
        beam.entries[0] = _select(lists, beam, step, offers)
        if beam.entries[0] == 0:
            return False
    if stop == len(guide):
        entry = 0
        for step in range(stop - 1, -1, -1):
            guide[step] = beam.taken[step, entry]
            entry = beam.parent[step, entry]
    return True


@inlined
def _mark(beam: Beam, entry: int) -> None:
    for axis in range(beam.axes[entry]):
        beam.slot[beam.vertex[entry, axis]] = axis


@inlined
def _unmark(beam: Beam, entry: int) -> None:
    for axis in range(beam.axes[entry]):
        beam.slot[beam.vertex[entry, axis]] = _NONE


@inlined
def _read_at(beam: Beam, entry: int, v: int) -> int:
    """The read edges of a vertex that is not taken, in the entry that is marked."""
    return 0 if beam.slot[v] == _NONE else int(beam.read[entry, beam.slot[v]])


@inlined
def _offer(lists: Lists, beam: Beam, entry: int, v: int, offers: int) -> int:
    """Add the candidate that takes v to the heap, unless it is too large.

    Returns the number of candidates.
    """
    read = _read_at(beam, entry, v)
    cells = beam.cells[entry] / lists.sizes[lists.start[v] + v + count(read)]
    axes = beam.axes[entry]
    for slot in range(lists.start[v], lists.start[v + 1]):
        if not read >> (slot - lists.start[v]) & 1:
            w = lists.neighbour[slot]
            place = lists.start[w] + w + count(_read_at(beam, entry, w))
            cells = cells / lists.sizes[place] * lists.sizes[place + 1]
            axes += beam.slot[w] == _NONE
    if cells > _MOST_CELLS or axes > _MOST_AXES:
        return offers
    beam.offer_parent[offers] = entry
    beam.offer_vertex[offers] = v
    beam.offer_cells[offers] = cells
    beam.offer_rating[offers] = cells + _MEMORY * beam.rating[entry]
    beam.heap[offers] = offers
    return offers + 1


@inlined
def _is_better(beam: Beam, a: int, b: int) -> bool:
    """Whether candidate a goes before b.

    Of equal candidates the earlier is better, so the oldest vertex of a frontier goes first.
    """
    first, second = beam.offer_rating[a], beam.offer_rating[b]
    return bool(first < second or (first == second and a < b))


@inlined
def _sift(beam: Beam, place: int, length: int) -> None:
    moving = beam.heap[place]
    while 2 * place + 1 < length:
        child = 2 * place + 1
        if child + 1 < length and _is_better(beam, beam.heap[child + 1], beam.heap[child]):
            child += 1
        if _is_better(beam, moving, beam.heap[child]):
            break
        beam.heap[place] = beam.heap[child]
        place = child
    beam.heap[place] = moving


@inlined
def _select(lists: Lists, beam: Beam, step: int, offers: int) -> int:
    """Make the next layer of the best candidates with distinct sets. Returns its number of entries."""
    width = beam.parent.shape[1]
    for place in range(offers // 2 - 1, -1, -1):
        _sift(beam, place, offers)
    entries = 0
    while offers > 0 and entries < width:
        best = beam.heap[0]
        offers -= 1
        beam.heap[0] = beam.heap[offers]
        _sift(beam, 0, offers)
        parent = beam.offer_parent[best]
        v = beam.offer_vertex[best]
        key = beam.key[parent] ^ lists.key[v]
        if _is_new(beam, step, key):
            child = (step + 1) % 2 * width + entries
            _take(lists, beam, parent, v, child)
            beam.cells[child] = beam.offer_cells[best]
            beam.rating[child] = beam.offer_rating[best]
            beam.key[child] = key
            beam.parent[step, entries] = parent % width
            beam.taken[step, entries] = v
            entries += 1
    return entries


@inlined
def _is_new(beam: Beam, step: int, key: int) -> bool:
    """Enter the key in a hash table, whose rows from earlier steps count as empty."""
    row = key % len(beam.seen)
    while beam.seen[row, 0] == step:
        if beam.seen[row, 1] == key:
            return False
        row = (row + 1) % len(beam.seen)
    beam.seen[row, 0] = step
    beam.seen[row, 1] = key
    return True


@inlined
def _take(lists: Lists, beam: Beam, parent: int, v: int, child: int) -> None:
    """Write the frontier that is left of the parent's once v is taken."""
    read = axes = 0
    for axis in range(beam.axes[parent]):
        w = beam.vertex[parent, axis]
        if w == v:
            read = beam.read[parent, axis]
        else:
            beam.slot[w] = axes
            beam.vertex[child, axes] = w
            beam.read[child, axes] = beam.read[parent, axis]
            axes += 1
    for slot in range(lists.start[v], lists.start[v + 1]):
        if not read >> (slot - lists.start[v]) & 1:
            w = lists.neighbour[slot]
            if beam.slot[w] == _NONE:
                beam.slot[w] = axes
                beam.vertex[child, axes] = w
                beam.read[child, axes] = 0
                axes += 1
            beam.read[child, beam.slot[w]] |= lists.bit[slot]
    beam.axes[child] = axes
    _unmark(beam, child)
