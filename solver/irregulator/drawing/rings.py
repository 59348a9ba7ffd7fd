"""Layouts that show a rotation of the graph: each cycle of one automorphism is a ring round the centre."""

from collections.abc import Callable, Iterator
from itertools import product

import numpy as np

from irregulator.core.graph import Graph, Ints, IntTable
from irregulator.drawing.geometry import Points, nearest
from irregulator.kernels.symmetry.group import Group

# Random elements to look at, rotations to try, and rings that can still be told apart.
_ELEMENTS = 200
_ROTATIONS = 6
_MOST_RINGS = 6


def rings(graph: Graph, clutter: Callable[[Points], float]) -> Points | None:
    """Find a layout in rings with little clutter, or None if no automorphism turns all vertices but one
    alike.
    """
    rotations = sorted(_rotations(graph), key=len)
    fewest = [cycles for cycles in rotations if len(cycles) == len(rotations[0])][:_ROTATIONS]
    return min((_arranged(graph, cycles, clutter) for cycles in fewest), key=clutter, default=None)


def _rotations(graph: Graph) -> Iterator[IntTable]:
    """The cycles of automorphisms, one a row."""
    generators = Group.of(graph).generators
    chance = np.random.default_rng(0)
    image = np.arange(graph.vertex_count)
    for _ in range(_ELEMENTS if len(generators) else 0):
        for generator in generators[chance.random(len(generators)) < 0.5]:
            image = generator[image]
        cycles = _cycles(image)
        lengths = {len(cycle) for cycle in cycles}
        is_even = len(lengths) == 1 and sum(map(len, cycles)) >= len(image) - 1
        if is_even and min(lengths) > 2 and len(cycles) <= _MOST_RINGS:
            yield np.array(cycles)


def _cycles(image: Ints) -> list[list[int]]:
    cycles = list[list[int]]()
    seen = set[int]()
    for v in np.flatnonzero(image != np.arange(len(image))).tolist():
        cycles += [[]] * (v not in seen)
        while v not in seen:
            seen.add(v)
            cycles[-1].append(v)
            v = int(image[v])
    return cycles


def _arranged(graph: Graph, cycles: IntTable, clutter: Callable[[Points], float]) -> Points:
    """Lay the cycles out as rings.

    For each step round the circle, they are swapped and turned while that helps.
    """
    count, length = cycles.shape

    def placed(step: int, radius: Ints, phase: Ints) -> Points:
        points = np.zeros(graph.vertex_count, np.complex128)
        turns = (step * np.arange(length) + phase[:, None] / 2) / length
        points[cycles] = -1j * (radius[:, None] + length / 12) * np.exp(2j * np.pi * turns)
        return points / min(nearest(points).min(), 1.0)

    tries = []
    for step in (step for step in range(1, length // 2 + 1) if np.gcd(step, length) == 1):
        best = np.arange(1, count + 1), np.zeros(count, np.int64)
        least = clutter(placed(step, *best))
        for _, ring in product(range(2), range(count)):
            start = best
            for other, turn in product(range(ring + 1), range(2 * length if ring else 1)):
                radius, phase = start[0].copy(), start[1].copy()
                radius[[ring, other]] = radius[[other, ring]]
                phase[ring] = turn
                if (found := clutter(placed(step, radius, phase))) < least - 1e-6:
                    best = (radius, phase)
                    least = found
        tries.append(placed(step, best[0], best[1] - best[1][best[0].argmax()]))
    return min(tries, key=clutter)
