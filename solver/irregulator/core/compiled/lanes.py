"""Sixteen numbers as one value of compiled code, a *pack*.

numba does not vectorise across independent subproblems by itself. With packs, one pass serves sixteen of
them, and LLVM maps each operation to whatever vector width the processor has. The bodies here say what the
operations mean; `intrinsics` has their machine code.
"""

from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray

from irregulator.core.compiled.marks import primitive

LANES = 16
Pack = Any
"""One number in each lane. It has + - * / with packs and plain numbers, in double precision if a pack is."""
Packs = Annotated[NDArray[np.float32], 2]
"""An array of packs, of shape (count, LANES)."""


DoublePacks = Annotated[NDArray[np.float64], 2]


def packs(count: int) -> Packs:
    """Zeroed packs, each on a cache line of its own."""
    raw = np.zeros((count + 1) * LANES, np.float32)
    skip = -raw.ctypes.data % (4 * LANES) // 4
    return raw[skip : skip + count * LANES].reshape(count, LANES)


def double_packs(count: int) -> DoublePacks:
    return packs(2 * count).reshape(count, 2 * LANES).view(np.float64)


def _alike(*values: Pack) -> list[Pack]:
    is_double = any(isinstance(value, np.ndarray) and value.dtype == np.float64 for value in values)
    return [np.full(LANES, value, np.float64 if is_double else np.float32) for value in values]


@primitive
def splat(value: Pack) -> Pack:
    """A plain number in every lane."""
    return _alike(value)[0]


@primitive
def single(value: Pack) -> Pack:
    """In single precision."""
    return np.full(LANES, value, np.float32)


@primitive
def doubled(value: Pack) -> Pack:
    """In double precision."""
    return np.full(LANES, value, np.float64)


@primitive
def load(array: Packs | DoublePacks, index: Any) -> Pack:
    return array[index].copy()


@primitive
def store(array: Packs | DoublePacks, index: Any, value: Pack) -> None:
    array[index] = value


@primitive
def if_below(a: Pack, b: Pack, then: Pack, otherwise: Pack) -> Pack:
    """Lane by lane. A comparison with NaN is false."""
    a, b, then, otherwise = _alike(a, b, then, otherwise)
    return np.where(a < b, then, otherwise)


@primitive
def lesser(a: Pack, b: Pack) -> Pack:
    """The minimum; `b` if either is NaN."""
    return if_below(a, b, a, b)


@primitive
def greater(a: Pack, b: Pack) -> Pack:
    """The maximum; `b` if either is NaN."""
    return if_below(b, a, a, b)


@primitive
def any_below(a: Pack, b: Pack) -> bool:
    return bool(np.less(*_alike(a, b)).any())


@primitive
def rough_exp(a: Pack) -> Pack:
    """The exponential within 7%, for arguments between -85 and 85, or -700 and 700 in double precision.

    Writing a scaled argument into the bits of a float interpolates linearly between powers of two.
    """
    if splat(a).dtype == np.float64:
        return ((a * (2**20 / np.log(2)) + 1023 * 2**20).astype(np.int64) << 32).view(np.float64)
    bits = splat(a) * np.float32(2**23 / np.log(2)) + np.float32(127 * 2**23)
    return bits.astype(np.int32).view(np.float32)
