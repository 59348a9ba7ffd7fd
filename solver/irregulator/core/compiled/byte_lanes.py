"""Sixty-four bytes without a sign as one value of compiled code, a *row*.

The bodies here say what the operations mean; `intrinsics` has their machine code.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from irregulator.core.compiled.marks import primitive

ROW = 64
TILE = 16
Bytes = NDArray[np.uint8]
Row = Any


@primitive
def row_of(value: Any) -> Row:
    """One byte in every lane."""
    return np.full(ROW, value, np.uint8)


@primitive
def load_row(array: Bytes, place: int) -> Row:
    return array[place : place + ROW].copy()


@primitive
def store_row(array: Bytes, place: int, row: Row) -> None:
    array[place : place + ROW] = row


@primitive
def row_minimum(a: Row, b: Row) -> Row:
    """Lane by lane."""
    return np.minimum(a, b)


@primitive
def row_sum(a: Row, b: Row) -> Row:
    """Lane by lane, and 255 where the sum is more."""
    return np.minimum(a.astype(np.int64) + b, 255).astype(np.uint8)


@primitive
def row_lowered(a: Row, amount: Row, cap: Row) -> Row:
    """Each lane less `amount`, from 0 to `cap`. A lane of 255 stays as it is."""
    lowered = np.clip(a.astype(np.int64) - amount, 0, cap)
    return np.where(a == 255, a, lowered).astype(np.uint8)


@primitive
def least_in_row(a: Row) -> int:
    return int(a.min())


@primitive
def transpose_tile(source: Bytes, place: int, stride: int, target: Bytes, to: int, to_stride: int) -> None:
    """Copy a square of TILE lines, which are `stride` apart, so that its columns become lines."""
    line, column = np.indices((TILE, TILE))
    target[to + column * to_stride + line] = source[place + line * stride + column]
