"""The one problem type that kernels produce and encodings consume."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

if TYPE_CHECKING:
    import networkx as nx

Problem: TypeAlias = "Subproblem | nx.Graph[Any]"
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Deletion:
    """A candidate answer to a subproblem.

    Attributes
    ----------
    edges
        Indices of the deleted edges.
    modifiers
        For each vertex, how many of its free edges are deleted.
    """

    edges: Ints
    modifiers: Ints

    @property
    def size(self) -> int:
        """The number of edges deleted, free ones included."""
        return len(self.edges) + int(self.modifiers.sum())


@dataclass(frozen=True, eq=False)
class Subproblem:
    """Delete the fewest edges so that no enforced edge is left in conflict.

    The *loss* of a vertex is the number of its edges that are deleted, free ones included. A kept,
    enforced edge is in conflict when its ends have the same final degree and both are tracked.

    Attributes
    ----------
    edges
        An (m, 2) array of vertex pairs, with no loop and no repeat.
    enforced
        For each edge, whether its ends must differ in degree when it is kept.
    free
        For each vertex, the number of further edges that leave the subproblem. Each counts towards
        the degree, costs one to delete and is never in conflict.
    max_loss
        For each vertex, the most it may lose. This is its degree domain.
    tracked_loss
        A vertex that loses more than this conflicts with nobody. Below `max_loss` it relaxes the
        problem, which keeps the models of hubs small.
    degree
        Each vertex's degree before any deletion, free edges included. It is derived, and not an argument.
    """

    edges: Ints
    enforced: Flags
    free: Ints
    max_loss: Ints
    tracked_loss: Ints
    degree: Ints = field(init=False, repr=False)

    def __post_init__(self) -> None:
        # Not cached on first use, since one thread may be pickling the subproblem while another reads it.
        inner = np.bincount(self.edges.ravel(), minlength=self.vertex_count)
        object.__setattr__(self, "degree", inner + self.free)

    @classmethod
    def whole(cls, vertex_count: int, edges: ArrayLike) -> Subproblem:
        """The edge-irregulator problem of a simple graph on the vertices 0 .. vertex_count - 1."""
        pairs = np.asarray(edges, dtype=np.int64).reshape(-1, 2)
        degree = np.bincount(pairs.ravel(), minlength=vertex_count)
        return cls(pairs, np.ones(len(pairs), np.bool_), np.zeros(vertex_count, np.int64), degree, degree)

    @classmethod
    def of(cls, problem: Problem) -> Subproblem:
        """A subproblem as it is, or a whole networkx graph, in the order of its nodes and its edges."""
        if isinstance(problem, Subproblem):
            return problem
        if not hasattr(problem, "is_multigraph"):
            raise TypeError(
                f"expected a Subproblem or a networkx graph, not {type(problem).__name__}; "
                "for pairs of numbers, use Subproblem.whole(vertex_count, pairs)"
            )
        if problem.is_directed() or problem.is_multigraph() or any(u == v for u, v in problem.edges):
            raise ValueError("the graph must be undirected, with no loop and no repeated edge")
        number = {node: v for v, node in enumerate(problem)}
        return cls.whole(len(number), [(number[u], number[v]) for u, v in problem.edges])

    @property
    def vertex_count(self) -> int:
        """The number of vertices."""
        return len(self.free)

    @property
    def edge_count(self) -> int:
        """The number of edges, free ones aside."""
        return len(self.edges)

    def deletion(self, edges: ArrayLike) -> Deletion:
        """The candidate that deletes these edge indices and no free edge."""
        return Deletion(np.asarray(edges, dtype=np.int64), np.zeros(self.vertex_count, np.int64))

    def loss(self, deletion: Deletion) -> Ints:
        """How many edges each vertex loses."""
        ends = self.edges[deletion.edges].ravel()
        return np.bincount(ends, minlength=self.vertex_count) + deletion.modifiers

    def accepts(self, deletion: Deletion) -> bool:
        """Whether the candidate meets every constraint."""
        kept = np.ones(self.edge_count, np.bool_)
        kept[deletion.edges] = False
        loss = self.loss(deletion)
        degree = self.degree - loss
        tracked = loss <= self.tracked_loss
        u, v = self.edges[kept & self.enforced].T
        return bool(
            kept.sum() + len(deletion.edges) == self.edge_count
            and ((deletion.modifiers >= 0) & (deletion.modifiers <= self.free)).all()
            and (loss <= self.max_loss).all()
            and not ((degree[u] == degree[v]) & tracked[u] & tracked[v]).any()
        )
