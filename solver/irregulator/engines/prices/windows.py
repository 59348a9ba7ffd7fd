"""Disjoint windows that grow around the incumbent's slack until their gains close the gap.

A window's gain is a lower bound on the sum of the terms inside it, so the gains add to the relaxation's
bound. A window is closed when its gain equals what the incumbent pays there. While it is open, its best
solution differs from the incumbent, and it grows where that difference reaches its boundary.
"""

from __future__ import annotations

from collections.abc import Generator, Iterator

import numpy as np

from irregulator.core.compiled import compiled
from irregulator.core.graph import Flags, Ints
from irregulator.engines.prices.automaton import Scene
from irregulator.engines.prices.branching import MOST_ENTRIES, Branching
from irregulator.engines.prices.partition import coarsen, paid_inside
from irregulator.engines.prices.relaxation import MARGIN, Relaxation
from irregulator.engines.prices.slack import Slack
from irregulator.engines.prices.stars import Stars, offsets
from irregulator.engines.prices.sweep import Answer
from irregulator.engines.prices.visits import SECONDS_PER_WORK, Sweeper

_FIRST_WIDTH, _BRANCH_FROM_WIDTH, _IMPROVING_WIDTH, _WIDEST = 100, 2700, 900, 700_000
_IMPROVE_FROM = 20
_PROBING_WIDTH, _NEARLY = 2700, 0.1
_DEEPER, _PAUSE_SECONDS, _EPSILON = 0.6, 0.02, 1e-9
# A method is dropped for a window once the other has won this many more of their contests.
_DECISIVE = 2


