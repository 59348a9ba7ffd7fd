"""Search on final degrees, for graphs that fit in bitsets. The source runs as it is or compiled.

A vertex is *open* until its final degree and all its edges are decided. The search takes an open vertex
in conflict, the *pivot*. Either the pivot ends with the highest degree still allowed to it, or that degree
is banned. In the first case its edges are deleted or kept one by one until it has that degree; then it is
closed, and the degree is banned for its remaining neighbours. Each step splits the solutions in two.

Twins. If swapping two open vertices maps the state to itself, then a choice that failed for one fails for
the other. So the second branch, which runs only after the first has failed, applies to all twins at once.
"""

from typing import NamedTuple

from irregulator.core.compiled import compiled, inlined
from irregulator.core.compiled.bits import count, highest, lowest
from irregulator.core.graph import Ints, IntTable

_DEAD, _SOLVED, _NOBODY = -1, -2, -1


class DegreeStack(NamedTuple):
    """One state for each depth, and scratch space. The fields are lists, or arrays when compiled."""

    neighbours: IntTable  # [depth][v]: the neighbours that v has left
    allowed: IntTable  # [depth][v]: the degrees that v may end with
    open: Ints  # [depth]: the open vertices
    budget: Ints  # [depth]: how many more edges may go
    pivot: Ints  # [depth]: the vertex whose edges are being chosen, if any
    undecided: Ints  # [depth]: the neighbours that the pivot may still lose
    debt: Ints  # [v]: the edges that v must lose to reach its highest allowed degree
    level: Ints  # [d]: the open vertices whose highest allowed degree is d


def stack_shapes(vertex_count: int) -> list[tuple[int, ...]]:
    """The shape of each field of a `DegreeStack`. Each step down picks a pivot or deletes an edge."""
    depth = vertex_count * (vertex_count + 1) // 2 + 2
    table = (depth, vertex_count)
    column = (depth,)
    row = (vertex_count,)
    return [table, table, column, column, column, column, row, row]


@compiled
def deepen(
    stack: DegreeStack, rows: Ints, n: int, roots: int, bound: int, cutoff: int, nodes: int
) -> tuple[int, int, int]:
    """Try each size from `bound` up to `cutoff` - 1 on the graph with the adjacency bitsets `rows`.

    The vertices in `roots` conflict with nobody. Returns the proved bound, a depth and the nodes left.
    The depth is -1, or `stack.neighbours[depth]` is the graph without an irregulator of that size.
    """
    while bound < cutoff:
        for v in range(n):
            stack.neighbours[0][v] = rows[v]
            stack.allowed[0][v] = (2 << count(rows[v])) - 1
        stack.open[0] = (1 << n) - 1
        stack.budget[0] = bound
        stack.pivot[0] = _NOBODY
        depth = 0
        while depth >= 0:
            if stack.pivot[depth] != _NOBODY:
                depth += _choose_edge(stack, depth, n, roots)
                continue
            if nodes <= 0:
                return bound, -1, 0
            nodes -= 1
            pivot = _examine(stack, depth, n, roots)
            if pivot == _SOLVED:
                return bound, depth, nodes
            if pivot == _DEAD:
                depth -= 1
            else:
                _choose_degree(stack, depth, n, roots, pivot)
                depth += 1
        bound += 1
    return bound, -1, nodes


@inlined
def _choose_degree(stack: DegreeStack, depth: int, n: int, roots: int, pivot: int) -> None:
    """Push the state where the pivot takes its highest degree, and leave the other case below it."""
    _copy_down(stack, depth, n)
    degree = 1 << highest(stack.allowed[depth][pivot])
    stack.allowed[depth + 1][pivot] = degree
    stack.pivot[depth + 1] = pivot
    stack.undecided[depth + 1] = stack.neighbours[depth][pivot] & stack.open[depth]
    twins = _twins(stack, depth, roots, pivot, stack.level[highest(degree)])
    while twins:
        stack.allowed[depth][lowest(twins)] ^= degree
        twins &= twins - 1


