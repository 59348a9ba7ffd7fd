"""Choosing the part of a large graph that a picture shows: one connected neighbourhood of a change."""

from collections import deque

import numpy as np

from irregulator.core.graph import Flags, Graph, Ints

# A triangulation has three edges for each vertex. A denser spot gets fewer vertices, to stay legible.
_EDGES_PER_VERTEX = 3
# A hub brings in at most this share of the picture, or these few, so that its neighbours do not fill it.
_HUB_SHARE = 0.1
_FEW = 4
# The radius of a typical excerpt, within which a centre is judged.
_REACH = 4


def excerpt(graph: Graph, deleted: Ints, max_vertices: int) -> Ints:
    """The vertices to show, in order: all if they fit, or else those nearest to one change.

    That is a conflict that is left if there is one, and otherwise a deleted edge.
    """
    if graph.vertex_count <= max_vertices or not graph.edge_count:
        return np.arange(min(graph.vertex_count, max_vertices))
    left = graph.conflicts(deleted)
    changes = left if len(left) else deleted if len(deleted) else np.arange(graph.edge_count)
    changed = np.zeros(graph.vertex_count, np.bool_)
    changed[graph.edges[changes]] = True
    start, neighbour, _ = graph.adjacency
    shown = np.zeros_like(changed)
    queue = deque(graph.edges[_centre(graph, changes, changed)].tolist())
    vertices_left = max_vertices
    edges_left = _EDGES_PER_VERTEX * max_vertices
    while queue and vertices_left and edges_left > 0:
        if shown[v := queue.popleft()]:
            continue
        shown[v] = True
        around = neighbour[start[v] : start[v + 1]]
        vertices_left -= 1
        edges_left -= int(shown[around].sum())
        around = around[~shown[around]]
        # Neighbours that change, and then those closest in degree, best explain what happens at v.
        order = np.lexsort((abs(graph.degree[around] - graph.degree[v]), ~changed[around]))
        queue.extend(around[order[: max(_FEW, int(_HUB_SHARE * max_vertices))]].tolist())
    return np.flatnonzero(shown)


def _centre(graph: Graph, changes: Ints, changed: Flags) -> int:
    """A change in the largest component that has one, with many others and few edges around it."""
    component = graph.component_labels()
    order = np.bincount(component)[component[graph.edges[changes, 0]]]
    changes = changes[order == order.max()]
    ends, others = graph.edges.ravel(), graph.edges[:, ::-1].ravel()
    score = changed / (graph.degree + _FEW)
    for _ in range(_REACH):
        score = (score + np.bincount(ends, score[others], graph.vertex_count)) / (graph.degree + 1)
    return int(changes[score[graph.edges[changes]].sum(axis=1).argmax()])
