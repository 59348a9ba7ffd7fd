"""Regions around the conflicts: the lazy form of the radius lemma.

Enforce the inequality only on the edges among a set of *active* vertices. That relaxes the problem, and
the components that the active vertices induce are then independent, because an edge that leaves one ends
at a vertex whose degree matters to nobody. Such edges are free: only how many are deleted counts, which
is the modifier. So the regions' optima add up to a lower bound, and a joint solution that leaves no
conflict in the graph is optimal.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from irregulator.core.graph import Flags, Graph, Ints
from irregulator_encodings import Deletion, Subproblem

# Among this many free edges a harmless one is nearly always found.
_CHOICES = 20


class Region(NamedTuple):
    """A subproblem, with the graph's ids of its vertices and edges."""

    problem: Subproblem
    vertices: Ints
    edges: Ints

    def key(self) -> bytes:
        """Equal for regions that are the same subproblem."""
        problem = self.problem
        return np.concatenate(
            ([problem.vertex_count], problem.free, problem.tracked_loss, problem.edges.ravel())
        ).tobytes()


def regions(graph: Graph, active: Flags, tracked_loss: Ints) -> list[Region]:
    """The regions of these active vertices, each vertex tracked up to the given loss."""
    inside = np.flatnonzero(active[graph.edges].all(axis=1))
    if not len(inside):
        return []
    induced = graph.edge_subgraph(inside)[0]
    label = induced.component_labels()[induced.edges[:, 0]]
    order = np.argsort(label, kind="stable")
    found = []
    for edges in np.split(inside[order], np.flatnonzero(np.diff(label[order])) + 1):
        part, vertices = graph.edge_subgraph(edges)
        degree = graph.degree[vertices]
        tracked = np.minimum(tracked_loss[vertices], degree)
        problem = Subproblem(part.edges, np.ones(len(edges), np.bool_), degree - part.degree, degree, tracked)
        found.append(Region(problem, vertices, edges))
    return found


def join(graph: Graph, active: Flags, solved: list[tuple[Region, Deletion]]) -> Ints:
    """The edges that these solutions delete, each modifier spent where it does least harm outside."""
    gone = np.zeros(graph.edge_count, np.bool_)
    degree = graph.degree.copy()
    for region, deletion in solved:
        gone[region.edges[deletion.edges]] = True
        degree[region.vertices] -= region.problem.loss(deletion)
    start, neighbour, edge = graph.adjacency

    def clashes(v: int, new_degree: int, apart_from: int) -> int:
        slots = slice(start[v], start[v + 1])
        return int(
            (
                (degree[neighbour[slots]] == new_degree)
                & ~gone[edge[slots]]
                & (neighbour[slots] != apart_from)
            ).sum()
        )

    for region, deletion in solved:
        for v in np.repeat(region.vertices, deletion.modifiers).tolist():
            around = slice(start[v], start[v + 1])
            slots = start[v] + np.flatnonzero(~active[neighbour[around]] & ~gone[edge[around]])[:_CHOICES]
            harm = [
                clashes(u, degree[u] - 1, v) - clashes(u, degree[u], -1) for u in neighbour[slots].tolist()
            ]
            slot = slots[int(np.argmin(harm))]
            gone[edge[slot]] = True
            degree[neighbour[slot]] -= 1
    return np.flatnonzero(gone)
