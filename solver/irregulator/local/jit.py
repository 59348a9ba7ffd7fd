"""What keeps the compile time of the local search short."""

from collections.abc import Callable
from typing import Any, cast

import numba
import numpy as np

from irregulator.compiled import F

_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True, "no_cpython_wrapper": True}


def inner(function: F) -> F:
    """Like `leaf`, for compiled callers only, into which it is merged.

    Passing a whole state to a real call halves the speed, and a wrapper for Python takes longer to compile
    than a short function. A caller's cache does not notice edits in other files: clear `__pycache__`.
    """
    return cast(F, numba.njit(forceinline=True, **_OPTIONS)(function))


# Widening each stored integer keeps every function to one signature, and so to one compilation.
wide = cast(Callable[[Any], int], np.int64)
