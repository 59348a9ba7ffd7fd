"""Prices and windows in alternation, for graphs of any size."""

from collections.abc import Iterator

import numpy as np

from irregulator.prices.campaign import FIRST_ROUNDS, MOST_ROUNDS, Campaign
from irregulator.prices.visits import SECONDS_PER_WORK, Sweeper
from irregulator.prices.windows import Windows

# Windows that gain this many times what the last refinement of the prices did are worth keeping.
_DOMINANCE = 3.0


class WindowCampaign(Campaign):
    """After each refinement of the prices, new windows get a trial. Once they clearly gain more, they stay."""

    def _steps(self) -> Iterator[None]:
        rounds = FIRST_ROUNDS
        while True:
            began = self.seconds
            gain = yield from self.price(rounds)
            rounds = min(2 * rounds, MOST_ROUNDS)
            if "windows" not in self.without:
                yield from self._search(self.seconds + (self.seconds - began) / 3, gain)

    def _search(self, trial_end: float, rival_gain: float) -> Iterator[None]:
        """Grow windows on frozen prices.

        After the trial only a much better incumbent ends it, as the windows fit the slack of the old one.
        """
        relaxation = self.relaxation
        self.take_offer()
        gap = self.size - relaxation.bound
        self.widen(np.maximum(self.loss + 1, relaxation.stars.top + (_DOMINANCE * rival_gain < gap)))
        windows = Windows(relaxation, branches="branching" not in self.without)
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
                    dominates = windows.total - relaxation.bound + 0.1 > _DOMINANCE * rival_gain
                    if self.seconds > trial_end and not (dominates and self.size - relaxation.bound > 0.7 * gap - 1):
                        return
            self.widen(relaxation.stars.top + 2 * windows.crowded)
            windows.fresh[windows.label[windows.crowded]] = True
            windows.crowded[:] = False
