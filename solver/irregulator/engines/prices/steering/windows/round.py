"""One round of visits to disjoint windows, as a job. A window that needs a tree is split into subtrees.

Visits differ in cost by orders of magnitude. So cores that run out of them do not wait for the slowest: the
round asks for further visits to the windows that are back, and ends when none is out.
"""

from __future__ import annotations

from collections import deque
from copy import deepcopy
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from irregulator.core.graph import Flags, Ints
from irregulator.core.system.machine import machine_bytes
from irregulator.engines.crew.jobs import Job, Taker
from irregulator.engines.prices.branching.open_tree import OpenTree
from irregulator.engines.prices.steering.branching.subtrees import Deepening, Searched, Subtrees
from irregulator.engines.prices.steering.windows.incumbent import Keeper
from irregulator.engines.prices.steering.windows.visits import Report, Visit, Visits, full_sweep_seconds
from irregulator.engines.prices.steering.windows.window_parameters import WindowParameters
from irregulator.engines.prices.windows.gains import Gains
from irregulator.engines.prices.workshop import Workshop

# Far above the rounding error of a gain.
_EPSILON = 1e-9
# The Python around one visit.
_SECONDS_PER_VISIT = 3e-4
# The memory of a diagram with its arcs, for each unit of its width.
_BYTES_PER_WIDTH = 1000
# Up to these megabytes, it is not worth asking the system how much it has.
_ALWAYS_FITS = 250


class Site(NamedTuple):
    """What the rounds on one set of prices and tops have in common."""

    workshop: Workshop
    keeper: Keeper
    trees: dict[bytes, Deepening]
    branches: bool
    seed: int
    parameters: WindowParameters

    def tree_of(self, window: Ints) -> Deepening:
        """Return the window's unfinished tree, or a new one."""
        key = window.tobytes()
        self.trees[key] = (
            self.trees.pop(key) if key in self.trees else Deepening(OpenTree(self.workshop.frozen, window))
        )
        if len(self.trees) > self.parameters.most_trees:
            del self.trees[next(iter(self.trees))]
        return self.trees[key]


class Aim(NamedTuple):
    """The bound that is enough and the terms that are too small to matter."""

    bound: float
    tolerance: float


class Plan(NamedTuple):
    """Visits in order of size, and their aim."""

    visits: list[Visit]
    aim: Aim


class Planner(Protocol):
    """Whoever decides on the visits, and hears how each has ended."""

    def conclude(self, outcome: VisitOutcome) -> None: ...

    def plan_ahead(self, out: list[Visit], seconds: float) -> Plan | None:
        """Plan visits to windows that are not out. None if `seconds` of new results are too few to plan."""


class VisitOutcome(NamedTuple):
    """The end of a window's visit. The last two are as in `Report`."""

    visit: Visit
    is_solved: bool
    lead_of_sweep: int
    differs: Flags | None
    hiding: Ints


@dataclass
class _Contest:
    """A tree that tries to outdo a sweep. `left` is its time, less that of its tasks under way."""

    visit: Visit
    report: Report
    deepening: Deepening
    left: float
    spent: float = 0.0
    branched: float = 0.0


