"""Lists of lists, stored flat with the offset at which each begins."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from irregulator.core.compiled import compiled
from irregulator.core.graph import Flags, Ints


def offsets(counts: Ints) -> Ints:
    """Where each of several consecutive blocks begins, and where the last one ends."""
    result = np.zeros(len(counts) + 1, np.int64)
    np.cumsum(counts, out=result[1:])
    return result


def spread(counts: Ints) -> tuple[Ints, Ints]:
    """All pairs (i, j) with j < counts[i], in order."""
    first = np.repeat(np.arange(len(counts)), counts)
    return first, np.arange(len(first)) - offsets(counts)[first]


def gather(start: Ints, chosen: Ints) -> tuple[Ints, Ints]:
    """The chosen blocks laid end to end: their new offsets, and the old place of each item."""
    counts = start[chosen + 1] - start[chosen]
    block, place = spread(counts)
    return offsets(counts), start[chosen][block] + place


def blocks(start: Ints, chosen: Ints, items: NDArray[Any]) -> tuple[Ints, NDArray[Any]]:
    """Lay the chosen blocks end to end, and return their new offsets and the items. It suits long blocks."""
    new = offsets(start[chosen + 1] - start[chosen])
    result = np.empty(new[-1], items.dtype)
    _copy_blocks(start, chosen, items.itemsize // 4, items.view(np.uint32), result.view(np.uint32))
    return new, result


@compiled
def _copy_blocks(
    start: Ints, chosen: Ints, words: int, source: NDArray[np.uint32], target: NDArray[np.uint32]
) -> None:
    place = 0
    for block in chosen:
        own = source[start[block] * words : start[block + 1] * words]
        free = target[place:]
        for i in range(len(own)):
            free[i] = own[i]
        place += len(own)


def grouped(label: Ints, count: int) -> list[Ints]:
    """For each label below `count`, the places that have it, in order."""
    ends = np.cumsum(np.bincount(label, minlength=count))
    return np.split(np.argsort(label, kind="stable"), ends[:-1])


def all_of(start: Ints, flags: Flags) -> Flags:
    """For each block, whether all its items are flagged."""
    complete: Flags = np.diff(offsets(1 - flags)[start]) == 0
    return complete
