"""Caps on the degree classes, and the bound that they give.

The *class* of d holds the vertices that end with degree d, and `cap[d]` is a number that no irregulator's
class exceeds. The final degrees add up to the numbers of vertices that end with at least d, summed over d >=
1. Each such number is at most the next one plus `cap[d]`, and at most that of the vertices that have degree d
or more to begin with. What the final degrees lack of 2m is twice the size of the solution.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from irregulator.core.graph import Graph, Ints


class CapRule(NamedTuple):
    """An argument that caps the classes, with all that the solver and a certificate need of it.

    Attributes
    ----------
    name
        The technique that switches it off, and the source of the bounds that it proves.
    most_vertices, most_certified
        The order of the largest graph that it takes, and of the largest that a checker can follow it on.
    quick_caps
        Caps that take no time.
    caps
        Its best caps, or None if the graph is too large or they would prove no more than the given bound.
    seconds
        The nominal cost of `caps`.
    witness
        The arrays by which its rule in the checker proves these pairs of a degree and a cap, as far as the
        argument does.
    """

    name: str
    most_vertices: int
    most_certified: int
    quick_caps: Callable[[Graph], Ints]
    caps: Callable[[Graph, int], Ints | None]
    seconds: Callable[[Graph], float]
    witness: Callable[[Graph, list[tuple[int, int]]], tuple[Ints, ...]]

    def suits(self, graph: Graph) -> bool:
        """Whether the graph is small enough for `caps`."""
        return graph.vertex_count <= self.most_vertices

    def quick_bound(self, graph: Graph) -> int:
        """What its quick caps prove."""
        return cap_bound(graph, self.quick_caps(graph))

    def bound(self, graph: Graph, beyond: int, seconds: float) -> int:
        """What its caps prove, or 0 if that is no more than `beyond` or takes more than these seconds."""
        cap = self.caps(graph, beyond) if self.seconds(graph) < seconds else None
        return 0 if cap is None else cap_bound(graph, cap)


def eligible(graph: Graph) -> Ints:
    """For each d, the number of vertices of degree d or more. These are caps that say nothing."""
    return np.cumsum(np.bincount(graph.degree)[::-1])[::-1].copy()


def filled(graph: Graph, cap: Ints) -> Ints:
    """For each d, the most vertices that can end with degree d or more."""
    above = np.cumsum(cap[::-1])
    limit = eligible(graph)[::-1]
    return (above + np.minimum.accumulate(np.minimum(limit - above, 0)))[::-1]


def cap_bound(graph: Graph, cap: Ints) -> int:
    """The lower bound that these caps give.

    Examples
    --------
    No two vertices of K4 keep degree 3, and at most two have degree 2:

    >>> K4 = Graph.of(4, [(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3)])
    >>> cap_bound(K4, np.array([4, 3, 2, 1]))
    2
    """
    return graph.edge_count - int(filled(graph, cap)[1:].sum()) // 2


def cap_prices(graph: Graph, cap: Ints) -> Ints:
    """For each d, by how much the sum of the final degrees falls with each unit taken off `cap[d]`.

    These are optimal dual prices. A vertex that does not fit sinks to the next class that has room.
    """
    has_room = filled(graph, cap) == eligible(graph)
    has_room[0] = True
    degree = np.arange(len(cap))
    prices: Ints = degree - np.maximum.accumulate(degree * has_room)
    return prices
