"""The combinations of degrees that every encoding must forbid."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from irregulator_encodings.subproblem import Ints, Subproblem


@dataclass(frozen=True, eq=False)
class Clashes:
    """Each way for a conflict to arise: an enforced edge, and a final degree that both its ends can take.

    A *watch* is a vertex with a loss that occurs in some clash. Watches are sorted by vertex, then loss.

    Attributes
    ----------
    edge
        For each clash, its edge.
    watches
        For each clash, the two watches that must not both hold while the edge is kept.
    vertex, loss
        For each watch, its vertex and its loss.
    """

    edge: Ints
    watches: Ints
    vertex: Ints
    loss: Ints

    @classmethod
    def of(cls, problem: Subproblem, budget: int) -> Clashes:
        """The clashes that a deletion of at most `budget` edges can cause."""
        lowest, count = _common_degrees(problem, budget)
        edge, step = spread(count)
        ends = problem.edges[edge]
        slot_start = starts(problem.degree)
        slots = (slot_start[:-1] + problem.degree)[ends] - (lowest[edge] + step)[:, None]
        watched = np.zeros(slot_start[-1], np.bool_)
        watched[slots] = True
        vertex, loss = spread(problem.degree)
        return cls(edge, (np.cumsum(watched) - 1)[slots], vertex[watched], loss[watched])


def clash_count(problem: Subproblem, budget: int) -> int:
    """How many clashes there are, without listing them. The size of every model grows with it."""
    return int(_common_degrees(problem, budget)[1].sum())


def checked_budget(problem: Subproblem, budget: int | None) -> int:
    """The most edges that a solution may delete; all of them if `budget` is None."""
    everything = problem.edge_count + int(problem.free.sum())
    if budget is not None and budget < 0:
        raise ValueError(f"the number of deletions must not be negative, but is {budget}")
    return everything if budget is None else min(budget, everything)


def starts(counts: Ints) -> Ints:
    """Where each of consecutive runs of these lengths starts, followed by the total."""
    return np.concatenate(([0], np.cumsum(counts))).astype(np.int64)


def spread(counts: Ints) -> tuple[Ints, Ints]:
    """All pairs (i, j) with j < counts[i], in order, as two arrays."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - starts(counts)[owner]


def _common_degrees(problem: Subproblem, budget: int) -> tuple[Ints, Ints]:
    """For each edge, the lowest degree at which it can be in conflict, and the number of such degrees.

    The ends of a kept edge have degree at least 1. They share no other edge, so their losses are
    disjoint: both reach degree d only if degree(u) + degree(v) - 2d <= budget.
    """
    degree = problem.degree
    floor = np.maximum(degree - np.minimum(problem.max_loss, problem.tracked_loss), 1)
    u, v = problem.edges.T
    affordable = (degree[u] + degree[v] - budget + 1) // 2
    lowest = np.maximum(np.maximum(floor[u], floor[v]), affordable)
    count = np.maximum(np.minimum(degree[u], degree[v]) - lowest + 1, 0)
    return lowest, np.where(problem.enforced, count, 0)
