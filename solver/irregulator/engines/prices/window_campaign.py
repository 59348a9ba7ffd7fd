"""Prices and windows in alternation, for graphs of any size."""

from collections.abc import Generator, Iterator

import numpy as np

from irregulator.engines.prices.campaign import FIRST_ROUNDS, MOST_ROUNDS, Campaign
from irregulator.engines.prices.visits import SECONDS_PER_WORK, Sweeper
from irregulator.engines.prices.windows import Windows

# Windows that gain this many times what the last refinement of the prices did are worth keeping.
_DOMINANCE = 3.0
# An incumbent that closes this share of the gap calls for new windows.
_OUTDATING = 0.25


class WindowCampaign(Campaign):
    """After each refinement of the prices, new windows get a trial. If they gain far more, they stay."""

    def _steps(self) -> Iterator[None]:
        rounds = FIRST_ROUNDS
        while True:
            began = self.seconds
            gain = yield from self.price(rounds)
            self._priced_top = self.relaxation.stars.top
            rounds = min(2 * rounds, MOST_ROUNDS)
            trial_end, keep_prices = self.seconds + (self.seconds - began) / 3, "windows" not in self.without
            while keep_prices:
                keep_prices = yield from self._search(trial_end, gain)

    def _first_windows(self) -> Windows:
        return Windows(self.relaxation, branches="branching" not in self.without)

    def _search(self, trial_end: float, rival_gain: float) -> Generator[None, None, bool]:
        """Grow windows on frozen prices, and return whether the prices deserve another set of windows.

        Windows that pass their trial end only for a much better incumbent, as they fit the old one's slack.
        """
        relaxation = self.relaxation
        self.take_offer()
        size = self.size
        self.widen(
            np.maximum(self.loss + 1, self._priced_top + (_DOMINANCE * rival_gain < size - relaxation.bound))
        )
        windows = self._first_windows()
        while True:
            sweeper = Sweeper(relaxation, self.twin, self.gone, self.loss, self.seed)
            self.seconds += 3 * relaxation.step_seconds
            while not windows.crowded.any():
                self.take_offer()
                for _ in windows.advance(sweeper, min(self.cutoff, self.size)):
                    self.seconds += sweeper.work * SECONDS_PER_WORK
                    self.size -= sweeper.saved
                    sweeper.work = sweeper.saved = 0
                    self.prove(windows.total)
                    yield
                    if self.seconds < trial_end:
                        continue
                    if windows.total - relaxation.bound + 0.1 < _DOMINANCE * rival_gain:
                        return False
                    if windows.is_stuck and size - self.size > _OUTDATING * (size - windows.total):
                        return True
            windows.fresh[windows.label[windows.crowded]] |= self.uncover(windows.crowded)
            windows.crowded[:] = False


class SweepCampaign(WindowCampaign):
    """The whole graph as one window, which loses nothing at boundaries and so wins on narrow graphs."""

    def _first_windows(self) -> Windows:
        windows = Windows(self.relaxation, branches=False)
        windows.label[:], windows.fresh[0] = 0, True
        return windows
