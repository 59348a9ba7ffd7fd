"""Twin classes: vertices that have the same neighbours, each other aside."""

from __future__ import annotations

import random
from typing import NamedTuple

import numpy as np

from irregulator.core.graph import Flags, Graph, Ints


class TwinClasses(NamedTuple):
    """A partition into cliques and independent sets, any two of which are joined completely or not at all.

    Attributes
    ----------
    label
        For each vertex, its class. Classes are numbered from 0 in the order of their first vertices.
    size
        For each class, its number of vertices.
    is_clique
        For each class, whether it has two or more vertices and they are adjacent.
    """

    label: Ints
    size: Ints
    is_clique: Flags


def twin_classes(graph: Graph) -> TwinClasses:
    """Group the true twins (equal closed neighbourhoods) and the false twins (equal open ones).

    No vertex has twins of both kinds. Neighbourhoods are matched by a hash and then compared in full,
    so a collision could only leave a vertex in a class of its own.

    Examples
    --------
    >>> twin_classes(Graph.of(4, [(0, 1), (0, 2), (0, 3), (2, 3)])).label.tolist()
    [0, 1, 2, 2]
    """
    vertices = np.arange(graph.vertex_count)
    own = np.frombuffer(random.Random(0).randbytes(8 * graph.vertex_count), np.int64)
    neighbours = np.zeros_like(own)
    np.add.at(neighbours, graph.edges.ravel(), own[graph.edges[:, ::-1].ravel()])
    leader = np.minimum(_first_equal(neighbours), _first_equal(neighbours + own))
    leader = np.where(_are_twins(graph, leader), leader, vertices)
    label = (np.cumsum(leader == vertices) - 1)[leader]
    size = np.bincount(label)
    first, second = label[graph.edges].T
    is_clique = np.zeros(len(size), np.bool_)
    is_clique[first[first == second]] = True
    return TwinClasses(label, size, is_clique)


def _first_equal(keys: Ints) -> Ints:
    _, first, inverse = np.unique(keys, return_index=True, return_inverse=True)
    return first[inverse]


def _are_twins(graph: Graph, leader: Ints) -> Flags:
    """Whether each vertex is its leader or a twin of it, and that leader leads itself.

    Given equal degrees, it is enough that every other neighbour of the vertex is one of the leader's.
    """
    twins: Flags = (graph.degree == graph.degree[leader]) & (leader[leader] == leader)
    tail, head = graph.edges.ravel(), graph.edges[:, ::-1].ravel()
    checked = np.flatnonzero((leader[tail] != tail) & (leader[tail] != head))
    if len(checked):
        arcs = np.sort(tail * graph.vertex_count + head)
        wanted = leader[tail[checked]] * graph.vertex_count + head[checked]
        missing = arcs[np.minimum(np.searchsorted(arcs, wanted), len(arcs) - 1)] != wanted
        twins[tail[checked[missing]]] = False
    return twins
