"""Hot loops as machine code, compiled when the package is built.

docs/explanation/compiled-code.md has the rules.

`marks` and `entry` have the decorators, `fingerprint` ties machine code to its source, and `store` finds and
loads it. Only `compiler`, `wrapper` and `intrinsics` import numba, in a process of their own.
"""

from collections.abc import Callable
from typing import Any, cast

import numpy as np

from irregulator.core.compiled.entry import Entry, compiled
from irregulator.core.compiled.marks import inlined, subroutine

__all__ = ["Entry", "compiled", "inlined", "subroutine", "wide"]

# Widening each stored integer keeps a function to one signature, and so to one compilation.
wide = cast(Callable[[Any], int], np.int64)
