"""Search trees that are written out piece by piece, while cores and a cluster share their subtrees."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from irregulator.certificates.batch_recorder import RecordedBranching, numbered
from irregulator.certificates.encoding import Spool
from irregulator.core.graph import Ints
from irregulator.engines.crew.jobs import Taker
from irregulator.engines.prices.branching.subtree_search import root_of
from irregulator.engines.prices.relaxation.dual import Relaxation
from irregulator.engines.prices.steering.branching.subtrees import Deepening, Searched, Subtrees
from irregulator.engines.prices.workshop import Workshop

Spooler = Callable[[dict[str, Any] | None], Spool]
"""Gives a new spool, or the one that a checkpoint describes."""
# The piece of a longer task might need more memory than the checker gives one.
_LONGEST_TASK = 0.8


class RecordingWorkshop(Workshop):
    """`spare` is what a tree may lose when its multipliers are rounded."""

    def __init__(self, relaxation: Relaxation, twin: Ints, spare: float, is_symmetric: bool = False) -> None:
        super().__init__(relaxation, twin, 0, is_symmetric)
        self._spare = spare

    def __reduce__(self) -> tuple[type[Workshop], tuple[Any, ...]]:
        return RecordingWorkshop, (self.relaxation, self.twin, self._spare, self._is_symmetric)

    def branching(self, vertices: Ints) -> RecordedBranching:
        return RecordedBranching(
            self.relaxation, vertices, self.twin, self._spare, is_symmetric=self._is_symmetric
        )


@dataclass
class Recording:
    """One search from the root: its pieces so far, and the nodes that were ever open between them."""

    spool: Spool
    pieces: int = 0
    nodes: int = 1
    is_whole: bool = False
    failure: str = ""


class RecordedDeepening(Deepening):
    """Once `recording` is whole, it proves the tree's target. `vertices` must be sorted."""

    recording: Recording

    def __init__(
        self, relaxation: Relaxation, vertices: Ints, spooler: Spooler = lambda saved: Spool()
    ) -> None:
        super().__init__(vertices, numbered(root_of(relaxation, vertices)))
        self._spooler, self.recording = spooler, Recording(Spool())

    def aim_at(self, target: float) -> None:
        if self.tree.is_finished:
            self.recording = Recording(self._spooler(None))
        super().aim_at(target)

    def take(self, taker: Taker, most_seconds: float = math.inf) -> Subtrees | None:
        return None if self.recording.failure else super().take(taker, min(most_seconds, _LONGEST_TASK))

    def finish(self, task: Subtrees, searched: Searched) -> None:
        """A task whose piece cannot be stored stays open."""
        recording = self.recording
        try:
            if not recording.failure:
                recording.spool.append(searched.record)
        except OSError as error:
            recording.failure = f"the tree could not be stored: {error.strerror}"
        if recording.failure:
            return
        for part in searched.remainder.parts:
            part.levels[:, -1] += recording.nodes
        recording.pieces += 1
        recording.nodes += sum(len(part.bound) for part in searched.remainder.parts)
        super().finish(task, searched)
        recording.is_whole = self.tree.is_finished

    def state(self) -> dict[str, Any]:
        recording = self.recording
        counts = {"pieces": recording.pieces, "nodes": recording.nodes}
        return {**super().state(), "spool": recording.spool.description, **counts}

    def restore(self, state: dict[str, Any]) -> None:
        super().restore(state)
        if not self.tree.is_finished:
            self.recording = Recording(self._spooler(state["spool"]), state["pieces"], state["nodes"])
