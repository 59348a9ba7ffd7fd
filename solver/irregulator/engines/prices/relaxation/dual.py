"""The Lagrangian dual of one graph: its stars, its factors, and the bound that their prices give."""

from __future__ import annotations

import math
from collections.abc import Callable, Container
from typing import Any, TypeVar

import numpy as np

from irregulator.core.errors import InternalError
from irregulator.core.graph import Flags, Floats, Graph, Ints
from irregulator.engines.crew.slices import Split, whole
from irregulator.engines.prices.relaxation.classes import Classes, ClassRow
from irregulator.engines.prices.relaxation.cliques import Cliques
from irregulator.engines.prices.relaxation.cuts import Cuts
from irregulator.engines.prices.relaxation.cycles import Cycles
from irregulator.engines.prices.relaxation.edges import Edges
from irregulator.engines.prices.relaxation.factors import Factors, Members, Paid, Smoothed
from irregulator.engines.prices.relaxation.pages import Sheet, joined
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
    """The stars and the factors of one graph. Steering changes them only through these methods.

    Each method checks what it is given, and returns with `price`, `minimum` and `bound` computed from the
    current prices. `proved` is the best bound that it has had, or that its tiles have added up to. `moves`
    counts how often its prices have changed, so gains that were proved on them hold while it stays the same.
    """

    stars: Stars
    factors: list[Factors]
    edges: Edges
    cycles: Cycles
    bound: float

    def __init__(self, graph: Graph, top: Ints, sheet: Sheet | None = None) -> None:
        self.graph = graph
        self.proved = 0.0
        self.moves = 0
        self.minimum = np.zeros(graph.vertex_count)
        self._start_over(Stars.of(graph, top))
        if sheet is None:
            self._lay_out()
        else:
            self.take(top, sheet)

    @staticmethod
    def from_state(graph: Graph, state: dict[str, Any]) -> Relaxation:
        """Make a relaxation with the prices and the minima of a `state`."""
        relaxation = Relaxation(graph, state["top"])
        relaxation.restore(state)
        return relaxation

    @property
    def in_use(self) -> list[Factors]:
        """The kinds that have any factors."""
        return [kind for kind in self.factors if len(kind.multiplier)]

    def evaluate(self, split: Split = whole) -> None:
        """Compute the bound of prices that have changed."""
        self.moves += 1
        self._evaluate(split)

    def ascend(self, steps: int, respond: Callable[[], Smoothed], split: Split = whole) -> None:
        """Move the prices by so many steps. Before each, `respond` gives the stars' answer to `price`."""
        for step in range(steps):
            if step:
                self._set_prices(split)
            smoothed = respond()
            for kind in self.in_use:
                kind.climb(smoothed, split)
        self.evaluate(split)

    def separate(
        self, marginal: Floats, techniques: Container[str], top: Ints, cuts: Cuts | None = None
    ) -> None:
        """Let the kinds of these techniques add and drop factors, add these cuts too, and raise the tops."""
        for kind in self.factors:
            if kind.technique in techniques:
                kind.separate(marginal)
        if cuts is not None:
            self.cliques.add(cuts)
        self._drop_foreign_factors()
        self.moves += 1
        if not self.raise_tops(top):
            self._evaluate()

    def replace_cuts(self, cuts: Cuts, multiplier: Floats) -> None:
        """Take these clique cuts and local cuts in place of the present ones."""
        self.cliques.replace(cuts, multiplier)
        self.evaluate()

    def replace_classes(self, rows: list[ClassRow], multiplier: Floats, *, alone: bool) -> None:
        """Take these rows in place of the present classes. If they stand `alone`, other prices become 0."""
        for kind in self.factors if alone else ():
            kind.forget()
        self.classes.replace(rows, multiplier)
        self.evaluate()

    def add_cycles(self, cycles: Members) -> None:
        """Add these cycles, at no price."""
        sheet = self.sheet()
        sheet[Cycles.name] = joined([sheet[Cycles.name], self.cycles.unpriced(cycles)])
        self.take(self.stars.top, sheet)

    def unload(self, hubs: Flags) -> None:
        """Move the prices of these vertices' edges to the other ends."""
        self.edges.unload(hubs, self.price)
        self.evaluate()

    def raise_tops(self, top: Ints) -> bool:
        """Track more levels, make room for new cycles, and say whether anything changed.

        New levels inherit the old top's prices, so the bound and each irregulator's terms stay as they are.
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
        """List all factors and prices. The arrays are shared, so the sheet holds until the prices move."""
        return {kind.name: kind.page() for kind in self.factors}

    def take(self, top: Ints, sheet: Sheet, split: Split = whole) -> None:
        """Start again from these tops and factors."""
        self.stars = self.stars.laid_out(top, self._paired(sheet[Cycles.name]["cycle_vertex"]))
        for kind in self.factors:
            kind.stars = self.stars
        self._fill(lambda kind: kind.load(sheet[kind.name]), split)

    def state(self) -> dict[str, Any]:
        """What a checkpoint holds: enough to make the same prices and the same minima again."""
        kinds = {kind.name: kind.state() for kind in self.factors}
        return {"bound": self.bound, "top": self.stars.top, **kinds}

    def restore(self, state: dict[str, Any]) -> None:
        """Start again from a `state`. A kind that is newer than the checkpoint starts with no factors."""
        self._start_over(self.stars.laid_out(state["top"], self._paired(state[Cycles.name]["vertex"])))
        self._fill(lambda kind: kind.restore(state[kind.name]) if kind.name in state else None)
        # No more than `round_up` forgives.
        if not abs(self.bound - state["bound"]) <= 1e-7 + 1e-9 * abs(self.bound):
            raise InternalError("the saved prices do not give the saved bound")

    def paid(self, solution: Solution) -> list[Paid]:
        """What an irregulator pays above the bound: at each star first, then in the factors."""
        truth = self.stars.true_entries(solution)
        vertices = np.arange(len(self.minimum) + 1)
        at_stars = np.add.reduceat(self.price * truth, self.stars.base[:-1]) - self.minimum
        in_factors = (paid for kind in self.in_use for paid in kind.paid(solution, truth))
        return [Paid(Members(vertices, vertices[:-1]), at_stars), *in_factors]

    def unswept(self) -> Members:
        """The members of the priced factors that a sweep does not count."""
        return Members.joined([kind.unswept() for kind in self.factors])

    def _start_over(self, stars: Stars) -> None:
        self.stars = stars
        self.factors = [kind(stars) for kind in KINDS]
        self.edges = self._of_kind(Edges)
        self.cliques = self._of_kind(Cliques)
        self.cycles = self._of_kind(Cycles)
        self.classes = self._of_kind(Classes)

    def _fill(self, fill: Callable[[Factors], None], split: Split = whole) -> None:
        """Give each kind its factors. The cycles go first, as they decide which rows an edge has."""
        fill(self.cycles)
        self.edges.covered = self._covered()
        for kind in self.factors:
            if kind is not self.cycles:
                fill(kind)
        self.moves += 1
        self._lay_out(split)

    def _set_prices(self, split: Split = whole) -> None:
        """Price the entries: each end pays half of a deleted edge, and the factors' prices on top.

        Two threads may add to one entry at once and lose a term, so split prices may only steer.
        """

        def reset(part: slice) -> None:
            self.price[part] = self._cost[part]
            self.load[part] = 0

        split(len(self.price), reset)
        for kind in self.in_use:
            kind.add_prices(self.price, self.load, split)

    def _evaluate(self, split: Split = whole) -> None:
        """Compute the bound. One thread sums the prices, and only the minima are split."""

        def solve(part: slice) -> None:
            star_minima(self.stars.within(part), self.price, self.minimum[part], np.empty(HIGHEST_TOP))

        self._set_prices()
        split(len(self.minimum), solve)
        self.bound = float(self.minimum.sum()) + sum(kind.minimum(split) for kind in self.in_use)
        self.proved = max(self.proved, self.bound)

    def _drop_foreign_factors(self) -> None:
        """Drop the factors on vertices that are not its own, of which a whole graph has none."""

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
