"""The paper's dynamic programme for forests, in O(n log Delta).

For each vertex and each final degree, 0 included, the programme finds the cheapest way to make the
subtree locally irregular: keep the edges to those children for which keeping costs least. A parent
forbids a child just one degree, its own. So the best two degrees of a child are all it needs, and one
sorting of the children serves every degree, mended only for those whose best degree clashes.

The functions below `solve_forest` keep to the Python that numba compiles. Small forests run them as they
are, and so pay for neither its import nor a compilation.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from irregulator.core.errors import MethodNotApplicableError
from irregulator.core.graph import Graph, Ints
from irregulator.engines.base import Engine, Turn

# About where interpreting takes as long as loading the compiled code.
COMPILED_FROM_EDGES = 10_000

# A row of the table describes one vertex. Rows are in breadth-first order, so siblings are adjacent.
# The edge to the parent (-1 at a root), and the rows of the children:
_EDGE, _FIRST_CHILD, _CHILD_END = 0, 1, 2
# Three plans, each a cost followed by the vertex's degree: the best with the edge to the parent deleted
# (and paid for), the best with it kept, and the best with it kept and another degree.
_CUT, _KEPT, _SPARE = 3, 5, 7
_COLUMNS = 9


class Tree(Engine):
    """The dynamic programme for forests."""

    def run(self, turn: Turn) -> None:
        self.conclude(turn, solve_forest(self.graph))


def solve_forest(graph: Graph) -> Ints:
    """A smallest irregulator of a forest."""
    if graph.edge_count < max(graph.vertex_count, 1):
        programme = _programme if graph.edge_count < COMPILED_FROM_EDGES else _compiled_programme()
        table = np.empty((graph.vertex_count, _COLUMNS), np.int64)
        deleted = np.zeros(graph.edge_count, np.int64)
        if programme(*graph.adjacency, table, deleted):
            return np.flatnonzero(deleted)
    raise MethodNotApplicableError("tree needs a forest, but the graph has a cycle")


@cache
def _compiled_programme() -> Callable[[Ints, Ints, Ints, Ints, Ints], bool]:
    from numba.extending import register_jitable

    from irregulator.core.compiled import compiled

    for step in (_root, _ascending, _keeping_costs, _plan, _mended, _offer, _recover):
        register_jitable(step)
    return compiled(_programme)


def _programme(start: Ints, neighbour: Ints, edge: Ints, table: Ints, deleted: Ints) -> bool:
    """Mark an optimum in `deleted`, or return False if the graph has a cycle."""
    if _root(start, neighbour, edge, table) + len(deleted) != len(table):
        return False
    for row in range(len(table) - 1, -1, -1):
        _plan(table, row)
    _recover(table, deleted)
    return True


def _root(start: Ints, neighbour: Ints, edge: Ints, table: Ints) -> int:
    """Lay a spanning forest out in the table, and count its trees."""
    vertex_at = np.empty(len(table), np.int64)
    seen = np.zeros(len(table), np.int64)
    rows = trees = unseen = 0
    for row in range(len(table)):
        if row == rows:
            while seen[unseen]:
                unseen += 1
            vertex_at[row], table[row, _EDGE], seen[unseen] = unseen, -1, 1
            rows += 1
            trees += 1
        table[row, _FIRST_CHILD] = rows
        for slot in range(start[vertex_at[row]], start[vertex_at[row] + 1]):
            child = neighbour[slot]
            if not seen[child]:
                vertex_at[rows], table[rows, _EDGE], seen[child] = child, edge[slot], 1
                rows += 1
        table[row, _CHILD_END] = rows
    return trees


def _ascending(values: Ints) -> Ints:
    """The positions in order of value, by heapsort. Numba's own sorts take seconds to compile."""
    heap = np.zeros(len(values), np.int64)
    for position in range(len(values)):
        heap[position] = position
    unbuilt, size = len(values) // 2, len(values)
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
    return heap


def _keeping_costs(children: Ints, degree: int) -> Ints:
    """How much more each child costs kept than cut off, under a parent of this degree."""
    costs = np.empty(len(children), np.int64)
    for child in range(len(children)):
        plan = _SPARE if children[child, _KEPT + 1] == degree else _KEPT
        costs[child] = children[child, plan] - children[child, _CUT]
    return costs


