"""What the portfolio and its workers say to each other: as pickles over private pipes, or between threads."""

from __future__ import annotations

from enum import Enum
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from irregulator.engines.base import Progress
    from irregulator_encodings import Deletion, Subproblem


class Bounds(NamedTuple):
    """The state of a piece. `incumbent` is None when the engine already has the latest one."""

    lower_bound: int
    cutoff: int
    incumbent: Deletion | None


class Start(NamedTuple):
    """Run a turn.

    `problem` is sent with an arm's first turn in a worker only. `past` has the effort and the bounds of
    turns that it had elsewhere, which are run again first. `saved` is the state to begin from, and
    `saves` asks for it now and then. `slots` counts the cores of a cluster.
    """

    arm: int
    engine: str
    problem: Subproblem | None
    seed: int
    without: frozenset[str]
    effort: float
    threads: int
    seconds: float
    bounds: Bounds
    past: tuple[tuple[float, Bounds], ...] = ()
    saved: dict[str, Any] | None = None
    saves: bool = False
    capacity: int = 1
    slots: int = 0


class Lend(NamedTuple):
    """The current turn may use this many cores from now on."""

    arm: int
    threads: int


class Posted(NamedTuple):
    """A pickled task for the cluster. What it shares with others is sent once, under `key`.

    `in_use` has the keys that later tasks of this arm may name.
    """

    arm: int
    ticket: int
    task: bytes
    key: str
    shared: bytes | None
    in_use: tuple[str, ...]


class Recalled(NamedTuple):
    arm: int
    tickets: list[int]


class Returned(NamedTuple):
    """A task's pickled result and nominal seconds, or None if the cluster could not run it."""

    arm: int
    ticket: int
    outcome: bytes | None


class Stop(NamedTuple):
    """End the current turn."""


class Forget(NamedTuple):
    """Free the engine of this arm, or of all arms."""

    arm: int | None


class Load(NamedTuple):
    """Import these engines and load their machine code, ahead of their first turns."""

    engines: tuple[str, ...]


class Loaded(NamedTuple):
    failure: str | None


class Unbuilt(NamedTuple):
    """The engine lacks machine code. A process goes on to compile it, and a thread drops the turn."""

    arm: int


class Started(NamedTuple):
    """The engine is loaded, and from here on it can be taken for hung."""

    arm: int


class Found(NamedTuple):
    arm: int
    deletion: Deletion


class Proved(NamedTuple):
    arm: int
    bound: int


class Ended(NamedTuple):
    """A turn is over. `declined` says why the engine does not apply, `failure` how it broke.

    `demand` is the number of cores that it could use next. The others are as its `Engine` gives them.
    """

    arm: int
    seconds: float
    declined: str | None = None
    failure: str | None = None
    demand: int = 1
    progress: Progress | None = None
    state: dict[str, Any] | None = None
    strength: float = 0.0


class Cause(Enum):
    """Why a worker is gone, in the words that `faults` uses. The braces stand for a detail."""

    COULD_NOT_START = "could not start: {}"
    DID_NOT_START = "did not start"
    HUNG = "hung and was stopped"
    MEMORY_LIMIT = "went over the memory limit of {} MB"
    INVALID_SOLUTION = "returned an invalid solution, which was ignored"
    ABANDONED = "was abandoned"
    KILLED = "was killed by SIGKILL"
    CRASHED = "was killed by {}"
    EXITED = "exited with status {}"
    THREAD_FAILED = "{}"


class Died(NamedTuple):
    """The worker is gone."""

    cause: Cause
    detail: str = ""

    def __str__(self) -> str:
        return self.cause.value.format(self.detail)


Request = Start | Bounds | Lend | Returned | Stop | Forget | Load
Reply = Loaded | Unbuilt | Started | Found | Proved | Posted | Recalled | Ended | Died