@inlined
def _choose_edge(stack: DegreeStack, depth: int, n: int, roots: int) -> int:
    """Close the pivot, or push the deletion of one of its edges. Returns the change of depth."""
    pivot = stack.pivot[depth]
    undecided = stack.undecided[depth]
    neighbours = stack.neighbours[depth]
    allowed = stack.allowed[depth]
    owed = count(neighbours[pivot]) - highest(allowed[pivot])
    if owed > count(undecided):
        return -1
    if owed == 0:
        stack.open[depth] ^= 1 << pivot
        stack.pivot[depth] = _NOBODY
        kept = neighbours[pivot] & stack.open[depth]
        while kept:
            allowed[lowest(kept)] &= ~allowed[pivot]
            kept &= kept - 1
        return 0
    other = lowest(undecided)
    _copy_down(stack, depth, n)
    stack.neighbours[depth + 1][pivot] ^= 1 << other
    stack.neighbours[depth + 1][other] ^= 1 << pivot
    stack.budget[depth + 1] -= 1
    stack.undecided[depth + 1] = undecided ^ (1 << other)
    stack.undecided[depth] = undecided & ~_twins(stack, depth, roots, other, undecided)
    return 1


@inlined
def _copy_down(stack: DegreeStack, depth: int, n: int) -> None:
    neighbours, next_neighbours = stack.neighbours[depth], stack.neighbours[depth + 1]
    allowed, next_allowed = stack.allowed[depth], stack.allowed[depth + 1]
    for v in range(n):
        next_neighbours[v] = neighbours[v]
        next_allowed[v] = allowed[v]
    stack.open[depth + 1] = stack.open[depth]
    stack.budget[depth + 1] = stack.budget[depth]
    stack.pivot[depth + 1] = stack.pivot[depth]


@inlined
def _twins(stack: DegreeStack, depth: int, roots: int, v: int, among: int) -> int:
    """v and its twins in `among`. Closed vertices matter only through the degrees and the bans."""
    neighbours = stack.neighbours[depth]
    allowed = stack.allowed[depth]
    twins = 1 << v
    among &= (roots if roots & twins else ~roots) & ~twins
    while among:
        w = lowest(among)
        among &= among - 1
        differ = (neighbours[v] ^ neighbours[w]) & stack.open[depth] & ~(1 << v | 1 << w)
        if not differ and allowed[v] == allowed[w] and count(neighbours[v]) == count(neighbours[w]):
            twins |= 1 << w
    return twins


@inlined
def _examine(stack: DegreeStack, depth: int, n: int, roots: int) -> int:
    """The next pivot, _SOLVED or _DEAD. A deletion lowers two degrees, so `slack` counts half-edges."""
    neighbours = stack.neighbours[depth]
    allowed = stack.allowed[depth]
    debt = stack.debt
    level = stack.level
    open_vertices = stack.open[depth]
    budget = stack.budget[depth]
    slack = 2 * budget
    for degree in range(n):
        level[degree] = 0
    rest = open_vertices & ~roots
    while rest:
        v = lowest(rest)
        rest &= rest - 1
        degree = count(neighbours[v])
        allowed[v] &= (2 << degree) - (1 << (degree - min(budget, count(neighbours[v] & open_vertices))))
        if not allowed[v]:
            return _DEAD
        top = highest(allowed[v])
        debt[v] = degree - top
        level[top] |= 1 << v
        slack -= degree - top
    if slack < 0:
        return _DEAD
    pivot = _SOLVED
    best = 0
    uncovered = open_vertices & ~roots
    rest = uncovered
    while rest:
        v = lowest(rest)
        rest &= rest - 1
        rivals = neighbours[v] & level[highest(allowed[v])]
        if rivals or debt[v]:
            # Few degrees to choose from keep the tree narrow, and many rivals make the choice tell.
            urgency = count(rivals) - 2 * debt[v] - 4 * min(4, count(allowed[v]))
            if pivot == _SOLVED or urgency > best:
                pivot, best = v, urgency
            if uncovered >> v & 1:
                clique, loss = _clique_loss(neighbours, debt, v, rivals & uncovered)
                if loss:
                    uncovered &= ~clique
                    slack -= loss
    return pivot if slack >= 0 else _DEAD


@inlined
def _clique_loss(neighbours: Ints, debt: Ints, v: int, rivals: int) -> tuple[int, int]:
    """A greedy clique of v and its rivals, and the degree that it must lose beyond its debts.

    Members that end with equal degree lose all edges between them. So if no member's debt is above d,
    at most d + j + 1 of them end j below their common highest degree.
    """
    clique = 1 << v
    most = debt[v]
    while rivals:
        w = lowest(rivals)
        clique |= 1 << w
        most = max(most, debt[w])
        rivals &= neighbours[w]
    loss = 0
    below = count(clique) - most - 1
    while below > 0:
        loss += below
        most += 1
        below -= most + 1
    return clique, loss
