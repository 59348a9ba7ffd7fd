"""The Lagrangian dual of one graph: its stars, its factors, and the bound that their prices give."""

from __future__ import annotations

import math
from collections.abc import Container
from typing import TypeVar

import numpy as np

from irregulator.core.graph import Flags, Floats, Graph, Ints
from irregulator.engines.crew.slices import Split, whole
from irregulator.engines.prices.relaxation.classes import Classes
from irregulator.engines.prices.relaxation.cliques import Cliques
from irregulator.engines.prices.relaxation.cycles import Cycles
from irregulator.engines.prices.relaxation.edges import Edges
from irregulator.engines.prices.relaxation.factors import Factors, Members, Paid
from irregulator.engines.prices.relaxation.sheet import Sheet
from irregulator.engines.prices.relaxation.stars import HIGHEST_TOP, Solution, Stars, star_minima

K = TypeVar("K", bound=Factors)
KINDS: tuple[type[Factors], ...] = (Edges, Cliques, Cycles, Classes)

# Searches aim this far past a whole number to prove the next one: well above what `round_up` forgives.
MARGIN = 0.005


def round_up(bound: float) -> int:
    """The whole number that a bound proves.

    Sums of doubles err by about 1e-16 times their terms, so the allowance is millions of times too generous.
    """
    return math.ceil(bound - 1e-6 - 1e-8 * abs(bound))


class Relaxation:
    """After `evaluate`, `price`, `minimum` and `bound` belong to the factors' current prices.

    `proved` is the best bound that it has had, or that its tiles have added up to. `moves` counts how often
    its prices have changed, so gains that were proved on them hold for as long as it stays the same.
    """

    bound: float

    def __init__(self, graph: Graph, top: Ints, sheet: Sheet | None = None) -> None:
        self.graph = graph
        self.proved = 0.0
        self.moves = 0
        self.stars = Stars.of(graph, top)
        self.factors = [kind(self.stars) for kind in KINDS]
        self.edges, self.cliques = self._of_kind(Edges), self._of_kind(Cliques)
        self.cycles, self.classes = self._of_kind(Cycles), self._of_kind(Classes)
        self.minimum = np.zeros(graph.vertex_count)
        if sheet is None:
            self._lay_out()
        else:
            self.take(top, sheet)

    @property
    def in_use(self) -> list[Factors]:
        """The kinds that have any factors."""
        return [kind for kind in self.factors if len(kind.multiplier)]

    def set_prices(self, split: Split = whole) -> None:
        """Each end pays half of a deleted edge, and the factors' prices on top.

        Two threads may add to one entry at once and lose a term, so split prices may only steer.
        """

        def reset(part: slice) -> None:
            self.price[part], self.load[part] = self._cost[part], 0

        split(len(self.price), reset)
        for kind in self.in_use:
            kind.add_prices(self.price, self.load, split)

    def evaluate(self, split: Split = whole) -> None:
        """Compute the bound of prices that have changed."""
        self.moves += 1
        self._evaluate(split)

    def _evaluate(self, split: Split = whole) -> None:
        """The prices are summed by one thread. Each minimum has a place of its own, so those can be split."""

        def solve(part: slice) -> None:
            star_minima(self.stars.within(part), self.price, self.minimum[part], np.empty(HIGHEST_TOP))

        self.set_prices()
        split(len(self.minimum), solve)
        self.bound = float(self.minimum.sum()) + sum(kind.minimum(split) for kind in self.in_use)
        self.proved = max(self.proved, self.bound)

    def separate(self, marginal: Floats, techniques: Container[str], top: Ints) -> None:
        """Let the kinds of these techniques add and drop factors, and raise the tops."""
        for kind in self.factors:
            if kind.technique in techniques:
                kind.separate(marginal)
        self.moves += 1
        if not self.raise_tops(top):
            self._evaluate()

    def raise_tops(self, top: Ints) -> bool:
        """Track more levels, make room for new cycles, and say whether anything changed.

        New levels inherit the old top's prices, so they leave the bound and each irregulator's terms as they
        are.
        """
        wider = self.stars.laid_out(np.maximum(top, self.stars.top), self._paired(self.cycles.corners.vertex))
        covered = self._covered()
        if wider.base[-1] == self.stars.base[-1] and (covered == self.edges.covered).all():
            return False
        self.edges.covered = covered
        self.stars = wider
        for kind in self.factors:
            kind.move_to(wider)
        self._lay_out()
        return True

    def sheet(self) -> Sheet:
        """It shares its arrays with the factors, so it holds only until the prices move."""
        edges, cliques, cycles = self.edges, self.cliques, self.cycles
        return Sheet.of(
            (np.arange(self.graph.edge_count), edges.block, edges.multiplier),
            (cliques.multiplier, cliques.cuts),
            Members(cycles.corners.start, cycles.corners.vertex),
            (cycles.price_start(), cycles.prices()),
        )

    def take(self, top: Ints, sheet: Sheet, split: Split = whole) -> None:
        """Start again from these tops and factors, which are checked like any others. Other kinds stay."""
        self.stars = self.stars.laid_out(top, self._paired(sheet.cycle_vertex))
        for kind in self.factors:
            if kind in (self.edges, self.cliques, self.cycles):
                kind.stars = self.stars
            else:
                kind.move_to(self.stars)
        self.cycles.adopt(sheet.cycles)
        self.cycles.set_prices(sheet.cycle_price)
        self.edges.covered = self._covered()
        self.edges.replace(sheet.edge, sheet.edge_start, sheet.edge_multiplier)
        self.cliques.replace(sheet.cuts, sheet.cut_multiplier)
        self.moves += 1
        self._lay_out(split)

    def paid(self, solution: Solution) -> list[Paid]:
        """What an irregulator pays above the bound: at each star first, then in the factors."""
        truth, vertices = self.stars.true_entries(solution), np.arange(len(self.minimum) + 1)
        at_stars = np.add.reduceat(self.price * truth, self.stars.base[:-1]) - self.minimum
        in_factors = (paid for kind in self.in_use for paid in kind.paid(solution, truth))
        return [Paid(Members(vertices, vertices[:-1]), at_stars), *in_factors]

    def _of_kind(self, kind: type[K]) -> K:
        return next(factors for factors in self.factors if isinstance(factors, kind))

    def _paired(self, corners: Ints) -> Ints:
        """The vertices that may have pairs, given those of the cycles."""
        return corners

    def _covered(self) -> Flags:
        """The edges that go without their inequalities."""
        covered = np.zeros_like(self.edges.covered)
        covered[self.stars.edge[self.cycles.corners.onward]] = True
        return covered

    def _costs(self) -> Floats:
        """The entries' costs before any of the factors' prices."""
        cost = np.zeros(self.stars.base[-1])
        cost[self.stars.deletion_entries()] = 0.5
        return cost

    def _lay_out(self, split: Split = whole) -> None:
        self._cost = self._costs()
        self.price: Floats = np.empty_like(self._cost)
        self.load: Floats = np.empty_like(self._cost)
        self._evaluate(split)
