"""The bound from disjoint windows: the relaxation's bound plus each window's gain.

A window's *gain* is a lower bound on the sum of the terms whose vertices all lie in it. No term lies in two
windows, so the gains add up. The terms inside a union include those inside its parts, so it inherits their
sum.
"""

import numpy as np

from irregulator.core.errors import InternalError
from irregulator.core.graph import Floats, Ints
from irregulator.engines.prices.relaxation.dual import Relaxation


class Gains:
    """A partition of the vertices. `gain` is indexed by a window's label, a number below n.

    It holds for as long as the relaxation's prices do. Its tops may rise.
    """

    def __init__(self, relaxation: Relaxation) -> None:
        n = relaxation.graph.vertex_count
        self.label, self.gain, self.bound = np.arange(n), np.zeros(n), relaxation.bound

    def merge(self, new_label: Ints) -> None:
        """Give each window a new label. Those that get the same one become one window."""
        self.label, self.gain[:] = new_label[self.label], np.bincount(new_label, self.gain, len(new_label))

    def restore(self, label: Ints, gain: Floats, bound: float) -> None:
        """Take the place of gains that were proved on the same prices, and gave this bound."""
        self.bound = min(bound, self.bound + float(gain.sum() - self.gain.sum()))
        self.label[:], self.gain[:] = label, gain

    def credit(self, vertices: Ints, gain: float, width: int = 0, seconds: float = 0.0) -> None:
        """Record a lower bound on the terms inside these vertices, which must lie in one window.

        A sweep gives them in its order. That, its width and the nominal seconds are for a certificate.
        """
        label = self.label[vertices[0]]
        if (self.label[vertices] != label).any():
            raise InternalError("a gain was credited to vertices of several windows")
        if gain > self.gain[label]:
            self.bound += gain - self.gain[label]
            self.gain[label] = gain
