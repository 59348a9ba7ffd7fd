"""From a draft to a proof. The values come from the checker's own code, but for that of a long tree."""

from __future__ import annotations

import time
from collections.abc import Callable
from contextlib import closing, suppress
from typing import NamedTuple

import numpy as np

from irregulator.certificates.drafts import TREE_SPARE, Credit, Draft
from irregulator.certificates.encoding import Spool, encoded, packed, reader_of
from irregulator.certificates.statement import statement
from irregulator.certificates.tree_recorder import Recording, TreeRecorder
from irregulator.core.caching import cached_property
from irregulator.core.graph import Ints
from irregulator.engines.crew.crew import Crew
from irregulator.engines.prices.branching.open_tree import OpenTree
from irregulator.engines.prices.branching.subtree_search import MOST_ENTRIES
from irregulator.engines.prices.frozen_prices import FrozenPrices
from irregulator.engines.prices.steering.branching.subtrees import Deepening, Pass
from irregulator.engines.prices.workshop import Workshop
from irregulator_checker import SWEEP, TREE, Invalid
from irregulator_checker.classes import check_classes
from irregulator_checker.part import DELETION, Part
from irregulator_checker.prices import PricedWindow, Root
from irregulator_checker.reading import Reader
from irregulator_checker.search_tree import SearchTree
from irregulator_checker.window_sweep import Sweep

# A part may have many trees, and what they lose by rounding adds up.
_SPARE = 0.0005
# A longer tree is left to the final check, whose time on one core is forecast at this rate.
_MOST_REPLAYED = 2**20
_SECONDS_PER_BYTE = 3e-7
# The checker cannot break ties between states as the solver does, so it gets more width, then still more.
_WIDENINGS = (1.25, 5, 20)
_NEARLY = 0.002
# As in the solver, a layer is wider between the edges of one vertex than before the next vertex opens.
_BETWEEN_EDGES = 3
# Measured: the least that numpy takes for one nominal second of compiled search.
_SLOWDOWN = 2.0


class OutOfTime(Exception):
    """The replay's deadline has passed."""


class Proof(NamedTuple):
    """Encoded arrays and pieces, what they prove in the checker's unit, and how long they take to check.

    `version` is the first format that can hold them. A file gets no later one, so that more checkers read it.
    """

    data: list[bytes | Spool]
    value: int
    seconds: float
    version: int = 2

    @property
    def bound(self) -> int:
        return max(0, -(-self.value // DELETION))


class Replay:
    """Raises `Invalid` if the checker refuses the prices, and `OutOfTime` if it cannot finish them.

    `left` gives the seconds left for writing and then checking the proof.
    """

    def __init__(self, draft: Draft, left: Callable[[], float], crew: Crew) -> None:
        self._draft = draft
        self._left = left
        self._crew = crew
        self._began = time.monotonic()
        self._checking = 0.0
        self._statement = statement(draft.relaxation, draft.twin)
        part = Part(draft.relaxation.graph.vertex_count, reader_of(self._statement))
        self._is_clique = check_classes(part, self._tick)
        self._root = Root(part)
        self._checking = time.monotonic() - self._began

    def proof(self) -> Proof:
        """Prove the windows, the cheap ones first. One that fails gives way to those that it has outdone."""
        kinds = []
        windows = []
        waiting = sorted(self._draft.credits, key=lambda credit: -credit.seconds)
        while waiting:
            credit = waiting.pop()
            window = None
            is_sweep = credit.width > 0
            self._began = time.monotonic()
            if self._checking + 2 * _SLOWDOWN * credit.seconds < self._left():
                with suppress(OutOfTime, Invalid):
                    window = self._swept(credit) if is_sweep else self._branched(credit)
            if window is None:
                waiting += credit.outdone
            elif window.value > 0:
                kinds.append(SWEEP if is_sweep else TREE)
                windows.append(window)
                self._checking += window.seconds
        data = [self._statement, encoded(kinds), *(data for window in windows for data in window.data)]
        return Proof(data, self._root.bound + sum(window.value for window in windows), self._checking)

    def _tick(self) -> None:
        """Raise `OutOfTime` unless the final check has the time to repeat what is being done now."""
        if self._checking + time.monotonic() - self._began >= self._left():
            raise OutOfTime

    def _swept(self, credit: Credit) -> Proof:
        sweep = Sweep(self._root, self._is_clique, credit.vertices.tolist())
        best = self._narrowed(sweep, credit, int(credit.width * _WIDENINGS[0]))
        with suppress(OutOfTime, Invalid):
            for widening in _WIDENINGS[1:]:
                if best.value < (credit.gain - _NEARLY) * DELETION:
                    wider = self._narrowed(sweep, credit, int(credit.width * widening))
                    best = wider if wider.value > best.value else best
        return best

    def _narrowed(self, sweep: Sweep, credit: Credit, width: int) -> Proof:
        """Make a sweep, with the limits that keep it to this width."""
        limits = np.full(len(sweep.steps), int(credit.gain * DELETION))
        began = time.monotonic()
        widths = [width * (1 if edge < 0 else _BETWEEN_EDGES) for _, edge in [*sweep.steps[1:], (0, 0)]]

        def narrow(step: int, cost: Ints) -> None:
            self._tick()
            if len(cost) > widths[step]:
                limits[step] = np.partition(cost, widths[step])[widths[step]]

        value = sweep.gain(limits, narrow)
        return Proof([encoded(credit.vertices, limits)], value, time.monotonic() - began)

    def _branched(self, credit: Credit) -> Proof | None:
        vertices = np.sort(credit.vertices)
        recording = credit.recording or self._searched(vertices, credit.gain)
        if recording is None:
            return None
        head = encoded(_used_rows(PricedWindow(self._root.part, vertices)), [recording.pieces])
        spool = recording.spool
        self._began = time.monotonic()
        if spool.length > _MOST_REPLAYED and credit.recording:
            value = int((self._draft.bound - TREE_SPARE - _NEARLY) * DELETION) - self._root.bound
            return Proof(
                [encoded(vertices), head, spool], value, _SECONDS_PER_BYTE * spool.length / self._crew.threads
            )
        value = SearchTree(self._root, vertices).gain(
            Reader(packed([head, spool]), lambda done, total: self._tick())
        )
        return Proof([encoded(vertices), head, spool], value, time.monotonic() - self._began)

    def _searched(self, vertices: Ints, gain: float) -> Recording | None:
        relaxation = self._draft.relaxation
        if np.diff(relaxation.stars.base)[vertices].sum() > MOST_ENTRIES:
            return None
        frozen = self._frozen
        recorder = TreeRecorder(_SPARE)
        deepening = Deepening(OpenTree(frozen, vertices), tracer=recorder)
        deepening.aim_at(gain)
        with closing(self._crew.run(Pass(Workshop(frozen), deepening))) as steps:
            for _ in steps:
                self._tick()
                if recorder.failure:
                    return None
        return recorder.recording

    @cached_property
    def _frozen(self) -> FrozenPrices:
        return FrozenPrices(self._draft.relaxation, self._draft.twin)


def _used_rows(window: PricedWindow) -> Ints:
    """List the rows that the search has too: all but the inequalities of edges on the window's cycles."""
    part = window.part
    rows = window.rows
    corners = np.flatnonzero(np.isin(part.corner_first[:-1], rows))
    covered = part.edge[part.start[part.corner[corners]] + part.onward[corners]]
    edge = np.searchsorted(part.edge_first, rows, "right") - 1
    return np.flatnonzero(~np.isin(edge, covered) | (rows == part.edge_first[edge]))
