"""The automorphism group of a graph, as the engines use it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from irregulator.core.caching import cached_property
from irregulator.core.graph import Floats, Graph, Ints, IntTable
from irregulator.kernels.symmetry.automorphisms import SECONDS_PER_WORK, Finder, find_generators
from irregulator.kernels.symmetry.refinement import BITS

T = TypeVar("T", np.int64, np.bool_)
# The work that a graph gets before it has shown any symmetry: a millisecond, and that of a few refinements
# for each edge. A solve takes a hundred times as long.
_FIRST_WORK = 1_000_000
_WORK_PER_EDGE = 100
# Each generator earns this many times as much again.
_REWARD = 4
# No search takes longer than about half a second.
_MOST_WORK = 400_000_000
# Nor does it keep more numbers than this, which take 64 MB.
_MOST_NUMBERS = 2**23


@dataclass(frozen=True, eq=False)
class Group:
    """Some automorphisms of a graph, each checked edge by edge.

    Attributes
    ----------
    generators
        One row for each, with the image of every vertex.
    orbit
        For each vertex, the least one of its orbit.
    order
        The number of all automorphisms, or None if the search was cut short and may have missed some.
    seconds
        The nominal cost of the search.

    Examples
    --------
    >>> path = Group.of(Graph.of(4, [(0, 1), (1, 2), (2, 3)]))
    >>> path.order, path.orbit.tolist(), path.on_edges.tolist()
    (2, [0, 1, 1, 0], [[2, 1, 0]])
    """

    graph: Graph
    generators: IntTable
    orbit: Ints
    order: int | None
    seconds: float

    @classmethod
    def of(cls, graph: Graph, colour: Ints | None = None, work: int | None = None) -> Group:
        """Find the automorphisms that keep `colour`. The default `work` is a small share of any solve."""
        n = graph.vertex_count
        if n >= 1 << BITS:
            return cls.trivial(graph)
        finder = Finder.of(graph, max(1, _MOST_NUMBERS // n))
        colour = np.zeros(n, np.int64) if colour is None else np.unique(colour, return_inverse=True)[1]
        budget = _first_work(graph) if work is None else work
        found, is_whole = find_generators(finder, colour, budget, _REWARD * budget, max(budget, _MOST_WORK))
        order = math.prod(finder.spread[finder.spread > 0].tolist()) if is_whole else None
        seconds = SECONDS_PER_WORK * int(finder.partition.tally["work"][0])
        return cls(graph, finder.generator[:found].copy(), finder.orbit[:n], order, seconds)

    @classmethod
    def trivial(cls, graph: Graph) -> Group:
        n = graph.vertex_count
        return cls(graph, np.zeros((0, n), np.int64), np.arange(n), None, 0.0)

    def greatest(self, value: NDArray[T]) -> NDArray[T]:
        """For each vertex, the greatest value in its orbit."""
        greatest = value.copy()
        np.maximum.at(greatest, self.orbit, value)
        return greatest[self.orbit]

    def mean(self, value: Ints) -> Floats:
        """For each vertex, the mean value in its orbit."""
        return np.bincount(self.orbit, value)[self.orbit] / np.bincount(self.orbit)[self.orbit]

    @cached_property
    def on_edges(self) -> IntTable:
        """For each generator, the image of every edge. This is how the group acts on sets of edges."""
        return edge_images(self.graph, self.generators)


def first_seconds(graph: Graph) -> float:
    """The most that `Group.of` nominally takes on a graph with no symmetry."""
    return SECONDS_PER_WORK * _first_work(graph)


def _first_work(graph: Graph) -> int:
    return min(_FIRST_WORK + _WORK_PER_EDGE * graph.edge_count, _MOST_WORK)


def edge_images(graph: Graph, automorphisms: IntTable) -> IntTable:
    """For each automorphism, the image of every edge."""

    def keys(ends: Ints) -> Ints:
        lesser: Ints = np.minimum(ends[..., 0], ends[..., 1])
        return lesser * (graph.vertex_count - 1) + ends[..., 0] + ends[..., 1]

    order = np.argsort(own := keys(graph.edges))
    return order[np.searchsorted(own[order], keys(automorphisms[:, graph.edges]))]


def orbits(permutations: IntTable) -> Ints:
    """For each point, the least one of its orbit."""
    points = np.broadcast_to(np.arange(permutations.shape[1]), permutations.shape)
    label = Graph.of(permutations.shape[1], np.stack((points, permutations), axis=-1)).component_labels()
    _, first, inverse = np.unique(label, return_index=True, return_inverse=True)
    return first[inverse]
