"""How a large graph is cut into tiles: the cells of a Voronoi diagram, another one each time."""

import numpy as np

from irregulator.core.compiled import compiled
from irregulator.core.graph import Adjacency, Graph, Ints

# The prices of the largest tile take about 16 MB, and so stay in the last cache. The smallest has 5% of its
# edges in the seam.
_TILE_EDGES = 4_000, 18_000
# Tiles differ in size by a factor of two, so each core should have some.
_TILES_PER_CORE = 2
# For one core, two, and more. Alone, tiles pay only once the whole is far out of the cache, but cores share
# them much better than they do single steps.
_FROM_EDGES = 200_000, 60_000, 30_000
# The vertices that one centre keeps other centres from make up about this many tiles, in the plane.
_TILES_PER_BALL = 2
# Balls that cover the graph this often and still leave vertices out are those of a small world.
_MOST_OVERLAP = 8
# With a larger share of its edges in the seam, a graph is better priced as a whole; again by the cores.
# Planar meshes have about 0.025 on few cores, and those of solids 0.04.
_WIDEST_SEAM = 0.03, 0.03, 0.1


def tiling(graph: Graph, seed: int, cores: int) -> Ints | None:
    """A tile for each vertex, or None if the graph is too small or does not fall into tiles."""
    case = min(cores, len(_FROM_EDGES)) - 1
    if graph.edge_count < _FROM_EDGES[case]:
        return None
    n, chance = graph.vertex_count, np.random.default_rng(seed)
    label, seen, queue, centres = np.full((4, n), -1)
    edges = min(max(graph.edge_count // (_TILES_PER_CORE * cores), _TILE_EDGES[0]), _TILE_EDGES[1])
    ball = max(1, edges * _TILES_PER_BALL * n // graph.edge_count)
    count = _scatter(graph.adjacency, chance.permutation(n), ball, seen, queue, centres)
    label[centres[:count]] = np.arange(count)
    _spread(graph.adjacency, count, centres, label)
    # Components that are left with no centre join the first tile.
    label = np.maximum(label, 0)
    tail, head = label[graph.edges.T]
    return label if np.mean(tail != head) <= _WIDEST_SEAM[case] else None


@compiled
def _scatter(adjacency: Adjacency, order: Ints, ball: int, seen: Ints, queue: Ints, centres: Ints) -> int:
    """Poisson-disk sampling: take each vertex that is not among the `ball` nearest to an earlier centre."""
    count = 0
    for centre in order:
        if seen[centre] < 0:
            centres[count], queue[0], seen[centre], done, size = centre, centre, count, 0, 1
            while done < size < ball:
                v = queue[done]
                done += 1
                for u in adjacency.neighbour[adjacency.start[v] : adjacency.start[v + 1]]:
                    if seen[u] != count:
                        queue[size], seen[u] = u, count
                        size += 1
            count += 1
            if count * ball > _MOST_OVERLAP * len(order):
                break
    return count


@compiled
def _spread(adjacency: Adjacency, count: int, queue: Ints, label: Ints) -> None:
    """Breadth first from the first `count` vertices of the queue, each of which passes its label on."""
    done = 0
    while done < count:
        v = queue[done]
        done += 1
        for u in adjacency.neighbour[adjacency.start[v] : adjacency.start[v + 1]]:
            if label[u] < 0:
                label[u], queue[count] = label[v], u
                count += 1
