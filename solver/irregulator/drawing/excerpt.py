"""Choosing the part of a large graph that a picture shows."""

from collections import deque
from collections.abc import Iterator
from itertools import chain

import numpy as np

from irregulator.core.graph import Flags, Graph, Ints

# A hub's neighbours, or the edges of a dense spot, would otherwise fill the picture.
_NEIGHBOURS_PER_END = 4
_EDGES_PER_VERTEX = 2


def excerpt(graph: Graph, deleted: Ints, max_vertices: int) -> Ints:
    """The vertices to show, in order: all if they fit, or else the surroundings of the changes.

    The changes are the conflicts that are left, and then the deleted edges. If all their ends
    fit, all are shown.
    """
    if graph.vertex_count <= max_vertices or not graph.edge_count:
        return np.arange(min(graph.vertex_count, max_vertices))
    changes = np.concatenate((graph.conflicts(deleted), deleted))
    shown = np.zeros(graph.vertex_count, np.bool_)
    if not len(changes):
        changes = np.arange(graph.edge_count)
    elif len(ends := np.unique(graph.edges[changes])) <= max_vertices:
        shown[ends] = True
    vertices_left, edges_left = max_vertices - int(shown.sum()), _EDGES_PER_VERTEX * max_vertices
    for v in chain(_outwards(graph, changes), _next_ring(graph, shown)):
        if vertices_left <= 0 or edges_left <= 0:
            break
        if not shown[v]:
            shown[v] = True
            vertices_left -= 1
            edges_left -= int(shown[_neighbours(graph, v)].sum())
    return np.flatnonzero(shown)


def _outwards(graph: Graph, changes: Ints) -> Iterator[int]:
    """The ends of each change and some of their neighbours, with repeats.

    A change that touches these neighbours comes next, which gives patches and not scattered edges.
    """
    start, _, edge = graph.adjacency
    waiting = np.zeros(graph.edge_count, np.bool_)
    waiting[changes] = True
    for first in changes:
        queue = deque([first] if waiting[first] else [])
        waiting[first] = False
        while queue:
            ends = graph.edges[queue.popleft()].tolist()
            for v in ends + [w for end in ends for w in _closest_in_degree(graph, end)]:
                yield v
                incident = edge[start[v] : start[v + 1]]
                queue.extend(incident[waiting[incident]].tolist())
                waiting[incident] = False


def _next_ring(graph: Graph, shown: Flags) -> Iterator[int]:
    """Some neighbours of the vertices that are shown by the time the first is asked for."""
    for v in np.flatnonzero(shown).tolist():
        yield from _closest_in_degree(graph, v)


def _closest_in_degree(graph: Graph, v: int) -> list[int]:
    """The neighbours that best explain a change at v: first those it is in conflict with."""
    around = _neighbours(graph, v)
    order = np.argsort(abs(graph.degree[around] - graph.degree[v]), kind="stable")
    return [int(w) for w in around[order[:_NEIGHBOURS_PER_END]]]


def _neighbours(graph: Graph, v: int) -> Ints:
    start, neighbour, _ = graph.adjacency
    return neighbour[start[v] : start[v + 1]]
