"""The interface through which the searches on prices report their steps, after CaDiCaL's `Tracer`.

A certificate's searches have a tracer that writes the steps down. An engine's has none but the silent one.
"""

from __future__ import annotations

import math
from typing import Any

from irregulator.core.graph import Ints
from irregulator.engines.prices.branching.batch_tracer import BatchTracing
from irregulator.engines.prices.branching.open_tree import OpenTree, Remainder
from irregulator.engines.prices.frozen_prices import FrozenPrices


class Tracer:
    """Hears each step and does nothing. A subclass overrides what it needs.

    Attributes
    ----------
    margin
        How much higher than for a bound's own sake the search is to aim.
    longest_task
        The most nominal seconds for one task of a tree. If this is 0, no more are handed out.
    batches
        What traces the tasks of a tree on a whole graph, if anything does.
    """

    margin = 0.0
    longest_task = math.inf
    batches: BatchTracing | None = None

    def usable(self, bound: float) -> float:
        """Return how much of a proved bound the search may count as reached."""
        return bound - self.margin

    def windows_begun(self, frozen: FrozenPrices) -> None:
        """Note that each vertex is a window of its own, with no gain."""

    def tops_raised(self, frozen: FrozenPrices) -> None:
        """Note that the windows go on, with the same prices on higher tops."""

    def windows_merged(self, new_label: Ints) -> None:
        """Note that each window has got a new label."""

    def window_gained(self, label: int, vertices: Ints, gain: float, width: int, seconds: float) -> None:
        """Note a window's new gain. A sweep gives its order and its width, and a tree the width 0."""

    def windows_ended(self) -> None:
        """Note that the windows are given up."""

    def pass_begun(self) -> None:
        """Note that a tree starts from its root."""

    def task_returned(self, remainder: Remainder) -> bool:
        """Note a task's result, and return whether it may count. If not, its subtrees stay open."""
        return True

    def pass_ended(self, tree: OpenTree) -> None:
        """Note that a tree has no open node left."""

    def pass_state(self) -> dict[str, Any]:
        """Return what a checkpoint must hold of the pass under way."""
        return {}

    def pass_resumed(self, state: dict[str, Any]) -> None:
        """Note that an unfinished pass goes on from a checkpoint."""


SILENT = Tracer()
