"""Disjoint windows that grow around the incumbent's slack until their gains close the gap.

A window's gain is a lower bound on the sum of the terms inside it, so the gains add to the relaxation's
bound. A window is closed when its gain equals what the incumbent pays there. While it is open, its best
solution differs from the incumbent, and it grows where that difference reaches its boundary.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from irregulator.compiled import leaf
from irregulator.graph import Flags, Ints
from irregulator.prices.automaton import Scene
from irregulator.prices.branching import MOST_ENTRIES, Branching
from irregulator.prices.relaxation import MARGIN, Relaxation
from irregulator.prices.slack import Slack
from irregulator.prices.stars import Floats, Stars, offsets
from irregulator.prices.sweep import Answer
from irregulator.prices.visits import SECONDS_PER_WORK, Sweeper

_FIRST_WIDTH, _BRANCH_FROM_WIDTH, _IMPROVING_WIDTH, _WIDEST = 100, 2700, 900, 1_000_000
_IMPROVE_FROM = 20
_PROBING_WIDTH, _NEARLY = 2700, 0.1
_DEEPER = 0.6
# A method is dropped for a window once the other has won this many more of their contests.
_DECISIVE = 2


class Windows:
    """A partition of the vertices. Arrays by window are indexed by its label, one of its vertices.

    Attributes
    ----------
    stuck_at
        For each window, the width that proved too small for it, or 0.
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
        paid, size = self._paid(sweeper, slack), np.bincount(self.label, minlength=n)
        is_open = (paid > self.gain + self._noticeable) & (size > 1)
        due = is_open & (self.fresh | (self.stuck_at > 0) & (self.stuck_at < self.width))
        if not due.any():
            self.fresh |= is_open
            if (is_open & (self.stuck_at > 0)).any():
                self.width *= 3
            else:
                self._noticeable /= 4
                self.restless |= is_open[self.label]
            return
        members, start = np.argsort(self.label, kind="stable"), offsets(size)
        for label in np.flatnonzero(due)[np.argsort(size[due], kind="stable")].tolist():
            needed = self.gain[label] + cutoff - 1 + MARGIN - self.total
            window = members[start[label] : start[label + 1]]
            yield from self._visit(sweeper, slack, label, window, min(paid[label], needed))

    def _visit(
        self, sweeper: Sweeper, slack: Slack, label: int, window: Ints, budget: float
    ) -> Iterator[None]:
        """Sweep a window, and branch on it if that fails. A method that falls far behind is dropped."""
        began, before, lead = sweeper.work, self.gain[label], self._lead_of_sweep[label]
        order = yield from sweeper.ordered(window, self.width if lead > -_DECISIVE else 1)
        swept, attained = 0.0, False
        if lead > -_DECISIVE and self.width <= _WIDEST:
            swept, attained = yield from sweeper.bound(order, budget, self.width)
            self._raise(label, swept)
        if not attained and self.gain[label] < budget:
            # If a solution all but attains the gain, no width will raise it: the window must grow.
            enough = self.gain[label] + _NEARLY * (budget - self.gain[label])
            attained = (yield from sweeper.probe(order, enough, min(self.width, _PROBING_WIDTH)))[1]
        is_settled = attained or self.gain[label] >= budget
        fits = ((sweeper.stars.top + 1)[window] * (sweeper.stars.degree + 1)[window]).sum() <= MOST_ENTRIES
        if (
            not is_settled
            and self._branches
            and fits
            and self.width >= _BRANCH_FROM_WIDTH
            and lead < _DECISIVE
        ):
            search = Branching(self.relaxation, window, sweeper.twin)
            allowance = SECONDS_PER_WORK * max(sweeper.work - began, 8 * self.width * len(window))
            while search.seconds < allowance and not is_settled:
                spent = search.seconds
                search.deepen(min(budget, max(search.gain, self.gain[label]) + _DEEPER), min(allowance, 0.02))
                sweeper.work += int((search.seconds - spent) / SECONDS_PER_WORK)
                self._raise(label, search.gain)
                attained = search.is_idle and search.met_leaf
                is_settled = attained or search.gain >= budget - 1e-9
                yield
            if attained:
                search.leaf(sweeper.answer)
            if self.gain[label] > before and lead > -_DECISIVE:
                self._lead_of_sweep[label] += 1 if swept >= search.gain else -1
        self.fresh[label], self.restless[window] = False, False
        self.stuck_at[label] = 0 if is_settled else self.width
        if attained:
            self._note_differences(sweeper, slack, window)
            sweeper.adopt(window, if_equal=False)
        if len(window) > _IMPROVE_FROM and self.gain[label] < budget - self._noticeable:
            yield from sweeper.improve(order, min(self.width, _IMPROVING_WIDTH))
        yield

    def _raise(self, label: int, gain: float) -> None:
        if gain > self.gain[label]:
            self.total += gain - self.gain[label]
            self.gain[label] = gain

    def _note_differences(self, sweeper: Sweeper, slack: Slack, window: Ints) -> None:
        stars, scene, answer = sweeper.stars, sweeper.scene, sweeper.answer
        self.restless[window] = slack.star[window] > self._noticeable
        _compare(stars, self.label, scene, answer, window, self.restless, self.crowded)

    def _paid(self, sweeper: Sweeper, slack: Slack) -> Floats:
        """What the incumbent pays inside each window."""
        n, cliques = len(self.label), sweeper.terms.cliques
        first, second = self.label[self.relaxation.graph.edges.T]
        paid = np.bincount(self.label, slack.star, n) + np.bincount(first, slack.edge * (first == second), n)
        if len(slack.cut):
            labels = self.label[cliques.vertex]
            low, high = (extreme.reduceat(labels, cliques.start[:-1]) for extreme in (np.minimum, np.maximum))
            paid += np.bincount(low, slack.cut * (low == high), n)
        return np.asarray(paid, np.float64)

    def _grow(self, sweeper: Sweeper, slack: Slack) -> None:
        """Merge windows across the terms that the incumbent pays, and around restless vertices."""
        n, cliques, edges = len(self.label), sweeper.terms.cliques, self.relaxation.graph.edges
        size = np.bincount(self.label, minlength=n)
        is_open = self._paid(sweeper, slack) > self.gain + self._noticeable
        restless = (self.restless | (size[self.label] == 1)) & is_open[self.label]
        sizes = np.diff(cliques.start)
        links = np.vstack(
            (edges, np.column_stack((cliques.vertex, np.repeat(cliques.vertex[cliques.start[:-1]], sizes))))
        )
        pull = np.concatenate((slack.edge + 0.2 * restless[edges].sum(axis=1), np.repeat(slack.cut, sizes)))
        movable = self.stuck_at[self.label] == 0
        first, second = self.label[links.T]
        wanted = (pull > self._noticeable) & (first != second) & movable[links[:, 0]] & movable[links[:, 1]]
        first, second = first[wanted], second[wanted]
        pairs, which = np.unique(
            np.minimum(first, second) * n + np.maximum(first, second), return_inverse=True
        )
        first, second = np.divmod(pairs, n)
        merit = np.bincount(which, pull[wanted] + 0.2) / np.sqrt(size[first] * size[second])
        order = np.argsort(-merit, kind="stable")
        parent = np.arange(n)
        _merge(first[order], second[order], size, 2 * size + 2, parent)
        grown = np.bincount(parent, size > 0, n) > 1
        self.label, self.gain[:] = parent[self.label], np.bincount(parent, self.gain, n)
        self.fresh |= grown


@leaf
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


@leaf
def _merge(first: Ints, second: Ints, size: Ints, limit: Ints, parent: Ints) -> None:
    """Unite these pairs in order, but let no window outgrow the limit of its largest part."""
    for i in range(len(first)):
        a, b = first[i], second[i]
        while parent[a] != a:
            a = parent[a]
        while parent[b] != b:
            b = parent[b]
        if limit[a] < limit[b]:
            a, b = b, a
        if a != b and size[a] + size[b] <= limit[a]:
            parent[b], size[a], size[b] = a, size[a] + size[b], size[b]
    for v in range(len(parent)):
        while parent[parent[v]] != parent[v]:
            parent[v] = parent[parent[v]]
