"""The Lagrangian dual of one graph: its stars, its clusters, and the bound that their prices give."""

from __future__ import annotations

import math

import numpy as np

from irregulator.core.graph import Floats, Graph, Ints
from irregulator.engines.prices.relaxation.cliques import Cliques
from irregulator.engines.prices.relaxation.cluster import Clusters, Members, Paid
from irregulator.engines.prices.relaxation.edges import Edges
from irregulator.engines.prices.relaxation.stars import HIGHEST_TOP, Solution, Stars, star_minima

KINDS: tuple[type[Clusters], ...] = (Edges, Cliques)

# Searches aim this far past a whole number to prove the next one: well above what `round_up` forgives.
MARGIN = 0.005


def round_up(bound: float) -> int:
    """The whole number that a bound proves.

    Sums of doubles err by about 1e-16 times their terms, so the allowance is millions of times too generous.
    """
    return math.ceil(bound - 1e-6 - 1e-8 * abs(bound))


class Relaxation:
    """After `evaluate`, `price`, `minimum` and `bound` belong to the clusters' current prices."""

    bound: float

    def __init__(self, graph: Graph, top: Ints) -> None:
        self.graph = graph
        self.stars = Stars.of(graph, top)
        self.clusters = [kind(self.stars) for kind in KINDS]
        edges, cliques = self.clusters[:2]
        assert isinstance(edges, Edges) and isinstance(cliques, Cliques)
        self.edges, self.cliques = edges, cliques
        self.minimum = np.zeros(graph.vertex_count)
        self._lay_out()

    def set_prices(self) -> None:
        """Each end pays half of a deleted edge, and the clusters' prices on top."""
        self.price[:], self.load[:] = self._cost, 0
        for kind in self.clusters:
            kind.add_prices(self.price, self.load)

    def evaluate(self) -> None:
        self.set_prices()
        star_minima(self.stars, self.price, self.minimum, np.empty(HIGHEST_TOP))
        self.bound = float(self.minimum.sum()) + sum(kind.minimum() for kind in self.clusters)

    def raise_tops(self, top: Ints) -> bool:
        """Track more levels, and say whether any are new.

        They inherit the old top's prices, so the bound and what each irregulator pays stay as they are.
        """
        wider = self.stars.with_top(np.maximum(top, self.stars.top))
        if wider.base[-1] == self.stars.base[-1]:
            return False
        self.stars = wider
        for kind in self.clusters:
            kind.move_to(wider)
        self._lay_out()
        return True

    def paid(self, solution: Solution) -> list[Paid]:
        """What an irregulator pays above the bound: at each star first, then in the clusters."""
        truth, vertices = self.stars.true_entries(solution), np.arange(len(self.minimum) + 1)
        at_stars = np.add.reduceat(self.price * truth, self.stars.base[:-1]) - self.minimum
        in_clusters = (paid for kind in self.clusters for paid in kind.paid(solution, truth))
        return [Paid(Members(vertices, vertices[:-1]), at_stars), *in_clusters]

    def _lay_out(self) -> None:
        self._cost: Floats = np.zeros(self.stars.base[-1])
        self._cost[self.stars.deletion_entries()] = 0.5
        self.price: Floats = np.empty_like(self._cost)
        self.load: Floats = np.empty_like(self._cost)
        self.evaluate()
