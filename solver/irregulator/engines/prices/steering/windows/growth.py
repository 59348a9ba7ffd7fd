"""Windows that grow around what the incumbent pays, until their gains close the gap.

A window is *closed* when its gain equals what the incumbent pays inside it. While it is open, its best choice
differs from the incumbent, and it grows where that difference reaches its boundary.
"""

from __future__ import annotations

from collections.abc import Generator
from functools import partial
from typing import Any

import numpy as np

from irregulator.core.graph import Flags, Ints
from irregulator.engines.crew.crew import Crew
from irregulator.engines.prices.ragged import offsets
from irregulator.engines.prices.relaxation.cluster import Paid
from irregulator.engines.prices.relaxation.dual import MARGIN, Relaxation
from irregulator.engines.prices.steering.windows.partition import LINK, coarsen, links, paid_inside
from irregulator.engines.prices.steering.windows.round import Aim, Outcome, Round, Site
from irregulator.engines.prices.steering.windows.visits import Visit
from irregulator.engines.prices.windows.gains import Gains

# Narrower diagrams cost no less, because of their tables. Tripling wastes half the time at most.
_FIRST_WIDTH, _WIDENING = 100, 3
# Terms below this are mostly the noise of an unconverged ascent. It falls when nothing else is left to do.
_FIRST_TOLERANCE, _TIGHTENING = 0.004, 4
# At this tolerance every term has long been noticed, so windows that still stand still are at their end.
_LAST_TOLERANCE = 1e-12
# Measured: one round of growth.
_SECONDS_PER_EDGE, _SECONDS_PER_ROUND = 6e-7, 6e-4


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

    def __init__(self, relaxation: Relaxation) -> None:
        n = relaxation.graph.vertex_count
        self.relaxation, self.gains = relaxation, Gains(relaxation)
        self.width, self._tolerance = _FIRST_WIDTH, _FIRST_TOLERANCE
        self.stuck_at, self._lead_of_sweep = np.zeros((2, n), np.int64)
        self.differs, self.hiding, self.changed = np.zeros((3, n), np.bool_)
        self.round: Round | None = None

    @property
    def is_stuck(self) -> bool:
        """Whether some window has needed more than the first width."""
        return self.width > _FIRST_WIDTH

    @property
    def is_exhausted(self) -> bool:
        """Whether every window is solved and none can grow."""
        return self._tolerance < _LAST_TOLERANCE and not self.stuck_at[self.gains.label].any()

    def advance(self, site: Site, crew: Crew, cutoff: int) -> Generator[float, None, None]:
        """Grow the open windows once and search them. With none due, raise the width."""
        gains, terms = self.gains, self.relaxation.paid(site.keeper.incumbent)
        self._grow(terms)
        yield _SECONDS_PER_EDGE * self.relaxation.graph.edge_count + _SECONDS_PER_ROUND
        paid, size = paid_inside(gains.label, terms), np.bincount(gains.label, minlength=len(gains.label))
        is_open = (paid > gains.gain + self._tolerance) & (size > 1)
        due = is_open & (self.changed | (self.stuck_at > 0) & (self.stuck_at < self.width))
        if not due.any():
            self.changed |= is_open
            if (is_open & (self.stuck_at > 0)).any():
                self.width = min(_WIDENING * self.width, 2**50)
            else:
                self._tolerance /= _TIGHTENING
                self.differs |= is_open[gains.label]
            return
        members, start = np.argsort(gains.label, kind="stable"), offsets(size)
        visits = [
            Visit(
                members[start[label] : start[label + 1]],
                gains.gain[label],
                paid[label],
                self._lead_of_sweep[label],
            )
            for label in np.flatnonzero(due)[np.argsort(size[due], kind="stable")].tolist()
        ]
        aim, pays = Aim(cutoff - 1 + MARGIN, self.width, self._tolerance), terms[0].amount > self._tolerance
        self.round = Round(site, gains, visits, aim, partial(self._conclude, pays))
        yield from crew.run(self.round)
        self.round = None

    def state(self) -> dict[str, Any]:
        """A window whose visit is under way is still due."""
        gains = {"label": self.gains.label, "gain": self.gains.gain, "bound": self.gains.bound}
        flags = {"differs": self.differs, "hiding": self.hiding, "changed": self.changed}
        sweeps = {"width": self.width, "stuck_at": self.stuck_at, "lead_of_sweep": self._lead_of_sweep}
        return {**gains, **flags, **sweeps, "tolerance": self._tolerance}

    def restore(self, state: dict[str, Any]) -> None:
        self.gains.restore(state["label"], state["gain"], state["bound"])
        self.differs[:], self.hiding[:], self.changed[:] = state["differs"], state["hiding"], state["changed"]
        self.stuck_at[:], self._lead_of_sweep[:] = state["stuck_at"], state["lead_of_sweep"]
        self.width, self._tolerance = state["width"], state["tolerance"]

    def join_all(self) -> None:
        """Make the whole graph one window."""
        self._merge(np.zeros_like(self.gains.label))

    def _conclude(self, pays: Flags, outcome: Outcome) -> None:
        window, label = outcome.window, self.gains.label[outcome.window[0]]
        self.changed[label], self._lead_of_sweep[label] = False, outcome.lead_of_sweep
        self.stuck_at[label] = 0 if outcome.is_solved else self.width
        self.differs[window] = False if outcome.differs is None else outcome.differs | pays[window]
        self.hiding[outcome.hiding] = True

    def _grow(self, terms: list[Paid]) -> None:
        """Merge windows across the terms that the incumbent pays, and around the vertices that differ."""
        label = self.gains.label
        is_single = np.bincount(label, minlength=len(label)) == 1
        is_open = paid_inside(label, terms) > self.gains.gain + self._tolerance
        eager = (self.differs | is_single[label]) & is_open[label]
        _, on_edges, *others = terms
        edges = self.relaxation.edges.ends.T
        tail, head, pull = links(
            [on_edges._replace(amount=on_edges.amount + LINK * eager[edges].sum(axis=1)), *others]
        )
        movable = self.stuck_at[label] == 0
        wanted = (pull > self._tolerance) & movable[tail] & movable[head]
        self._merge(coarsen(label, tail[wanted], head[wanted], pull[wanted]))

    def _merge(self, new_label: Ints) -> None:
        exists = np.bincount(self.gains.label, minlength=len(new_label)) > 0
        self.changed |= np.bincount(new_label, exists, len(new_label)) > 1
        self.gains.merge(new_label)
