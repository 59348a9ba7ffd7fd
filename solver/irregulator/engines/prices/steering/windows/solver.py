"""One attempt on one window: sweep it, branch if that fails, and let the incumbent profit."""

from __future__ import annotations

from collections.abc import Generator
from typing import NamedTuple, TypeVar

import numpy as np

from irregulator.core.graph import Flags, Ints
from irregulator.engines.prices.branching.search import MOST_ENTRIES, Branching
from irregulator.engines.prices.relaxation.dual import Relaxation
from irregulator.engines.prices.relaxation.stars import INFINITE, Solution
from irregulator.engines.prices.steering.windows import incumbent as choices
from irregulator.engines.prices.steering.windows.ordering import Orderer
from irregulator.engines.prices.windows.gains import Gains
from irregulator.engines.prices.windows.sweeper import SECONDS_PER_NODE, Sweeper, Sweeping

T = TypeVar("T")

# A diagram of this width takes about 400 MB.
_WIDEST = 700_000
# A restricted diagram finds good choices at a small width, and seldom better ones at a large width.
_PROBING_WIDTH, _IMPROVING_WIDTH = 2700, 900
# Local search has already solved smaller windows than this.
_IMPROVE_FROM_VERTICES = 20
# A gain is as good as attained if a choice is within this many tolerances, as a share of the remaining gap.
# That is a tenth at first, and less as windows stop growing.
_NEARLY = 25
# Setting up a tree costs as much as a sweep of this width.
_BRANCH_FROM_WIDTH = 2700
# Branching gets the time of a full diagram, which has about this many layers' worth of nodes for each vertex.
_LAYERS_PER_VERTEX = 8
# A small window that sweeps cannot solve is dense, and as hard as a sparse one of this many vertices.
_LEAST_VERTICES = 80
# Unfinished trees go on at the window's next visit. Each holds up to some tens of megabytes.
_MOST_TREES = 12
# Each deepening by this much about triples the tree, and it pauses this often.
_DEEPER, _PAUSE_SECONDS = 0.6, 0.02
# A method is dropped for a window once the other has won this many more of their contests.
_DECISIVE = 2
# Far above the rounding error of a gain.
_EPSILON = 1e-9


class Task(NamedTuple):
    """A window, the gain beyond which nothing is needed, and how far its sweeps have outdone its trees."""

    window: Ints
    budget: float
    width: int
    tolerance: float
    lead_of_sweep: int


class Outcome(NamedTuple):
    """If a best choice was found: where in the window it differs, and the vertices that hide a conflict."""

    is_solved: bool
    lead_of_sweep: int
    differs: Flags | None
    hiding: Ints


class WindowSolver:
    """Works on frozen prices and tops. It improves `incumbent` in place, and counts the edges in `saved`."""

    def __init__(
        self, relaxation: Relaxation, twin: Ints, incumbent: Solution, seed: int, *, branches: bool
    ) -> None:
        self.incumbent, self.saved = incumbent, 0
        self._stars, self._branches, self._spent = relaxation.stars, branches, 0.0
        self._trees: dict[bytes, Branching] = {}
        self._sweeper, self._orderer = Sweeper(relaxation, twin, incumbent), Orderer(relaxation, seed)

    def solve(self, task: Task, gains: Gains) -> Generator[float, None, Outcome]:
        window, budget, lead, sweeper = task.window, task.budget, task.lead_of_sweep, self._sweeper
        label, width, self._spent = gains.label[window[0]], min(task.width, _WIDEST), 0.0
        before, sweeps = gains.gain[label], lead > -_DECISIVE
        order = yield from self._timed(self._orderer.order(window, width if sweeps else 1))
        swept, attained = (
            (yield from self._timed(sweeper.relaxed(order, budget, width))) if sweeps else (0.0, False)
        )
        gains.credit(order, swept, width)
        is_blind = not sweeper.counts_all_terms(window)
        attained &= not is_blind
        if not attained and not is_blind and gains.gain[label] < budget:
            # If a choice all but attains the gain, no width will raise it: the window must grow.
            enough = gains.gain[label] + _NEARLY * task.tolerance * (budget - gains.gain[label])
            _, attained = yield from self._timed(
                sweeper.restricted(order, enough, min(width, _PROBING_WIDTH))
            )
        if (
            not attained
            and gains.gain[label] < budget
            and (is_blind or lead < _DECISIVE)
            and self._may_branch(task, is_blind)
        ):
            branched, attained = yield from self._branch(task, gains)
            if sweeps and gains.gain[label] > before:
                lead += 1 if swept >= branched else -1
        differs, hiding = None, window[:0]
        if attained:
            differs, hiding = choices.compare(self._stars, sweeper.scope, sweeper.answer, window)
            self.saved += choices.adopt(self._stars, sweeper.scope, sweeper.answer, window, if_equal=False)
        if len(window) > _IMPROVE_FROM_VERTICES and gains.gain[label] < budget - task.tolerance:
            yield from self.improve(order, min(width, _IMPROVING_WIDTH))
        yield 0.0
        return Outcome(attained or gains.gain[label] >= budget - _EPSILON, lead, differs, hiding)

    def improve(self, order: Ints, width: int) -> Generator[float, None, None]:
        """Search a window with its surroundings pinned, and adopt what is no worse."""
        sweeper = self._sweeper
        ring = choices.surroundings(self._stars, sweeper.scope, order)
        if (yield from sweeper.restricted(order, INFINITE / 4, width, pinned=ring))[1]:
            self.saved += choices.adopt(self._stars, sweeper.scope, sweeper.answer, order, if_equal=True)

    def _may_branch(self, task: Task, is_only_way: bool) -> bool:
        entries = np.sum(self._stars.base[task.window + 1] - self._stars.base[task.window])
        return (is_only_way or (self._branches and task.width >= _BRANCH_FROM_WIDTH)) and bool(
            entries <= MOST_ENTRIES
        )

    def _branch(self, task: Task, gains: Gains) -> Sweeping:
        """Raise the gain step by step, for as long as the sweeps took or could have taken."""
        left = max(
            self._spent,
            SECONDS_PER_NODE * _LAYERS_PER_VERTEX * task.width * max(len(task.window), _LEAST_VERTICES),
        )
        key = task.window.tobytes()
        tree = self._trees.pop(key, None) or Branching(
            self._sweeper.relaxation, task.window, self._sweeper.twin
        )
        while left > 0 and tree.gain < task.budget - _EPSILON:
            aim = min(task.budget, gains.gain[gains.label[task.window[0]]] + _DEEPER)
            seconds = tree.deepen(aim, min(left, _PAUSE_SECONDS))
            gains.credit(tree.vertices, tree.gain)
            left -= seconds
            yield seconds
            if tree.is_idle and tree.met_leaf:
                tree.round_leaf(self._sweeper.answer)
                return tree.gain, True
        if left <= 0:
            self._trees[key] = tree
        if len(self._trees) > _MOST_TREES:
            del self._trees[next(iter(self._trees))]
        return tree.gain, False

    def _timed(self, work: Generator[float, None, T]) -> Generator[float, None, T]:
        while True:
            try:
                seconds = next(work)
            except StopIteration as end:
                return end.value  # type: ignore[no-any-return]
            self._spent += seconds
            yield seconds