class Round(Job):
    """Hands out visits and subtrees. The leader takes the small visits, which are mostly Python, first."""

    def __init__(self, site: Site, gains: Gains, plan: Plan, planner: Planner) -> None:
        self.shared = site.workshop
        self._site = site
        self._gains = gains
        self._planner = planner
        self._due = 0
        self._local = set[int]()
        self._out = dict[int, Visit]()
        self._contests: dict[bytes, _Contest] = {}
        self.parameters = parameters = site.parameters
        edges = site.workshop.frozen.graph.edge_count
        self._task_seconds = parameters.task_seconds + parameters.task_seconds_per_edge * edges
        self._cluster_from = (
            parameters.cluster_from_seconds + parameters.cluster_from_seconds_per_edge * edges
        )
        self._whole = self._unfinished = 0.0
        self._adopt(plan)

    @property
    def share(self) -> float:
        """The part of the round that is done."""
        return max(0.0, 1 - self._unfinished / self._whole)

    @property
    def is_done(self) -> bool:
        return not self._out

    @property
    def demand(self) -> int:
        visits = min(len(self._waiting), int(self._unsent / self._task_seconds)) + self._due
        return visits + sum(
            int(c.left / self.parameters.task_seconds) + c.deepening.tree.lent
            for c in self._contests.values()
        )

    @property
    def suits_cluster(self) -> bool:
        trees = sum(contest.report.tree_seconds for contest in self._contests.values())
        return self._whole + trees > self._cluster_from

    def take(self, taker: Taker) -> Visits | Subtrees | None:
        # One core ends each window before it begins the next. Several keep the trees, which divide, for last.
        if taker.cores == 1:
            return self._take_subtrees(taker) or self._take_visits(taker)
        if task := self._take_visits(taker) or self._take_subtrees(taker):
            return task
        is_starved = self._out and not self._waiting
        if is_starved and (plan := self._planner.plan_ahead([*self._out.values()], self._news)):
            self._adopt(plan)
        return self._take_visits(taker)

    def finish(self, task: Visits | Subtrees, result: tuple[list[Report], Ints] | Searched) -> None:
        if isinstance(task, Subtrees):
            assert isinstance(result, Searched)
            return self._searched(self._contests[task.loan.vertices.tobytes()], task, result)
        assert not isinstance(result, Searched)
        self._due -= 1
        self._local.discard(id(task))
        self._site.keeper.flip(result[1], self._gains.label)
        for visit, report in zip(task.visits, result[0], strict=True):
            if report.swept is not None:
                self._gains.credit_sweep(report.swept, report.seconds)
            self._news += report.seconds
            if report.tree_seconds and self._gain(visit) < report.budget - self._slack - _EPSILON:
                contest = _Contest(visit, report, self._site.tree_of(visit.window), report.tree_seconds)
                self._contests[visit.window.tobytes()] = contest
                self._deepen(contest)
            else:
                self._end(visit, report, visit.lead_of_sweep)

    def _adopt(self, plan: Plan) -> None:
        """Take up a plan, when no visit waits. `_news` counts the nominal seconds of the results since."""
        self._waiting = deque(plan.visits)
        self._news = 0.0
        self._unsent = sum(map(self._cost, plan.visits))
        self._out.update((int(visit.window[0]), visit) for visit in plan.visits)
        self._aim = plan.aim
        self._unfinished += self._unsent
        self._whole += self._unsent

    def _width(self, visit: Visit) -> int:
        return min(visit.width, self.parameters.widest)

    def _cost(self, visit: Visit) -> float:
        return _SECONDS_PER_VISIT + full_sweep_seconds(len(visit.window), self._width(visit))

    def _gain(self, visit: Visit) -> float:
        return float(self._gains.gain[self._gains.label[visit.window[0]]])

    def _take_visits(self, taker: Taker) -> Visits | None:
        if not taker.is_remote and self._waiting and self._is_memory_full():
            return None
        room = self._task_seconds
        batch = list[Visit]()
        if taker.is_remote:
            scale = max(self._unsent / taker.cores / room, self.parameters.least_remote_scale)
            room *= min(scale, self.parameters.most_remote_scale)
        while self._waiting and room > 0:
            batch.append(self._waiting.popleft() if taker.is_leader else self._waiting.pop())
            room -= self._cost(batch[-1])
            self._unsent -= self._cost(batch[-1])
        if not batch:
            return None
        incumbent = deepcopy(self._site.keeper.incumbent)
        lacking = self._aim.bound - self._gains.bound
        site = self._site
        task = Visits(
            batch, incumbent, lacking, self._aim.tolerance, site.branches, site.seed, self.parameters
        )
        self._due += 1
        if not taker.is_remote:
            self._local.add(id(task))
        return task

    def _is_memory_full(self) -> bool:
        megabytes = (1 + len(self._local)) * self._width(self._waiting[0]) * _BYTES_PER_WIDTH / 1e6
        if not self._local or megabytes < _ALWAYS_FITS:
            return False
        return megabytes > self.parameters.memory_share * machine_bytes() / 1e6

    def _take_subtrees(self, taker: Taker) -> Subtrees | None:
        least = self.parameters.task_seconds * (1 + self.parameters.most_remote_scale * taker.is_remote)
        for contest in self._contests.values():
            seconds = min(contest.left, max(contest.left / taker.cores, least))
            if (
                seconds > 0
                and not self._is_answered(contest)
                and (task := contest.deepening.take(taker, seconds))
            ):
                contest.left -= task.seconds
                return task
        return None

    def _deepen(self, contest: _Contest) -> None:
        gain = self._gain(contest.visit)
        deepening = contest.deepening
        if deepening.tree.target <= gain:
            deepening.abandon()
        deepening.aim_at(min(contest.report.budget - self._slack, gain + self.parameters.deepening))

    @property
    def _slack(self) -> float:
        """How far below a known choice a tree aims. To match it, it would list all that are as good."""
        return self._aim.tolerance

    def _is_answered(self, contest: _Contest) -> bool:
        """Whether its tree has met a choice, and has nothing to prove below it."""
        tree = contest.deepening.tree
        return tree.leaf is not None and (tree.is_finished or tree.target <= self._gain(contest.visit))

    def _searched(self, contest: _Contest, task: Subtrees, searched: Searched) -> None:
        visit = contest.visit
        report = contest.report
        tree = contest.deepening.tree
        contest.deepening.finish(task, searched)
        contest.left += task.seconds - searched.seconds
        contest.spent += searched.seconds
        self._news += searched.seconds
        if searched.remainder.leaf is not None and not tree.is_finished:
            contest.deepening.aim_at(searched.remainder.target - self._slack)
        is_answered = self._is_answered(contest)
        if tree.lent or (contest.left > _EPSILON and not tree.is_finished and not is_answered):
            return
        contest.branched = max(contest.branched, tree.gain)
        self._gains.credit_tree(tree, contest.spent)
        if is_answered and tree.leaf is not None:
            contest.deepening.abandon()
            differs, hiding = self._site.keeper.consider(visit.window, tree.leaf)
            report = report._replace(differs=differs, hiding=hiding)
        elif contest.left > _EPSILON and self._gain(visit) < report.budget - self._slack - _EPSILON:
            return self._deepen(contest)
        del self._contests[visit.window.tobytes()]
        lead = visit.lead_of_sweep
        if lead > -self.parameters.decisive_lead and self._gain(visit) > visit.gain:
            lead += 1 if report.gain >= contest.branched else -1
        self._end(visit, report, lead)

    def _end(self, visit: Visit, report: Report, lead: int) -> None:
        slack = self._slack if report.tree_seconds else 0.0
        is_solved = report.differs is not None or self._gain(visit) >= report.budget - slack - _EPSILON
        self._unfinished -= self._cost(self._out.pop(int(visit.window[0])))
        self._planner.conclude(VisitOutcome(visit, is_solved, lead, report.differs, report.hiding))
