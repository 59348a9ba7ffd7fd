"""Ways to anneal a window, and the choice among them by what each has gained lately."""

from __future__ import annotations

import random

from irregulator.core.graph import Ints
from irregulator.engines.local.annealing import Cooling

_COOLINGS = (
    # Firm weights and little heat: triangulations and other graphs that are hard to colour.
    Cooling(hot=0.19, cold=0.12, first_weight=1.0, last_weight=1.35, rise=0.6, fade=0.25),
    Cooling(hot=0.25, cold=0.12, first_weight=0.8, last_weight=1.7, rise=0.3, fade=0.2),
    # Heat and soft weights: graphs of degree three or four.
    Cooling(hot=0.25, cold=0.18, first_weight=0.65, last_weight=0.95, rise=0.2, fade=0.05),
    # Weights with a long memory do the work of heat: networks with a few stubborn places.
    Cooling(hot=0.16, cold=0.11, first_weight=0.4, last_weight=0.8, rise=0.3, fade=0.03),
    # Next to no heat, and weights that end high: short runs on large graphs of degree three or four.
    Cooling(hot=0.086, cold=0.014, first_weight=0.51, last_weight=2.6, rise=0.23, fade=0.07),
)
# On a graph whose degrees nearly all stay this low, runs of fewer sweeps gain 2% more with these two alone.
_LOW_DEGREE = 4
_SHORT_SWEEPS = 250
_QUENCHES = (_COOLINGS[1], _COOLINGS[4])
# This share of the runs is drawn evenly, so that no cooling is lost for a poor start.
_EXPLORATION = 0.2
# The others go by this power of each cooling's rate of gain, since the rates differ little.
_GREED = 3
# Each deletion saved fades the record by this factor, so the choice follows the last few hundred.
_MEMORY = 0.99


class CoolingBandit:
    """A bandit over the coolings."""

    def __init__(self, generator: random.Random, degree: Ints) -> None:
        self._random = generator
        self._is_thin = (degree > _LOW_DEGREE).mean() < 0.1
        self._gain = dict.fromkeys(_COOLINGS, 0.0)
        self._work = dict.fromkeys(_COOLINGS, 1.0)

    def choose(self, sweeps: int) -> Cooling:
        """Draw a cooling, mostly one that gains much for its work. One that is long untried looks good."""
        usable = _QUENCHES if self._is_thin and sweeps < _SHORT_SWEEPS else _COOLINGS
        if self._random.random() < _EXPLORATION:
            return self._random.choice(usable)
        rates = [((self._gain[cooling] + 1) / self._work[cooling]) ** _GREED for cooling in usable]
        return self._random.choices(usable, rates)[0]

    def record(self, used: Cooling, gain: int, work: int) -> None:
        """Note the deletions that a run saved."""
        fade = _MEMORY ** min(gain, 10)
        for cooling in _COOLINGS:
            self._gain[cooling] *= fade
            self._work[cooling] = self._work[cooling] * fade + 1
        self._gain[used] += gain
        self._work[used] += work
