"""What the portfolio and its workers say to each other: as pickles over private pipes, or between threads."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from irregulator_encodings import Deletion, Subproblem


class Bounds(NamedTuple):
    """The state of a piece. `incumbent` is None when the engine already has the latest one."""

    lower_bound: int
    cutoff: int
    incumbent: Deletion | None


class Start(NamedTuple):
    """Run a turn.

    `problem` is sent with a track's first turn in a worker only. `past` has the effort and the bounds of
    turns that it had elsewhere, which are run again first.
    """

    track: int
    engine: str
    problem: Subproblem | None
    seed: int
    without: frozenset[str]
    effort: float
    threads: int
    seconds: float
    bounds: Bounds
    past: tuple[tuple[float, Bounds], ...] = ()


class Stop(NamedTuple):
    """End the current turn."""


class Forget(NamedTuple):
    """Free the engine of this track, or of all tracks."""

    track: int | None


class Load(NamedTuple):
    """Import these engines and load their machine code, ahead of their first turns."""

    engines: tuple[str, ...]


class Loaded(NamedTuple):
    failure: str | None


class Unbuilt(NamedTuple):
    """The engine lacks machine code. A process goes on to compile it, and a thread drops the turn."""

    track: int


class Started(NamedTuple):
    """The engine is loaded, and from here on it can be taken for hung."""

    track: int


class Found(NamedTuple):
    track: int
    deletion: Deletion


class Proved(NamedTuple):
    track: int
    bound: int


class Ended(NamedTuple):
    """A turn is over. `declined` says why the engine does not apply, `failure` how it broke."""

    track: int
    seconds: float
    declined: str | None = None
    failure: str | None = None


class Died(NamedTuple):
    """The worker is gone."""

    cause: str


Request = Start | Bounds | Stop | Forget | Load
Reply = Loaded | Unbuilt | Started | Found | Proved | Ended | Died
