"""The compact integer graph that everything below the API works on."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from irregulator_encodings.subproblem import Flags, Ints, Subproblem

__all__ = ["Adjacency", "Flags", "Floats", "Graph", "IntTable", "Ints"]

Floats = NDArray[np.float64]
IntTable = Annotated[Ints, 2]
"""A two-dimensional array. Compiled code takes the number of dimensions from the annotation."""

# Below this many edges a Python loop is done before scipy has been imported.
_SCIPY_FROM_EDGES = 20_000


class Adjacency(NamedTuple):
    """Adjacency lists: the slots start[v] .. start[v + 1] - 1 hold v's neighbours and the edges to them."""

    start: Ints
    neighbour: Ints
    edge: Ints


@dataclass(frozen=True, eq=False)
class Graph:
    """A simple graph on the vertices 0 .. vertex_count - 1. An edge is named by its row in `edges`."""

    vertex_count: int
    edges: Ints

    @classmethod
    def of(cls, vertex_count: int, pairs: ArrayLike) -> Graph:
        """Build from pairs that hold no loop and no repeat."""
        return cls(int(vertex_count), np.ascontiguousarray(np.asarray(pairs, dtype=np.int64).reshape(-1, 2)))

    @property
    def edge_count(self) -> int:
        return len(self.edges)

    @cached_property
    def degree(self) -> Ints:
        return np.bincount(self.edges.ravel(), minlength=self.vertex_count)

    @cached_property
    def adjacency(self) -> Adjacency:
        ends = self.edges.ravel()
        order = np.argsort(ends, kind="stable")
        start = np.zeros(self.vertex_count + 1, np.int64)
        np.cumsum(self.degree, out=start[1:])
        return Adjacency(start, ends[order ^ 1], order >> 1)

    def conflicts(self, deleted: Ints | None = None) -> Ints:
        """The kept edges whose ends have equal degree once `deleted` is gone."""
        degree = self.degree
        if deleted is not None:
            degree = degree - np.bincount(self.edges[deleted].ravel(), minlength=self.vertex_count)
        equal = degree[self.edges[:, 0]] == degree[self.edges[:, 1]]
        if deleted is not None:
            equal[deleted] = False
        return np.flatnonzero(equal)

    def edge_subgraph(self, edges: Ints) -> tuple[Graph, Ints]:
        """The graph of these edges, in this order, and the original id of each of its vertices."""
        vertices, ends = np.unique(self.edges[edges].ravel(), return_inverse=True)
        return Graph.of(len(vertices), ends), vertices

    def component_labels(self) -> Ints:
        """For each vertex, a number that it shares with exactly the vertices of its component."""
        if self.edge_count >= _SCIPY_FROM_EDGES:
            from scipy.sparse import coo_array, csgraph

            shape = (self.vertex_count, self.vertex_count)
            matrix = coo_array((np.ones(self.edge_count, np.int8), tuple(self.edges.T)), shape=shape)
            return np.asarray(csgraph.connected_components(matrix, directed=False)[1], dtype=np.int64)
        parent = list(range(self.vertex_count))

        def root(v: int) -> int:
            while parent[v] != v:
                parent[v] = parent[parent[v]]
                v = parent[v]
            return v

        for u, v in self.edges.tolist():
            parent[root(u)] = root(v)
        return np.array([root(v) for v in range(self.vertex_count)], dtype=np.int64)

    def as_subproblem(self) -> Subproblem:
        return Subproblem.whole(self.vertex_count, self.edges)
