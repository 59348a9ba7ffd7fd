"""Prices and windows in alternation, for graphs of any size."""

from __future__ import annotations

import math
from collections.abc import Generator
from contextlib import closing
from typing import Any, NamedTuple

import numpy as np

from irregulator.engines.base import Progress
from irregulator.engines.prices.relaxation.stars import HIGHEST_TOP
from irregulator.engines.prices.steering.search import Search, Steps
from irregulator.engines.prices.steering.windows.growth import Windows
from irregulator.engines.prices.steering.windows.incumbent import Keeper
from irregulator.engines.prices.steering.windows.round import Site
from irregulator.engines.prices.steering.workshop import Workshop

# New windows get this share of the last refinement's time to show their worth.
_TRIAL = 1 / 3
# New prices void all windows, so those that gain this many times what the last refinement did are kept.
_DOMINANCE = 3.0
# A refinement that gained no more than this has converged, whatever the windows gain.
_NEGLIGIBLE_GAIN = 0.1
# An incumbent that closes this share of the gap calls for new windows.
_OUTDATING = 0.25
# No windows close a large graph whose prices leave this share of the incumbent open.
_WIDE_GAP = 0.08
# Small windows are mostly Python, which keeps no more cores than this busy.
_FEW_CORES = 2


class Trial(NamedTuple):
    """When windows must have shown their worth, and the gain of the refinement that they compete with."""

    end: float
    rival_gain: float


class WindowSearch(Search):
    """After each refinement of the prices, new windows get a trial. If they gain far more, they stay."""

    _branches = True
    _windows: Windows | None = None
    _site: Site | None = None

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
            self._saved = {}  # Saved gains must not outlive the prices that they were proved on.
        while True:
            if saved := self._saved.get("windows"):
                self._trial, self._priced_top = Trial(*saved["trial"]), saved["priced_top"]
            else:
                began = self.seconds
                gain = yield from self.pricing.refine()
                self._priced_top = self.relaxation.stars.top
                self._trial = Trial(
                    self.seconds + _TRIAL * (self.seconds - began) / self._lead_of_tiles, gain
                )
            keep_prices = "windows" not in self.without and (bool(saved) or not self._is_too_early())
            while keep_prices:
                keep_prices = yield from self._grow_windows()
                self._windows = self._site = None

    @property
    def _lead_of_tiles(self) -> float:
        """How much better than the first, small windows the cores share a refinement."""
        cores = self.crew.capacity + self.crew.slots
        return math.sqrt(cores) if self.pricing.is_tiled and cores > _FEW_CORES else 1.0

    @property
    def _may_last(self) -> bool:
        """Whether the gap leaves room for windows to outdo the last refinement."""
        return _DOMINANCE * self._trial.rival_gain < self.size - self.relaxation.bound

    def _is_too_early(self) -> bool:
        """Whether the next tiles, which mend the seams of the last, will gain far sooner than windows can."""
        if self._lead_of_tiles > 1:
            return not self._may_last
        is_first = self.pricing.is_tiled and self.pricing.refinements == 1
        return is_first and self.relaxation.bound < (1 - _WIDE_GAP) * self.size

    def _first_windows(self) -> Windows:
        return Windows(self.relaxation)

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
        windows = self._windows = self._first_windows()
        self._first_size, site = self.size, self._new_site()
        if saved is not None:
            windows.restore(saved)
            self._first_size = saved["size"]
            for tree in saved["trees"]:
                site.tree_of(tree["vertices"]).restore(tree)
        yield self.pricing.layout_seconds
        while True:
            self.take_offer()
            with closing(windows.advance(site, self.crew, min(self.cutoff, self.size))) as steps:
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
            hiding, windows.hiding = windows.hiding, np.zeros_like(windows.hiding)
            if not hiding.any():
                continue
            # The trees are on the old tops, and a checkpoint must not hold them with the new ones.
            self._site = None
            if (yield from self.pricing.uncover(hiding)):
                windows.changed[windows.gains.label[hiding]] = True
                site = self._new_site()
                yield self.pricing.layout_seconds
            elif windows.is_exhausted:
                self.obstacle = f"a vertex loses more than {HIGHEST_TOP - 1} edges, which prices do not track"
            self._site = site

    def _new_site(self) -> Site:
        workshop, keeper = (
            Workshop(self.relaxation, self.twin, self.seed),
            Keeper(self.relaxation.stars, self.incumbent),
        )
        self._site = Site(workshop, keeper, {}, self._branches and "branching" not in self.without)
        return self._site

    def _note(self, windows: Windows, site: Site) -> None:
        self.size, site.keeper.saved = self.size - site.keeper.saved, 0
        self.prove(windows.gains.bound)

    def _verdict(self, windows: Windows) -> bool | None:
        """None while these windows go on, and else whether to keep the prices."""
        if self.seconds < self._trial.end:
            return None
        bound, size = windows.gains.bound, self._first_size
        if bound - self.relaxation.bound + _NEGLIGIBLE_GAIN < _DOMINANCE * self._trial.rival_gain:
            return False
        return True if windows.is_stuck and size - self.size > _OUTDATING * (size - bound) else None


class SweepSearch(WindowSearch):
    """The whole graph as one window, which loses nothing at boundaries and so wins on narrow graphs."""

    _branches = False

    def _first_windows(self) -> Windows:
        windows = Windows(self.relaxation)
        windows.join_all()
        return windows
