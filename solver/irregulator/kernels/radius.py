"""The paper's kernel: with a budget of k, only the surroundings of the conflicts matter.

The *depth* of a vertex is its distance from the nearest conflict. Take the edges of an irregulator by
depth, and stop at the first one that leaves a whole level untouched above it. Down to that level the
degrees are those of the full solution; from it on they are the original ones, which have no conflict
there. No edge jumps a level, so the edges taken are an irregulator by themselves. Each goes at most two
levels deeper than the last, so k of them stay within depth 2k - 1: the distance lemma.

The kernel keeps the vertices to depth 2k + 1 and restores their degrees with leaves. A vertex that gets a
leaf has degree 2 or more, so this adds no conflict. The argument above holds in either graph, and the two
agree wherever it looks: min(I, k + 1) is the same for both.

The paper is Bensmail, Catherinot, Fioravantes, Marcille and Oijid, "Graph Irregularity via Edge Deletions".
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from irregulator.core.graph import Graph, Ints


@dataclass(frozen=True, eq=False)
class RadiusKernel:
    """The kernel for a budget of `k`.

    Attributes
    ----------
    vertices, edges
        The original ids of the first vertices and edges of `graph`. The rest are padding.
    depth
        The depth of each vertex of `graph`.
    """

    graph: Graph
    k: int
    vertices: Ints
    edges: Ints
    depth: Ints

    def lift(self, deleted: Ints) -> Ints:
        """From an irregulator of the kernel with at most k edges, one of the original that is no larger."""
        depths = self.depth[self.graph.edges[deleted]]
        order = np.argsort(depths.min(axis=1), kind="stable")
        reach = np.maximum.accumulate(np.append(-1, depths.max(axis=1)[order]))
        attached = np.logical_and.accumulate(depths.min(axis=1)[order] <= reach[:-1] + 1)
        needed = deleted[order[attached]]
        return np.sort(self.edges[needed[needed < len(self.edges)]])


def radius_kernel(graph: Graph, k: int) -> RadiusKernel:
    """Cut `graph` down to what a budget of `k` can reach. It keeps `k`, and applies no conflict bound."""
    depth = _depths(graph, 2 * k + 1)
    inside = depth >= 0
    vertices = np.flatnonzero(inside)
    edges = np.flatnonzero(inside[graph.edges[:, 0]] & inside[graph.edges[:, 1]])
    ends = (np.cumsum(inside) - 1)[graph.edges[edges]]
    missing = graph.degree[vertices] - np.bincount(ends.ravel(), minlength=len(vertices))
    anchors = np.repeat(np.arange(len(vertices)), missing)
    padding = np.column_stack((anchors, len(vertices) + np.arange(len(anchors))))
    kernel = Graph.of(len(vertices) + len(anchors), np.concatenate((ends, padding)))
    depth = depth[vertices]
    return RadiusKernel(kernel, k, vertices, edges, np.concatenate((depth, depth[anchors] + 1)))


def _depths(graph: Graph, radius: int) -> Ints:
    """Each vertex's distance from the nearest conflict, or -1 beyond `radius`."""
    depth = np.full(graph.vertex_count, -1, np.int64)
    depth[graph.edges[graph.conflicts()]] = 0
    frontier = np.flatnonzero(depth == 0)
    for level in range(1, radius + 1):
        if not len(frontier):
            break
        start, neighbour, _ = graph.adjacency
        degree = graph.degree[frontier]
        slots = np.repeat(start[frontier + 1] - np.cumsum(degree), degree) + np.arange(degree.sum())
        reached = neighbour[slots]
        reached = np.sort(reached[depth[reached] < 0])
        frontier = reached[np.diff(reached, prepend=-1) > 0]
        depth[frontier] = level
    return depth
