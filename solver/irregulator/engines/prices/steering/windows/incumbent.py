"""A window's best choice beside the incumbent: where they differ, and whether the incumbent can take it."""

import numpy as np

from irregulator.core.compiled import compiled
from irregulator.core.graph import Flags, Ints
from irregulator.engines.prices.branching.open_tree import Leaf
from irregulator.engines.prices.relaxation.stars import Solution, Stars
from irregulator.engines.prices.windows.automaton import FREE, OUTSIDE, PINNED, Scope
from irregulator.engines.prices.windows.sweep import Answer


class Keeper:
    """Takes what tasks have found into the incumbent, which may have changed since they began.

    `saved` counts the edges by which it has become smaller.
    """

    def __init__(self, stars: Stars, incumbent: Solution) -> None:
        self.incumbent = incumbent
        self.saved = 0
        self._stars = stars
        self._scope = scope_of(incumbent)
        self._answer = Answer(np.zeros_like(incumbent.loss), np.zeros_like(incumbent.deleted))
        self._ends = np.empty((len(incumbent.deleted), 2), np.int64)
        self._ends[stars.edge] = np.column_stack((stars.owners(), stars.neighbour))

    def flip(self, edges: Ints, label: Ints) -> None:
        """Flip these edges, in each window where that leaves the incumbent valid and no worse."""
        if len(edges):
            self._answer.deleted[:] = self.incumbent.deleted
            self._answer.deleted[edges] ^= True
            ends = np.unique(self._ends[edges])
            ends = ends[np.argsort(label[ends], kind="stable")]
            for window in np.split(ends, np.flatnonzero(np.diff(label[ends])) + 1):
                self.saved += adopt(self._stars, self._scope, self._answer, window, if_equal=True)

    def consider(self, window: Ints, leaf: Leaf) -> tuple[Flags, Ints]:
        """Adopt a leaf if it is better. Returns what `compare` does."""
        self._answer.level[window] = leaf.level
        self._answer.deleted[leaf.edges] = leaf.deleted
        comparison = compare(self._stars, self._scope, self._answer, window)
        self.saved += adopt(self._stars, self._scope, self._answer, window, if_equal=False)
        return comparison


def scope_of(incumbent: Solution) -> Scope:
    """Make the work space of the functions below. A sweeper keeps its own to itself."""
    return Scope(np.zeros_like(incumbent.loss), np.zeros(0, np.bool_), incumbent)


def compare(stars: Stars, scope: Scope, answer: Answer, window: Ints) -> tuple[Flags, Ints]:
    """Return where in the window the answer differs, and the vertices whose top level hides a conflict."""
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
    """Return the window's neighbours outside it."""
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
                role[u] = PINNED
                ring[count] = u
                count += 1
    return count


@compiled
def _adopt(stars: Stars, scope: Scope, answer: Answer, window: Ints, least_gain: int) -> int:
    """Adopt the answer if it is good, and return the edges saved. Losses and conflicts are counted anew."""
    gain = 0
    for v in window:
        loss = 0
        for slot in range(stars.start[v], stars.start[v + 1]):
            if scope.role[stars.neighbour[slot]] != FREE:
                answer.deleted[stars.edge[slot]] = scope.incumbent.deleted[stars.edge[slot]]
            loss += answer.deleted[stars.edge[slot]]
        gain += scope.incumbent.loss[v] - loss
        answer.level[v] = scope.incumbent.loss[v]  # Kept there, in case it must be put back.
        scope.incumbent.loss[v] = loss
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
