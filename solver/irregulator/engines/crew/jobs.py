"""Tasks, and the jobs that hand them out."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Sequence
from typing import Any, NamedTuple, Protocol

# A core is worth having for this much work, which is a few times the cost of setting it up.
SECONDS_PER_CORE = 0.04
# Below this much work, sending a cluster what the tasks share does not pay.
CLUSTER_FROM_SECONDS = 1.0


class Task(Protocol):
    """Work that changes nothing but its own result, so that it can be pickled, lost and run again."""

    def steps(self, shared: Any, idle: Callable[[], int]) -> Generator[float, None, Any]:
        """Yield nominal seconds at each pause, and return the result.

        `idle` counts the cores that have nothing to do. A task that can be divided should then end early.
        """


class Taker(NamedTuple):
    """Who asks for a task, and how many cores there are in all."""

    cores: int = 1
    is_leader: bool = True
    is_remote: bool = False


class Job(ABC):
    """A source of tasks. Its methods never run at the same time as each other, or as the engine's own code.

    `shared` is what all its tasks read. It goes to a cluster once, and must not change during the job.
    """

    shared: Any

    @abstractmethod
    def take(self, taker: Taker) -> Task | None:
        """The next task, or None if there is none just now for this taker."""

    @abstractmethod
    def finish(self, task: Any, result: Any) -> None:
        """Take in a task's result. This happens once at most for each task."""

    @property
    @abstractmethod
    def is_done(self) -> bool:
        """Whether every task is back."""

    @property
    @abstractmethod
    def demand(self) -> int:
        """How many cores it could keep busy for a while."""

    @property
    def suits_cluster(self) -> bool:
        """Whether enough work is left to pay for sending it."""
        return False


class Errands(Job):
    """Tasks that are all known at the start, thought to take `seconds` in all. Results keep their order."""

    def __init__(self, shared: Any, tasks: Sequence[Task], seconds: float) -> None:
        self.shared = shared
        self._tasks = tasks
        self._seconds = seconds
        self._place = {id(task): place for place, task in enumerate(tasks)}
        self._taken = 0
        self._results: dict[int, Any] = {}

    @property
    def results(self) -> list[Any]:
        return [self._results[place] for place in range(len(self._tasks))]

    def take(self, taker: Taker) -> Task | None:
        if self._taken == len(self._tasks):
            return None
        self._taken += 1
        return self._tasks[self._taken - 1]

    def finish(self, task: Task, result: Any) -> None:
        self._results[self._place[id(task)]] = result

    @property
    def is_done(self) -> bool:
        return len(self._results) == len(self._tasks)

    @property
    def demand(self) -> int:
        return min(len(self._tasks), int(self._seconds / SECONDS_PER_CORE))

    @property
    def suits_cluster(self) -> bool:
        return self._seconds > CLUSTER_FROM_SECONDS


def completed(task: Task, shared: Any) -> tuple[Any, float]:
    """Run a task to its end. Returns its result and its nominal seconds."""
    steps = task.steps(shared, lambda: 0)
    seconds = 0.0
    while True:
        try:
            seconds += next(steps)
        except StopIteration as end:
            return end.value, seconds
