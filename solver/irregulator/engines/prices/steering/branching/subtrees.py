"""Subtrees as tasks, and iterative deepening, which hands them out while it aims ever higher."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from irregulator.core.compiled.lanes import LANES
from irregulator.core.graph import Floats
from irregulator.engines.crew.jobs import CLUSTER_FROM_SECONDS, SECONDS_PER_CORE, Job, Taker
from irregulator.engines.prices.branching.batch_tracer import BatchTracing
from irregulator.engines.prices.branching.open_tree import Loan, OpenTree, Remainder
from irregulator.engines.prices.branching.subtree_search import Branching
from irregulator.engines.prices.steering.branching.forecast import Forecast
from irregulator.engines.prices.steering.branching.tree_parameters import BRANCHING
from irregulator.engines.prices.steering.search_parameters import SEARCH
from irregulator.engines.prices.tracer import SILENT, Tracer
from irregulator.engines.prices.workshop import Workshop


class Subtrees(NamedTuple):
    """Search a loan for some time, and deal what is left into `deal` parts.

    Its time is at least that of `least_rounds` batches.
    """

    loan: Loan
    pseudocosts: Floats | None
    seconds: float
    deal: int
    is_remote: bool
    least_rounds: int
    is_symmetric: bool
    tracing: BatchTracing | None

    def steps(self, shared: Workshop, idle: Callable[[], int]) -> Generator[float, None, Searched]:
        vertices = self.loan.vertices
        make = partial(
            Branching, shared.frozen, vertices, is_symmetric=self.is_symmetric, tracing=self.tracing
        )
        with shared.borrow(vertices.tobytes(), make) as search:
            search.load(self.loan)
            costs = search.pseudocosts
            costs.gain[:], costs.distance[:] = (1.0, 1.0) if self.pseudocosts is None else self.pseudocosts
            before = np.array(costs[:2])
            spent = 0.0
            takers = 0
            limit = max(self.seconds, self.least_rounds * search.round_seconds)
            while search.open and spent < limit and not takers:
                seconds = search.explore(min(SEARCH.pause_seconds, limit - spent))
                spent += seconds
                # A leaf may be a better solution, and lowers the target of all the other tasks.
                if search.met_leaf:
                    yield seconds
                    break
                takers = idle() if search.open >= 2 * LANES else 0
                yield seconds
            parts = min(max(self.deal, 1 + takers), search.open // LANES)
            remainder = search.remainder(parts, light=self.is_remote)
            return Searched(remainder, np.array(costs[:2]) - before, spent)


class Searched(NamedTuple):
    """What is left, the change in the pseudocosts, and the nominal cost."""

    remainder: Remainder
    learned: Floats
    seconds: float


class Deepening:
    """Passes over one window's tree, each to a higher target. `tree` is that of the latest."""

    parameters = BRANCHING

    def __init__(self, tree: OpenTree, *, is_symmetric: bool = False, tracer: Tracer = SILENT) -> None:
        self.tree = tree
        self.forecast = Forecast(self.parameters)
        self._is_symmetric = is_symmetric
        self._tracer = tracer
        self._pseudocosts: Floats | None = None

    def aim_at(self, target: float) -> None:
        """Begin a pass, unless one is under way. That one aims no higher than this."""
        if self.tree.is_finished:
            self.tree = OpenTree(self.tree.frozen, self.tree.vertices, target)
            self._tracer.pass_begun()
            self.forecast.begin(self.tree)
        elif target < self.tree.target:
            self.tree.lower_target(target)
            self.forecast.renew(self.tree)

    def abandon(self) -> None:
        self.tree = OpenTree(self.tree.frozen, self.tree.vertices)

    @property
    def demand(self) -> int:
        """The cores that it could keep busy.

        A first pass has no forecast to speak of, but one that has lasted will probably go on.
        """
        seconds = max(self.forecast.ahead, self.forecast.spent / 2)
        return max(self.tree.waiting + self.tree.lent, int(seconds / SECONDS_PER_CORE))

    @property
    def suits_cluster(self) -> bool:
        return self.forecast.ahead + self.forecast.spent > CLUSTER_FROM_SECONDS

    def take(self, taker: Taker, most_seconds: float = math.inf) -> Subtrees | None:
        """Make a task of the last waiting parts, if there are any."""
        tree = self.tree
        if not tree.waiting or not self._tracer.longest_task:
            return None
        # Several small parts fill the lanes better, as long as enough are left for the other cores.
        count = 1
        nodes = tree.size_of(-1)
        while tree.waiting - count >= taker.cores and nodes + tree.size_of(-count - 1) <= 4 * LANES:
            count += 1
            nodes += tree.size_of(-count)
        loan = tree.lend(count, light=taker.is_remote)
        seconds = self.parameters.local_task_seconds
        deal = 1
        rounds = 0
        if taker.is_remote:
            # While cores lack parts, each task comes back soon, and in several.
            lacking = 2 * taker.cores - tree.waiting - tree.lent
            tasks = self.parameters.remote_tasks_per_core * taker.cores
            even = 0.0 if lacking > taker.cores else self.forecast.ahead / tasks
            seconds = min(
                max(even, self.parameters.least_remote_seconds), self.parameters.most_remote_seconds
            )
            deal = 1 + max(0, math.ceil(lacking / tree.lent))
            rounds = self.parameters.least_remote_rounds
        seconds = min(seconds, most_seconds, self._tracer.longest_task)
        costs = None if self._pseudocosts is None else self._pseudocosts.copy()
        return Subtrees(
            loan, costs, seconds, deal, taker.is_remote, rounds, self._is_symmetric, self._tracer.batches
        )

    def finish(self, task: Subtrees, searched: Searched) -> None:
        """Hand a task's remainder to the tree, and learn from it."""
        if not self._tracer.task_returned(searched.remainder):
            return
        self.tree.settle(searched.remainder, self.parameters.most_nodes)
        self._pseudocosts = searched.learned + (1.0 if self._pseudocosts is None else self._pseudocosts)
        self.forecast.update(self.tree, task.loan.bounds, searched.remainder.bounds, searched.seconds)
        if self.tree.is_finished:
            self._tracer.pass_ended(self.tree)

    def state(self) -> dict[str, Any]:
        """Return the tree, and what steers its search."""
        steering = {"pseudocosts": self._pseudocosts, **self.forecast.state()}
        return {"tree": self.tree, **steering, **self._tracer.pass_state()}

    def restore(self, state: dict[str, Any]) -> None:
        self.tree = state["tree"]
        self._pseudocosts = state["pseudocosts"]
        self.forecast.restore(state, self.tree)
        if not self.tree.is_finished:
            self._tracer.pass_resumed(state)


class Pass(Job):
    """One pass of a deepening, as a job."""

    def __init__(self, workshop: Workshop, deepening: Deepening) -> None:
        self.shared = workshop
        self._deepening = deepening

    def take(self, taker: Taker) -> Subtrees | None:
        return self._deepening.take(taker)

    def finish(self, task: Subtrees, result: Searched) -> None:
        self._deepening.finish(task, result)

    @property
    def is_done(self) -> bool:
        return self._deepening.tree.is_finished

    @property
    def demand(self) -> int:
        return self._deepening.demand

    @property
    def suits_cluster(self) -> bool:
        return self._deepening.suits_cluster
