"""Generators of the automorphisms that keep a colouring.

The *first path* singles out one vertex after another, the *base*, until every cell is a single vertex. Then,
from its last step back, each other vertex of that step's cell is tried in place of the base's. A path with
the same trace gives a permutation, which counts only after it has been checked edge by edge. So a search that
is cut short, or at fault, finds a subgroup: its orbits are too small, and never too large.

The method is that of McKay and Piperno, "Practical graph isomorphism, II" (2014).
"""

from typing import NamedTuple

import numpy as np

from irregulator.core.compiled import compiled, inlined, subroutine
from irregulator.core.graph import Adjacency, Graph, Ints, IntTable
from irregulator.kernels.symmetry.refinement import Partition, begin, refine, single_out, undo

# Measured, for one unit of the work that a partition counts.
SECONDS_PER_WORK = 2.5e-9


class Finder(NamedTuple):
    """A graph, the results of a search on it, and work space.

    Attributes
    ----------
    follower
        A map of the vertices that every automorphism must commute with.
    generator, orbit
        The permutations found, and for each vertex the least one of its orbit.
    base, spread
        For each step of the first path: its vertex, and the size of that vertex's orbit once the earlier ones
        are fixed. The sizes are 0 after the last step, and their product is the order of the group.
    """

    graph: Adjacency
    follower: Ints
    generator: IntTable
    orbit: Ints
    base: Ints
    spread: Ints
    cell: Ints
    steps: Ints
    tried: Ints
    first_leaf: Ints
    mark: Ints
    partition: Partition

    @classmethod
    def of(cls, graph: Graph, most_generators: int, follower: Ints | None = None) -> "Finder":
        n = graph.vertex_count
        follower = np.arange(n) if follower is None else follower
        arrays = [np.zeros(n + 1, np.int64) for _ in range(8)]
        generator = np.zeros((min(n, most_generators), n), np.int64)
        return cls._make((graph.adjacency, follower, generator, *arrays, Partition.of(n)))


@inlined
def _is_automorphism(finder: Finder, colour: Ints, image: Ints) -> bool:
    """Whether `image` is a permutation that keeps the colours and the followers, and maps edges to edges."""
    graph = finder.graph
    mark = finder.mark
    n = len(colour)
    for v in range(n):
        mark[v] = n
    for v in range(n):
        w = image[v]
        if mark[w] != n or colour[w] != colour[v] or finder.follower[w] != image[finder.follower[v]]:
            return False
        mark[w] = -1
    for v in range(n):
        for w in graph.neighbour[graph.start[image[v]] : graph.start[image[v] + 1]]:
            mark[w] = v
        for u in graph.neighbour[graph.start[v] : graph.start[v + 1]]:
            if mark[image[u]] != v:
                return False
    finder.partition.tally[0]["work"] += 2 * len(graph.neighbour)
    return True


@inlined
def _next_in_cell(partition: Partition, cell: int, after: int) -> int:
    """The least vertex of the cell above `after`, or -1."""
    least = -1
    for v in partition.order[cell : partition.end[cell]]:
        if v > after and (least < 0 or v < least):
            least = v
    partition.tally[0]["work"] += partition.end[cell] - cell
    return least


@inlined
def _first_path(finder: Finder, n: int, budget: int) -> int:
    """Follow the first path, and return its length, or -1 if the budget is spent.

    Each step takes a largest cell, which splits the most.
    """
    partition = finder.partition
    depth = 0
    while refine(finder.graph, partition, depth, True, budget):
        if partition.tally[0]["cells"] == n:
            for at in range(n):
                finder.first_leaf[at] = partition.order[at]
            return depth
        largest = cell = 0
        while cell < n:
            largest = cell if partition.end[cell] - cell > partition.end[largest] - largest else largest
            cell = partition.end[cell]
        partition.tally[0]["work"] += partition.tally[0]["cells"]
        finder.cell[depth] = largest
        finder.steps[depth] = partition.tally[0]["steps"]
        finder.base[depth] = _next_in_cell(partition, largest, -1)
        single_out(partition, finder.base[depth], depth + 1)
        depth += 1
    return -1


@subroutine
def _map(finder: Finder, colour: Ints, top: int, w: int, length: int, image: Ints, budget: int) -> bool:
    """Search below the first path's step `top` for an automorphism that takes its vertex to w."""
    partition = finder.partition
    depth = top
    n = len(colour)
    finder.tried[top] = w
    while partition.tally[0]["work"] < budget:
        partition.tally[0]["steps"] = finder.steps[depth]
        single_out(partition, finder.tried[depth], depth + 1)
        if refine(finder.graph, partition, depth + 1, False, budget):
            if depth + 1 < length:
                depth += 1
                cell = partition.cell[partition.order[finder.cell[depth]]]
                finder.tried[depth] = _next_in_cell(partition, cell, -1)
                continue
            for at in range(n):
                image[finder.first_leaf[at]] = partition.order[at]
            if _is_automorphism(finder, colour, image):
                return True
        while depth > top:
            undo(partition, n, depth)
            v = finder.tried[depth]
            finder.tried[depth] = _next_in_cell(partition, partition.cell[v], v)
            if finder.tried[depth] >= 0:
                break
            depth -= 1
        if depth == top:
            break
    return False


@inlined
def _join_orbits(orbit: Ints, image: Ints) -> None:
    """Join the orbit of each vertex with that of its image.

    It is union-find, in which a vertex points to a lesser one. Afterwards each points to its root.
    """
    for v in range(len(image)):
        a, b = orbit[v], orbit[image[v]]
        while a != b:
            a, b = max(a, b), min(a, b)
            above = orbit[a]
            orbit[a] = min(above, b)
            a = b if above == a else above
    for v in range(len(image)):
        orbit[v] = orbit[orbit[v]]


@compiled
def find_generators(finder: Finder, colour: Ints, budget: int, reward: int, most: int) -> tuple[int, bool]:
    """Search for generators. Returns their number, and whether they generate the whole group.

    Each adds `reward` to the budget of work, which stays within `most`.
    """
    partition = finder.partition
    n = len(colour)
    found = 0
    for v in range(n):
        finder.orbit[v] = v
        finder.spread[v] = 0
    begin(partition, colour)
    length = _first_path(finder, n, budget)
    for depth in range(length - 1, -1, -1):
        w = base = finder.base[depth]
        undo(partition, n, depth)
        while w >= 0:
            # The least vertex of an orbit stands for all of it, whether that is the base's or not.
            if w != base and finder.orbit[w] == w:
                if found == len(finder.generator):
                    return found, False
                if _map(finder, colour, depth, w, length, finder.generator[found], budget):
                    _join_orbits(finder.orbit, finder.generator[found])
                    found += 1
                    budget = min(budget + reward, most)
                undo(partition, n, depth)
                if partition.tally[0]["work"] >= budget:
                    return found, False
            w += 1
            while w < n and partition.cell[w] != finder.cell[depth]:
                w += 1
            w = w if w < n else -1
        for v in range(n):
            finder.spread[depth] += finder.orbit[v] == base
    return found, length >= 0