class Windows:
    """A partition of the vertices. Arrays by window are indexed by its label, one of its vertices.

    Attributes
    ----------
    stuck_at
        For each window, the width that proved too small for it, or 0.
    fresh
        For each window, whether it has changed since it was last searched.
    crowded
        For each vertex, whether its top level hid a conflict in its window's best solution.
    restless
        For each vertex, whether its window's best solution differs from the incumbent there.
    """

    def __init__(self, relaxation: Relaxation, *, branches: bool) -> None:
        n = relaxation.graph.vertex_count
        self.relaxation, self.width = relaxation, _FIRST_WIDTH
        self._branches, self._noticeable, self._lead_of_sweep = branches, 0.004, np.zeros(n)
        self.label, self.gain = np.arange(n), np.zeros(n)
        self.stuck_at = np.zeros(n, np.int64)
        self.restless, self.crowded, self.fresh = np.zeros((3, n), np.bool_)
        self.total = relaxation.bound

    @property
    def is_stuck(self) -> bool:
        """Whether some window has needed more than the first width."""
        return self.width > _FIRST_WIDTH

    def advance(self, sweeper: Sweeper, cutoff: int) -> Iterator[None]:
        """Grow the open windows once and search them, pausing often. With none due, raise the width."""
        scene, n = sweeper.scene, len(self.label)
        slack = Slack.of(sweeper.stars, sweeper.terms, self.relaxation.graph.edges, scene.gone, scene.loss)
        self._grow(sweeper, slack)
        sweeper.work += 30 * len(scene.gone) + 30_000
        yield
        paid = paid_inside(self.label, self.relaxation.graph.edges, sweeper.terms.cliques, slack)
        size = np.bincount(self.label, minlength=n)
        is_open = (paid > self.gain + self._noticeable) & (size > 1)
        due = is_open & (self.fresh | (self.stuck_at > 0) & (self.stuck_at < self.width))
        if not due.any():
            self.fresh |= is_open
            if (is_open & (self.stuck_at > 0)).any():
                self.width = min(3 * self.width, 2**50)
            else:
                self._noticeable /= 4
                self.restless |= is_open[self.label]
            return
        members, start = np.argsort(self.label, kind="stable"), offsets(size)
        for label in np.flatnonzero(due)[np.argsort(size[due], kind="stable")].tolist():
            needed = self.gain[label] + cutoff - 1 + MARGIN - self.total
            window = members[start[label] : start[label + 1]]
            yield from self._visit(sweeper, slack, label, window, min(paid[label], needed))

    def _grow(self, sweeper: Sweeper, slack: Slack) -> None:
        n, edges, cliques = len(self.label), self.relaxation.graph.edges, sweeper.terms.cliques
        size = np.bincount(self.label, minlength=n)
        is_open = paid_inside(self.label, edges, cliques, slack) > self.gain + self._noticeable
        restless = (self.restless | (size[self.label] == 1)) & is_open[self.label]
        movable = self.stuck_at[self.label] == 0
        parent = coarsen(self.label, edges, cliques, slack, restless, movable, self._noticeable)
        self.fresh |= np.bincount(parent, size > 0, n) > 1
        self.label, self.gain[:] = parent[self.label], np.bincount(parent, self.gain, n)

    def _visit(
        self, sweeper: Sweeper, slack: Slack, label: int, window: Ints, budget: float
    ) -> Iterator[None]:
        """Sweep a window, and branch on it if that fails. A method that falls far behind is dropped."""
        began, before, lead = sweeper.work, self.gain[label], self._lead_of_sweep[label]
        sweeps, width = lead > -_DECISIVE, min(self.width, _WIDEST)
        order = yield from sweeper.ordered(window, width if sweeps else 1)
        swept, attained = (yield from sweeper.bound(order, budget, width)) if sweeps else (0.0, False)
        self._raise(label, swept)
        if not attained and self.gain[label] < budget:
            # If a solution all but attains the gain, no width will raise it: the window must grow.
            enough = self.gain[label] + _NEARLY * (budget - self.gain[label])
            attained = (yield from sweeper.probe(order, enough, min(width, _PROBING_WIDTH)))[1]
        if not attained and self.gain[label] < budget and lead < _DECISIVE and self._may_branch(window):
            seconds = SECONDS_PER_WORK * max(sweeper.work - began, 8 * self.width * len(window))
            branched, attained = yield from self._branch(sweeper, label, window, budget, seconds)
            if sweeps and self.gain[label] > before:
                self._lead_of_sweep[label] += 1 if swept >= branched else -1
        self.fresh[label] = False
        self.stuck_at[label] = 0 if attained or self.gain[label] >= budget - _EPSILON else self.width
        self.restless[window] = attained & (slack.star[window] > self._noticeable)
        if attained:
            _compare(
                sweeper.stars, self.label, sweeper.scene, sweeper.answer, window, self.restless, self.crowded
            )
            sweeper.adopt(window, if_equal=False)
        if len(window) > _IMPROVE_FROM and self.gain[label] < budget - self._noticeable:
            yield from sweeper.improve(order, min(width, _IMPROVING_WIDTH))
        yield

    def _may_branch(self, window: Ints) -> bool:
        base = self.relaxation.stars.base
        entries = (base[window + 1] - base[window]).sum()
        return self._branches and self.width >= _BRANCH_FROM_WIDTH and bool(entries <= MOST_ENTRIES)

    def _branch(
        self, sweeper: Sweeper, label: int, window: Ints, budget: float, seconds: float
    ) -> Generator[None, None, tuple[float, bool]]:
        """Raise the gain step by step. Returns what was proved, and whether the answer attains it."""
        search = Branching(self.relaxation, window, sweeper.twin)
        while search.seconds < seconds and search.gain < budget - _EPSILON:
            spent = search.seconds
            search.deepen(min(budget, self.gain[label] + _DEEPER), min(seconds, _PAUSE_SECONDS))
            sweeper.work += int((search.seconds - spent) / SECONDS_PER_WORK)
            self._raise(label, search.gain)
            yield
            if search.is_idle and search.met_leaf:
                search.leaf(sweeper.answer)
                return search.gain, True
        return search.gain, False

    def _raise(self, label: int, gain: float) -> None:
        if gain > self.gain[label]:
            self.total += gain - self.gain[label]
            self.gain[label] = gain


@compiled
def _compare(
    stars: Stars, label: Ints, scene: Scene, answer: Answer, window: Ints, restless: Flags, crowded: Flags
) -> None:
    """Mark where the answer differs from the incumbent, and where a top level hides one of its conflicts."""
    for v in window:
        loss = 0
        for slot in range(stars.start[v], stars.start[v + 1]):
            if label[stars.neighbour[slot]] == label[v]:
                loss += answer.deleted[stars.edge[slot]]
                restless[v] |= scene.gone[stars.edge[slot]] != answer.deleted[stars.edge[slot]]
        answer.level[v] = max(answer.level[v], loss)
        restless[v] |= min(answer.level[v], stars.top[v]) != min(scene.loss[v], stars.top[v])
    for v in window:
        for slot in range(stars.start[v], stars.start[v + 1]):
            u = stars.neighbour[slot]
            if (
                label[u] == label[v]
                and not answer.deleted[stars.edge[slot]]
                and answer.level[v] >= stars.top[v]
            ):
                crowded[v] |= stars.degree[u] - answer.level[u] == stars.degree[v] - answer.level[v]
