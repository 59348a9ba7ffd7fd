"""A tracer that writes a search tree out piece by piece, while cores and a cluster share its subtrees."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from irregulator.certificates.batch_recorder import TAG, BatchRecorder
from irregulator.certificates.encoding import Spool
from irregulator.engines.prices.branching.open_tree import Remainder
from irregulator.engines.prices.tracer import Tracer

Spooler = Callable[[dict[str, Any] | None], Spool]
"""Gives a new spool, or the one that a checkpoint describes."""
# The piece of a longer task might need more memory than the checker gives one.
_LONGEST_TASK = 0.8


@dataclass
class Recording:
    """One search from the root: its pieces so far, and the nodes that were ever open between them."""

    spool: Spool
    pieces: int = 0
    nodes: int = 1


class TreeRecorder(Tracer):
    """Records the passes over a tree. When one has ended, `recording` proves its target, less `spare`.

    `spare` is what the tree may lose when its multipliers are rounded. `failure` says why it has had to stop.
    """

    def __init__(self, spare: float, spooler: Spooler = lambda saved: Spool()) -> None:
        self.batches = partial(BatchRecorder, spare)
        self.longest_task = _LONGEST_TASK
        self.spooler = spooler
        self.recording = Recording(Spool())
        self.failure = ""

    def pass_begun(self) -> None:
        self.recording = Recording(self.spooler(None))

    def task_returned(self, remainder: Remainder) -> bool:
        """Store a task's piece, and number the nodes that it leaves open. Return whether that succeeded."""
        if self.failure:
            return False
        recording = self.recording
        try:
            recording.spool.append(remainder.record)
        except OSError as error:
            self.failure = f"the tree could not be stored: {error.strerror}"
            self.longest_task = 0.0
            return False
        for part in remainder.nodes:
            part.levels[:, TAG] += recording.nodes
        recording.pieces += 1
        recording.nodes += remainder.size
        return True

    def pass_state(self) -> dict[str, Any]:
        recording = self.recording
        return {"spool": recording.spool.description, "pieces": recording.pieces, "nodes": recording.nodes}

    def pass_resumed(self, state: dict[str, Any]) -> None:
        self.recording = Recording(self.spooler(state["spool"]), state["pieces"], state["nodes"])
