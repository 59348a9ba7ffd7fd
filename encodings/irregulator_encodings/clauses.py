"""Clauses in arrays, and totalizers that count for many vertices at once.

Totalizers are from Bailleux and Boufkhad, "Efficient CNF encoding of Boolean cardinality constraints" (2003).
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from irregulator_encodings.subproblem import Ints

_ROWS_AT_ONCE = 50_000


class Clauses:
    """A growing CNF formula over the variables 1 .. variable_count. Iterating gives lists of literals."""

    def __init__(self, variable_count: int) -> None:
        self.variable_count = variable_count
        self._blocks: list[Ints] = []

    def __len__(self) -> int:
        return sum(map(len, self._blocks))

    def __iter__(self) -> Iterator[list[int]]:
        for batch in self.batches():
            yield from batch.tolist()

    def batches(self) -> Iterator[Ints]:
        """The clauses as the rows of arrays of moderate size."""
        for block in self._blocks:
            for first in range(0, len(block), _ROWS_AT_ONCE):
                yield block[first : first + _ROWS_AT_ONCE]

    def fresh(self, rows: int, columns: int) -> Ints:
        """An array of new variables."""
        first = self.variable_count + 1
        self.variable_count += rows * columns
        return np.arange(first, self.variable_count + 1).reshape(rows, columns)

    def add(self, *literals: ArrayLike) -> None:
        """Add one clause for each position of these arrays, which are broadcast against each other."""
        block = np.stack(np.broadcast_arrays(*literals), axis=-1)
        if block.size:
            self._blocks.append(block.reshape(-1, len(literals)))

    def count(self, inputs: Ints, cap: int) -> Ints:
        """Count each row in unary: output j, for j < cap, holds exactly when more than j inputs do."""
        rows, width = inputs.shape
        if width <= 1:
            return inputs
        half = width // 2
        halves = self.count(np.vstack((inputs[:, :half], inputs[:, half : 2 * half])), cap)
        return self.merge(halves[:rows], self.merge(halves[rows:], inputs[:, 2 * half :], cap), cap)

    def merge(self, left: Ints, right: Ints, cap: int) -> Ints:
        """Add unary numbers row by row. Each is either complete or saturates at `cap`, as the sum does."""
        left, right = left[:, :cap], right[:, :cap]
        a, b = left.shape[1], right.shape[1]
        if not a or not b:
            return left if a else right
        width = min(a + b, cap)
        total = self.fresh(len(left), width)
        for side, length, other in ((left, a, b), (right, b, a)):
            self.add(-side, total[:, :length])
            # The other number is complete if it is shorter than the sum, so it adds at most its length.
            self.add(side[:, : width - other], -total[:, other:])
        i, j = np.nonzero(np.add.outer(np.arange(a), np.arange(b)) < width)
        self.add(left[:, i], right[:, j], -total[:, i + j])
        i, j = i[i + j + 1 < width], j[i + j + 1 < width]
        self.add(-left[:, i], -right[:, j], total[:, i + j + 1])
        return total
