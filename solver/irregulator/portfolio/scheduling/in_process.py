"""The in-process start: which turns may run on threads of the caller's process.

Most graphs that can be proved at all are proved in less time than a worker process takes to start. A thread
cannot be killed or measured, so only the package's own compiled engines get one, for a counted effort.
"""

from irregulator.portfolio.scheduling.arms import Arm

# The engines hold the GIL for about half of their first turns, so a third thread would gain nothing.
_THREADS = 2
# For each thread, about as long as starting a process takes. One core repeats it when an engine moves.
_EFFORT = 0.4


class InProcessBudget:
    """The effort that is left for threads, and the engines that are `barred` from them."""

    def __init__(self, cores: int, *, is_allowed: bool) -> None:
        self.threads = min(cores, _THREADS)
        self.barred: set[str] = set()
        self._effort_left = self.threads * _EFFORT if is_allowed else 0.0

    def admits(self, arm: Arm) -> bool:
        return (
            self._effort_left > 0
            and arm.piece.graph.edge_count <= arm.entry.in_caller_edges
            and arm.entry.target.startswith("irregulator.engines.")
            and arm.engine not in self.barred
        )

    @property
    def is_young(self) -> bool:
        """Whether over half of it is left, so that no process may be needed."""
        return 2 * self._effort_left > self.threads * _EFFORT

    def spend(self, effort: float) -> None:
        self._effort_left -= effort
