"""The order of work on one graph: prices first, then windows and branching, each in step with its gains."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from irregulator.graph import Flags, Graph, Ints
from irregulator.kernels.twins import twin_classes
from irregulator.prices.automaton import HIGHEST_TOP
from irregulator.prices.branching import MOST_ENTRIES, Branching
from irregulator.prices.crossover import crossover
from irregulator.prices.relaxation import Relaxation, round_up
from irregulator.prices.sweep import Answer
from irregulator.prices.visits import SECONDS_PER_WORK, Sweeper
from irregulator.prices.windows import MARGIN, Windows

_PAUSE_SECONDS = 0.02
_COLD = 2e-4
# Each unit of the gap multiplies a search tree several times over, so wider gaps are left to windows.
_WIDEST_GAP_TO_BRANCH = 16
# Prices are refined again while the last round closed this share of the gap.
_WORTHWHILE = 0.06


class Campaign:
    """`steps` yields often. Between steps `bound` is proved and `gone` is an irregulator of `size` edges."""

    def __init__(self, graph: Graph, start: Ints, seed: int, without: frozenset[str]) -> None:
        self._graph, self._seed, self._without = graph, seed, without
        self.gone = np.zeros(graph.edge_count, np.bool_)
        self.gone[start] = True
        self._loss = np.bincount(graph.edges[start].ravel(), minlength=graph.vertex_count)
        self.size = self.cutoff = len(start)
        self.bound, self.seconds = 0, 0.0
        self._offered: Flags | None = None
        self.found = start
        self.steps = self._steps()

    def offer(self, deleted: Ints) -> None:
        """Pass in a better irregulator. It is taken up when no sweep is under way."""
        self._offered = np.zeros_like(self.gone)
        self._offered[deleted] = True

    def _steps(self) -> Iterator[None]:
        top = np.minimum(np.maximum(self._loss, 2), 1 + np.sqrt(self._graph.degree).astype(np.int64) * 2)
        relaxation = self._relaxation = Relaxation(self._graph, top)
        self._twin = np.arange(self._graph.vertex_count)
        rounds, cold = 5, 0.0
        while True:
            began = self.seconds
            yield from self._price(rounds)
            gain, cold = relaxation.bound - cold, relaxation.bound
            if rounds == 5 and "twins" not in self._without:
                self._twin = twin_classes(self._graph).label
            is_final = gain < _WORTHWHILE * (self.size - cold)
            yield from self._search(self.seconds - began, is_final)
            rounds = min(2 * rounds, 40) if not is_final else 5

    def _price(self, rounds: int) -> Iterator[None]:
        """Add levels and cuts at a temperature at which the marginals show them, then cool."""
        relaxation = self._relaxation
        relaxation.temperature = 0.1 if rounds == 5 else 0.06
        relaxation.velocity[:] = 0
        for temperature in np.geomspace(0.08 if rounds == 5 else 0.05, 0.025, rounds):
            yield from self._ascend(8 if rounds == 5 else 12, temperature)
            relaxation.strengthen(relaxation.crowded_tops(), cut="cliques" not in self._without)
            self.seconds += 4 * relaxation.step_seconds + 3e-4
        yield from self._ascend(20 + 6 * rounds, _COLD)

    def _ascend(self, steps: int, temperature: float) -> Iterator[None]:
        relaxation, first, done = self._relaxation, self._relaxation.temperature, 0
        while done < steps:
            chunk = min(steps - done, math.ceil(_PAUSE_SECONDS / relaxation.step_seconds))
            done += chunk
            relaxation.ascend(chunk, first * (temperature / first) ** (done / steps))
            self.seconds += chunk * relaxation.step_seconds
            self._prove(relaxation.bound)
            yield

    def _search(self, patience: float, is_final: bool) -> Iterator[None]:
        """Search on frozen prices, giving most time to the method with the better bound.

        It ends after `patience` unless the prices are final. Then only a much better incumbent ends it,
        since the windows have grown around the slack of the old one.
        """
        relaxation = self._relaxation
        self._take_offer()
        relaxation.strengthen(np.maximum(self._loss + 1, relaxation.stars.top + is_final), cut=False)
        windows = Windows(relaxation, branches="branching" not in self._without)
        gap, began, credit = self.size - relaxation.bound, self.seconds, 0.0
        self._tree_bound = relaxation.bound
        growing, branching = self._grow(windows), self._branch()
        while self.seconds < began + patience or (is_final and self.size - relaxation.bound > 0.7 * gap - 1):
            may_grow = "windows" not in self._without
            may_branch = is_final and self._may_branch(windows)
            if not may_grow and not may_branch:
                return
            before, share = self.seconds, 0.8 if self._tree_bound > windows.total else 0.3
            if may_branch and (credit > 0 or not may_grow):
                next(branching)
                credit -= (self.seconds - before) * (1 - share)
            else:
                next(growing)
                credit += (self.seconds - before) * share * may_branch
            yield

    def _may_branch(self, windows: Windows) -> bool:
        relaxation = self._relaxation
        return (
            "branching" not in self._without
            and len(relaxation.price) <= MOST_ENTRIES
            and relaxation.stars.top.max() <= HIGHEST_TOP
            and (windows.stuck_at.any() or "windows" in self._without)
            and self.bound - relaxation.bound <= _WIDEST_GAP_TO_BRANCH
        )

    def _grow(self, windows: Windows) -> Iterator[None]:
        relaxation = self._relaxation
        while True:
            sweeper = Sweeper(relaxation, self._twin, self.gone, self._loss, self._seed)
            self.seconds += 3 * relaxation.step_seconds
            while not windows.crowded.any() and sweeper.stars is relaxation.stars:
                self._take_offer()
                for _ in windows.advance(sweeper, min(self.cutoff, self.size)):
                    self.seconds, self.size = self.seconds + sweeper.work * SECONDS_PER_WORK, self.size - sweeper.saved
                    sweeper.work = sweeper.saved = 0
                    self._prove(windows.total)
                    yield
            # New levels inherit the prices of the top level, so the bound and all gains stay valid.
            self._widen(windows.crowded)
            windows.fresh[windows.label[windows.crowded]] = True
            windows.crowded[:] = False

    def _branch(self) -> Iterator[None]:
        """Refute one size after another on the whole graph."""
        relaxation, graph = self._relaxation, self._graph
        answer = Answer(np.zeros_like(self._loss), np.zeros_like(self.gone))
        while True:
            tree, stars = Branching(relaxation, np.arange(graph.vertex_count), self._twin), relaxation.stars
            base = relaxation.bound
            while not (tree.is_idle and tree.met_leaf):
                spent, size = tree.seconds, min(round_up(base + tree.gain) + 1, self.cutoff, self.size)
                tree.deepen(max(size, self.bound + 1) - 1 + MARGIN - base, _PAUSE_SECONDS / 4)
                self.seconds += tree.seconds - spent
                self._tree_bound = base + tree.gain
                self._prove(self._tree_bound)
                if tree.met_leaf:
                    tree.leaf(answer)
                    if answer.deleted.sum() < self.size and not len(graph.conflicts(np.flatnonzero(answer.deleted))):
                        self.found = np.flatnonzero(answer.deleted)
                        self.offer(self.found)
                yield
            self._widen((answer.level >= stars.top) & (stars.top == relaxation.stars.top))

    def _widen(self, crowded: Flags) -> None:
        top = self._relaxation.stars.top
        if crowded.any():
            self._relaxation.strengthen(np.where(crowded, np.minimum(top + 2, HIGHEST_TOP), top), cut=False)
            self.seconds += 4 * self._relaxation.step_seconds

    def _take_offer(self) -> None:
        if self._offered is not None:
            self.gone[:] = crossover(self._graph, self.gone, self._offered)
            self._loss[:] = np.bincount(self._graph.edges[self.gone].ravel(), minlength=len(self._loss))
            self.size, self._offered = int(self.gone.sum()), None

    def _prove(self, bound: float) -> None:
        self.bound = max(self.bound, round_up(bound))
