"""Loops whose iterations are independent, for the threads of a crew to share."""

from collections.abc import Callable

ALL = slice(None)

Split = Callable[[int, Callable[[slice], object]], None]
"""`split(count, work)` calls `work` on disjoint slices that cover range(count), perhaps all at once."""


def whole(count: int, work: Callable[[slice], object]) -> None:
    """The split that makes one slice."""
    work(ALL)


def fences(part: slice) -> slice:
    """The slice of an array of offsets that belongs to these items."""
    return part if part is ALL else slice(part.start, part.stop + 1)
