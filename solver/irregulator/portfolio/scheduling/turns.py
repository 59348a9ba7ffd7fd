"""The policy's decisions: a turn for an arm, and further cores for a running turn."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from irregulator.portfolio.scheduling.arms import Arm


@dataclass(eq=False, frozen=True)
class Seat:
    """A worker as the policy sees it. It serves the engines of one library group."""

    group: str
    is_thread: bool


@dataclass(eq=False)
class Assignment:
    """One turn of an arm.

    Attributes
    ----------
    seat
        Where it runs. A seat that no earlier assignment named needs a new worker.
    effort, threads
        Its nominal seconds, and the cores that it has now.
    is_new
        Whether the engine has to be set up on this seat first.
    is_alone
        Whether no other arm is left, so that nothing is gained by stopping it.
    leaves
        The thread that held the engine so far, if the arm is moving to a process.
    """

    arm: Arm
    seat: Seat
    effort: float
    threads: int
    is_new: bool
    is_alone: bool
    leaves: Seat | None

    @property
    def next_clock(self) -> float:
        """Its arm's clock once the cores that it has are paid for."""
        return self.arm.clock + self.threads * self.arm.effort * self.arm.rate


class CoreLoan(NamedTuple):
    """A running turn has been given this many further cores."""

    turn: Assignment
    cores: int


def lend(turns: Sequence[Assignment], cores: int, rival_clock: float) -> list[CoreLoan]:
    """Give cores to the turns that have tasks for them and are due before the rival."""
    before = [turn.threads for turn in turns]
    for _ in range(cores):
        wanting = [turn for turn in turns if turn.threads < turn.arm.demand and turn.next_clock < rival_clock]
        if not wanting:
            break
        min(wanting, key=lambda turn: turn.next_clock).threads += 1
    return [
        CoreLoan(turn, turn.threads - had)
        for turn, had in zip(turns, before, strict=True)
        if turn.threads > had
    ]
