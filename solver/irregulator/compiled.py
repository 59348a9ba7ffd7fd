"""The decorators for hot loops. Importing this module imports numba, so its users are imported lazily."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])


def compiled(function: F) -> F:
    """Compile on first call, release the GIL, and cache on disk wherever a folder is writable."""
    try:
        return cast(F, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
    except RuntimeError:
        return cast(F, numba.njit(nogil=True, error_model="numpy")(function))


def inlined(function: F) -> F:
    """Compile into each caller, which spares the reference counting of array arguments."""
    return cast(F, numba.njit(inline="always", error_model="numpy")(function))


def leaf(function: F) -> F:
    """Compile a function that allocates nothing, without any reference counting."""
    options = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
    try:
        return cast(F, numba.njit(cache=True, **options)(function))
    except RuntimeError:
        return cast(F, numba.njit(**options)(function))
