"""Search trees that are kept whole for a certificate, while cores and a cluster share their subtrees."""

from __future__ import annotations

from collections.abc import Generator
from contextlib import closing
from typing import Any

from irregulator.core.errors import MethodNotApplicableError
from irregulator.core.graph import Ints
from irregulator.engines.crew.crew import Crew
from irregulator.engines.prices.branching.recording import RecordedBranching, Recording, numbered
from irregulator.engines.prices.branching.search import root_of
from irregulator.engines.prices.relaxation.dual import Relaxation
from irregulator.engines.prices.steering.branching.subtrees import Deepening, Pass, Searched, Subtrees
from irregulator.engines.prices.steering.workshop import Workshop

# In one tree. Most are 0, and this many take about 100 MB.
_MOST_MULTIPLIERS = 400_000_000


class _RecordingWorkshop(Workshop):
    def __init__(self, relaxation: Relaxation, twin: Ints, grid: int) -> None:
        super().__init__(relaxation, twin, 0)
        self.grid = grid

    def __reduce__(self) -> tuple[type[Workshop], tuple[Any, ...]]:
        return _RecordingWorkshop, (self.relaxation, self.twin, self.grid)

    def branching(self, vertices: Ints) -> RecordedBranching:
        return RecordedBranching(self.relaxation, vertices, self.twin, self.grid)


class RecordedDeepening(Deepening):
    """Once a pass is finished, `recording` proves the tree's target. `vertices` must be sorted."""

    def __init__(self, relaxation: Relaxation, vertices: Ints, twin: Ints, grid: int) -> None:
        super().__init__(vertices, numbered(root_of(relaxation, vertices)))
        self._workshop, self.recording = _RecordingWorkshop(relaxation, twin, grid), Recording(grid)

    def search(self, target: float, crew: Crew) -> Generator[float, None, None]:
        """One pass from the root. Raises `MethodNotApplicableError` if its tree grows too large."""
        self.recording = Recording(self.recording.grid)
        self.aim_at(target)
        with closing(crew.run(Pass(self._workshop, self))) as steps:
            for seconds in steps:
                if self.recording.size > _MOST_MULTIPLIERS:
                    raise MethodNotApplicableError("the tree is too large to store")
                yield seconds

    def finish(self, task: Subtrees, searched: Searched) -> None:
        visits, births = searched.record
        self.recording.add(visits, births, searched.remainder)
        super().finish(task, searched)
