"""The programme on one graph: relax, schedule, fill, trace back, and tighten where conflicts are left.

It is the `treewidth` method, which comes from Bensmail, Catherinot, Fioravantes, Marcille and Oijid, "Graph
Irregularity via Edge Deletions".
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from itertools import count
from typing import NamedTuple

import numpy as np

from irregulator.core.errors import InternalError, MethodNotApplicableError
from irregulator.core.graph import Graph, Ints
from irregulator.engines.crew.crew import Crew
from irregulator.engines.frontier.axis_states import RelaxedStar
from irregulator.engines.frontier.elimination import Elimination
from irregulator.engines.frontier.filling import TableFiller, Work, empty_table
from irregulator.engines.frontier.passage import Passage
from irregulator.engines.frontier.schedules import PLAN_SECONDS, Schedule
from irregulator.engines.frontier.steps import StepPlanner, next_turns
from irregulator.engines.frontier.sweeps import Sweeps

MEMORY = 2**30
# From this degree on, an isolated edge costs so much that posing seldom gains anything. At degree 3 it often
# does, as in the generalised Petersen graphs with k = 4.
_POSES_FROM = 4
# A vertex of higher degree is a hub.
_HUB_DEGREE = 8
# A hub's first top. It mostly loses little, or stays far above its neighbours.
_HUB_TOP = 2
# After so many rounds that tightened only where conflicts were, the next ones tighten everywhere.
_LOCAL_ROUNDS = 2
# A higher top has more states than Python can pair up in seconds.
HIGHEST_TOP = 60
# Each beam is four times as wide as the last.
_WIDTHS = (4, 16, 64, 256, 1024)
# No beam is tried that would take this share of the time that it might save.
_SEARCH_SHARE = 0.15
# A wider beam seldom shrinks the largest table by more than this factor.
_HOPE = 30
# The beam's history has 8 bytes for each entry of each step.
_MOST_ENTRIES = 2**24


class TableRound(NamedTuple):
    """One run of the tables, which proves `bound`."""

    stars: Sequence[RelaxedStar]
    schedule: Schedule
    bound: int


class RoundForecast(NamedTuple):
    """The nominal seconds of a round: until it has its bound, and until it has its edges too."""

    to_bound: float
    whole: float


def first_stars(graph: Graph) -> list[RelaxedStar]:
    """The relaxation to start with. A hub with twice the degree of all its neighbours is wild."""
    highest = np.zeros(graph.vertex_count, np.int64)
    np.maximum.at(highest, graph.edges.ravel(), graph.degree[graph.edges[:, ::-1].ravel()])
    hub_top = np.where(graph.degree >= 2 * highest, 0, _HUB_TOP)
    top = np.where(graph.degree > _HUB_DEGREE, hub_top, graph.degree)
    poses = (graph.degree >= _POSES_FROM) & (top == graph.degree)
    return [*map(RelaxedStar, graph.degree.tolist(), top.tolist(), poses.tolist())]


def tightened(star: RelaxedStar, most: int = HIGHEST_TOP) -> RelaxedStar:
    """The next, larger model of a vertex. It tracks no loss of `most` or more, unless it did before."""
    top = min(2 * star.top + _HUB_TOP, star.degree, most, HIGHEST_TOP)
    return star._replace(top=max(star.top, top), poses=False)


def best_schedule(graph: Graph, stars: Sequence[RelaxedStar], memory: int) -> Work[Schedule | None]:
    """The quickest schedule that a short search finds, or None if none fits in so many bytes."""

    def cost(schedule: Schedule) -> tuple[float, float]:
        return schedule.total_seconds(memory), schedule.seconds

    sweeps = Sweeps(graph, stars)
    found: list[Schedule] = []
    for width in _WIDTHS:
        best = min([sweeps.best, *found], key=cost)
        is_worth_it = sweeps.seconds(width) < _SEARCH_SHARE * best.seconds
        has_hope = width == _WIDTHS[0] or sweeps.best.largest < _HOPE * memory
        if is_worth_it and has_hope and width * graph.vertex_count <= _MOST_ENTRIES:
            yield from sweeps.search(width)
        # A tree takes twice as long to plan as a sweep, and longer to find.
        if width == _WIDTHS[0] and sweeps.best.seconds > 3 * PLAN_SECONDS * graph.edge_count:
            tree = yield from Elimination(graph, stars, memory).schedule()
            found += [tree] if tree else []
    best = min([sweeps.best, *found], key=cost)
    return best if math.isfinite(best.total_seconds(memory)) else None


class Programme:
    """Fills the tables of one graph round after round, each with a tighter relaxation.

    `cutoff` gives the size that a solution must beat. Of the round's `forecast`, in nominal seconds, `done`
    are spent. `on_bound` hears of each round once its tables are filled, and `on_edges` of the edges that it
    traces back, which may leave conflicts.
    """

    def __init__(
        self,
        graph: Graph,
        crew: Crew,
        cutoff: Callable[[], int],
        on_bound: Callable[[TableRound], object],
        on_edges: Callable[[Ints], object],
    ) -> None:
        self._graph = graph
        self._crew = crew
        self._cutoff = cutoff
        self._on_bound = on_bound
        self._on_edges = on_edges
        self.forecast: RoundForecast | None = None
        self.done = 0.0

    def run(self) -> Work[None]:
        """Run until the bound meets the cutoff or a solution.

        Raises `MethodNotApplicableError` if it cannot.
        """
        stars = first_stars(self._graph)
        for number in count():
            self.forecast = None
            schedule = yield from best_schedule(self._graph, stars, MEMORY)
            if schedule is None:
                break
            self.forecast = RoundForecast(schedule.seconds, schedule.total_seconds(MEMORY))
            self.done = 0.0
            edges = yield from self._counted(self._round(stars, schedule))
            if edges is None:
                return
            looser = stars
            stars = self._tightened(stars, edges, is_local=number < _LOCAL_ROUNDS)
            if stars == looser:
                break
        raise MethodNotApplicableError(
            f"the treewidth method would need more than {MEMORY // 2**20} MB: "
            "the graph is too wide or its degrees are too high"
        )

    def _counted(self, work: Work[Ints | None]) -> Work[Ints | None]:
        while True:
            try:
                seconds = next(work)
            except StopIteration as end:
                edges: Ints | None = end.value
                return edges
            self.done += seconds
            yield seconds

    def _round(self, stars: Sequence[RelaxedStar], schedule: Schedule) -> Work[Ints | None]:
        """Fill the tables once, and return the traced edges, or None if nothing is left to do."""
        graph = self._graph
        items = schedule.items
        order = items[items >= 0]
        # Any order is sound. So with this check, no bound rests on the searches for a schedule.
        if not np.array_equal(np.sort(order), np.arange(graph.edge_count)):
            raise InternalError("a schedule does not read each edge once; please report this graph")
        steps = []
        for step in StepPlanner(graph, stars, next_turns(graph, order)).steps(items):
            steps.append(step)
            yield PLAN_SECONDS
        tables = TableFiller(max(step.action.cells for step in steps), self._crew)
        passage = Passage(tables, steps, empty_table(), schedule.tables_kept(MEMORY))
        bound = (yield from passage.forward()).bound
        self._on_bound(TableRound(stars, schedule, bound))
        if bound >= self._cutoff():
            return None
        trace = yield from passage.backward(np.zeros(1, np.int64))
        edges = np.sort(np.array([step.edge for step in steps])[trace.deleted[:, 0] > 0])
        self._on_edges(edges)
        return None if bound >= self._cutoff() else edges

    def _tightened(self, stars: list[RelaxedStar], edges: Ints, *, is_local: bool) -> list[RelaxedStar]:
        """Tighten near the conflicts that the edges leave, or everywhere.

        No solution below the cutoff has a loss that large, so a top need never pass it.
        """
        graph = self._graph
        is_near = np.full(graph.vertex_count, not is_local)
        is_near[graph.edges[graph.conflicts(edges)]] = True
        is_near[graph.edges[is_near[graph.edges].any(axis=1)]] = True
        most = self._cutoff()
        return [tightened(star, most) if near else star for star, near in zip(stars, is_near, strict=True)]
