"""How a large graph is cut into tiles: the cells of a Voronoi diagram, another one each time."""

import numpy as np

from irregulator.core.compiled import compiled
from irregulator.core.graph import Adjacency, Graph, Ints
from irregulator.engines.prices.steering.ascent.parameters import TILING


def tiling(graph: Graph, seed: int, cores: int) -> Ints | None:
    """A tile for each vertex, or None if cores or edges are too few, or the graph does not fall apart."""
    if cores < TILING.from_cores or graph.edge_count < TILING.from_edges:
        return None
    n = graph.vertex_count
    chance = np.random.default_rng(seed)
    label, seen, queue, centres = np.full((4, n), -1)
    even = graph.edge_count // (TILING.tiles_per_core * cores)
    edges = min(max(even, TILING.least_edges), TILING.most_edges)
    ball = max(1, edges * TILING.tiles_per_ball * n // graph.edge_count)
    count = _scatter(graph.adjacency, chance.permutation(n), ball, TILING.most_overlap, seen, queue, centres)
    label[centres[:count]] = np.arange(count)
    _spread(graph.adjacency, count, centres, label)
    # Components that are left with no centre join the first tile.
    label = np.maximum(label, 0)
    tail, head = label[graph.edges.T]
    return label if np.mean(tail != head) <= TILING.widest_seam else None


@compiled
def _scatter(
    adjacency: Adjacency, order: Ints, ball: int, most_overlap: int, seen: Ints, queue: Ints, centres: Ints
) -> int:
    """Choose centres by Poisson-disk sampling, and count them.

    It takes each vertex that is not among the `ball` nearest to an earlier centre.
    """
    count = 0
    for centre in order:
        if seen[centre] < 0:
            centres[count] = centre
            queue[0] = centre
            seen[centre] = count
            done = 0
            size = 1
            while done < size < ball:
                v = queue[done]
                done += 1
                for u in adjacency.neighbour[adjacency.start[v] : adjacency.start[v + 1]]:
                    if seen[u] != count:
                        queue[size] = u
                        seen[u] = count
                        size += 1
            count += 1
            if count * ball > most_overlap * len(order):
                break
    return count


@compiled
def _spread(adjacency: Adjacency, count: int, queue: Ints, label: Ints) -> None:
    """Pass the labels of the first `count` vertices of the queue on to all others, breadth first."""
    done = 0
    while done < count:
        v = queue[done]
        done += 1
        for u in adjacency.neighbour[adjacency.start[v] : adjacency.start[v + 1]]:
            if label[u] < 0:
                label[u] = label[v]
                queue[count] = u
                count += 1
