"""Lists of lists, stored flat with the offset at which each begins."""

import numpy as np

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


def all_of(start: Ints, flags: Flags) -> Flags:
    """For each block, whether all its items are flagged."""
    complete: Flags = np.diff(offsets(1 - flags)[start]) == 0
    return complete
