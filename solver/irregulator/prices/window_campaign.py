"""Prices and windows in alternation, for graphs of any size."""

from collections.abc import Iterator

import numpy as np

from irregulator.prices.campaign import FIRST_ROUNDS, MOST_ROUNDS, Campaign
from irregulator.prices.visits import SECONDS_PER_WORK, Sweeper
from irregulator.prices.windows import Windows


class WindowCampaign(Campaign):
    """After each refinement of the prices, windows get as long again; on final prices they get the rest."""

    def _steps(self) -> Iterator[None]:
        rounds = FIRST_ROUNDS
        while True:
            began = self.seconds
            is_final = yield from self.price(rounds)
            rounds = min(2 * rounds, MOST_ROUNDS)
            if "windows" not in self.without:
                yield from self._search(self.seconds + (self.seconds - began) / 2, is_final)

    def _search(self, until: float, is_final: bool) -> Iterator[None]:
        """Grow windows on frozen prices.

        On final prices only a much better incumbent ends it, as the windows fit the slack of the old one.
        """
        relaxation = self.relaxation
        self.take_offer()
        self.widen(np.maximum(self.loss + 1, relaxation.stars.top + is_final))
        windows, gap = Windows(relaxation, branches="branching" not in self.without), self.size - relaxation.bound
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
                    if self.seconds > until and not (is_final and self.size - relaxation.bound > 0.7 * gap - 1):
                        return
            self.widen(relaxation.stars.top + 2 * windows.crowded)
            windows.fresh[windows.label[windows.crowded]] = True
            windows.crowded[:] = False
