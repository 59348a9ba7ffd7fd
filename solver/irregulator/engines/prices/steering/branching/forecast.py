"""How much of a pass over a tree is still to do. It is an estimate, and no bound depends on it.

A subtree whose bound is some way below the target costs about what the whole tree did in the pass that aimed
that far above the root. Costs grow exponentially with that gap, so their logarithms are interpolated.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from irregulator.core.graph import Floats
from irregulator.engines.prices.branching.open_tree import OpenTree
from irregulator.engines.prices.steering.branching.tree_parameters import BRANCHING, BranchingParameters

# One node, which is all that a gap of 0 costs.
_NODE_SECONDS = 3e-4


class Forecast:
    """`spent` and `ahead` are the nominal seconds of the current pass, so far and from here on."""

    def __init__(self, parameters: BranchingParameters = BRANCHING) -> None:
        self.parameters = parameters
        self.spent = self.ahead = self.share = 0.0
        self._gaps = [0.0]
        self._logs = [math.log(_NODE_SECONDS)]

    def begin(self, tree: OpenTree) -> None:
        self.spent = self.share = 0.0
        self.renew(tree)

    def renew(self, tree: OpenTree) -> None:
        """Forecast the rest of a pass anew, after its target has changed."""
        self.ahead = self._cost(tree, tree.bounds)

    @property
    def growth(self) -> float:
        """The logarithm of how many times dearer one more unit of the target makes a pass."""
        gaps, logs = self._gaps[-3:], self._logs[-3:]
        rates = np.diff(logs) / np.diff(gaps)
        if len(self._gaps) > self.parameters.telling_passes and rates.max() < self.parameters.least_growth:
            return max(float(rates.max()), self.parameters.slowest_growth)
        return min(max([*rates[-1:].tolist(), self.parameters.least_growth]), self.parameters.most_growth)

    @property
    def is_gentle(self) -> bool:
        """Whether passes grow more slowly than is usual, or are still too short to tell."""
        return self.growth < self.parameters.least_growth or self.spent < self.parameters.telling_seconds

    def of_pass(self, target: float) -> float:
        """Return the nominal seconds of a whole pass."""
        return float(self._seconds(np.array([target]))[0])

    def update(self, tree: OpenTree, old: Floats, new: Floats, seconds: float) -> None:
        """Note that these seconds have turned nodes with the `old` bounds into ones with the `new`.

        `share`, the part that is done, never falls.
        """
        self.spent += seconds
        self.ahead = max(0.0, self.ahead + self._cost(tree, new) - self._cost(tree, old))
        if tree.leaf is not None:
            self.renew(tree)
        self.share = max(self.share, self.spent / (self.spent + self.ahead + _NODE_SECONDS))
        if tree.is_finished and tree.target > self._gaps[-1]:
            self._gaps.append(tree.target)
            self._logs.append(math.log(self.spent + _NODE_SECONDS))

    def state(self) -> dict[str, Any]:
        return {"spent": self.spent, "gaps": [*self._gaps], "log_seconds": [*self._logs]}

    def restore(self, state: dict[str, Any], tree: OpenTree) -> None:
        self.spent = state["spent"]
        self._gaps = state["gaps"]
        self._logs = state["log_seconds"]
        self.renew(tree)
        self.share = self.spent / (self.spent + self.ahead + _NODE_SECONDS)

    def _cost(self, tree: OpenTree, bounds: Floats) -> float:
        if not len(bounds):
            return 0.0
        return self.parameters.child_share * float(self._seconds(tree.target - bounds).sum())

    def _seconds(self, gap: Floats) -> Floats:
        beyond = np.clip(gap - self._gaps[-1], 0, 50) * self.growth
        seconds: Floats = np.exp(np.interp(gap, self._gaps, self._logs) + beyond)
        return seconds
