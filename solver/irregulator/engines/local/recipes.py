"""Ways to anneal a window, and the choice among them by what each has gained lately."""

from __future__ import annotations

import random

from irregulator.engines.local.annealing import Cooling

_COOLINGS = (
    # Firm weights and little heat: triangulations and other graphs that are hard to colour.
    Cooling(hot=0.19, cold=0.12, first_weight=1.0, last_weight=1.35, rise=0.6, fade=0.25),
    Cooling(hot=0.25, cold=0.12, first_weight=0.8, last_weight=1.7, rise=0.3, fade=0.2),
    # Heat and soft weights: graphs of degree three or four.
    Cooling(hot=0.25, cold=0.18, first_weight=0.65, last_weight=0.95, rise=0.2, fade=0.05),
    # Weights with a long memory do the work of heat: networks with a few stubborn places.
    Cooling(hot=0.16, cold=0.11, first_weight=0.4, last_weight=0.8, rise=0.3, fade=0.03),
)
_EXPLORATION = 0.2
# Each deletion saved fades the record by this factor, so the choice follows the last few hundred.
_MEMORY = 0.99


class Recipes:
    """A bandit over the coolings."""

    def __init__(self, generator: random.Random) -> None:
        self._random = generator
        self._gain = dict.fromkeys(_COOLINGS, 0.0)
        self._work = dict.fromkeys(_COOLINGS, 1.0)

    def choose(self) -> Cooling:
        """Mostly a cooling that gains much for its work. One that is long untried looks good."""
        if self._random.random() < _EXPLORATION:
            return self._random.choice(_COOLINGS)
        rates = [((self._gain[cooling] + 1) / self._work[cooling]) ** 3 for cooling in _COOLINGS]
        return self._random.choices(_COOLINGS, rates)[0]

    def record(self, used: Cooling, gain: int, work: int) -> None:
        """Note the deletions that a run saved."""
        fade = _MEMORY ** min(gain, 10)
        for cooling in _COOLINGS:
            self._gain[cooling] *= fade
            self._work[cooling] = self._work[cooling] * fade + 1
        self._gain[used] += gain
        self._work[used] += work
