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
"""One number in each lane. It has + - * / with packs and plain numbers, in double precision if a pack is.

A *short* pack holds 16-bit integers. It has + - & | with short packs and plain integers, and wraps round.
"""
Packs = Annotated[NDArray[np.float32], 2]
"""An array of packs, of shape (count, LANES)."""


DoublePacks = Annotated[NDArray[np.float64], 2]
ShortPacks = Annotated[NDArray[np.int16], 2]


def packs(count: int) -> Packs:
    """Zeroed packs, each on a cache line of its own."""
    raw = np.zeros((count + 1) * LANES, np.float32)
    skip = -raw.ctypes.data % (4 * LANES) // 4
    return raw[skip : skip + count * LANES].reshape(count, LANES)


def double_packs(count: int) -> DoublePacks:
    return packs(2 * count).reshape(count, 2 * LANES).view(np.float64)


def short_packs(count: int) -> ShortPacks:
    return packs((count + 1) // 2).view(np.int16).reshape(-1, LANES)[:count]


def _alike(*values: Pack) -> list[Pack]:
    kinds = {value.dtype.type for value in values if isinstance(value, np.ndarray)}
    kind = next((kind for kind in (np.float64, np.int16) if kind in kinds), np.float32)
    return [np.full(LANES, value, kind) for value in values]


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
def short(value: int) -> Pack:
    """A plain integer in every lane of a short pack."""
    return np.full(LANES, value).astype(np.int16)


@primitive
def load(array: Packs | DoublePacks | ShortPacks, index: Any) -> Pack:
    return array[index].copy()


@primitive
def store(array: Packs | DoublePacks | ShortPacks, index: Any, value: Pack) -> None:
    array[index] = value


@primitive
def if_below(a: Pack, b: Pack, then: Pack, otherwise: Pack) -> Pack:
    """Lane by lane. A comparison with NaN is false."""
    a, b, then, otherwise = _alike(a, b, then, otherwise)
    return np.where(a < b, then, otherwise)


@primitive
def if_equal(a: Pack, b: Pack, then: Pack, otherwise: Pack) -> Pack:
    """Lane by lane."""
    a, b, then, otherwise = _alike(a, b, then, otherwise)
    return np.where(a == b, then, otherwise)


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
def which_below(a: Pack, b: Pack) -> int:
    """The set of the lanes in which `a` is less."""
    return sum(1 << lane for lane in np.flatnonzero(np.less(*_alike(a, b))).tolist())


@primitive
def union(a: Pack) -> int:
    """The bits that are set in any lane of a short pack."""
    return int(np.bitwise_or.reduce(a.view(np.uint16)))


@primitive
def scaled(a: Pack, share: Pack) -> Pack:
    """a * share / 2 ** 16, rounded down. Both are short, and are read as numbers without a sign."""
    a, share = (value.view(np.uint16).astype(np.int64) for value in _alike(a, share))
    return (a * share >> 16).astype(np.int16)


@primitive
def rough_exp(a: Pack) -> Pack:
    """The exponential within 7%, for arguments between -85 and 85, or -700 and 700 in double precision.

    Writing a scaled argument into the bits of a float interpolates linearly between powers of two.
    """
    if splat(a).dtype == np.float64:
        return ((a * (2**20 / np.log(2)) + 1023 * 2**20).astype(np.int64) << 32).view(np.float64)
    bits = splat(a) * np.float32(2**23 / np.log(2)) + np.float32(127 * 2**23)
    return bits.astype(np.int32).view(np.float32)
