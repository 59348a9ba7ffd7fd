"""The schedule of the local search.

Sparse parts of a graph are annealed window by window, and dense parts all at once on target degrees. Each run
starts from the best solution and gives back the regions in which it did no worse. Runs start short, so that
easy graphs end early, and grow without limit. Some *fresh* runs start elsewhere: from a pattern on a
symmetric graph, or from an extracted colouring on a dense and nearly regular one.
"""

from __future__ import annotations

import math
import random
from collections.abc import Generator, Iterator

import numpy as np

from irregulator.core.graph import Flags, Graph, Ints
from irregulator.engines.colouring.extraction import extracted
from irregulator.engines.local.annealing import Cooling, anneal
from irregulator.engines.local.coolings import CoolingBandit
from irregulator.engines.local.crossover import move_to
from irregulator.engines.local.f_factor import close_gaps
from irregulator.engines.local.first_fit import aim_at, refit
from irregulator.engines.local.leaps import Leaping, anneal_targets
from irregulator.engines.local.numbering import renumbered
from irregulator.engines.local.patterns import Patterns, may_have_patterns
from irregulator.engines.local.restarts import Restarts
from irregulator.engines.local.state import UNIT, current_flags, initial_state, set_best
from irregulator.engines.local.targets import Targets, initial_targets
from irregulator.engines.local.walks import LONGEST_WALK
from irregulator.engines.local.windows import open_window
from irregulator.engines.shape import Shape
from irregulator.kernels.repair import repair
from irregulator.kernels.symmetry.group import Group, first_seconds

# Measured: the counted work of one second, and of one call from Python.
_WORK_PER_SECOND, _CALL_WORK = 4e8, 4000
# A step of about a millisecond notices a stop at once, and hides the call.
_STEP_WORK = 500_000
# A window of fewer vertices is mostly rim, which can hardly move.
_WINDOW = 60
# Runs start this short, so that easy graphs end early.
_FIRST_SWEEPS = 30
# They lengthen so that each vertex sees about this many of each order of length.
_PASSES = 12
# Past this length they lengthen slowly, as more runs then gain more than longer ones.
_LONG_SWEEPS = 500
# A deleted edge lies in a dense part if both its ends have this degree.
_DENSE_DEGREE = 8
# A fresh staircase is soon as good as it gets, so most runs go on from the best solution.
_REFIT_EVERY = 3
# After one, this temperature mends the top steps without melting the others.
_AFTER_REFIT = 0.15
# Dense runs begin once this share of the deleted edges is dense, as windows can mend fewer by themselves.
_LEAST_DENSE = 0.03
# Each kind of run keeps this share of the work, and the rest goes by where the deleted edges are.
_LEAST_SHARE = 0.15
# Runs that go on from the best solution have stalled by this length. Restarts then join them.
_RESTART_FROM_SWEEPS = 1000
# A restart that ends this near the best solution might have beaten it.
_NEAR_RESTART = 1.02
# Its work is then charged at the first rate and else at the second, so restarts go on where they have hope.
_NEAR_CHARGE, _FAR_CHARGE = 0.2, 2.0
# A surplus of forced edges is dearer to mend the larger the losses, by this share for each lost edge.
_STIFFNESS_PER_LOSS = 0.3
# This melts a staircase within a few sweeps.
_MELTING = Leaping(sweeps=10, least_degree=0, hot=1.0, cold=0.5, price=0.1)
# Mends the gaps that a run on targets leaves, and is too cold to undo that run.
_POLISH = Cooling(hot=0.13, cold=0.1, first_weight=1.5, last_weight=1.8, rise=0.2, fade=0.1)
# Enough for the conflicts that belief propagation leaves, which are few and far apart.
_MENDING_SWEEPS = 40
# Fresh runs wait this many times as long as it takes to find that a graph has no symmetry. Easy ones end
# sooner.
_FRESH_FROM = 50
# Where they apply they mostly find the best solution, so they get this share of the work at first.
_FRESH_SHARE = 0.6
# It fades while the other runs gain and they do not, from this many seconds on.
_PATIENCE = 2.0
# The best solutions are often patterns with a flaw, which a short run finds from one that is this much worse.
_NEAR_MISS = 1.2
_PATTERN_SWEEPS = 60
# The search for each class gets this share of the time so far, so later extractions find larger classes.
_CLASS_SHARE = 0.02
# The run after it is too cold and too short to melt a class.
_AFTER_EXTRACTION = (0.14, 0.25)
_EXTRACTION_SWEEPS = 300
# Extraction beats annealing after about a second at this many vertices, and that time grows as a fourth
# power.
_EXTRACTED_IN_A_SECOND = 250


