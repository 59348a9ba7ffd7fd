"""Reads the cell of a family off a few of its members.

A family of the catalogue has one rule for its edges all along, and each combination looks only at vertices
that are near each other. So once two long members in a row show the same cell, all longer ones have it too.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from irregulator.core.errors import InputError
from irregulator.formulas.cells import Cell
from irregulator.formulas.families import Family, FamilyMember, NoCell
from irregulator.generators.building import TooLarge
from irregulator.generators.combinations import FIXED

# A member shows its cell if that and both its ends each take up at most a quarter of it.
_PARTS = 4
# The first member that is tried is longer than that by this many cells.
_SHORTEST = 16
# A cell with so long a sample is far too wide for the tables, and building it would take seconds.
_MOST_SAMPLE_EDGES = 60_000


class TooWide(InputError):
    """The family's tables would not fit in memory."""


@dataclass(frozen=True, eq=False)
class FamilyShape:
    """Which members of a family are graphs of its cell.

    From n = `first` on, a family's member is the graph of n + `shift` cells.

    From n = `proper` on it is no degenerate one: it has every link, and no two of them coincide.
    """

    cell: Cell
    shift: int
    first: int
    proper: int


def shape_of(family: Family) -> FamilyShape:
    """Find the cell of a family. Raises `NoCell` or `TooWide`."""
    n = _PARTS * family.scale + _SHORTEST
    too_wide = TooWide(f"{family.name[:60]!r} is too wide: its tables would not fit in any memory")
    if family.edge_count(n) > _MOST_SAMPLE_EDGES:
        raise too_wide
    while family.edge_count(n) <= _MOST_SAMPLE_EDGES:
        try:
            members = [family.member(n + more) for more in range(3)]
        except TooLarge:
            break
        if members[0].graph.edge_count > _MOST_SAMPLE_EDGES:
            break
        if cell := _read(members[0]):
            m = (members[0].graph.vertex_count - cell.before - cell.after) // cell.size
            if all(cell.gives(m + more, member.graph) for more, member in enumerate(members)):
                return _shape(family, cell, m - n, n)
        n *= 2
    raise NoCell(f"{family.name[:60]!r} has no cell: its edges reach further and further as n grows")


def _shape(family: Family, cell: Cell, shift: int, known: int) -> FamilyShape:
    """Compare the cell with each member below `known`, down to the first that it does not give."""
    first = proper = known
    sample = cell.graph(known + shift)
    for n in range(known - 1, family.least - 1, -1):
        graph, cells, _ = family.member(n)
        has_all_edges = graph.edge_count == sample.edge_count - (known - n) * cell.width
        if first == n + 1 and n + shift >= cell.fewest and cell.gives(n + shift, graph):
            first = n
        if proper == n + 1 and (first == n or (has_all_edges and cells.max(initial=0) >= cell.reach)):
            proper = n
    return FamilyShape(cell, shift, first, proper)


def _read(member: FamilyMember) -> Cell | None:
    """The cell in the middle of a member, with as many cells on either side as are like it."""
    graph, cell_of, _ = member
    count = int(cell_of.max(initial=FIXED)) + 1
    middle = count // 2
    start = np.searchsorted(cell_of, np.arange(count + 1))
    size = int(start[middle + 1] - start[middle]) if count else 0
    tail, head = graph.edges[cell_of[graph.edges[:, 1]] == middle].T
    is_spoke = cell_of[tail] == FIXED
    span = middle - cell_of[tail[~is_spoke]]
    if not size or _PARTS * span.max(initial=0) > count:
        return None
    links = np.stack([tail[~is_spoke] - start[middle - span], head[~is_spoke] - start[middle], span], axis=1)
    spokes = np.stack([tail[is_spoke], head[is_spoke] - start[middle]], axis=1)
    links = links[np.lexsort((links[:, 0], -links[:, 2], links[:, 1]))]

    # A cell is unlike the middle one if it has other vertices, or lacks an edge on the side of the middle.
    edges = {*map(tuple, graph.edges.tolist())}

    def is_alike(i: int) -> bool:
        ends = [(i, a, i + s, b) if i < middle else (i - s, a, i, b) for a, b, s in links.tolist()]
        pairs = [(start[j] + a, start[k] + b) for j, a, k, b in ends]
        pairs += [(hub, start[i] + a) for hub, a in spokes.tolist()]
        return bool(start[i + 1] - start[i] == size) and edges.issuperset(pairs)

    first = max((i + 1 for i in range(middle) if not is_alike(i)), default=0)
    last = min((i for i in range(middle, count) if not is_alike(i)), default=count)
    if _PARTS * max(first, count - last) > count:
        return None
    bare = Cell(int(start[first]), size, int(start[count] - start[last]), links, spokes, graph.edges[:0])
    others = np.array(sorted(edges - {*map(tuple, bare.graph(last - first).edges.tolist())}), np.int64)
    ends = np.where(others < start[middle], others, others - graph.vertex_count).reshape(-1, 2)
    cell = Cell(bare.before, size, bare.after, links, spokes, ends)
    return cell if cell.fewest <= last - first else None
