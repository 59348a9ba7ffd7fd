"""From a draft to a proof. Every value here comes from the checker's own code."""

from __future__ import annotations

import time
from collections.abc import Callable
from contextlib import closing, suppress
from typing import NamedTuple

import numpy as np

from irregulator.certificates.encoding import Unpacked, encoded
from irregulator.certificates.recorded import RecordedDeepening
from irregulator.certificates.searches import Credit, Draft
from irregulator.certificates.statement import statement
from irregulator.certificates.trees import tree
from irregulator.core.errors import MethodNotApplicableError
from irregulator.core.graph import Ints
from irregulator.engines.crew.crew import Crew
from irregulator.engines.prices.branching.recording import Recording
from irregulator.engines.prices.branching.search import MOST_ENTRIES
from irregulator_checker import SWEEP, TREE, Invalid
from irregulator_checker.classes import check_classes
from irregulator_checker.part import DELETION, Part
from irregulator_checker.prices import Root, Window
from irregulator_checker.sweep import Sweep
from irregulator_checker.tree import tree_gain

# A part may have many trees, and what they lose by rounding adds up.
_GRID = 2**14
# The checker cannot break ties between states as the solver does, so it gets more width, then still more.
_WIDENINGS, _NEARLY = (1.25, 5, 20), 0.002
# As in the solver, a layer is wider between the edges of one vertex than before the next vertex opens.
_BETWEEN_EDGES = 3
# Measured: the least that numpy takes for one nominal second of compiled search.
_SLOWDOWN = 2.0


class OutOfTime(Exception):
    """The replay's deadline has passed."""


class Proof(NamedTuple):
    """Encoded arrays, what they prove in the checker's unit, and how long they take to check."""

    data: bytes
    value: int
    seconds: float

    @property
    def bound(self) -> int:
        return max(0, -(-self.value // DELETION))


class Replay:
    """Raises `Invalid` if the checker refuses the prices, and `OutOfTime` if it cannot finish them.

    `left` gives the seconds left for writing and then checking the proof.
    """

    def __init__(self, draft: Draft, left: Callable[[], float], crew: Crew) -> None:
        self._draft, self._left, self._crew, self._began = draft, left, crew, time.monotonic()
        self._checking = 0.0
        self._statement = statement(draft.relaxation, draft.twin)
        part = Part(draft.relaxation.graph.vertex_count, Unpacked(self._statement, self._tick))
        self._is_clique, self._root = check_classes(part, self._tick), Root(part)
        self._checking = time.monotonic() - self._began

    def proof(self) -> Proof:
        """The cheap windows go first. One that cannot be proved gives way to those that it has outdone."""
        kinds, windows, waiting = [], [], sorted(self._draft.credits, key=lambda credit: -credit.seconds)
        while waiting:
            credit, window = waiting.pop(), None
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
        data = b"".join([self._statement, encoded(kinds), *(window.data for window in windows)])
        return Proof(data, self._root.bound + sum(window.value for window in windows), self._checking)

    def _tick(self) -> None:
        """What is being done now will be done once more by the final check."""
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
        """A sweep with the limits that keep it to this width."""
        limits, began = np.full(len(sweep.steps), int(credit.gain * DELETION)), time.monotonic()
        widths = [width * (1 if edge < 0 else _BETWEEN_EDGES) for _, edge in [*sweep.steps[1:], (0, 0)]]

        def narrow(step: int, cost: Ints) -> None:
            self._tick()
            if len(cost) > widths[step]:
                limits[step] = np.partition(cost, widths[step])[widths[step]]

        value = sweep.gain(limits, narrow)
        return Proof(encoded(credit.vertices, limits), value, time.monotonic() - began)

    def _branched(self, credit: Credit) -> Proof | None:
        vertices = np.sort(credit.vertices)
        recording = credit.recording or self._searched(vertices, credit.gain)
        if recording is None:
            return None
        data, self._began = tree(recording, Window(self._root.part, vertices)), time.monotonic()
        value = tree_gain(self._root, vertices, Unpacked(data, self._tick))
        return Proof(encoded(vertices) + data, value, time.monotonic() - self._began)

    def _searched(self, vertices: Ints, gain: float) -> Recording | None:
        relaxation = self._draft.relaxation
        if np.diff(relaxation.stars.base)[vertices].sum() > MOST_ENTRIES:
            return None
        deepening = RecordedDeepening(relaxation, vertices, self._draft.twin, _GRID)
        with suppress(MethodNotApplicableError), closing(deepening.search(gain, self._crew)) as steps:
            for _ in steps:
                self._tick()
            return deepening.recording
        return None
