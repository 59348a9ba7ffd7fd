"""The bound from disjoint windows: the relaxation's bound plus each window's gain.

A window's *gain* is a lower bound on the sum of the terms whose vertices all lie in it. No term lies in two
windows, so the gains add up. The terms inside a union include those inside its parts, so it inherits their
sum.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from irregulator.core.errors import InternalError
from irregulator.core.graph import Floats, Ints
from irregulator.engines.prices.branching.open_tree import OpenTree
from irregulator.engines.prices.frozen_prices import FrozenPrices
from irregulator.engines.prices.tracer import SILENT, Tracer
from irregulator.engines.prices.windows.sweeper import Swept


class Gains:
    """A partition of the vertices into windows, with the gains that sweeps and trees have proved in them.

    `label` gives each vertex its window, a number below n, and `gain` is indexed by that. Both are read-only.
    """

    def __init__(self, frozen: FrozenPrices, tracer: Tracer = SILENT) -> None:
        self._frozen = frozen
        self._tracer = tracer
        self._bound = frozen.bound
        self._hold(np.arange(frozen.graph.vertex_count), np.zeros(frozen.graph.vertex_count))
        tracer.windows_begun(frozen)

    @classmethod
    def from_state(cls, frozen: FrozenPrices, state: dict[str, Any]) -> Gains:
        """Take up gains that were saved with these prices."""
        gains = cls(frozen)
        gains._hold(np.array(state["label"]), np.array(state["gain"]))
        gains._bound = min(state["bound"], frozen.bound + float(gains.gain.sum()))
        return gains

    def state(self) -> dict[str, Any]:
        return {"label": self._label, "gain": self._gain.copy(), "bound": self._bound}

    @property
    def frozen(self) -> FrozenPrices:
        return self._frozen

    @property
    def bound(self) -> float:
        return self._bound

    @property
    def label(self) -> Ints:
        return self._label

    @property
    def gain(self) -> Floats:
        return self._shown_gain

    def merge(self, new_label: Ints) -> None:
        """Give each window a new label. Those that get the same one become one window."""
        gain = np.bincount(new_label, self._gain, len(new_label))
        self._hold(new_label[self._label], np.asarray(gain, np.float64))
        self._tracer.windows_merged(new_label)

    def raise_tops(self, top: Ints) -> None:
        """Go on with higher tops, on which the gains so far still hold."""
        self._frozen = self._frozen.raised(top)
        self._tracer.tops_raised(self._frozen)

    def credit_sweep(self, swept: Swept, seconds: float = 0.0) -> None:
        """Count the gain of a sweep. The nominal seconds that it took are for the tracer."""
        self._credit(swept.origin, swept.order, swept.gain, swept.width, seconds)

    def credit_tree(self, tree: OpenTree, seconds: float = 0.0) -> None:
        """Count the gain that a tree has proved so far."""
        self._credit(tree.frozen.origin, tree.vertices, tree.gain, 0, seconds)

    def _credit(self, origin: int | None, vertices: Ints, gain: float, width: int, seconds: float) -> None:
        if origin != self._frozen.origin:
            raise InternalError("a gain was proved on other prices")
        label = int(self._label[vertices[0]])
        if (self._label[vertices] != label).any():
            raise InternalError("a gain was credited to vertices of several windows")
        if gain > self._gain[label]:
            self._bound += gain - self._gain[label]
            self._gain[label] = gain
            self._tracer.window_gained(label, vertices, gain, width, seconds)

    def _hold(self, label: Ints, gain: Floats) -> None:
        self._label = label
        self._gain = gain
        self._shown_gain = gain.view()
        label.flags.writeable = self._shown_gain.flags.writeable = False
