"""What keeps the compile time of the local search short."""

from collections.abc import Callable
from typing import Any, cast

import numba
import numpy as np

from irregulator.compiled import F


def inner(function: F) -> F:
    """Like `leaf`, for compiled callers only: a wrapper for Python costs more than a short function."""
    options = {"_nrt": False, "no_cfunc_wrapper": True, "no_cpython_wrapper": True}
    return cast(F, numba.njit(error_model="numpy", **options)(function))


# Widening each stored integer keeps every function to one signature, and so to one compilation.
wide = cast(Callable[[Any], int], np.int64)
