"""The compact integer graph that everything below the API works on."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from irregulator.core.caching import cached_property
from irregulator_encodings.subproblem import Flags, Ints, Subproblem

__all__ = ["Adjacency", "Flags", "Floats", "Graph", "IntTable", "Ints"]

Floats = NDArray[np.float64]
IntTable = Annotated[Ints, 2]
"""A two-dimensional array. Compiled code takes the number of dimensions from the annotation."""

# Below this many edges a Python loop is quicker than a few dozen calls to numpy.
_VECTORISED_FROM_EDGES = 300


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

    @cached_property
    def digest(self) -> str:
        """The same for graphs with the same numbering and the same order of edges. Checkpoints hold it."""
        import hashlib

        return hashlib.sha256(
            f"{self.vertex_count}\n".encode() + self.edges.astype("<i8").tobytes()
        ).hexdigest()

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
        if self.edge_count >= _VECTORISED_FROM_EDGES:
            return self._least_reachable()
        parent = list(range(self.vertex_count))

        def root(v: int) -> int:
            while parent[v] != v:
                parent[v] = parent[parent[v]]
                v = parent[v]
            return v

        for u, v in self.edges.tolist():
            parent[root(u)] = root(v)
        return np.array([root(v) for v in range(self.vertex_count)], dtype=np.int64)

    def _least_reachable(self) -> Ints:
        """Hook each root to its least neighbour and contract. Two rounds at least halve the roots."""
        root = np.arange(self.vertex_count)
        u, v = self.edges.T
        while len(u):
            np.minimum.at(root, np.maximum(u, v), np.minimum(u, v))
            while not np.array_equal(above := root[root], root):
                root = above
            u, v = root[u], root[v]
            apart = u != v
            u, v = u[apart], v[apart]
        return root

    def as_subproblem(self) -> Subproblem:
        return Subproblem.whole(self.vertex_count, self.edges)
