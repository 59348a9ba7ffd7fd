"""Following the search of `solve` while it runs."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from irregulator.cli.support import answers, summaries
from irregulator.cli.support.result_file import Slot
from irregulator.core.plain import PlainResult

if TYPE_CHECKING:
    from irregulator.engines.base import Progress


class Watcher:
    """Saves and shows each result, and tells of each fault as it happens."""

    def __init__(self, slot: Slot | None) -> None:
        self._slot = slot
        self.told = set[str]()
        self.progress: Callable[[], Progress | None] = lambda: None

    def show(self, result: PlainResult) -> None:
        if self._slot:
            self._slot.offer(result.as_model())
        summaries.show_bounds(result, self.progress)

    def warn(self, fault: str) -> None:
        self.told.add(fault)
        answers.warn(fault)
