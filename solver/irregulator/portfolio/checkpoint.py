"""The checkpoint of a solve: its solution, its bounds and each engine's open tasks, kept in one file.

Bounds and tasks are filed under the digest of the very piece that they are for, so they cannot be applied to
another. The file's checksums find damage. It is no proof: its bounds are taken on trust.
"""

from __future__ import annotations

import os
import threading
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from irregulator.core.errors import InputError
from irregulator.core.graph import Graph, Ints
from irregulator.core.graph_fingerprint import numbered_fingerprint
from irregulator.core.label_order import label_ranks, stored_ranks
from irregulator.core.labels import LabelledGraph
from irregulator.core.system.save_timer import SaveTimer
from irregulator.core.system.threads import background, failure
from irregulator.formats.archive import read_archive, write_archive
from irregulator.formats.atomic import is_special
from irregulator.portfolio.ledger import Ledger, Outcome

if TYPE_CHECKING:
    from irregulator.portfolio.scheduling.arms import Arm

_KIND, _VERSION = "solve checkpoint", 1
# The file is written this often, unless that would take more than this share of the time.
_SAVE_SECONDS, _SAVE_SHARE = 2.0, 0.1


def _head(source: LabelledGraph) -> dict[str, Any]:
    graph = source.graph
    rank = label_ranks(source)
    return {"fingerprint": numbered_fingerprint(graph, rank), "rank": rank, "edges": graph.edges}


class SolveCheckpoint:
    """The file from which a solve goes on, and which it keeps up to date.

    `source` is the graph in the numbering of the run that began the file, on which its tasks depend.

    `deleted` and `lower_bound` are what the file had.
    """

    def __init__(self, path: str | os.PathLike[str], source: LabelledGraph) -> None:
        self._path = os.fspath(path)
        self.on_failure: Callable[[str], object] = lambda text: None
        self.source = source
        self.lower_bound = 0
        self.deleted: Ints | None = None
        self._head = _head(source)
        self._pieces: dict[str, dict[str, Any]] = {}
        self._arms: list[Arm] = []
        self._writer: threading.Thread | None = None
        self._timer = SaveTimer(_SAVE_SECONDS, _SAVE_SHARE)
        if is_special(self._path):
            raise InputError(f"a checkpoint needs an ordinary file, and {self._path} is not one")
        if os.path.exists(self._path) and (os.path.isdir(self._path) or os.path.getsize(self._path)):
            self._open(read_archive(self._path, _KIND, _VERSION))
        else:
            self._write(self._content(np.arange(source.graph.edge_count), 0))

    def restore_bounds(self, ledger: Ledger, *, is_whole: bool) -> None:
        """Enter the saved solutions and bounds in the ledger.

        The saved total is enough however this run has split the graph, unless the ledger is a kernel's.
        """
        if is_whole:
            ledger.enough = max(ledger.enough, self.lower_bound)
        for piece in ledger.pieces:
            if saved := self._pieces.get(piece.graph.digest):
                ledger.offer(piece, saved["deleted"], "checkpoint")
                ledger.prove(piece, saved["lower_bound"], saved["source"])

    def restore_arms(self, arms: list[Arm]) -> None:
        """Give each arm the saved state and effort of its engine. Further seeds of an engine start afresh."""
        self._arms = [arm for arm in arms if not arm.seed]
        for arm in self._arms:
            if saved := self._pieces.get(arm.piece.graph.digest, {}).get("engines", {}).get(arm.engine):
                arm.saved = saved["state"]
                arm.idle_effort = saved["idle"]
                arm.total_effort = saved["effort"]
                # An engine that starts again must not repeat the moves of the last run.
                arm.seed = int(1000 * arm.total_effort)

    def tick(self, ledger: Ledger | None, outcome: Callable[[], Outcome]) -> None:
        """Save in the background, if it is time."""
        if self._timer.is_due and not (self._writer and self._writer.is_alive()):
            self._timer.begin()
            content = self._gather(ledger, outcome())
            self._writer = background(
                "checkpoint",
                lambda: self._try_to_write(content),
                lambda error: self.on_failure(f"saving the checkpoint {self._path} {failure(error)}"),
            )

    def close(self, ledger: Ledger | None, outcome: Outcome) -> None:
        """Save now."""
        if self._writer is not None:
            self._writer.join()
        self._try_to_write(self._gather(ledger, outcome))

    def _open(self, content: dict[str, Any]) -> None:
        mark = content["fingerprint"]
        given = self.source
        rank = next((r for r in stored_ranks(given) if numbered_fingerprint(given.graph, r) == mark), None)
        if rank is None:
            raise InputError(
                f"{self._path} is the checkpoint of another graph, of {len(content['rank']):,} vertices and "
                f"{len(content['edges']):,} edges, or of other roots; give this graph a file of its own"
            )
        own = np.argsort(rank)[content["rank"]]
        graph = Graph.of(len(own), content["edges"])
        is_renumbering = np.array_equal(np.sort(own), np.arange(len(rank)))
        if not is_renumbering or numbered_fingerprint(graph, content["rank"]) != mark:
            raise InputError(f"{self._path} is damaged: its edges do not have its fingerprint")
        self.source = LabelledGraph(graph, [given.labels[v] for v in own.tolist()])
        self._head = _head(self.source)
        self.deleted = content["deleted"]
        self.lower_bound = content["lower_bound"]
        self._pieces = content["pieces"]

    def _gather(self, ledger: Ledger | None, outcome: Outcome) -> dict[str, Any]:
        """Collect what the file is to hold.

        The tasks of an engine that this run does not use are kept for a later one.
        """
        for piece in ledger.pieces if ledger else ():
            engines = self._pieces.get(piece.graph.digest, {}).get("engines", {}) if piece.is_open else {}
            bounds = {
                "deleted": piece.best,
                "lower_bound": piece.lower_bound,
                "source": piece.lower_bound_source,
            }
            self._pieces[piece.graph.digest] = {**bounds, "engines": dict(engines)}
        for arm in self._arms:
            if arm.piece.is_open:
                effort = {"idle": arm.idle_effort, "effort": arm.total_effort}
                self._pieces[arm.piece.graph.digest]["engines"][arm.engine] = {
                    "state": arm.saved,
                    **effort,
                }
        if self.deleted is None or len(outcome.deleted) < len(self.deleted):
            self.deleted = outcome.deleted
        return self._content(self.deleted, max(outcome.lower_bound, self.lower_bound))

    def _content(self, deleted: Ints, lower_bound: int) -> dict[str, Any]:
        return {**self._head, "deleted": deleted, "lower_bound": lower_bound, "pieces": dict(self._pieces)}

    def _write(self, content: dict[str, Any]) -> None:
        write_archive(self._path, _KIND, _VERSION, content)

    def _try_to_write(self, content: dict[str, Any]) -> None:
        """Write the file, or report why not.

        A full disk must not end a long run. The last checkpoint stays whole, and the next may succeed.
        """
        try:
            self._write(content)
        except OSError as error:
            self.on_failure(f"the checkpoint {self._path} could not be saved: {error.strerror}")
        self._timer.end()
