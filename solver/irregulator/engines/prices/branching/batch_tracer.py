"""The part of a `Tracer` that goes with a tree's tasks to any core."""

from collections.abc import Callable
from typing import Protocol

from irregulator.engines.prices.branching.exploration import Exploration, Lanes
from irregulator.engines.prices.frozen_prices import FrozenPrices


class BatchTracer(Protocol):
    """Sees each batch of nodes in one work space.

    The last column of the nodes' `levels` is its own. Children inherit this *tag*, and the root's is 0.
    """

    def task_begun(self) -> None:
        """Note that the stack holds the nodes of a new task."""

    def batch_begun(self) -> None:
        """Note that the top nodes of the stack are about to enter the lanes."""

    def batch_ended(self) -> None:
        """Note that the lanes hold their bounds, and the stack their children."""

    def task_ended(self) -> object:
        """Return the record of the task, which comes back in its remainder."""


BatchTracing = Callable[[FrozenPrices, Lanes, Exploration], BatchTracer]
"""Makes the tracer of one work space. It must be picklable."""
