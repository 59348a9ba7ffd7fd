"""The end of a listing at its deadline."""

from __future__ import annotations

from irregulator.core.errors import IncompleteError
from irregulator.portfolio.deadline import Deadline


def check_clock(deadline: Deadline) -> None:
    if deadline.passed():
        raise IncompleteError("the time ran out")
