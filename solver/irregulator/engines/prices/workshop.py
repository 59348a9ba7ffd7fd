"""What the tasks on one set of prices share, and a work space for each task that is running."""

from __future__ import annotations

import threading
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from irregulator.core.graph import Ints
from irregulator.engines.prices.branching.subtree_search import Branching
from irregulator.engines.prices.relaxation.dual import Relaxation

T = TypeVar("T")

# A tree's work space holds tens of megabytes, so only this many are kept beyond those in use at once.
_SPARE_WORK_SPACES = 8


class Workshop:
    """Valid while the relaxation's prices and tops stay as they are. A pickle holds no work space."""

    def __init__(self, relaxation: Relaxation, twin: Ints, seed: int, is_symmetric: bool = False) -> None:
        self.relaxation, self.twin, self.seed, self._is_symmetric = relaxation, twin, seed, is_symmetric
        self._free: list[tuple[Hashable, Any]] = []
        self._tables: dict[Hashable, Any] = {}
        # The garbage collector may close an abandoned task, and so take the lock, in a thread that holds it.
        self._lock, self._making = threading.RLock(), threading.Lock()
        self._in_use = self._most_in_use = 0

    def __reduce__(self) -> tuple[type[Workshop], tuple[Any, ...]]:
        return Workshop, (self.relaxation, self.twin, self.seed, self._is_symmetric)

    def branching(self, vertices: Ints) -> Branching:
        """A new work space for the subtrees of this window."""
        is_whole = len(vertices) == len(self.twin)
        return Branching(self.relaxation, vertices, self.twin, is_symmetric=self._is_symmetric and is_whole)

    def table(self, key: Hashable, make: Callable[[], T]) -> T:
        """Something that tasks only read, made once."""
        with self._making:
            if key not in self._tables:
                self._tables[key] = make()
        table: T = self._tables[key]
        return table

    @contextmanager
    def borrow(self, key: Hashable, make: Callable[[], T]) -> Iterator[T]:
        """A work space of one's own. If its task is abandoned it is in disorder, and is not used again."""
        with self._lock:
            self._in_use += 1
            self._most_in_use = max(self._most_in_use, self._in_use)
            places = [place for place, (other, _) in enumerate(self._free) if other == key]
            space = self._free.pop(places[-1])[1] if places else None
        try:
            space = make() if space is None else space
            yield space
        finally:
            with self._lock:
                self._in_use -= 1
        with self._lock:
            self._free = [*self._free, (key, space)][-self._most_in_use - _SPARE_WORK_SPACES :]
