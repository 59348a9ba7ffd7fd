"""Windows that grow around what the incumbent pays, until their gains close the gap.

A window is *closed* when its gain equals what the incumbent pays inside it. While it is open, its best choice
differs from the incumbent, and it grows where that difference reaches its boundary.
"""

from __future__ import annotations

from collections.abc import Generator
from typing import Any

import numpy as np

from irregulator.core.graph import Flags, Floats, Ints
from irregulator.engines.crew.crew import Crew
from irregulator.engines.prices.ragged import offsets
from irregulator.engines.prices.relaxation.dual import MARGIN, Relaxation
from irregulator.engines.prices.steering.windows.incumbent import Keeper
from irregulator.engines.prices.steering.windows.partition import coarsen, links, paid_inside
from irregulator.engines.prices.steering.windows.round import Aim, Plan, Round, Site, VisitOutcome
from irregulator.engines.prices.steering.windows.visits import Visit
from irregulator.engines.prices.steering.windows.window_parameters import WINDOWS, WindowParameters
from irregulator.engines.prices.windows.gains import Gains

# Measured: one round of growth.
_SECONDS_PER_EDGE = 6e-7
_SECONDS_PER_ROUND = 6e-4


class Windows:
    """The state of the growth. Arrays by window are indexed by its label.

    Attributes
    ----------
    stuck_at
        For each window, the width that proved too small for it, or 0.
    changed
        For each window, whether it has changed since it was last searched.
    differs
        For each vertex, whether its window's best choice differs from the incumbent there.
    hiding
        For each vertex, whether its top level hid a conflict in its window's best choice.
    """

    # What the last `advance` was given, and the stars that paid at the last growth.
    _keeper: Keeper
    _cutoff: float
    _pays: Flags

    def __init__(self, relaxation: Relaxation, gains: Gains, parameters: WindowParameters = WINDOWS) -> None:
        n = relaxation.graph.vertex_count
        self.relaxation = relaxation
        self.gains = gains
        self.parameters = parameters
        self.width = parameters.first_width
        self._tolerance = parameters.first_tolerance
        self.stuck_at, self._lead_of_sweep = np.zeros((2, n), np.int64)
        self.differs, self.hiding, self.changed = np.zeros((3, n), np.bool_)
        self.round: Round | None = None
        self._growth_seconds = _SECONDS_PER_EDGE * relaxation.graph.edge_count + _SECONDS_PER_ROUND

    @property
    def is_stuck(self) -> bool:
        """Whether some window has needed more than the first width."""
        return self.width > self.parameters.first_width

    @property
    def is_exhausted(self) -> bool:
        """Whether every window is solved and none can grow."""
        return self._tolerance < self.parameters.last_tolerance and not self.stuck_at[self.gains.label].any()

    def advance(self, site: Site, crew: Crew, cutoff: float) -> Generator[float, None, None]:
        """Grow the open windows and search them. With none due, raise the width."""
        self._keeper = site.keeper
        self._cutoff = cutoff
        paid = self._grow(np.zeros_like(self.changed))
        yield self._growth_seconds
        plan = self._plan(paid, np.zeros_like(self.changed))
        if plan.visits:
            self.round = Round(site, self.gains, plan, self)
            try:
                yield from crew.run(self.round)
            finally:
                # The round refers back to this, which would keep the frozen prices in memory.
                self.round = None
        elif not self._widen(is_open := self._is_open(paid)):
            self._tolerance /= self.parameters.tightening
            self.differs |= is_open[self.gains.label]

    def plan_ahead(self, out: list[Visit], seconds: float) -> Plan | None:
        """Plan visits to the windows that are not out.

        Tops can only rise between rounds, so a hidden conflict lets this one run out.
        """
        if self.hiding.any() or seconds < self.parameters.results_per_growth * self._growth_seconds:
            return None
        is_out = np.zeros_like(self.changed)
        is_out[self.gains.label[[visit.window[0] for visit in out]]] = True
        plan = self._plan(paid := self._grow(is_out), is_out)
        # The others may get one width ahead of the slowest.
        if not plan.visits and all(visit.width == self.width for visit in out):
            is_open = self._is_open(paid) & ~is_out
            if self.stuck_at[is_open].any() and self._widen(is_open):
                return self._plan(paid, is_out)
        return plan

    def conclude(self, outcome: VisitOutcome) -> None:
        window = outcome.visit.window
        label = self.gains.label[window[0]]
        self.changed[label] = False
        self._lead_of_sweep[label] = outcome.lead_of_sweep
        self.stuck_at[label] = 0 if outcome.is_solved else outcome.visit.width
        self.differs[window] = False if outcome.differs is None else outcome.differs | self._pays[window]
        self.hiding[outcome.hiding] = True

    def state(self) -> dict[str, Any]:
        """Return the gains, and what steers the growth. A window whose visit is under way is still due."""
        flags = {"differs": self.differs, "hiding": self.hiding, "changed": self.changed}
        sweeps = {"width": self.width, "stuck_at": self.stuck_at, "lead_of_sweep": self._lead_of_sweep}
        return {"gains": self.gains, **flags, **sweeps, "tolerance": self._tolerance}

    def restore(self, state: dict[str, Any]) -> None:
        self.differs[:] = state["differs"]
        self.hiding[:] = state["hiding"]
        self.changed[:] = state["changed"]
        self.stuck_at[:] = state["stuck_at"]
        self._lead_of_sweep[:] = state["lead_of_sweep"]
        self.width = state["width"]
        self._tolerance = state["tolerance"]

    def join_all(self) -> None:
        """Make the whole graph one window."""
        self._merge(np.zeros_like(self.gains.label))

    def _is_open(self, paid: Floats) -> Flags:
        size = np.bincount(self.gains.label, minlength=len(paid))
        return (paid > self.gains.gain + self._tolerance) & (size > 1)

    def _plan(self, paid: Floats, is_out: Flags) -> Plan:
        gains = self.gains
        size = np.bincount(self.gains.label, minlength=len(paid))
        is_due = (
            self._is_open(paid)
            & ~is_out
            & (self.changed | (self.stuck_at > 0) & (self.stuck_at < self.width))
        )
        members = np.argsort(gains.label, kind="stable")
        start = offsets(size)
        visits = [
            Visit(
                members[start[i] : start[i + 1]], gains.gain[i], paid[i], self._lead_of_sweep[i], self.width
            )
            for i in np.flatnonzero(is_due)[np.argsort(size[is_due], kind="stable")].tolist()
        ]
        return Plan(visits, Aim(self._cutoff - 1 + MARGIN, self._tolerance))

    def _widen(self, is_open: Flags) -> bool:
        """Make these windows due, and raise the width if that may help any of them."""
        self.changed |= is_open
        if helps := bool(self.stuck_at[is_open].any()):
            self.width = min(self.parameters.widening * self.width, 2**50)
        return helps

    def _grow(self, is_out: Flags) -> Floats:
        """Merge windows across the terms that the incumbent pays, and around the vertices that differ.

        Those that are out stay as they are. Returns what the incumbent then pays in each window.
        """
        label = self.gains.label
        terms = self.relaxation.paid(self._keeper.incumbent)
        self._pays = terms[0].amount > self._tolerance
        is_single = np.bincount(label, minlength=len(label)) == 1
        is_open = paid_inside(label, terms) > self.gains.gain + self._tolerance
        eager = (self.differs | is_single[label]) & is_open[label]
        _, on_edges, *others = terms
        edges = self.relaxation.edges.ends.T
        link = self.parameters.link_merit
        tail, head, pull = links(
            [on_edges._replace(amount=on_edges.amount + link * eager[edges].sum(axis=1)), *others]
        )
        is_barren = self.gains.gain < self.parameters.barren_gain
        is_barren &= self.stuck_at >= self.parameters.barren_width
        movable = (((self.stuck_at == 0) | is_barren) & ~is_out)[label]
        wanted = (pull > self._tolerance) & movable[tail] & movable[head]
        self._merge(coarsen(label, tail[wanted], head[wanted], pull[wanted] + link))
        return paid_inside(self.gains.label, terms)

    def _merge(self, new_label: Ints) -> None:
        exists = np.bincount(self.gains.label, minlength=len(new_label)) > 0
        self.changed |= np.bincount(new_label, exists, len(new_label)) > 1
        self.gains.merge(new_label)
