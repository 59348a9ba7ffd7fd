"""The nodes of one task as the format stores them: a piece of a tree, breadth first and in batches."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from irregulator.certificates.coarsening import UNPRICED
from irregulator.certificates.encoding import block, encoded
from irregulator.certificates.statement import PER_DELETION
from irregulator.core.graph import Ints, IntTable
from irregulator_checker.search_tree import LEFT_OPEN, SET_ASIDE

EMPTY = -1
"""In place of a child in which some domain is empty."""


class NodeVisits(NamedTuple):
    """Nodes by number, with their splits and their two children. Only priced ones are in the last two."""

    node: Ints
    split: Ints
    mask: Ints
    children: IntTable
    digits: Ints
    dropped: IntTable
    steps: NDArray[np.int32]


class StoredPiece:
    """The nodes that one task has visited.

    It takes up the open nodes `taken` of the whole tree, which become its own nodes 0, 1 and so on.
    """

    def __init__(self, taken: Ints, domains: IntTable) -> None:
        self._head = encoded(taken, domains)
        self._first = len(taken)
        self.count = len(taken)
        self.visits: list[NodeVisits] = []
        self.automorphisms: dict[int, IntTable] = {}
        self._passages: dict[int, int] = {}

    def passage(self, automorphisms: IntTable, child: int) -> int:
        """A new node that only applies these automorphisms, on the way to `child`."""
        self.automorphisms[self.count] = automorphisms
        self._passages[self.count] = child
        self.count += 1
        return self.count - 1

    def encoded(self, batch_size: int) -> tuple[bytes, Ints]:
        """Its block, and each node's place among those left open, which are the ones never visited."""
        size = self.count + 1
        split = np.full(size, LEFT_OPEN)
        children = np.full((size, 2), EMPTY)
        mask, counts = np.zeros((2, size), np.int64)
        digits = np.full(size, UNPRICED)
        seen = NodeVisits(*map(np.concatenate, zip(*self.visits, strict=True)))
        split[seen.node] = seen.split
        mask[seen.node] = seen.mask
        split[EMPTY] = SET_ASIDE
        children[seen.node] = seen.children
        digits[seen.node] = seen.digits
        split[[*self._passages]] = 0
        children[[*self._passages], 0] = [*self._passages.values()]
        counts[[*self.automorphisms]] = [*map(len, self.automorphisms.values())]
        row = np.zeros(size, np.int64)
        row[seen.node[seen.digits != UNPRICED]] = np.arange(len(seen.steps))

        generations = [np.arange(self._first)]
        while len(last := generations[-1]):
            generations.append(children[last[split[last] >= 0]].ravel())
        order = np.concatenate(generations)
        chunks = [self._head]
        done = 0
        waiting = self._first
        while waiting:
            batch = order[done : done + min(batch_size, waiting)]
            is_priced = digits[batch] != UNPRICED
            grids = is_priced * (PER_DELETION >> digits[batch].clip(0))
            rows = row[batch[is_priced]]
            chunks.append(
                encoded(
                    split[batch], mask[batch], grids, seen.dropped[rows], seen.steps[rows].T, counts[batch]
                )
            )
            if symmetric := batch[counts[batch] > 0].tolist():
                chunks.append(encoded(np.concatenate([self.automorphisms[node] for node in symmetric])))
            done += len(batch)
            waiting += 2 * int((split[batch] >= 0).sum()) - len(batch)
        place = np.zeros(size, np.int64)
        left = order[split[order] == LEFT_OPEN]
        place[left] = np.arange(len(left))
        return block(b"".join(chunks), is_noisy=True), place
