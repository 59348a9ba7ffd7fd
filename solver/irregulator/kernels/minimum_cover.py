"""A minimum vertex cover, for graphs that have a small one."""

from __future__ import annotations

import numpy as np

from irregulator.core.graph import Graph, Ints

Neighbours = dict[int, set[int]]


def minimum_cover(graph: Graph, limit: int) -> Ints | None:
    """The vertices of a minimum vertex cover, or None if it has more than `limit`."""
    degree = graph.degree
    if graph.vertex_count > limit > 0 and np.partition(degree, -limit)[-limit:].sum() < graph.edge_count:
        return None
    # To leave out a vertex is to take all its neighbours. The others cover `limit` edges each at most.
    forced = degree > limit
    budget = limit - int(forced.sum())
    rest = graph.edges[~(forced[graph.edges[:, 0]] | forced[graph.edges[:, 1]])]
    if budget < 0 or len(rest) > budget * limit:
        return None
    neighbours: Neighbours = {}
    for u, v in rest.tolist():
        neighbours.setdefault(u, set()).add(v)
        neighbours.setdefault(v, set()).add(u)
    cover = _smallest(neighbours, budget)
    if cover is None:
        return None
    forced[list(cover)] = True
    return np.flatnonzero(forced)


def _smallest(neighbours: Neighbours, budget: int) -> set[int] | None:
    """A minimum cover if it is within `budget`: it holds a given vertex, or else all its neighbours."""
    if _clique_bound(neighbours) > budget:
        return None
    if not neighbours:
        return set()
    lightest = min(neighbours.values(), key=len)
    heaviest = max(neighbours, key=lambda v: len(neighbours[v]))
    # A leaf's neighbour covers all that the leaf does.
    choices = [lightest] if len(lightest) == 1 else [{heaviest}, neighbours[heaviest]]
    best = None
    for taken in choices:
        left = {v: others for v, row in neighbours.items() if v not in taken and (others := row - taken)}
        cover = _smallest(left, budget - len(taken))
        if cover is not None:
            best = cover | taken
            budget = len(best) - 1
    return best


def _clique_bound(neighbours: Neighbours) -> int:
    """A lower bound on a cover, which misses at most one vertex from each of some disjoint cliques."""
    unused = set(neighbours)
    bound = 0
    while unused:
        common = neighbours[unused.pop()] & unused
        while common:
            v = common.pop()
            unused.remove(v)
            common &= neighbours[v]
            bound += 1
    return bound
