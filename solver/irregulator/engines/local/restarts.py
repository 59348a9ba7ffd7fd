"""How long and how hot each fresh run on target degrees is.

On some graphs the best solutions come from one of many short runs, and on others only from a long one. So
runs of every length share the time, as in Luby, Sinclair and Zuckerman, "Optimal speedup of Las Vegas
algorithms" (1993), and lengths and recipes that end well get more of it.
"""

from __future__ import annotations

import math
import random
from dataclasses import dataclass, field
from statistics import fmean
from typing import NamedTuple


class RestartRecipe(NamedTuple):
    """The first and last temperature of a run, and the last price of a gap, in deletions."""

    hot: float
    cold: float
    price: float


# The larger the losses, the warmer the colouring freezes, and the more easily its gaps close.
_RECIPES = (RestartRecipe(0.22, 0.12, 0.35), RestartRecipe(0.3, 0.12, 0.3), RestartRecipe(0.3, 0.2, 0.15))
# A shorter run does not forget where it began.
_FIRST_SWEEPS = 600
# Each further length is this many times the last, so that few lengths share the time.
_LENGTHENING = 4
# A length joins once all runs so far have cost this many of its own.
_RUNS_BEFORE = 5
# A length whose best run is behind that of a longer one gets this share of the time.
_BEHIND = 0.15
# The share of the runs whose recipe is drawn evenly.
_EXPLORATION = 0.3


@dataclass
class _Length:
    """The runs of one length: their weighted sweeps so far, and the sizes at which they ended."""

    sweeps: int
    clock: float
    sizes: list[int] = field(default_factory=list)

    @property
    def best(self) -> float:
        return min(self.sizes, default=math.inf)


class Restarts:
    """Plans the restarts from the record of earlier ones. Call `choose` and `record` in turn."""

    def __init__(self, generator: random.Random) -> None:
        self._random = generator
        self._lengths = [_Length(_FIRST_SWEEPS, 0.0)]
        self._excesses: dict[RestartRecipe, list[float]] = {recipe: [] for recipe in _RECIPES}
        self._sweeps = 0

    def choose(self) -> tuple[RestartRecipe, int]:
        """The recipe and the sweeps of the next run."""
        longer = _LENGTHENING * self._lengths[-1].sweeps
        if self._sweeps >= _RUNS_BEFORE * longer:
            self._lengths.append(_Length(longer, min(length.clock for length in self._lengths)))
        sweeps = min(reversed(self._lengths), key=lambda length: length.clock).sweeps
        if self._random.random() < _EXPLORATION:
            return self._random.choice(_RECIPES), sweeps
        return min(_RECIPES, key=lambda recipe: fmean(self._excesses[recipe] or [-math.inf])), sweeps

    def record(self, recipe: RestartRecipe, sweeps: int, size: int) -> None:
        """Note the size at which a run has ended."""
        own = next(length for length in self._lengths if length.sweeps == sweeps)
        own.sizes.append(size)
        self._excesses[recipe].append(size - fmean(own.sizes))
        self._sweeps += sweeps
        is_behind = any(other.sweeps > sweeps and other.best < own.best for other in self._lengths)
        own.clock += sweeps / (_BEHIND if is_behind else 1.0)