class Annealer:
    """An endless search from the irregulator `start`.

    Each `next(search.steps)` takes a millisecond or two, and at most a few passes over the graph besides.
    """

    def __init__(self, graph: Graph, start: Ints, seed: int, without: frozenset[str] = frozenset()) -> None:
        self._graph = graph = renumbered(graph)
        self._state = initial_state(graph, UNIT, seed)
        self._totals = self._state.totals[0]
        self._random = random.Random(seed)
        self._coolings = CoolingBandit(self._random, graph.degree)
        self._restarts = Restarts(self._random)
        self._vertices = np.arange(graph.vertex_count)
        self._window = self._vertices.copy()
        self._scratch = np.zeros(graph.vertex_count + LONGEST_WALK + 1, np.int64)
        self._windows = self._visits = self._dense_runs = 0
        self._dense_sweeps = _FIRST_SWEEPS
        self._restart_credit = 0.0
        self._without = without
        self._totals["work"] += 250 * graph.edge_count
        self.adopt(start)
        self.steps = self._steps()

    @property
    def size(self) -> int:
        """The size of the best solution."""
        return int(self._totals["best_size"])

    @property
    def seconds(self) -> float:
        """The counted work so far, in nominal seconds."""
        return self._work / _WORK_PER_SECOND

    @property
    def _work(self) -> int:
        return int(self._totals["work"])

    def best(self) -> Ints:
        """The edges of the best solution."""
        return np.flatnonzero(self._state.best_deleted)

    def adopt(self, deleted: Ints) -> None:
        """Take a smaller irregulator as the best solution."""
        set_best(self._state, self._graph, deleted)
        self._totals["work"] += 10 * self._graph.edge_count

    def absorb(self, deleted: Flags) -> Generator[float, None, int]:
        """Mend the conflicts of an edge set, and keep it where it is no worse than the best solution.

        Yields the nominal seconds of each step, and returns the size that it had once mended.
        """
        graph = self._graph
        counted = self.seconds
        self._move_to(deleted, self._vertices)
        ends = np.zeros(graph.vertex_count, np.bool_)
        ends[graph.edges[graph.conflicts(np.flatnonzero(deleted))]] = True
        for _ in self._polish(_MENDING_SWEEPS, self._around(ends)):
            yield self.seconds - counted
            counted = self.seconds
        return int(self._totals["size"])

    def _steps(self) -> Iterator[None]:
        """Share the work among fresh runs, runs on the dense parts, and windows."""
        graph = self._graph
        lesser_degree = graph.degree[graph.edges].min(axis=1)
        self._return_to_best()
        fresh_runs = self._fresh_runs()
        fresh_work = dense_work = 0
        fresh_gained_at = gained_at = 0.0
        while True:
            yield
            begun = self._work
            size = self.size
            fading = math.sqrt(1 + (gained_at - fresh_gained_at) / _PATIENCE)
            degrees = lesser_degree[self._state.best_deleted]
            dense = degrees[degrees >= _DENSE_DEGREE]
            share = len(dense) / max(1, len(degrees))
            dense_share = min(1 - _LEAST_SHARE, _LEAST_SHARE + share)
            if fresh_work * fading < _FRESH_SHARE * begun and (run := next(fresh_runs, None)):
                yield from run
                fresh_work += self._work - begun
                fresh_gained_at = self.seconds if self.size < size else fresh_gained_at
            elif share > _LEAST_DENSE and dense_work < dense_share * (begun - fresh_work):
                # Varying the threshold gives the densest parts most of the runs.
                yield from self._dense_run(int(0.7 * self._random.choice(dense)), share)
                dense_work += self._work - begun
            else:
                while self._work <= 1.05 * begun + 100 * graph.edge_count:
                    yield from self._reheat()
            gained_at = self.seconds if self.size < size else gained_at

    def _dense_run(self, least_degree: int, share: float) -> Iterator[None]:
        """Go on from the best solution or restart, whichever is due. `share` of that solution is dense."""
        begun = self._work
        if self._restart_credit > 0 and self._dense_sweeps > _RESTART_FROM_SWEEPS:
            size = yield from self._restart(least_degree)
            is_near = size <= max(self.size + 1, _NEAR_RESTART * self.size)
            self._restart_credit -= (self._work - begun) * (_NEAR_CHARGE if is_near else _FAR_CHARGE)
        else:
            yield from self._retarget(least_degree)
            self._restart_credit += (self._work - begun) * share

    def _fresh_runs(self) -> Iterator[Iterator[None] | None]:
        """The runs that do not start from the best solution, or None while it is too early for one."""
        graph = self._graph
        while self.seconds < _FRESH_FROM * first_seconds(graph):
            yield None
        if "orbits" not in self._without and may_have_patterns(graph):
            group = Group.of(graph)
            self._totals["work"] += int(group.seconds * _WORK_PER_SECOND)
            if Patterns.suits(group):
                patterns = Patterns(group, self._random, self._state.totals)
                while True:
                    yield self._imitate(patterns)
        while "colouring" not in self._without and Shape(graph, self.size, False).is_dense_and_even:
            is_ripe = self.seconds > (graph.vertex_count / _EXTRACTED_IN_A_SECOND) ** 4
            yield self._extract() if is_ripe else None

    def _imitate(self, patterns: Patterns) -> Iterator[None]:
        """Anneal under one subgroup. A good pattern is then annealed freely, and may shed some edges."""
        pattern = yield from patterns.attempt(self.size, int(_NEAR_MISS * self.size))
        if pattern is not None:
            self._move_to(pattern, self._vertices)
            yield from self._polish(_PATTERN_SWEEPS)
            self._return_to_best()

    def _extract(self) -> Iterator[None]:
        """Anneal from a colouring, if that is good enough to beat the best solution."""
        graph = self._graph
        steps = extracted(self._graph, self._random, _CLASS_SHARE * self.seconds)
        try:
            while True:
                self._totals["work"] += int(next(steps) * _WORK_PER_SECOND)
                yield
        except StopIteration as end:
            target = end.value
        if (graph.degree - target).sum() < 2 * self.size:
            targets = self._targets()
            hot = self._random.uniform(*_AFTER_EXTRACTION)
            aim_at(targets, graph, target)
            yield from self._leap(targets, self._plan(_EXTRACTION_SWEEPS, 0, hot))

    def _reheat(self) -> Iterator[None]:
        """Anneal one window, for longer the more often each vertex has been visited."""
        uniform = self._random.uniform
        typical = _FIRST_SWEEPS + self._visits / self._graph.vertex_count / _PASSES
        sweeps = int(min(typical, math.sqrt(_LONG_SWEEPS * typical)) * 2 ** uniform(-1, 1))
        # Short runs take large windows, which spreads the cost of the calls.
        size = int(max(_WINDOW, sweeps / 20, 20_000 / sweeps) * 3 ** uniform(-1, 1))
        self._windows += 1
        count = open_window(self._state, self._window, size, self._windows)
        self._visits += count * sweeps
        cooling = self._coolings.choose(sweeps)
        size_before = self.size
        work_before = self._work
        yield from self._anneal(self._window[:count], cooling, sweeps)
        self._coolings.record(cooling, size_before - self.size, self._work - work_before)
        self._state.vertex["doubt"][self._touched()] = self._windows
        self._return_to_best()

    def _anneal(self, window: Ints, cooling: Cooling, sweeps: int) -> Iterator[None]:
        place = 0
        while place >= 0:
            until = self._work + _STEP_WORK
            place = anneal(self._state, window, self._scratch, cooling, sweeps, place, until)
            self._totals["work"] += _CALL_WORK
            yield

    def _retarget(self, least_degree: int) -> Iterator[None]:
        """Anneal the target degrees of the dense parts."""
        targets = self._targets()
        hot = self._random.uniform(0.17, 0.45)
        if self._dense_runs % _REFIT_EVERY == 0 and refit(targets, self._graph, self._random):
            hot = _AFTER_REFIT
        sweeps = self._dense_sweeps
        self._dense_runs += 1
        self._dense_sweeps += sweeps * 2 // 5
        yield from self._leap(targets, self._plan(sweeps, least_degree, hot))

    def _restart(self, least_degree: int) -> Generator[None, None, int]:
        """Melt the target degrees of the dense parts, and anneal them anew. Returns the size at the end."""
        targets = self._targets()
        place = 0
        melting = _MELTING._replace(least_degree=least_degree)
        while 0 <= place < melting.sweeps * (self._graph.vertex_count + 1):
            place, _ = anneal_targets(targets, melting, place, self._work + _STEP_WORK)
            yield
        refit(targets, self._graph, self._random)
        recipe, sweeps = self._restarts.choose()
        size = yield from self._leap(targets, Leaping(sweeps, least_degree, *recipe))
        self._restarts.record(recipe, sweeps, size)
        return size

    def _plan(self, sweeps: int, least_degree: int, hot: float) -> Leaping:
        return Leaping(sweeps, least_degree, hot, cold=hot / 3, price=self._random.uniform(0.2, 0.6))

    def _targets(self) -> Targets:
        return initial_targets(self._graph, self._state.best_deleted, self._state.totals)

    def _leap(self, targets: Targets, plan: Leaping) -> Generator[None, None, int]:
        """Anneal these targets and mend the result. Returns the size that it then had."""
        loss = self._graph.degree - self._state.vertex["best_degree"]
        moving = (loss > 0) & (self._graph.degree >= plan.least_degree)
        plan = plan._replace(stiffness=1 + _STIFFNESS_PER_LOSS * loss[moving].sum() / max(1, moving.sum()))
        place = 0
        while place >= 0:
            place, record = anneal_targets(targets, plan, place, self._work + _STEP_WORK)
            if record or place < 0:
                yield from close_gaps(targets, _STEP_WORK)
                self._move_to(targets.deleted, self._vertices)
            yield
        yield from self._polish(20 + plan.sweeps // 2)
        size = int(self._totals["size"])
        self._return_to_best()
        return size

    def _polish(self, sweeps: int, places: Flags | None = None) -> Iterator[None]:
        """Make the current solution valid, working near these vertices, or where it differs from the best."""
        graph = self._graph
        state = self._state
        near = self._around(state.vertex["touched"] > 0 if places is None else places)
        self._windows += 1
        state.vertex["window"][near] = self._windows
        self._totals["work"] += 30 * graph.edge_count
        yield from self._anneal(np.flatnonzero(near), _POLISH, sweeps)
        if self._totals["penalty"]:
            flags = current_flags(state)
            flags[repair(graph, np.flatnonzero(flags))] = True
            self._move_to(flags, self._vertices)
            self._totals["work"] += 60 * graph.edge_count

    def _around(self, vertices: Flags) -> Flags:
        """These vertices and their neighbours."""
        edges = self._graph.edges
        near = vertices.copy()
        near[edges[vertices[edges[:, 0]] | vertices[edges[:, 1]]]] = True
        return near

    def _touched(self) -> Ints:
        return self._state.touched[: self._totals["touched"]].copy()

    def _return_to_best(self) -> None:
        self._move_to(self._state.best_deleted, self._touched())

    def _move_to(self, deleted: Flags, vertices: Ints) -> None:
        move_to(self._state, deleted, vertices, self._scratch)
        self._totals["work"] += _CALL_WORK
