"""Measurements on a drawing. A point is a complex number."""

import numpy as np
from numpy.typing import NDArray

from irregulator.core.graph import Graph

Points = NDArray[np.complex128]


def crossings(graph: Graph, points: Points) -> int:
    """The number of pairs of edges that cross."""
    tail, head = points[graph.edges].T
    side = ((points[:, None] - tail) * np.conj(head - tail)).imag
    straddles = side[graph.edges[:, 0]] * side[graph.edges[:, 1]] < -1e-9
    return int((straddles & straddles.T).sum()) // 2


def nearest(points: Points) -> NDArray[np.float64]:
    """For each point, the distance to the nearest one that lies elsewhere."""
    apart = abs(points[:, None] - points)
    distance: NDArray[np.float64] = np.where(apart > 0, apart, np.inf).min(axis=1)
    return distance
