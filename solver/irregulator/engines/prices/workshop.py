"""What the tasks on one set of prices share, and a work space for each task that is running."""

from __future__ import annotations

import threading
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from irregulator.engines.prices.frozen_prices import FrozenPrices
from irregulator.engines.prices.relaxation.stars import Solution
from irregulator.engines.prices.windows.sweeper import Sweeper, SweepTerms

T = TypeVar("T")

# A tree's work space holds tens of megabytes, so only this many are kept beyond those in use at once.
_SPARE_WORK_SPACES = 8


class Workshop:
    """Frozen prices with their work spaces, no two tasks in the same one. A pickle holds no work space."""

    def __init__(self, frozen: FrozenPrices) -> None:
        self.frozen = frozen
        self._free: list[tuple[Hashable, Any]] = []
        self._tables: dict[Hashable, Any] = {}
        # The garbage collector may close an abandoned task, and so take the lock, in a thread that holds it.
        self._lock = threading.RLock()
        self._making = threading.Lock()
        self._in_use = self._most_in_use = 0

    def __reduce__(self) -> tuple[type[Workshop], tuple[Any, ...]]:
        return Workshop, (self.frozen,)

    def sweeper(self, incumbent: Solution) -> Sweeper:
        """Make a sweeper whose gains count on these prices."""
        frozen = self.frozen
        terms = self.table(SweepTerms, lambda: SweepTerms.of(frozen.dual, frozen.twin))
        return Sweeper(frozen.dual, terms, incumbent, frozen.origin)

    def table(self, key: Hashable, make: Callable[[], T]) -> T:
        """Return something that tasks only read, and that is made once."""
        with self._making:
            if key not in self._tables:
                self._tables[key] = make()
        table: T = self._tables[key]
        return table

    @contextmanager
    def borrow(self, key: Hashable, make: Callable[[], T]) -> Iterator[T]:
        """Lend a task a work space. If the task is abandoned it is in disorder, and is not used again."""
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
