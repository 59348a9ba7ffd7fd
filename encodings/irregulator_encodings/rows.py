"""Blocks of linear constraints, built from arrays."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

from irregulator_encodings.clashes import starts
from irregulator_encodings.subproblem import Flags, Ints

Terms = tuple[ArrayLike, ArrayLike, ArrayLike]
"""Rows, columns and coefficients, which are broadcast against each other."""


@dataclass(frozen=True, eq=False)
class LinearRows:
    """Linear constraints with integer data, as a compressed sparse row matrix.

    Row i has the terms start[i] .. start[i + 1] - 1, sorted by column. Its `sense` is "<", "=" or ">",
    for at most, exactly and at least its `bound`.
    """

    start: Ints
    column: Ints
    coefficient: Ints
    sense: NDArray[np.str_]
    bound: Ints

    @classmethod
    def of(cls, wanted: Flags, terms: Sequence[Terms], sense: ArrayLike, bound: ArrayLike) -> LinearRows:
        """The rows flagged in `wanted`. No row may name a column twice."""
        parts = zip(*(map(np.ravel, np.broadcast_arrays(*term)) for term in terms), strict=True)
        row, column, coefficient = (np.concatenate(part).astype(np.int64, copy=False) for part in parts)
        used = np.flatnonzero(wanted[row] & (coefficient != 0))
        used = used[np.argsort(row[used] * (column.max(initial=0) + 1) + column[used], kind="stable")]
        return cls(
            starts(np.bincount(row[used], minlength=len(wanted))[wanted]),
            column[used],
            coefficient[used],
            np.broadcast_to(sense, wanted.shape)[wanted],
            np.broadcast_to(bound, wanted.shape)[wanted],
        )

    @classmethod
    def stacked(cls, blocks: Sequence[LinearRows]) -> LinearRows:
        """The rows of all blocks, in order."""
        return cls(
            starts(np.concatenate([np.diff(block.start) for block in blocks])),
            np.concatenate([block.column for block in blocks]),
            np.concatenate([block.coefficient for block in blocks]),
            np.concatenate([block.sense for block in blocks]),
            np.concatenate([block.bound for block in blocks]),
        )

    def __len__(self) -> int:
        return len(self.bound)

    def __iter__(self) -> Iterator[tuple[list[int], list[int], str, int]]:
        """Each row's columns, coefficients, sense and bound."""
        column = self.column.tolist()
        coefficient = self.coefficient.tolist()
        spans = pairwise(self.start.tolist())
        for (first, end), sense, bound in zip(spans, self.sense.tolist(), self.bound.tolist(), strict=True):
            yield column[first:end], coefficient[first:end], sense, bound

    @property
    def row(self) -> Ints:
        """The row of each term."""
        return np.repeat(np.arange(len(self)), np.diff(self.start))
