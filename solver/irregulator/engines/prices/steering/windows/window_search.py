"""Prices and windows in alternation, for graphs of any size."""

from __future__ import annotations

import math
from collections.abc import Generator
from contextlib import closing
from typing import Any, NamedTuple

import numpy as np

from irregulator.engines.base import Progress
from irregulator.engines.prices.relaxation.stars import HIGHEST_TOP
from irregulator.engines.prices.steering.price_search import PriceSearch, Steps
from irregulator.engines.prices.steering.windows.growth import Windows
from irregulator.engines.prices.steering.windows.history import History
from irregulator.engines.prices.steering.windows.incumbent import Keeper
from irregulator.engines.prices.steering.windows.round import Site
from irregulator.engines.prices.steering.windows.window_parameters import WINDOWS
from irregulator.engines.prices.windows.gains import Gains
from irregulator.engines.prices.workshop import Workshop


class Trial(NamedTuple):
    """When windows must have shown their worth, and the gain of the refinement that they compete with."""

    end: float
    rival_gain: float


class WindowSearch(PriceSearch):
    """Refines the prices, and then gives new windows a trial. If they gain far more, they stay.

    Windows that stall are given up for new prices and new windows, which get twice as long. If
    `is_one_window` is set, the whole graph is one from the start.
    """

    window_parameters = WINDOWS
    is_one_window = False
    _windows: Windows | None = None
    _site: Site | None = None
    _least_life = 0.0
    _has_stalled = False
    _refinement_seconds = math.inf

    @property
    def progress(self) -> Progress | None:
        windows = self._windows
        if windows is None or windows.round is None:
            return super().progress
        return Progress(f"windows of width {windows.width:,}", windows.round.share, None)

    def state(self) -> dict[str, Any]:
        if self._windows is None:
            return {**super().state(), "windows": self._saved.get("windows")}
        trees = [tree.state() for tree in self._site.trees.values()] if self._site else []
        growth = {"trial": [*self._trial], "size": self._first_size, "priced_top": self._priced_top}
        return {**super().state(), "windows": {**self._windows.state(), **growth, "trees": trees}}

    def _steps(self) -> Steps:
        if "windows" in self.without:
            self._saved = {}
        while True:
            if saved := self._saved.get("windows"):
                self._trial = Trial(*saved["trial"])
                self._priced_top = saved["priced_top"]
            else:
                began = self.seconds
                self.pricing.be_thorough(self._is_unclosable or self._has_stalled)
                gain = yield from self.pricing.refine()
                self._priced_top = self.relaxation.stars.top
                self._refinement_seconds = self.seconds - began
                seconds = self.parameters.trial_share * self._refinement_seconds / self._lead_of_tiles
                self._trial = Trial(self.seconds + seconds, gain)
            keep_prices = "windows" not in self.without and (bool(saved) or not self._is_too_early())
            while keep_prices:
                keep_prices = yield from self._grow_windows()
                self._windows = self._site = None
                self.tracer.windows_ended()

    @property
    def _lead_of_tiles(self) -> float:
        """How much better than the first, small windows the cores share a refinement."""
        cores = self.crew.capacity + self.crew.slots
        return math.sqrt(cores) if self.pricing.is_tiled else 1.0

    @property
    def _is_unclosable(self) -> bool:
        """Whether the gap is too wide for windows. At first it looks wider, as both its ends still move."""
        gap = min(self.size, self.cutoff) - self.strength
        is_early = self.pricing.refinements < 2
        return gap > self.parameters.unclosable_gap * (self.parameters.early_widening if is_early else 1)

    @property
    def _may_last(self) -> bool:
        """Whether the gap leaves room for windows to outdo the last refinement."""
        return self.parameters.dominance * self._trial.rival_gain < self.size - self.relaxation.bound

    @property
    def _is_on_trial(self) -> bool:
        """Whether the windows must outdo the last refinement. That of tiles also mends the seams."""
        is_huge = self.graph.edge_count > self.parameters.huge_edges
        if self.pricing.is_tiled or self._refinement_seconds < self.parameters.quick_refinement_seconds:
            return True
        return self.pricing.refinements < self.parameters.tried_refinements - is_huge

    def _is_too_early(self) -> bool:
        """Whether the next refinement will gain far sooner than windows can."""
        is_large = self.pricing.is_tiled or self.graph.edge_count > self.parameters.huge_edges
        return is_large and self._is_on_trial and not self._may_last

    def _grow_windows(self) -> Generator[float, None, bool]:
        """Grow windows on frozen prices, and return whether the prices deserve another set of windows.

        Windows that pass their trial end only for a much better incumbent, as they fit what the old one pays.
        """
        saved = self._saved.pop("windows", None)
        if saved is None:
            self.take_offer()
            # Exact search escapes to top levels more than prices do, so lasting windows get one more.
            yield from self.pricing.raise_tops(
                np.maximum(self.incumbent.loss + 1, self._priced_top + self._may_last)
            )
        gains = Gains(self.freeze(), self.tracer) if saved is None else saved["gains"]
        windows = self._windows = Windows(self.relaxation, gains, self.window_parameters)
        if self.is_one_window:
            windows.join_all()
        self._first_size = self.size
        site = self._new_site(gains)
        self._history = History()
        self._least_life = max(self._least_life, self.parameters.least_life, self.seconds / 2)
        if saved is not None:
            windows.restore(saved)
            self._first_size = saved["size"]
            for tree in saved["trees"]:
                site.tree_of(tree["tree"].vertices).restore(tree)
        yield self.pricing.layout_seconds
        while True:
            self.take_offer()
            cutoff = min(self.cutoff, self.size) + self.tracer.margin
            with closing(windows.advance(site, self.crew, cutoff)) as steps:
                for seconds in steps:
                    self._note(windows, site)
                    if self.crew.cores > 1:
                        self.take_offer()  # Their round may not end for a long time.
                    yield seconds
                    if (verdict := self._verdict(windows)) is not None:
                        break
            self._note(windows, site)
            if verdict is not None:
                return verdict
            hiding = windows.hiding
            windows.hiding = np.zeros_like(hiding)
            if not hiding.any():
                continue
            if (yield from self.pricing.uncover(hiding)):
                windows.changed[windows.gains.label[hiding]] = True
                gains.raise_tops(self.relaxation.stars.top)
                site = self._new_site(gains)
                yield self.pricing.layout_seconds
            elif windows.is_exhausted:
                self.obstacle = f"a vertex loses more than {HIGHEST_TOP - 1} edges, which prices do not track"

    def _new_site(self, gains: Gains) -> Site:
        keeper = Keeper(self.relaxation.stars, self.incumbent)
        branches = "branching" not in self.without
        self._site = Site(Workshop(gains.frozen), keeper, {}, branches, self.seed, self.window_parameters)
        return self._site

    def _note(self, windows: Windows, site: Site) -> None:
        self.size -= site.keeper.saved
        site.keeper.saved = 0
        self.submit(windows.gains)

    def _verdict(self, windows: Windows) -> bool | None:
        """Return None while these windows go on, and else whether to keep the prices."""
        parameters = self.parameters
        bound = self.tracer.usable(windows.gains.bound)
        size = self._first_size
        self._history.note(self.seconds, bound)
        if self.seconds < self._trial.end:
            return None
        gain = bound - self.relaxation.bound + parameters.negligible_gain
        if self._is_on_trial and gain < parameters.dominance * self._trial.rival_gain:
            return False
        enough = max(
            parameters.stalled_share * (self.size - bound),
            parameters.refinement_share * self._trial.rival_gain,
        )
        if self._history.age > self._least_life and self._history.recent_gain < enough:
            self._least_life = 2 * self._history.age
            self._has_stalled = True
            return False
        is_outdated = size - self.size > self.parameters.outdating_share * (size - bound)
        return True if windows.is_stuck and is_outdated else None
