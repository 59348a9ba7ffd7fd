"""Refines an ordered partition until the vertices of a cell have equal numbers of neighbours in every cell.

Each step depends on the places of cells and on counts, never on the vertices' numbers. So an automorphism
that maps one partition to another maps their refinements too, and both leave the same *trace*. A fault here
can only hide automorphisms, because each one is checked before it counts.

The method is that of McKay and Piperno, "Practical graph isomorphism, II" (2014).
"""

from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from irregulator.core.compiled import inlined, subroutine
from irregulator.core.graph import Adjacency, Ints

# A sorting key holds a cell, a count and a vertex, in this many bits each.
BITS = 21
_VERTEX = (1 << BITS) - 1
_NO_BORDER = 1 << 62

# The cells, those in the queue, the steps since the root, and the neighbours and places read so far.
TALLY = np.dtype([(name, np.int64) for name in ("cells", "queued", "steps", "work")], align=True)


class Partition(NamedTuple):
    """An ordered partition of the vertices.

    `order` lists the vertices cell by cell, and a cell is named by the place where it begins. By vertex: its
    `place`, its `cell` and a count of `hits` that is 0 between steps. By place: the `end` of the cell that
    begins there, the depth of the search at which that `border` was drawn, and whether it `is_queued`.
    `trace` has a hash for each step on the first path of the search.
    """

    order: Ints
    place: Ints
    cell: Ints
    hits: Ints
    end: Ints
    border: Ints
    is_queued: Ints
    queue: Ints
    keys: Ints
    trace: Ints
    tally: Annotated[NDArray[Any], TALLY]

    @classmethod
    def of(cls, vertices: int) -> "Partition":
        arrays = [np.zeros(vertices + 1, np.int64) for _ in range(9)]
        # Each step takes a cell from the queue, and each new border puts one in.
        return cls._make((*arrays, np.zeros(vertices + 2, np.int64), np.zeros(1, TALLY)))


@inlined
def _sort(keys: Ints, size: int) -> None:
    """Shell's sort, which needs no work space."""
    gap = size
    while gap > 1:
        gap = 1 if gap < 12 else gap * 5 // 11
        for i in range(gap, size):
            key = keys[i]
            j = i
            while j >= gap and keys[j - gap] > key:
                keys[j] = keys[j - gap]
                j -= gap
            keys[j] = key


@inlined
def _enqueue(partition: Partition, cell: int) -> None:
    if not partition.is_queued[cell]:
        tally = partition.tally[0]
        partition.is_queued[cell] = 1
        partition.queue[tally["queued"]] = cell
        tally["queued"] += 1


@inlined
def _split_cell(partition: Partition, keys: Ints, depth: int) -> int:
    """Move these sorted vertices of one cell to its end, and cut it where their keys differ. Returns a hash.

    Counts into a largest part follow from the others, so it is queued only if the whole cell was.
    """
    order = partition.order
    place = partition.place
    first = partition.cell[keys[0] & _VERTEX]
    end = partition.end[first]
    cell = first
    largest = first
    mixed = 0
    for i in range(len(keys)):
        v = keys[i] & _VERTEX
        at = end - len(keys) + i
        other = order[at]
        order[place[v]], place[other] = other, place[v]
        order[at], place[v] = v, at
        if i == 0 or keys[i] >> BITS != keys[i - 1] >> BITS:
            mixed = (mixed ^ mixed >> 29) * 0x2545F4914F6CDD1D + (keys[i] >> BITS << BITS) + at
            if at > first:
                partition.end[cell] = at
                partition.end[at] = end
                partition.border[at] = depth
                cell = at
                partition.tally[0]["cells"] += 1
        partition.cell[v] = cell
    cell = first
    while cell < end and not partition.is_queued[first]:
        largest = cell if partition.end[cell] - cell > partition.end[largest] - largest else largest
        cell = partition.end[cell]
    cell = first
    while cell < end:
        if cell != largest:
            _enqueue(partition, cell)
        cell = partition.end[cell]
    return int(mixed)


@subroutine
def _split(partition: Partition, size: int, depth: int) -> int:
    """Split the cells of the vertices in the first `size` keys. Returns a hash."""
    keys = partition.keys
    first = 0
    mixed = 0
    _sort(keys, size)
    while first < size:
        last = first + 1
        cell = partition.cell[keys[first] & _VERTEX]
        while last < size and partition.cell[keys[last] & _VERTEX] == cell:
            last += 1
        mixed = mixed * 0x2545F4914F6CDD1D + _split_cell(partition, keys[first:last], depth)
        first = last
    partition.tally[0]["work"] += 10 * size + 10
    return mixed


@inlined
def begin(partition: Partition, colour: Ints) -> None:
    """Start with one cell for each colour. Colours are not negative, and have at most twice `BITS` bits."""
    n = len(colour)
    tally = partition.tally[0]
    for v in range(n):
        partition.order[v] = partition.place[v] = v
        partition.cell[v] = partition.is_queued[v] = 0
        partition.border[v] = _NO_BORDER
        partition.keys[v] = colour[v] << BITS | v
    partition.end[0] = n
    partition.border[0] = 0
    tally["cells"] = 1
    tally["queued"] = 0
    tally["steps"] = 0
    tally["work"] = 0
    _enqueue(partition, 0)
    _split(partition, n, 0)


@inlined
def single_out(partition: Partition, v: int, depth: int) -> None:
    partition.keys[0] = v
    _split(partition, 1, depth)


@subroutine
def refine(graph: Adjacency, partition: Partition, depth: int, is_first: bool, budget: int) -> bool:
    """Split the cells by each queued cell in turn.

    Returns False if the budget is spent, or the trace differs from that of the first path.
    """
    tally = partition.tally[0]
    keys = partition.keys
    count = partition.hits
    n = len(graph.start) - 1
    is_alike = True
    while tally["queued"]:
        tally["queued"] -= 1
        splitter = partition.queue[tally["queued"]]
        partition.is_queued[splitter] = 0
        size = 0
        is_alike &= tally["work"] < budget
        if not is_alike or tally["cells"] == n:
            continue
        for v in partition.order[splitter : partition.end[splitter]]:
            tally["work"] += 2 * (graph.start[v + 1] - graph.start[v])
            for u in graph.neighbour[graph.start[v] : graph.start[v + 1]]:
                keys[size] = u
                size += (count[u] == 0) & (partition.end[partition.cell[u]] > partition.cell[u] + 1)
                count[u] += partition.end[partition.cell[u]] > partition.cell[u] + 1
        for i in range(size):
            u = keys[i]
            keys[i] = (partition.cell[u] << BITS | count[u]) << BITS | u
            count[u] = 0
        mixed = _split(partition, size, depth)
        if is_first:
            partition.trace[tally["steps"]] = mixed
        is_alike = partition.trace[tally["steps"]] == mixed
        tally["steps"] += 1
    return is_alike


@inlined
def undo(partition: Partition, n: int, depth: int) -> None:
    """Remove the borders that were drawn below this depth."""
    cell = 0
    cells = 0
    for at in range(n):
        if partition.border[at] <= depth:
            cell = at
            cells += 1
        else:
            partition.border[at] = _NO_BORDER
        partition.cell[partition.order[at]] = cell
        partition.end[cell] = at + 1
    partition.tally[0]["cells"] = cells
    partition.tally[0]["work"] += 2 * n
