"""A numbering that puts neighbours close together, so that a window of a large graph shares cache lines."""

from __future__ import annotations

import numpy as np

from irregulator.core.compiled import compiled
from irregulator.core.graph import Adjacency, Graph, Ints

# The search state of a smaller graph stays in the cache however it is numbered.
_RENUMBER_FROM_EDGES = 30_000


def renumbered(graph: Graph) -> Graph:
    """The same graph with the same edge ids, and its vertices in breadth-first order if it is large."""
    if graph.edge_count < _RENUMBER_FROM_EDGES:
        return graph
    number = np.full(graph.vertex_count, -1)
    # A vertex of low degree tends to lie at the rim, from where the layers are thinnest.
    _number(graph.adjacency, np.argsort(graph.degree, kind="stable"), number, np.empty_like(number))
    return Graph.of(graph.vertex_count, number[graph.edges])


@compiled
def _number(adjacency: Adjacency, roots: Ints, number: Ints, queue: Ints) -> None:
    """Set each `number`, which is -1 at first, to the vertex's place in the queue."""
    done = count = 0
    for root in roots:
        if number[root] < 0:
            number[root] = count
            queue[count] = root
            count += 1
        while done < count:
            v = queue[done]
            done += 1
            for slot in range(adjacency.start[v], adjacency.start[v + 1]):
                w = adjacency.neighbour[slot]
                if number[w] < 0:
                    number[w] = count
                    queue[count] = w
                    count += 1
