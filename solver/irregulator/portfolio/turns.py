"""The turns that are running, and the cores that are lent to them."""

from __future__ import annotations

import time
from dataclasses import dataclass, field

from irregulator.portfolio.tracks import Track


@dataclass(eq=False)
class Running:
    """A turn. `loans` has the time at which each further core was lent to it.

    `started` is when its engine was loaded, which `is_compiling` can put off for minutes.
    """

    track: Track
    threads: int
    patience: float
    began: float
    started: float | None = None
    is_compiling: bool = False
    hung: bool = False
    loans: list[float] = field(default_factory=list)

    @property
    def next_clock(self) -> float:
        """Its track's clock once the cores that it has are paid for."""
        return self.track.clock + self.threads * self.track.effort * self.track.rate

    def seconds_loading(self) -> float:
        """How long it has been waiting to start, unless it has started or has a good reason to wait."""
        return 0.0 if self.started is not None or self.is_compiling else time.monotonic() - self.began

    def mean_cores(self) -> float:
        now = time.monotonic()
        return 1 + sum(now - lent for lent in self.loans) / max(now - self.began, 1e-9)


def lend(turns: list[Running], cores: int, rival_clock: float) -> set[Running]:
    """Give cores to turns that have tasks for them and are due before the rival. Returns those served."""
    served = set[Running]()
    for _ in range(cores):
        wanting = [
            turn for turn in turns if turn.threads < turn.track.demand and turn.next_clock < rival_clock
        ]
        if not wanting:
            break
        first = min(wanting, key=lambda turn: turn.next_clock)
        first.threads += 1
        first.loans.append(time.monotonic())
        served.add(first)
    return served
