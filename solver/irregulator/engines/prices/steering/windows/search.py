"""Prices and windows in alternation, for graphs of any size."""

from collections.abc import Generator

import numpy as np

from irregulator.engines.prices.relaxation.stars import HIGHEST_TOP
from irregulator.engines.prices.steering.search import Search, Steps
from irregulator.engines.prices.steering.windows.growth import Windows
from irregulator.engines.prices.steering.windows.solver import WindowSolver

# New windows get this share of the last refinement's time to show their worth.
_TRIAL = 1 / 3
# New prices void all windows, so those that gain this many times what the last refinement did are kept.
_DOMINANCE = 3.0
# A refinement that gained no more than this has converged, whatever the windows gain.
_NEGLIGIBLE_GAIN = 0.1
# An incumbent that closes this share of the gap calls for new windows.
_OUTDATING = 0.25


class WindowSearch(Search):
    """After each refinement of the prices, new windows get a trial. If they gain far more, they stay."""

    _branches = True

    def _steps(self) -> Steps:
        while True:
            began = self.seconds
            gain = yield from self.pricing.refine()
            self._priced_top = self.relaxation.stars.top
            trial_end, keep_prices = (
                self.seconds + _TRIAL * (self.seconds - began),
                "windows" not in self.without,
            )
            while keep_prices:
                keep_prices = yield from self._grow_windows(trial_end, gain)

    def _first_windows(self) -> Windows:
        return Windows(self.relaxation)

    def _grow_windows(self, trial_end: float, rival_gain: float) -> Generator[float, None, bool]:
        """Grow windows on frozen prices, and return whether the prices deserve another set of windows.

        Windows that pass their trial end only for a much better incumbent, as they fit what the old one pays.
        """
        relaxation, branches = self.relaxation, self._branches and "branching" not in self.without
        self.take_offer()
        size = self.size
        # Exact search escapes to top levels more than the relaxation does, so windows that may last get one
        # more.
        may_last = _DOMINANCE * rival_gain < size - relaxation.bound
        yield from self.pricing.raise_tops(np.maximum(self.incumbent.loss + 1, self._priced_top + may_last))
        windows = self._first_windows()
        while True:
            solver = WindowSolver(relaxation, self.twin, self.incumbent, self.seed, branches=branches)
            yield self.pricing.layout_seconds
            while True:
                self.take_offer()
                for seconds in windows.advance(solver, min(self.cutoff, self.size)):
                    self.size, solver.saved = self.size - solver.saved, 0
                    self.prove(windows.gains.bound)
                    yield seconds
                    if self.seconds < trial_end:
                        continue
                    if windows.gains.bound - relaxation.bound + _NEGLIGIBLE_GAIN < _DOMINANCE * rival_gain:
                        return False
                    if windows.is_stuck and size - self.size > _OUTDATING * (size - windows.gains.bound):
                        return True
                hiding, windows.hiding = windows.hiding, np.zeros_like(windows.hiding)
                if hiding.any() and (yield from self.pricing.uncover(hiding)):
                    windows.changed[windows.gains.label[hiding]] = True
                    break
                if hiding.any() and windows.is_exhausted:
                    self.obstacle = (
                        f"a vertex loses more than {HIGHEST_TOP - 1} edges, which prices do not track"
                    )


class SweepSearch(WindowSearch):
    """The whole graph as one window, which loses nothing at boundaries and so wins on narrow graphs."""

    _branches = False

    def _first_windows(self) -> Windows:
        windows = Windows(self.relaxation)
        windows.join_all()
        return windows
