"""The solution that a piece has before any engine has run."""

import random

import numpy as np

from irregulator.core.graph import Graph, Ints
from irregulator.kernels.repair import repair
from irregulator.portfolio.deadline import Deadline

# The repair cannot be interrupted, so on larger pieces it runs in a worker.
REPAIR_HERE_EDGES = 150_000
_ROUNDS, _THIN_ROUNDS = 40, 12
# A first solution is owed even with no time at all, but not for longer than this past the deadline.
_OVERTIME_SECONDS = 0.5


def first_solution(graph: Graph, deadline: Deadline) -> Ints:
    """The repair's irregulator; on a huge graph, conflicts deleted in rounds; at worst, all edges."""
    if graph.edge_count <= REPAIR_HERE_EDGES and deadline.overrun() < _OVERTIME_SECONDS:
        return repair(graph)
    deleted, chance = np.empty(0, np.int64), random.Random(0)
    for done in range(_ROUNDS):
        if deadline.overrun() >= _OVERTIME_SECONDS:
            break
        conflicts = graph.conflicts(deleted)
        if not len(conflicts):
            return deleted
        if done < _THIN_ROUNDS:
            # One deletion ends all conflicts at its ends, so about one for each vertex is enough.
            ends = graph.edges[conflicts]
            load = np.bincount(ends.ravel())
            draws = np.frombuffer(b"".join(chance.randbytes(len(ends)) for _ in range(4)), "<u4") / 2**32
            conflicts = conflicts[draws * (load[ends[:, 0]] + load[ends[:, 1]] - 1) < 1]
        deleted = np.concatenate((deleted, conflicts))
    return np.arange(graph.edge_count)
