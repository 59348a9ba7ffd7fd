"""The paper's dynamic programme for forests, in O(n log Delta).

For each vertex and each final degree, 0 included, the programme finds the cheapest way to make the
subtree locally irregular: keep the edges to those children for which keeping costs least. A parent
forbids a child just one degree, its own. So the best two degrees of a child are all it needs, and one
sorting of the children serves every degree, mended only for those whose best degree clashes.

Small forests run the same source interpreted, which is quicker than loading the machine code.

The paper is Bensmail, Catherinot, Fioravantes, Marcille and Oijid, "Graph Irregularity via Edge Deletions".
"""

from typing import NamedTuple

import numpy as np

from irregulator.core.compiled import compiled, subroutine
from irregulator.core.errors import MethodNotApplicableError
from irregulator.core.graph import Adjacency, Graph, Ints, IntTable
from irregulator.engines.base import Engine, Turn

# About where interpreting takes as long as loading the compiled code.
COMPILED_FROM_EDGES = 4000

# A row of the table describes one vertex. Rows are in breadth-first order, so siblings are adjacent.
# The edge to the parent (-1 at a root), and the rows of the children:
_EDGE, _FIRST_CHILD, _CHILD_END = 0, 1, 2
# Three plans, each a cost followed by the vertex's degree: the best with the edge to the parent deleted
# (and paid for), the best with it kept, and the best with it kept and another degree.
_CUT, _KEPT, _SPARE = 3, 5, 7
_COLUMNS = 9


class _Scratch(NamedTuple):
    """Work space: two arrays by row, and the others by child of one vertex."""

    by_row: Ints
    seen: Ints
    costs: Ints
    order: Ints
    first_clash: Ints
    next_clash: Ints
    offers: Ints
    cheapest: Ints

    @classmethod
    def of(cls, graph: Graph) -> "_Scratch":
        children = 2 * int(graph.degree.max(initial=0)) + 2
        return cls(*np.zeros((2, graph.vertex_count), np.int64), *np.zeros((6, children), np.int64))


class ForestProgramme(Engine):
    """The dynamic programme for forests."""

    def run(self, turn: Turn) -> None:
        self.conclude(turn, solve_forest(self.graph))


def solve_forest(graph: Graph) -> Ints:
    """A smallest irregulator of a forest."""
    if graph.edge_count < max(graph.vertex_count, 1):
        programme = _programme if graph.edge_count >= COMPILED_FROM_EDGES else _programme.python
        table = np.empty((graph.vertex_count, _COLUMNS), np.int64)
        deleted = np.zeros(graph.edge_count, np.int64)
        if programme(graph.adjacency, table, deleted, _Scratch.of(graph)):
            return np.flatnonzero(deleted)
    raise MethodNotApplicableError("tree needs a forest, but the graph has a cycle")


@compiled
def _programme(adjacency: Adjacency, table: IntTable, deleted: Ints, scratch: _Scratch) -> bool:
    """Mark an optimum in `deleted`, or return False if the graph has a cycle."""
    if _root(adjacency, table, scratch) + len(deleted) != len(table):
        return False
    for row in range(len(table) - 1, -1, -1):
        _plan(table, row, scratch)
    _recover(table, deleted, scratch)
    return True


@subroutine
def _root(adjacency: Adjacency, table: IntTable, scratch: _Scratch) -> int:
    """Lay a spanning forest out in the table, and count its trees."""
    start, neighbour, edge = adjacency
    vertex_at = scratch.by_row
    seen = scratch.seen
    rows = trees = unseen = 0
    for row in range(len(table)):
        if row == rows:
            while seen[unseen]:
                unseen += 1
            vertex_at[row] = unseen
            table[row, _EDGE] = -1
            seen[unseen] = 1
            rows += 1
            trees += 1
        table[row, _FIRST_CHILD] = rows
        for slot in range(start[vertex_at[row]], start[vertex_at[row] + 1]):
            child = neighbour[slot]
            if not seen[child]:
                vertex_at[rows] = child
                table[rows, _EDGE] = edge[slot]
                seen[child] = 1
                rows += 1
        table[row, _CHILD_END] = rows
    return trees


@subroutine
def _ascending(values: Ints, heap: Ints) -> None:
    """Put the positions in `heap` in order of value, by heapsort, which allocates nothing."""
    for position in range(len(values)):
        heap[position] = position
    unbuilt = len(values) // 2
    size = len(values)
    while size > 1:
        if unbuilt:
            unbuilt -= 1
        else:
            size -= 1
            heap[0], heap[size] = heap[size], heap[0]
        node, child = unbuilt, 2 * unbuilt + 1
        while child < size:
            if child + 1 < size and values[heap[child + 1]] > values[heap[child]]:
                child += 1
            if values[heap[child]] <= values[heap[node]]:
                break
            heap[node], heap[child] = heap[child], heap[node]
            node, child = child, 2 * child + 1