def _plan(table: Ints, row: int) -> None:
    """Fill in the three plans of a vertex from those of its children. A cost above n means impossible."""
    children = table[table[row, _FIRST_CHILD] : table[row, _CHILD_END]]
    count = len(children)
    table[row, _CUT] = table[row, _KEPT] = table[row, _SPARE] = len(table) + 1
    if not count:
        table[row, _CUT], table[row, _CUT + 1], table[row, _KEPT], table[row, _KEPT + 1] = 1, 0, 0, 1
        return
    # No kept child has degree 0, so this order is by best plans.
    order = _ascending(_keeping_costs(children, 0))
    # Linked lists of the ranks in `order`, one list for each best degree. They count from 1 and end at 0.
    first_clash, next_clash = np.zeros(count + 2, np.int64), np.zeros(count + 1, np.int64)
    cost = 0
    for rank in range(count):
        cost += children[rank, _CUT]
        degree = children[order[rank], _KEPT + 1]
        if degree <= count + 1:
            next_clash[rank + 1], first_clash[degree] = first_clash[degree], rank + 1
    for keep in range(count + 1):
        if keep:
            cost += children[order[keep - 1], _KEPT] - children[order[keep - 1], _CUT]
        cut = cost + 1 + _mended(children, order, keep, first_clash[keep], next_clash)
        if cut < table[row, _CUT]:
            table[row, _CUT], table[row, _CUT + 1] = cut, keep
        _offer(table, row, cost + _mended(children, order, keep, first_clash[keep + 1], next_clash), keep + 1)


def _mended(children: Ints, order: Ints, keep: int, first_clash: int, next_clash: Ints) -> int:
    """The extra cost of keeping `keep` children when those on a list of clashes must take their spare plan.

    Only they get dearer, so the others among the first `keep` stay. The places that they vacate go to the
    cheapest among themselves and the next in line. The work is in proportion to the list, not the degree.
    """
    clashes = vacated = extra = 0
    link = first_clash
    while link:
        clashes += 1
        if link <= keep:
            vacated += 1
            extra -= children[order[link - 1], _KEPT] - children[order[link - 1], _CUT]
        link = next_clash[link]
    if not vacated:
        return 0
    offers = np.empty(clashes + vacated, np.int64)
    link = first_clash
    for filled in range(clashes):
        offers[filled] = children[order[link - 1], _SPARE] - children[order[link - 1], _CUT]
        link = next_clash[link]
    degree, filled, rank = children[order[first_clash - 1], _KEPT + 1], clashes, keep
    while filled < len(offers) and rank < len(order):
        if children[order[rank], _KEPT + 1] != degree:
            offers[filled] = children[order[rank], _KEPT] - children[order[rank], _CUT]
            filled += 1
        rank += 1
    cheapest = _ascending(offers[:filled])
    for place in range(vacated):
        extra += offers[cheapest[place]]
    return extra


def _offer(table: Ints, row: int, cost: int, degree: int) -> None:
    """Record a plan that keeps the edge to the parent, if it is among the best two."""
    if cost < table[row, _KEPT]:
        table[row, _SPARE], table[row, _SPARE + 1] = table[row, _KEPT], table[row, _KEPT + 1]
        table[row, _KEPT], table[row, _KEPT + 1] = cost, degree
    elif cost < table[row, _SPARE]:
        table[row, _SPARE], table[row, _SPARE + 1] = cost, degree


def _recover(table: Ints, deleted: Ints) -> None:
    """Walk down from the roots, each vertex choosing its children's plans to suit its own."""
    plan = np.empty(len(table), np.int64)
    for row in range(len(table)):
        if table[row, _EDGE] < 0:
            plan[row] = _CUT
        first, end = table[row, _FIRST_CHILD], table[row, _CHILD_END]
        if first == end:
            continue
        degree = table[row, plan[row] + 1]
        keep = degree if plan[row] == _CUT else degree - 1
        order = _ascending(_keeping_costs(table[first:end], degree))
        for rank in range(end - first):
            child = first + order[rank]
            if rank < keep:
                plan[child] = _SPARE if table[child, _KEPT + 1] == degree else _KEPT
            else:
                plan[child], deleted[table[child, _EDGE]] = _CUT, 1
