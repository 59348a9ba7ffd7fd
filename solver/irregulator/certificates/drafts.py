"""The solver's searches on prices, made to remember how they reached their bounds."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Generator
from copy import deepcopy
from typing import NamedTuple

from irregulator.certificates.encoding import Spool
from irregulator.certificates.tree_recorder import RecordedDeepening, Recording, RecordingWorkshop, Spooler
from irregulator.core.graph import Graph, Ints
from irregulator.engines.crew.crew import Crew
from irregulator.engines.prices.relaxation.dual import Relaxation, round_up
from irregulator.engines.prices.steering.branching.subtrees import Deepening
from irregulator.engines.prices.steering.branching.tree_search import TreeSearch
from irregulator.engines.prices.steering.price_search import PriceSearch
from irregulator.engines.prices.steering.windows.growth import Windows
from irregulator.engines.prices.steering.windows.window_search import WindowSearch
from irregulator.engines.prices.windows.gains import Gains
from irregulator.engines.prices.workshop import Workshop

# Searches aim this much higher than the solver's: three times what rounding to integers was seen to cost.
_MARGIN, _TREE_MARGIN = 0.003, 0.006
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


class Drafting(PriceSearch):
    """A search whose best bound can be had as a draft. `margin` is what it expects to lose in the checker."""

    margin = _MARGIN

    def __init__(self, graph: Graph, start: Ints, seed: int, without: frozenset[str], crew: Crew) -> None:
        super().__init__(graph, start, seed, without, crew)
        self._kept: list[Draft] = []

    @property
    def reach(self) -> float:
        """The bound of its best draft."""
        return max([self._current().bound, *(draft.bound for draft in self._kept)])

    @property
    def promise(self) -> int:
        return round_up(self.reach - self.margin)

    def drafts(self) -> list[Draft]:
        """The best first. The next step of the search may spoil them."""
        return sorted([self._current(), *self._kept], key=lambda draft: -draft.bound)

    def allow_for(self, loss: float) -> None:
        """Aim higher, as a draft has lost this much."""
        self.margin = self.margin + loss + _MARGIN

    def _current(self) -> Draft:
        return Draft(self.relaxation.bound, self.relaxation, self.twin, [])

    def _keep(self, draft: Draft) -> None:
        """The first draft stays beside the best, since it is the quickest to check."""
        if not self._kept or draft.bound > self._kept[-1].bound:
            self._kept[1:] = [draft._replace(relaxation=deepcopy(draft.relaxation), credits=[*draft.credits])]


class _Credits(Gains):
    """Its `bound` is short by the search's margin, so that the windows make up for it."""

    def __init__(self, search: Drafting) -> None:
        super().__init__(search.relaxation)
        self.bound -= search.margin
        self.by_label: dict[int, list[Credit]] = {}

    def merge(self, new_label: Ints) -> None:
        super().merge(new_label)
        merged: dict[int, list[Credit]] = defaultdict(list)
        for label, credits in self.by_label.items():
            merged[int(new_label[label])] += credits
        self.by_label = dict(merged)

    def credit(self, vertices: Ints, gain: float, width: int = 0, seconds: float = 0.0) -> None:
        label = int(self.label[vertices[0]])
        if gain > self.gain[label]:
            outdone = self.by_label.get(label, [])
            self.by_label[label] = [Credit(vertices.copy(), gain, width, seconds, outdone)]
        super().credit(vertices, gain, width)


class DraftedWindows(Drafting, WindowSearch):
    _credits: _Credits | None = None

    @property
    def reach(self) -> float:
        current = self.relaxation.bound if self._credits is None else self._credits.bound + self.margin
        return max([current, *(draft.bound for draft in self._kept)])

    def allow_for(self, loss: float) -> None:
        before = self.margin
        super().allow_for(loss)
        if self._credits is not None:
            self._credits.bound -= self.margin - before

    def _current(self) -> Draft:
        if self._credits is None:
            return super()._current()
        credits = [credit for group in self._credits.by_label.values() for credit in group]
        return Draft(self._credits.bound + self.margin, self.relaxation, self.twin, credits)

    def _first_windows(self) -> Windows:
        windows = super()._first_windows()
        self._credits = windows.gains = _Credits(self)
        return windows

    def _grow_windows(self) -> Generator[float, None, bool]:
        keep_prices = yield from super()._grow_windows()
        self._keep(self._current())
        self._credits = None
        return keep_prices


class DraftedSweep(DraftedWindows):
    """The whole graph as one window, which loses nothing at boundaries and so suits narrow graphs."""

    def _first_windows(self) -> Windows:
        windows = super()._first_windows()
        windows.join_all()
        return windows


class DraftedTree(Drafting, TreeSearch):
    """It records as it searches, as one tree is all its work. `spooler` says where the pieces go."""

    margin = TREE_SPARE + _TREE_MARGIN
    spooler: Spooler = staticmethod(lambda saved: Spool())

    def prove(self, bound: float) -> None:
        """Only a finished tree counts, so that each search from the root aims higher."""
        deepening, relaxation = self._deepening, self.relaxation
        if isinstance(deepening, RecordedDeepening):
            tree, recording = deepening.tree, deepening.recording
            self.obstacle = recording.failure or None
            if recording.is_whole:
                credit = Credit(tree.vertices, tree.target, 0, 0.0, [], recording)
                self._keep(Draft(relaxation.bound + tree.target, relaxation, self.twin, [credit]))
        self.bound = max(self.bound, self.promise)

    def _equipment(self, vertices: Ints) -> tuple[Workshop, Deepening]:
        workshop = RecordingWorkshop(self.relaxation, self.twin, TREE_SPARE, self._is_symmetric)
        return workshop, RecordedDeepening(self.relaxation, vertices, self.spooler)

    def _target(self, bound: int) -> float:
        return super()._target(bound) + self.margin
