"""Prices that can no longer move, on which windows and trees prove their gains."""

from __future__ import annotations

from copy import deepcopy
from itertools import count

import numpy as np

from irregulator.core.errors import InternalError
from irregulator.core.graph import Floats, Graph, Ints
from irregulator.engines.prices.relaxation.cycles import Packing
from irregulator.engines.prices.relaxation.dual import Relaxation
from irregulator.engines.prices.relaxation.rows import Rows
from irregulator.engines.prices.relaxation.stars import Stars
from irregulator.kernels.twins import twin_classes

# These are replaced and never written, so a copy shares them, and takes little more than half the memory.
_LAYOUTS = Graph, Stars, Rows, Packing
_serial_numbers = count()


class FrozenPrices:
    """A private copy of a relaxation, evaluated anew, with an order on twins.

    A gain means something only beside the prices and the order that it was proved on. So every result carries
    a number from here, and is refused anywhere else.

    Attributes
    ----------
    dual, twin
        The copy, and each vertex's class of twins. Code that steers must not touch them.
    serial
        The number of these prices and tops. Open nodes hold only for the same one.
    origin
        The number of the prices from which these came by raising tops. Gains hold for the same one.
    """

    def __init__(self, relaxation: Relaxation, twin: Ints) -> None:
        parts = (part for owner in (relaxation, *relaxation.factors) for part in vars(owner).values())
        self.dual = deepcopy(relaxation, {id(part): part for part in parts if isinstance(part, _LAYOUTS)})
        self.dual.evaluate()
        self.twin = twin
        self.serial = self.origin = next(_serial_numbers)

    @classmethod
    def of(cls, relaxation: Relaxation, *, orders_twins: bool) -> FrozenPrices:
        """Freeze a relaxation's present prices."""
        return cls(relaxation, twin_order(relaxation.graph, orders_twins=orders_twins))

    @property
    def graph(self) -> Graph:
        return self.dual.graph

    @property
    def stars(self) -> Stars:
        return self.dual.stars

    @property
    def bound(self) -> float:
        return self.dual.bound

    def entry_prices(self) -> Floats:
        """Return a copy of the entries' prices."""
        return self.dual.price.copy()

    def raised(self, top: Ints) -> FrozenPrices:
        """Return the same prices with these higher tops, which leave every irregulator's terms unchanged."""
        higher = FrozenPrices(self.dual, self.twin)
        higher.dual.raise_tops(top)
        higher.origin = self.origin
        return higher


def twin_order(graph: Graph, *, orders_twins: bool) -> Ints:
    """Label the classes within which a vertex may be taken to lose no more edges than those after it."""
    return twin_classes(graph).label if orders_twins else np.arange(graph.vertex_count)


def checked_window(vertices: Ints, vertex_count: int) -> Ints:
    """Return a read-only copy of a window's vertices, which must be distinct ones of the graph."""
    window = np.array(vertices, np.int64)
    ordered = np.sort(window)
    if (
        not len(window)
        or ordered[0] < 0
        or ordered[-1] >= vertex_count
        or (ordered[1:] == ordered[:-1]).any()
    ):
        raise InternalError("a window does not consist of distinct vertices")
    window.flags.writeable = False
    return window
