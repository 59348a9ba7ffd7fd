"""A window's best choice beside the incumbent: where they differ, and whether the incumbent can take it."""

import numpy as np

from irregulator.core.compiled import compiled
from irregulator.core.graph import Flags, Ints
from irregulator.engines.prices.relaxation.stars import Stars
from irregulator.engines.prices.windows.automaton import FREE, OUTSIDE, PINNED, Scope
from irregulator.engines.prices.windows.sweep import Answer


def compare(stars: Stars, scope: Scope, answer: Answer, window: Ints) -> tuple[Flags, Ints]:
    """Whether the answer differs at each vertex of the window, and those whose top level hides a conflict."""
    differs, hides = np.zeros((2, len(window)), np.bool_)
    scope.role[window] = FREE
    _compare(stars, scope, answer, window, differs, hides)
    scope.role[window] = OUTSIDE
    return differs, window[hides]


def adopt(stars: Stars, scope: Scope, answer: Answer, window: Ints, *, if_equal: bool) -> int:
    """Give the incumbent the answer's edges if that leaves it valid and better. Returns the edges saved."""
    scope.role[window] = FREE
    saved = _adopt(stars, scope, answer, window, 0 if if_equal else 1)
    scope.role[window] = OUTSIDE
    return saved


def surroundings(stars: Stars, scope: Scope, window: Ints) -> Ints:
    """The window's neighbours outside it."""
    ring = np.empty(stars.degree[window].sum(), np.int64)
    scope.role[window] = FREE
    ring = ring[: _pin_ring(stars, scope.role, window, ring)]
    scope.role[window] = scope.role[ring] = OUTSIDE
    return ring


@compiled
def _compare(stars: Stars, scope: Scope, answer: Answer, window: Ints, differs: Flags, hides: Flags) -> None:
    for i, v in enumerate(window):
        loss = 0
        for slot in range(stars.start[v], stars.start[v + 1]):
            if scope.role[stars.neighbour[slot]] == FREE:
                loss += answer.deleted[stars.edge[slot]]
                differs[i] |= scope.incumbent.deleted[stars.edge[slot]] != answer.deleted[stars.edge[slot]]
        answer.level[v] = max(answer.level[v], loss)
        differs[i] |= min(answer.level[v], stars.top[v]) != min(scope.incumbent.loss[v], stars.top[v])
    for i, v in enumerate(window):
        for slot in range(stars.start[v], stars.start[v + 1]):
            u = stars.neighbour[slot]
            if (
                scope.role[u] == FREE
                and not answer.deleted[stars.edge[slot]]
                and answer.level[v] >= stars.top[v]
            ):
                hides[i] |= stars.degree[u] - answer.level[u] == stars.degree[v] - answer.level[v]


@compiled
def _pin_ring(stars: Stars, role: Ints, window: Ints, ring: Ints) -> int:
    count = 0
    for v in window:
        for u in stars.neighbour[stars.start[v] : stars.start[v + 1]]:
            if role[u] == OUTSIDE:
                role[u], ring[count] = PINNED, u
                count += 1
    return count


@compiled
def _adopt(stars: Stars, scope: Scope, answer: Answer, window: Ints, least_gain: int) -> int:
    """Returns the edges saved. The answer is not trusted: losses and conflicts are counted anew."""
    gain = 0
    for v in window:
        loss = 0
        for slot in range(stars.start[v], stars.start[v + 1]):
            if scope.role[stars.neighbour[slot]] != FREE:
                answer.deleted[stars.edge[slot]] = scope.incumbent.deleted[stars.edge[slot]]
            loss += answer.deleted[stars.edge[slot]]
        gain += scope.incumbent.loss[v] - loss
        scope.incumbent.loss[v], answer.level[v] = loss, scope.incumbent.loss[v]
    is_good = gain >= least_gain
    for v in window:
        for slot in range(stars.start[v], stars.start[v + 1]):
            u = stars.neighbour[slot]
            is_good &= (
                answer.deleted[stars.edge[slot]]
                or stars.degree[u] - scope.incumbent.loss[u] != stars.degree[v] - scope.incumbent.loss[v]
            )
    for v in window:
        if is_good:
            for edge in stars.edge[stars.start[v] : stars.start[v + 1]]:
                scope.incumbent.deleted[edge] = answer.deleted[edge]
        else:
            scope.incumbent.loss[v] = answer.level[v]
    return gain // 2 if is_good else 0
