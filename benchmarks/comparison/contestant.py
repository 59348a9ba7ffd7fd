"""Who runs, on what, and what comes back. `warm` and `cold` hold the two ways to time it."""

from __future__ import annotations

import os
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from benchmarks.comparison.peers import PEERS, Answer
from irregulator.core.graph import Graph

PORTFOLIO = "portfolio"
# Long enough for a release that compiles its solver on first use, on a slow machine.
SECONDS_TO_START = 600

Mode = Literal["warm", "cold"]


@dataclass(frozen=True)
class Contestant:
    """A peer, the portfolio with some techniques off, or the release that another Python has installed."""

    solver: str
    without: tuple[str, ...] = ()
    other_python: str | None = None

    @property
    def name(self) -> str:
        return f"{self.solver} without {'+'.join(sorted(self.without))}" if self.without else self.solver

    @property
    def is_peer(self) -> bool:
        return self.solver in PEERS

    @property
    def python(self) -> str:
        return self.other_python or sys.executable

    def environment(self) -> dict[str, str]:
        """Another release must not find this one's sources on its path."""
        hidden = ("PYTHONPATH", "PYTHONHOME") if self.other_python else ()
        return {name: value for name, value in os.environ.items() if name not in hidden}


@dataclass(frozen=True)
class Task:
    """One graph for one solver. `file` is where the graph was read from, unless it was generated."""

    graph: Graph
    seconds: float
    workers: int
    seed: int
    mode: Mode = "warm"
    file: Path | None = None

    @property
    def seconds_to_kill(self) -> float:
        """Libraries look at the clock only now and then, so every solver gets a little grace."""
        return 1.1 * self.seconds + 1


@dataclass(frozen=True)
class Outcome:
    """An answer, not yet verified, and what it cost."""

    answer: Answer
    seconds: float
    peak_megabytes: float
