"""The paper's two constructions that tell adjacent degrees apart by their parity.

The paper is Bensmail, Catherinot, Fioravantes, Marcille and Oijid, "Graph Irregularity via Edge Deletions".
"""

from typing import NamedTuple

import numpy as np

from irregulator.core.errors import MethodNotApplicableError
from irregulator.core.graph import Graph, Ints


class _Layers(NamedTuple):
    """A breadth-first search: the vertices in order, and each one's distance and edge towards the root."""

    order: list[int]
    depth: list[int]
    parent_edge: list[int]


def parity_construction(graph: Graph) -> Ints:
    """At most n - 1 edges, for a connected bipartite graph with a leaf.

    From the deepest vertex up to the leaf, each vertex takes the parity of its depth, by giving up the
    edge to its parent if need be. That never disturbs a vertex that is done. Only the leaf has no say, and
    if its edge is left in conflict, that edge is a component and can go.
    """
    leaves = np.flatnonzero(graph.degree == 1)
    if not len(leaves):
        raise MethodNotApplicableError("the parity construction needs a vertex of degree 1")
    order, depth, parent_edge = _layers(graph, int(leaves[0]), "parity")
    end_depths = np.array(depth)[graph.edges]
    if (end_depths[:, 0] == end_depths[:, 1]).any():
        raise MethodNotApplicableError("the parity construction needs a bipartite graph")
    degree = graph.degree.tolist()
    end_sum = graph.edges.sum(axis=1).tolist()
    deleted = []
    for v in reversed(order[1:]):
        if (degree[v] - depth[v]) % 2 or degree[v] == depth[v] == 1:
            deleted.append(parent_edge[v])
            degree[end_sum[parent_edge[v]] - v] -= 1
    return np.sort(np.array(deleted, np.int64))


def cut_construction(graph: Graph) -> Ints:
    """At most floor(m/2) + n + Delta - 2 edges, for a connected graph with n >= 2.

    The paper takes a maximum cut, but any connected cut with half of the edges will do. In breadth-first
    order, each vertex goes opposite most of its earlier neighbours, of which it has at least one. No
    vertex depends on the last to be connected, so that one can be made a leaf for the parity construction.
    """
    if graph.vertex_count < 2:
        raise MethodNotApplicableError("the cut construction needs at least two vertices")
    order = _layers(graph, 0, "cut").order
    start = graph.adjacency.start.tolist()
    neighbour = graph.adjacency.neighbour.tolist()
    side = [0] * graph.vertex_count
    for v in order:
        side[v] = -1 if sum(side[w] for w in neighbour[start[v] : start[v + 1]]) > 0 else 1
    kept = np.array(side)[graph.edges].sum(axis=1) == 0
    kept[np.flatnonzero(kept & (graph.edges == order[-1]).any(axis=1))[1:]] = False
    cut = np.flatnonzero(kept)
    kept[cut[parity_construction(Graph(graph.vertex_count, graph.edges[cut]))]] = False
    return np.flatnonzero(~kept)


def _layers(graph: Graph, root: int, construction: str) -> _Layers:
    start, neighbour, edge = (column.tolist() for column in graph.adjacency)
    order = [root]
    depth = [-1] * graph.vertex_count
    parent_edge = [-1] * graph.vertex_count
    depth[root] = 0
    for v in order:
        for slot in range(start[v], start[v + 1]):
            if depth[w := neighbour[slot]] < 0:
                depth[w] = depth[v] + 1
                parent_edge[w] = edge[slot]
                order.append(w)
    if len(order) < graph.vertex_count:
        raise MethodNotApplicableError(f"the {construction} construction needs a connected graph")
    return _Layers(order, depth, parent_edge)
