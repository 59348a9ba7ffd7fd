"""Sixteen single-precision numbers as one value of compiled code, a *pack*.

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
"""One number in each lane. It has + - * / with packs and plain numbers."""
Packs = Annotated[NDArray[np.float32], 2]
"""An array of packs, of shape (count, LANES)."""


def packs(count: int) -> Packs:
    """Zeroed packs, each on a cache line of its own."""
    raw = np.zeros((count + 1) * LANES, np.float32)
    skip = -raw.ctypes.data % (4 * LANES) // 4
    return raw[skip : skip + count * LANES].reshape(count, LANES)


@primitive
def splat(value: Pack) -> Pack:
    """A plain number in every lane."""
    return np.full(LANES, value, np.float32)


@primitive
def load(array: Packs, index: Any) -> Pack:
    return array[index].copy()


@primitive
def store(array: Packs, index: Any, value: Pack) -> None:
    array[index] = value


@primitive
def if_below(a: Pack, b: Pack, then: Pack, otherwise: Pack) -> Pack:
    """Lane by lane. A comparison with NaN is false."""
    return np.where(splat(a) < splat(b), splat(then), splat(otherwise))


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
    return bool((splat(a) < splat(b)).any())


@primitive
def rough_exp(a: Pack) -> Pack:
    """The exponential within 7%, for arguments between -85 and 85.

    Writing a scaled argument into the bits of a float interpolates linearly between powers of two.
    """
    return (
        (splat(a) * np.float32(2**23 / np.log(2)) + np.float32(127 * 2**23)).astype(np.int32).view(np.float32)
    )
