"""What a check may cost. Each step declares its memory and its work before it begins.

Both are estimates that are counted, and never measured, so a file gets the same verdict on every machine.
"""

import os
from contextvars import ContextVar
from typing import NamedTuple

MEGABYTE = 2**20
SECOND = 10**9
# What each byte of the file adds to the limits: bytes of memory, and nanoseconds of work.
_MEMORY_PER_BYTE = 400
_WORK_PER_BYTE = 10_000
# Nanoseconds for each number that a step makes, and for the calls to numpy in one step.
_PER_NUMBER = 2
_PER_STEP = 40_000


class Invalid(Exception):
    """The certificate proves nothing. The message names the step that fails."""


class TooCostly(Invalid):
    """The check would pass a limit. The certificate may be valid all the same."""


class OverShare(Exception):
    """A piece of a tree needs more memory than it may have beside other pieces."""


class Limits(NamedTuple):
    """Megabytes and nominal seconds beyond those that the file's length earns, and the threads to use."""

    megabytes: int = 500
    seconds: int = 15
    workers: int = os.cpu_count() or 1


class Budget:
    """One check's account. Half of the memory is for the step at hand, and half for what outlasts it."""

    def __init__(self, limits: Limits, length: int) -> None:
        self.limits = limits
        self.spent = self.peak = 0
        self.memory = limits.megabytes * MEGABYTE + _MEMORY_PER_BYTE * length
        self.work = limits.seconds * SECOND + _WORK_PER_BYTE * length

    @property
    def fair_length(self) -> int:
        """The length of file that earns what the check has taken so far, beyond the limits themselves."""
        memory = 2 * self.peak - self.limits.megabytes * MEGABYTE
        work = self.spent - self.limits.seconds * SECOND
        return max(0, -(-memory // _MEMORY_PER_BYTE), -(-work // _WORK_PER_BYTE))


# The budget of the check under way, or that of a writer; and the bytes for a step of a tree's piece, or 0.
BUDGET = ContextVar("budget", default=Budget(Limits(8000, 2**60), 0))  # noqa: B039
SHARE = ContextVar("share", default=0)


def require(condition: object, complaint: str) -> None:
    if not condition:
        raise Invalid(complaint)


def spend(nanoseconds: int) -> None:
    budget = BUDGET.get()
    budget.spent += nanoseconds
    if budget.spent > budget.work:
        raise TooCostly(f"it needs more than {budget.work // SECOND} s of work; --work-limit raises that")


def hold(count: int) -> None:
    """Declare that so many numbers of 8 bytes will be alive at once."""
    budget = BUDGET.get()
    size = 8 * count
    if 0 < SHARE.get() < size:
        raise OverShare
    if size > budget.memory // 2:
        raise TooCostly(
            f"it needs more than {budget.memory // MEGABYTE} MB of memory; --memory-limit raises that"
        )
    if size > budget.peak:
        budget.peak = size


def room(count: int) -> None:
    """Declare a step that makes so many numbers."""
    hold(count)
    spend(_PER_STEP + _PER_NUMBER * count)
