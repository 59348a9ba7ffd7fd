"""The solver's searches on prices, with tracers that remember how they reached their bounds."""

from __future__ import annotations

from collections import defaultdict
from typing import Any, NamedTuple

from irregulator.certificates.tree_recorder import Recording, TreeRecorder
from irregulator.core.graph import Graph, Ints
from irregulator.engines.crew.crew import Crew
from irregulator.engines.prices.branching.open_tree import OpenTree
from irregulator.engines.prices.frozen_prices import FrozenPrices, twin_order
from irregulator.engines.prices.relaxation.dual import Relaxation, round_up
from irregulator.engines.prices.saved_work import reopened, stored
from irregulator.engines.prices.steering.branching.tree_search import TreeSearch
from irregulator.engines.prices.steering.price_search import PriceSearch
from irregulator.engines.prices.steering.windows.window_search import WindowSearch
from irregulator.engines.prices.tracer import Tracer

# Searches aim this much higher than the solver's: three times what rounding to integers was seen to cost.
_MARGIN = 0.003
_TREE_MARGIN = 0.006
TREE_SPARE = 0.05
"""A tree on a whole part aims this much higher still, and spends that on coarser multipliers."""


class Credit(NamedTuple):
    """A window's gain, with the nominal seconds that it took and the credits that it has outdone.

    `width` is that of the sweep, or 0 for a tree.
    """

    vertices: Ints
    gain: float
    width: int
    seconds: float
    outdone: list[Credit]
    recording: Recording | None = None


class Draft(NamedTuple):
    """Prices that no search changes any more, with credits to disjoint windows."""

    bound: float
    relaxation: Relaxation
    twin: Ints
    credits: list[Credit]


class Drafting(Tracer):
    """Runs a search and traces it, so that its best bound can be had as a draft.

    `margin` is what a draft is expected to lose in the checker.
    """

    margin = _MARGIN
    search: PriceSearch
    _kind: type[PriceSearch]

    def __init__(self, graph: Graph, start: Ints, seed: int, without: frozenset[str], crew: Crew) -> None:
        self.search = self._kind(graph, start, seed, without, crew, tracer=self)
        self._twin = twin_order(graph, orders_twins="twins" not in without)
        self._kept: list[Draft] = []

    @property
    def reach(self) -> float:
        """The bound of its best draft."""
        return max([self._current_bound, *(draft.bound for draft in self._kept)])

    @property
    def promise(self) -> int:
        return round_up(self.reach - self.margin)

    @property
    def obstacle(self) -> str | None:
        """Why it can prove no more, if so."""
        return self.search.obstacle

    def drafts(self) -> list[Draft]:
        """Return its drafts, the best first. The next step of the search may spoil them."""
        return sorted([self._current(), *self._kept], key=lambda draft: -draft.bound)

    def allow_for(self, loss: float) -> None:
        """Aim higher, as a draft has lost this much."""
        self.margin = self.margin + loss + _MARGIN

    def state(self) -> dict[str, Any]:
        """Return what a checkpoint holds of the search."""
        return stored(self.search.graph, self.search.state())

    def restore(self, saved: dict[str, Any]) -> None:
        self.search.restore(reopened(self.search.graph, saved))

    @property
    def _current_bound(self) -> float:
        return self.search.relaxation.bound

    def _current(self) -> Draft:
        return Draft(self._current_bound, self.search.relaxation, self._twin, [])

    def _keep(self, draft: Draft) -> None:
        """Keep a draft on frozen prices if it is the best. The first stays too, as the quickest to check."""
        if not self._kept or draft.bound > self._kept[-1].bound:
            self._kept[1:] = [draft]


class DraftedWindows(Drafting):
    """Remembers the best credits to each window."""

    _kind = WindowSearch
    _frozen: FrozenPrices | None = None

    def windows_begun(self, frozen: FrozenPrices) -> None:
        self._frozen = frozen
        self._bound = frozen.bound
        self._credits: dict[int, list[Credit]] = {}

    def tops_raised(self, frozen: FrozenPrices) -> None:
        self._frozen = frozen

    def windows_merged(self, new_label: Ints) -> None:
        merged: dict[int, list[Credit]] = defaultdict(list)
        for label, credits in self._credits.items():
            merged[int(new_label[label])] += credits
        self._credits = dict(merged)

    def window_gained(self, label: int, vertices: Ints, gain: float, width: int, seconds: float) -> None:
        outdone = self._credits.get(label, [])
        self._credits[label] = [Credit(vertices, gain, width, seconds, outdone)]
        self._bound += gain - sum(credit.gain for credit in outdone)

    def windows_ended(self) -> None:
        self._keep(self._current())
        self._frozen = None

    @property
    def _current_bound(self) -> float:
        return super()._current_bound if self._frozen is None else self._bound

    def _current(self) -> Draft:
        if self._frozen is None:
            return super()._current()
        credits = [credit for group in self._credits.values() for credit in group]
        return Draft(self._bound, self._frozen.dual, self._frozen.twin, credits)


class DraftedSweep(DraftedWindows):
    """Takes the whole graph as one window, which loses nothing at boundaries and so suits narrow graphs."""

    def __init__(self, graph: Graph, start: Ints, seed: int, without: frozenset[str], crew: Crew) -> None:
        super().__init__(graph, start, seed, without, crew)
        assert isinstance(self.search, WindowSearch)
        self.search.is_one_window = True


class DraftedTree(Drafting, TreeRecorder):
    """Records a tree as it is searched, as that is all its work. `spooler` says where the pieces go."""

    margin = TREE_SPARE + _TREE_MARGIN
    _kind = TreeSearch

    def __init__(self, graph: Graph, start: Ints, seed: int, without: frozenset[str], crew: Crew) -> None:
        TreeRecorder.__init__(self, TREE_SPARE)
        Drafting.__init__(self, graph, start, seed, without, crew)

    @property
    def obstacle(self) -> str | None:
        return self.failure or None

    def usable(self, bound: float) -> float:
        """Count a tree only once it is finished, so that each search from the root aims higher."""
        return min(bound, self.reach) - self.margin

    def pass_ended(self, tree: OpenTree) -> None:
        credit = Credit(tree.vertices, tree.target, 0, 0.0, [], self.recording)
        self._keep(Draft(tree.bound, tree.frozen.dual, tree.frozen.twin, [credit]))
