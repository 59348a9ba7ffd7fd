"""The best of two irregulators, place by place."""

import numpy as np

from irregulator.core.graph import Flags, Graph


def crossover(graph: Graph, mine: Flags, theirs: Flags) -> Flags:
    """Take `theirs` in each region where the two differ and it deletes fewer edges.

    A region is a component of the subgraph induced by the ends of the edges on which they differ. No edge
    joins two regions, so both ends of any edge get their degrees from the same irregulator.
    """
    differing = np.flatnonzero(mine != theirs)
    touched = np.zeros(graph.vertex_count, np.bool_)
    touched[graph.edges[differing]] = True
    inside = np.flatnonzero(touched[graph.edges].all(axis=1))
    regions = graph.edge_subgraph(inside)[0]
    region = regions.component_labels()[regions.edges[np.searchsorted(inside, differing), 0]]
    saving = np.bincount(region, np.where(mine[differing], 1, -1))
    result = mine.copy()
    result[differing] ^= saving[region] > 0
    return result
