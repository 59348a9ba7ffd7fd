"""A numbering that puts neighbours close together, so that a window of a large graph shares cache lines."""

from __future__ import annotations

import numpy as np

from irregulator.core.graph import Graph

# The search state of a smaller graph stays in the cache however it is numbered.
_RENUMBER_FROM_EDGES = 200_000


def renumbered(graph: Graph) -> Graph:
    """The same graph with the same edge ids, and its vertices in breadth-first order if it is large."""
    if graph.edge_count < _RENUMBER_FROM_EDGES:
        return graph
    from scipy.sparse import coo_array, csgraph

    n, (u, v) = graph.vertex_count, graph.edges.T
    matrix = coo_array((np.ones(2 * len(u), np.int8), (np.r_[u, v], np.r_[v, u])), shape=(n, n)).tocsr()
    number = np.empty(n, np.int64)
    number[csgraph.reverse_cuthill_mckee(matrix, symmetric_mode=True)] = np.arange(n)
    return Graph.of(n, number[graph.edges])
