"""A start for dense graphs: greedy colouring by final degrees, from the highest degree down.

Vertices that end with one degree lose all edges between them. In a large clique the best degrees thus form a
staircase, with one more vertex on each step. The repair alone spends its deletions before it knows the steps,
and needs twice as many.
"""

import numpy as np

from irregulator.core.graph import Graph, Ints

# From this mean degree on it is quicker than the repair that it saves, though numpy is called for each
# vertex.
_DENSE_DEGREE = 100


def is_dense(graph: Graph) -> bool:
    return 2 * graph.edge_count >= _DENSE_DEGREE * graph.vertex_count > 0


def staircase(graph: Graph) -> Ints:
    """The edges between vertices that aim at the same degree. Deleting them leaves few conflicts.

    Each vertex aims at the highest degree at which neither it nor a neighbour loses more than it may.

    Examples
    --------
    >>> len(staircase(Graph.of(6, np.transpose(np.triu_indices(6, 1)))))
    4
    """
    start, neighbour, _ = graph.adjacency
    unplaced = graph.vertex_count
    aim = np.full(graph.vertex_count, unplaced)
    room = np.zeros(graph.vertex_count, np.int64)
    for v in np.argsort(-graph.degree, kind="stable").tolist():
        around = neighbour[start[v] : start[v + 1]]
        degree = len(around)
        # A neighbour that has no room left rules its degree out.
        weight = np.where(room[around] > 0, 1, degree + 1)
        forced = np.bincount(np.minimum(aim[around], degree + 1), weight, degree + 2)[: degree + 1]
        aim[v] = np.flatnonzero(forced + np.arange(degree + 1) <= degree).max(initial=0)
        room[around[aim[around] == aim[v]]] -= 1
        room[v] = degree - aim[v] - forced[aim[v]]
    return np.flatnonzero(aim[graph.edges[:, 0]] == aim[graph.edges[:, 1]])
