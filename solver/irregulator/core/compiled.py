"""The decorators for hot loops. Importing this module imports numba, so its users are imported lazily."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

F = TypeVar("F", bound=Callable[..., Any])

_LEAN = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}

# Widening each stored integer keeps every function to one signature, and so to one compilation.
wide = cast(Callable[[Any], int], np.int64)


def compiled(function: F) -> F:
    """Compile on first call, release the GIL, and cache on disk wherever a folder is writable."""
    return _cached(function, nogil=True, error_model="numpy")


def leaf(function: F) -> F:
    """Like `compiled`, for a function that allocates nothing and so needs no reference counting."""
    return _cached(function, nogil=True, **_LEAN)


def inlined(function: F) -> F:
    """Like `leaf`, for compiled callers only, into which it is merged.

    Passing many arrays to a real call halves the speed, and a wrapper for Python takes longer to compile
    than a short function. A caller's cache does not notice edits in other files: run `make clean`.
    """
    return cast(F, numba.njit(forceinline=True, no_cpython_wrapper=True, **_LEAN)(function))


def _cached(function: F, **options: object) -> F:
    try:
        return cast(F, numba.njit(cache=True, **options)(function))
    except RuntimeError:
        return cast(F, numba.njit(**options)(function))
