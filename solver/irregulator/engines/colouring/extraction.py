"""A good colouring, by taking out the largest class that a short search finds, from the highest degree down.

This is how large random graphs are coloured best. Annealing moves one vertex at a time, and so seldom finds a
class that is one vertex larger than most but shares few with any of them.
"""

from __future__ import annotations

import random
from collections.abc import Generator

import numpy as np

from irregulator.core.graph import Graph, Ints
from irregulator.engines.colouring.class_search import Goal
from irregulator.engines.colouring.exploring import Board, Exploring, OpenBranch
from irregulator.kernels.caps import eligible


def extracted(graph: Graph, generator: random.Random, seconds: float) -> Generator[float, None, Ints]:
    """Final degrees, after about these nominal seconds for each class. No f-factor need realise them."""
    n = graph.vertex_count
    cap = eligible(graph)
    place = np.array(generator.sample(range(n), n))
    board = Board.of(Graph.of(n, place[graph.edges]), is_symmetric=False)
    final = np.full(n, -1)
    for degree in range(len(cap) - 1, -1, -1):
        root = OpenBranch.root(final < 0, degree)
        largest = np.zeros(n, np.bool_)
        for size in range(1, 1 + np.count_nonzero((final < 0) & (board.graph.degree >= degree))):
            goal = Goal(size, 0, False, cap, np.zeros((0, 0), np.int64))
            found = yield from Exploring(0, goal, root, seconds, False).steps(board, lambda: 0)
            if found.final is None:
                break
            largest = found.final == degree
        final[largest] = degree
    return np.take(final, place)
