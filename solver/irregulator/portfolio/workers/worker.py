"""What the dispatcher needs of a worker, be it a thread or a process."""

from __future__ import annotations

from queue import SimpleQueue
from typing import Protocol

from irregulator.portfolio.workers import messages as say


class Worker(Protocol):
    """Runs one turn at a time. No method blocks, however the engine behaves; replies arrive in an `Inbox`."""

    def send(self, request: say.Request) -> None: ...

    def stop(self, grace: float = ...) -> None:
        """End the current turn, by force after `grace` seconds where that is possible."""

    def kill(self, death: say.Died | None = None) -> None:
        """Give the worker up. Its last reply is `death`, if that is given."""

    def megabytes(self) -> float:
        """The memory that killing it would free."""


Inbox = SimpleQueue[tuple[Worker, say.Reply]]
