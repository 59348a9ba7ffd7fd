"""Subtrees as tasks, and the search that hands them out while it aims ever higher."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator
from typing import Any, NamedTuple

import numpy as np

from irregulator.core.compiled.lanes import LANES
from irregulator.core.graph import Floats, Ints
from irregulator.engines.crew.jobs import CLUSTER_FROM_SECONDS, SECONDS_PER_CORE, Job, Taker
from irregulator.engines.prices.branching.nodes import Nodes
from irregulator.engines.prices.branching.open_tree import OpenTree, Remainder
from irregulator.engines.prices.steering.branching.forecast import Forecast
from irregulator.engines.prices.steering.branching.tree_parameters import BRANCHING
from irregulator.engines.prices.steering.search_parameters import SEARCH
from irregulator.engines.prices.workshop import Workshop


class Subtrees(NamedTuple):
    """Search these parts of a window's tree for some time, and deal what is left into `deal` parts.

    Its time is at least that of `least_rounds` batches.
    """

    vertices: Ints
    ticket: int
    parts: list[Nodes]
    target: float
    pseudocosts: Floats | None
    seconds: float
    deal: int
    is_remote: bool
    least_rounds: int

    def steps(self, shared: Workshop, idle: Callable[[], int]) -> Generator[float, None, Searched]:
        key = self.vertices.tobytes()
        with shared.borrow(key, lambda: shared.branching(self.vertices)) as search:
            search.load(self.parts, self.target)
            costs = search.pseudocosts
            costs.gain[:], costs.distance[:] = (1.0, 1.0) if self.pseudocosts is None else self.pseudocosts
            before, spent, takers = np.array(costs[:2]), 0.0, 0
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
            remainder = search.remainder(max(1, min(max(self.deal, 1 + takers), search.open // LANES)))
            if self.is_remote:
                remainder = remainder._replace(parts=[part.light() for part in remainder.parts])
            return Searched(remainder, np.array(costs[:2]) - before, spent, search.record())


class Searched(NamedTuple):
    """What is left, the change in the pseudocosts, the nominal cost, and what a certificate needs."""

    remainder: Remainder
    learned: Floats
    seconds: float
    record: Any


class Deepening:
    """Passes over one window's tree, each to a higher target. `tree` is that of the latest."""

    parameters = BRANCHING

    def __init__(self, vertices: Ints, roots: Nodes) -> None:
        self.roots, self.tree = roots, OpenTree(vertices, 0.0, [])
        self.forecast = Forecast(self.parameters)
        self._pseudocosts: Floats | None = None

    def aim_at(self, target: float) -> None:
        """Begin a pass, unless one is under way. That one aims no higher than this."""
        if self.tree.is_finished:
            self.tree = OpenTree(self.tree.vertices, target, [self.roots])
            self.forecast.begin(self.tree)
        elif target < self.tree.target:
            self.tree.target = target
            self.forecast.renew(self.tree)

    def abandon(self) -> None:
        self.tree = OpenTree(self.tree.vertices, 0.0, [])

    @property
    def demand(self) -> int:
        """A first pass has no forecast to speak of, but one that has lasted will probably go on."""
        seconds = max(self.forecast.ahead, self.forecast.spent / 2)
        return max(len(self.tree.waiting) + self.tree.lent, int(seconds / SECONDS_PER_CORE))

    @property
    def suits_cluster(self) -> bool:
        return self.forecast.ahead + self.forecast.spent > CLUSTER_FROM_SECONDS

    def take(self, taker: Taker, most_seconds: float = math.inf) -> Subtrees | None:
        tree, waiting = self.tree, self.tree.waiting
        if not waiting:
            return None
        # Several small parts fill the lanes better, as long as enough are left for the other cores.
        count, nodes = 1, len(waiting[-1].bound)
        while len(waiting) - count >= taker.cores and nodes + len(waiting[-count - 1].bound) <= 4 * LANES:
            count, nodes = count + 1, nodes + len(waiting[-count - 1].bound)
        ticket, parts = tree.lend(count)
        seconds, deal, rounds = self.parameters.local_task_seconds, 1, 0
        if taker.is_remote:
            # While cores lack parts, each task comes back soon, and in several.
            lacking = 2 * taker.cores - len(waiting) - tree.lent
            tasks = self.parameters.remote_tasks_per_core * taker.cores
            even = 0.0 if lacking > taker.cores else self.forecast.ahead / tasks
            least, most = self.parameters.least_remote_seconds, self.parameters.most_remote_seconds
            seconds = min(max(even, least), most)
            deal, rounds = 1 + max(0, math.ceil(lacking / tree.lent)), self.parameters.least_remote_rounds
            parts = [part.light() for part in parts]
        seconds = min(seconds, most_seconds)
        costs = None if self._pseudocosts is None else self._pseudocosts.copy()
        return Subtrees(
            tree.vertices, ticket, parts, tree.target, costs, seconds, deal, taker.is_remote, rounds
        )

    def finish(self, task: Subtrees, searched: Searched) -> None:
        parts = [small for part in searched.remainder.parts for small in part.cut(self.parameters.most_nodes)]
        self.tree.settle(task.ticket, searched.remainder._replace(parts=parts))
        self._pseudocosts = searched.learned + (1.0 if self._pseudocosts is None else self._pseudocosts)
        self.forecast.update(self.tree, task.parts, parts, searched.seconds)

    def state(self) -> dict[str, Any]:
        """The decisions of the open nodes, and what steers the search."""
        tree = self.tree
        parts = [{"levels": p.levels, "fate": p.fate, "bound": p.bound} for p in tree.parts]
        steering = {"pseudocosts": self._pseudocosts, **self.forecast.state()}
        return {"vertices": tree.vertices, "target": tree.target, "open": parts, **steering}

    def restore(self, state: dict[str, Any]) -> None:
        parts = [Nodes.decided(p["levels"], p["fate"], p["bound"], deep=True) for p in state["open"]]
        self.tree, self._pseudocosts = (
            OpenTree(state["vertices"], state["target"], parts),
            state["pseudocosts"],
        )
        self.forecast.restore(state, self.tree)


class Pass(Job):
    """One pass of a deepening, as a job."""

    def __init__(self, workshop: Workshop, deepening: Deepening) -> None:
        self.shared, self._deepening = workshop, deepening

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
