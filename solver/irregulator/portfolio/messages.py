"""What the portfolio and its worker processes say to each other, as pickles over private pipes."""

from typing import NamedTuple

from irregulator_encodings import Deletion, Subproblem


class Bounds(NamedTuple):
    """The state of a piece. `incumbent` is None when the engine already has the latest one."""

    lower_bound: int
    cutoff: int
    incumbent: Deletion | None


class Start(NamedTuple):
    """Run a turn. `problem` is sent with a track's first turn only."""

    track: int
    engine: str
    problem: Subproblem | None
    seed: int
    without: frozenset[str]
    effort: float
    threads: int
    seconds: float
    bounds: Bounds


class Stop(NamedTuple):
    """End the current turn."""


class Forget(NamedTuple):
    """Free the engine of this track, or of all tracks."""

    track: int | None


class Started(NamedTuple):
    track: int


class Found(NamedTuple):
    track: int
    deletion: Deletion


class Proved(NamedTuple):
    track: int
    bound: int


class Compiling(NamedTuple):
    """The answer to `Stop` from a worker that is compiling or importing: killing it would waste that work."""


class Ended(NamedTuple):
    """A turn is over. `declined` says why the engine does not apply, `failure` how it broke."""

    track: int
    seconds: float
    declined: str | None = None
    failure: str | None = None


class Died(NamedTuple):
    """The worker process is gone."""

    cause: str


Request = Start | Bounds | Stop | Forget
Reply = Started | Found | Proved | Compiling | Ended | Died
