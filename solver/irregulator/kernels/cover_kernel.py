"""The vertex cover reduction: all but O(vc^2) vertices collapse into modifiers.

Outside a minimum cover C lies an independent set. I2 is the part of it whose neighbours are all *hubs*,
I1 is the rest, and the kernel is G1 = G[C + I1] with each hub's edges to I2 as free edges.

The paper calls a cover vertex a hub when it has over 5 vc independent neighbours, and assumes that it keeps
a degree above vc. That can fail when a guess deletes many of its edges to I1. So here the condition is
checked on I2 alone. Let a cover vertex have r neighbours in C, f in I2, and none outside C of degree
above D. It is a hub if f > r + D. One that fails hands its neighbours to I1, and the others are checked
again. As r + D < 2 vc, I1 ends with fewer than 2 vc^2 vertices.

Ignoring the conflicts on free edges relaxes the problem. In an optimum of that relaxation no modifier
exceeds r: the modifiers 0 .. r give r + 1 degrees above D, and only the r neighbours in C can forbid one.
So capping a hub's loss at r plus its edges in G1 keeps the optimum. Under that cap it ends above D, so
no free edge is in conflict, whichever of them are deleted: the relaxation is exact.

The paper is Bensmail, Catherinot, Fioravantes, Marcille and Oijid, "Graph Irregularity via Edge Deletions".
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from irregulator.core.graph import Flags, Graph, Ints
from irregulator.kernels.minimum_cover import minimum_cover
from irregulator_encodings import Deletion, Subproblem

# Up to here a minimum cover is found in milliseconds.
MAX_COVER = 20


@dataclass(frozen=True, eq=False)
class CoverKernel:
    """G1 as a subproblem with the optimum of the whole graph.

    Attributes
    ----------
    in_cover
        For each vertex of `problem`, whether it is in the cover.
    edges
        The original id of each edge of `problem`.
    free_edges
        The original ids of the free edges, grouped by hub in the order of the vertices of `problem`.
    """

    problem: Subproblem
    in_cover: Flags
    edges: Ints
    free_edges: Ints

    def lift(self, deletion: Deletion) -> Ints:
        """From a solution of `problem`, an irregulator of the same size."""
        first = np.cumsum(self.problem.free) - self.problem.free
        hubs = np.flatnonzero(deletion.modifiers)
        spent = [self.free_edges[first[hub] : first[hub] + deletion.modifiers[hub]] for hub in hubs]
        return np.sort(np.concatenate([self.edges[deletion.edges], *spent]))


def cover_kernel(graph: Graph) -> CoverKernel | None:
    """The reduction, or None if the graph has no small cover or I2 is empty."""
    cover = minimum_cover(graph, MAX_COVER)
    if cover is None:
        return None
    kernel = split_by_cover(graph, cover)
    return kernel if len(kernel.free_edges) else None


def split_by_cover(graph: Graph, cover: Ints) -> CoverKernel:
    """The reduction for a given vertex cover, even if it removes nothing."""
    n = graph.vertex_count
    in_cover = np.zeros(n, np.bool_)
    in_cover[cover] = True
    covered = in_cover[graph.edges]
    inner = covered[:, 0] & covered[:, 1]
    rivals = np.bincount(graph.edges[inner].ravel(), minlength=n)
    crossing = np.flatnonzero(~inner)
    u, v = graph.edges[crossing].T
    centre, outer = np.where(in_cover[u], u, v), np.where(in_cover[u], v, u)
    is_free = _free_edges(graph, centre, outer, rivals)
    free = np.bincount(centre[is_free], minlength=n)

    stays = np.ones(graph.edge_count, np.bool_)
    stays[crossing[is_free]] = False
    edges = np.flatnonzero(stays)
    vertices = np.union1d(cover, graph.edges[edges].ravel())
    max_loss = np.where(free > 0, graph.degree - free + rivals, graph.degree)[vertices]
    ends = np.searchsorted(vertices, graph.edges[edges])
    problem = Subproblem(ends, np.ones(len(edges), np.bool_), free[vertices], max_loss, max_loss)
    free_edges = crossing[is_free][np.argsort(centre[is_free], kind="stable")]
    return CoverKernel(problem, in_cover[vertices], edges, free_edges)


def _free_edges(graph: Graph, centre: Ints, outer: Ints, rivals: Ints) -> Flags:
    """Which of the edges from `centre` in the cover to `outer` beyond it end in I2."""
    highest_outer = np.zeros(graph.vertex_count, np.int64)
    np.maximum.at(highest_outer, centre, graph.degree[outer])
    in_i2 = np.ones(graph.vertex_count, np.bool_)
    while True:
        is_free = in_i2[outer]
        is_hub = np.bincount(centre[is_free], minlength=graph.vertex_count) > rivals + highest_outer
        demoted = is_free & ~is_hub[centre]
        if not demoted.any():
            return is_free
        in_i2[outer[demoted]] = False
