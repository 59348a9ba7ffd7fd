"""Visits to windows, as tasks: sweep each, see whether it needs a tree, and look for a better incumbent."""

from __future__ import annotations

from collections.abc import Callable, Generator
from typing import NamedTuple, TypeVar

import numpy as np

from irregulator.core.graph import Flags, Ints
from irregulator.engines.prices.branching.subtree_search import MOST_ENTRIES
from irregulator.engines.prices.relaxation.stars import INFINITE, Solution
from irregulator.engines.prices.steering.windows import incumbent as choices
from irregulator.engines.prices.steering.windows.ordering import Orderer, order_weights
from irregulator.engines.prices.steering.windows.window_parameters import WindowParameters
from irregulator.engines.prices.windows.sweeper import SECONDS_PER_NODE, Swept
from irregulator.engines.prices.workshop import Workshop

T = TypeVar("T")

# A full diagram has about this many layers' worth of nodes for each vertex.
_LAYERS_PER_VERTEX = 8


def full_sweep_seconds(vertices: int, width: int) -> float:
    return SECONDS_PER_NODE * _LAYERS_PER_VERTEX * width * vertices


class Visit(NamedTuple):
    """A window, its gain, what the incumbent pays in it, how far its sweeps have outdone its trees, and
    the width of this visit's sweep.
    """

    window: Ints
    gain: float
    paid: float
    lead_of_sweep: int
    width: int


class Report(NamedTuple):
    """What a visit found.

    Attributes
    ----------
    swept, seconds
        The result of its sweep, if it made one, and the nominal cost of that.
    budget
        The gain beyond which nothing is needed.
    differs, hiding
        If a best choice was found: where in the window it differs, and the vertices that hide a conflict.
    tree_seconds
        The time that branching deserves, or 0.
    """

    swept: Swept | None
    seconds: float
    budget: float
    differs: Flags | None
    hiding: Ints
    tree_seconds: float

    @property
    def gain(self) -> float:
        """The gain that its sweep has proved."""
        return 0.0 if self.swept is None else self.swept.gain


class Visits(NamedTuple):
    """Some windows. `lacking` is what the bound still needs. Returns the reports, and the edges to flip."""

    visits: list[Visit]
    incumbent: Solution
    lacking: float
    tolerance: float
    branches: bool
    seed: int
    parameters: WindowParameters

    def steps(
        self, shared: Workshop, idle: Callable[[], int]
    ) -> Generator[float, None, tuple[list[Report], Ints]]:
        with shared.borrow(Visitor, lambda: Visitor(shared, self.seed)) as visitor:
            own = visitor.incumbent
            lacking = self.lacking
            reports = []
            own.deleted[:], own.loss[:] = self.incumbent
            for visit in self.visits:
                report = yield from visitor.visit(self, visit, min(visit.paid, visit.gain + lacking))
                lacking -= max(0.0, report.gain - visit.gain)
                reports.append(report)
            return reports, np.flatnonzero(own.deleted != self.incumbent.deleted)


class Visitor:
    """One thread's work space, with an incumbent of its own, which it improves."""

    def __init__(self, workshop: Workshop, seed: int) -> None:
        frozen = workshop.frozen
        self.incumbent = Solution.of(frozen.graph, np.arange(0))
        self._stars = frozen.stars
        self._scope = choices.scope_of(self.incumbent)
        self._spent = 0.0
        self._sweeper = workshop.sweeper(self.incumbent)
        weights = workshop.table(Orderer, lambda: order_weights(frozen.stars, frozen.entry_prices()))
        self._orderer = Orderer(frozen.stars, weights, seed)

    def visit(self, task: Visits, visit: Visit, budget: float) -> Generator[float, None, Report]:
        window = visit.window
        sweeper = self._sweeper
        parameters = task.parameters
        width = min(visit.width, parameters.widest)
        sweeps = visit.lead_of_sweep > -parameters.decisive_lead
        self._spent = 0.0
        gain = visit.gain
        swept = None
        attained = False
        order = yield from self._timed(self._orderer.order(window, width if sweeps else 1))
        if sweeps:
            swept, attained = yield from self._timed(sweeper.gain_of(order, budget, width))
            gain = max(gain, swept.gain)
        seconds = self._spent
        is_blind = not sweeper.counts_all_terms(window)
        attained &= not is_blind
        if not attained and not is_blind and gain < budget:
            # If a choice all but attains the gain, no width will raise it: the window must grow.
            enough = gain + parameters.near_tolerances * task.tolerance * (budget - gain)
            _, attained = yield from self._timed(
                sweeper.restricted(order, enough, min(width, parameters.probing_width))
            )
        differs = None
        hiding = window[:0]
        tree_seconds = 0.0
        if attained:
            differs, hiding = choices.compare(self._stars, self._scope, sweeper.answer, window)
            choices.adopt(self._stars, self._scope, sweeper.answer, window, if_equal=False)
        elif gain < budget and self._may_branch(task, visit, is_blind):
            # For as long as the sweeps took, or could have taken.
            vertices = max(len(window), parameters.least_hard_vertices)
            tree_seconds = max(self._spent, full_sweep_seconds(vertices, visit.width))
        if len(window) > parameters.improve_from_vertices and gain < budget - task.tolerance:
            yield from self.improve(order, min(width, parameters.improving_width))
        return Report(swept, seconds, budget, differs, hiding, tree_seconds)

    def improve(self, order: Ints, width: int) -> Generator[float, None, None]:
        """Search a window with its surroundings pinned, and adopt what is no worse."""
        sweeper = self._sweeper
        ring = choices.surroundings(self._stars, self._scope, order)
        if (yield from sweeper.restricted(order, INFINITE / 4, width, pinned=ring))[1]:
            choices.adopt(self._stars, self._scope, sweeper.answer, order, if_equal=True)

    def _may_branch(self, task: Visits, visit: Visit, is_only_way: bool) -> bool:
        base = self._stars.base
        parameters = task.parameters
        is_wide = visit.width >= parameters.branch_from_width
        is_due = task.branches and is_wide and visit.lead_of_sweep < parameters.decisive_lead
        return (is_only_way or is_due) and bool(
            np.sum(base[visit.window + 1] - base[visit.window]) <= MOST_ENTRIES
        )

    def _timed(self, work: Generator[float, None, T]) -> Generator[float, None, T]:
        while True:
            try:
                seconds = next(work)
            except StopIteration as end:
                return end.value  # type: ignore[no-any-return]
            self._spent += seconds
            yield seconds