@subroutine
def _sort_children(children: IntTable, degree: int, scratch: _Scratch) -> None:
    """Fill `scratch.order` by what a child costs kept less cut off, under a parent of this degree."""
    costs = scratch.costs[: len(children)]
    for child in range(len(children)):
        plan = _SPARE if children[child, _KEPT + 1] == degree else _KEPT
        costs[child] = children[child, plan] - children[child, _CUT]
    _ascending(costs, scratch.order)


@subroutine
def _plan(table: IntTable, row: int, scratch: _Scratch) -> None:
    """Fill in the three plans of a vertex from those of its children. A cost above n means impossible."""
    children = table[table[row, _FIRST_CHILD] : table[row, _CHILD_END]]
    count = len(children)
    table[row, _CUT] = table[row, _KEPT] = table[row, _SPARE] = len(table) + 1
    if not count:
        table[row, _CUT] = 1
        table[row, _CUT + 1] = 0
        table[row, _KEPT] = 0
        table[row, _KEPT + 1] = 1
        return
    # No kept child has degree 0, so this order is by best plans.
    _sort_children(children, 0, scratch)
    order = scratch.order[:count]
    # Linked lists of the ranks in `order`, one list for each best degree. They count from 1 and end at 0.
    first_clash = scratch.first_clash
    next_clash = scratch.next_clash
    for degree in range(count + 2):
        first_clash[degree] = 0
    cost = 0
    for rank in range(count):
        cost += children[rank, _CUT]
        degree = children[order[rank], _KEPT + 1]
        if degree <= count + 1:
            next_clash[rank + 1] = first_clash[degree]
            first_clash[degree] = rank + 1
    for keep in range(count + 1):
        if keep:
            cost += children[order[keep - 1], _KEPT] - children[order[keep - 1], _CUT]
        cut = cost + 1 + _mended(children, order, keep, first_clash[keep], scratch)
        if cut < table[row, _CUT]:
            table[row, _CUT], table[row, _CUT + 1] = cut, keep
        _offer(table, row, cost + _mended(children, order, keep, first_clash[keep + 1], scratch), keep + 1)


@subroutine
def _mended(children: IntTable, order: Ints, keep: int, first_clash: int, scratch: _Scratch) -> int:
    """The extra cost of keeping `keep` children when those on a list of clashes must take their spare plan.

    Only they get dearer, so the others among the first `keep` stay. The places that they vacate go to the
    cheapest among themselves and the next in line. The work is in proportion to the list, not the degree.
    """
    clashes = vacated = extra = 0
    link = first_clash
    next_clash = scratch.next_clash
    while link:
        clashes += 1
        if link <= keep:
            vacated += 1
            extra -= children[order[link - 1], _KEPT] - children[order[link - 1], _CUT]
        link = next_clash[link]
    if not vacated:
        return 0
    offers = scratch.offers[: clashes + vacated]
    link = first_clash
    for filled in range(clashes):
        offers[filled] = children[order[link - 1], _SPARE] - children[order[link - 1], _CUT]
        link = next_clash[link]
    degree = children[order[first_clash - 1], _KEPT + 1]
    filled = clashes
    rank = keep
    while filled < len(offers) and rank < len(order):
        if children[order[rank], _KEPT + 1] != degree:
            offers[filled] = children[order[rank], _KEPT] - children[order[rank], _CUT]
            filled += 1
        rank += 1
    _ascending(offers[:filled], scratch.cheapest)
    for place in range(vacated):
        extra += offers[scratch.cheapest[place]]
    return extra


@subroutine
def _offer(table: IntTable, row: int, cost: int, degree: int) -> None:
    """Record a plan that keeps the edge to the parent, if it is among the best two."""
    if cost < table[row, _KEPT]:
        table[row, _SPARE], table[row, _SPARE + 1] = table[row, _KEPT], table[row, _KEPT + 1]
        table[row, _KEPT], table[row, _KEPT + 1] = cost, degree
    elif cost < table[row, _SPARE]:
        table[row, _SPARE], table[row, _SPARE + 1] = cost, degree


@subroutine
def _recover(table: IntTable, deleted: Ints, scratch: _Scratch) -> None:
    """Walk down from the roots, each vertex choosing its children's plans to suit its own."""
    plan = scratch.by_row
    for row in range(len(table)):
        if table[row, _EDGE] < 0:
            plan[row] = _CUT
        first, end = table[row, _FIRST_CHILD], table[row, _CHILD_END]
        if first == end:
            continue
        degree = table[row, plan[row] + 1]
        keep = degree if plan[row] == _CUT else degree - 1
        _sort_children(table[first:end], degree, scratch)
        for rank in range(end - first):
            child = first + scratch.order[rank]
            if rank < keep:
                plan[child] = _SPARE if table[child, _KEPT + 1] == degree else _KEPT
            else:
                plan[child] = _CUT
                deleted[table[child, _EDGE]] = 1
