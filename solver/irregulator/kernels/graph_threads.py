"""Threads: the maximal paths and cycles whose inner vertices have degree 2."""

from collections.abc import Iterator

import numpy as np

from irregulator.core.graph import Graph


def threads(graph: Graph) -> Iterator[tuple[list[int], bool]]:
    """Each thread's edges in order, and whether it is a cycle component. Every edge is in just one."""
    u, v = graph.edges.T
    ids = np.arange(graph.edge_count)
    # One of a pair is the sum of both less the other, so sums stand in for adjacency lists.
    incident = np.zeros(graph.vertex_count, np.int64)
    np.add.at(incident, u, ids)
    np.add.at(incident, v, ids)
    edge_sum = incident.tolist()
    end_sum = (u + v).tolist()
    is_inner = (graph.degree == 2).tolist()
    seen = [False] * graph.edge_count

    # Paths are walked from an end, so they go first. Whatever they leave is cycles.
    ahead = np.where(graph.degree[u] == 2, u, v)
    on_no_end = (graph.degree[u] == 2) & (graph.degree[v] == 2)
    for is_cycle, starts in ((False, ids[~on_no_end]), (True, ids[on_no_end])):
        for edge, vertex in zip(starts.tolist(), ahead[starts].tolist(), strict=True):
            thread = []
            while not seen[edge]:
                seen[edge] = True
                thread.append(edge)
                if is_inner[vertex]:
                    edge = edge_sum[vertex] - edge
                    vertex = end_sum[edge] - vertex
            if thread:
                yield thread, is_cycle
