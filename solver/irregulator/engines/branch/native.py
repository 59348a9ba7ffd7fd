"""The two searches of `branch`, compiled from the source that also runs as plain Python."""

import inspect
from collections.abc import Callable
from types import ModuleType
from typing import Any, cast

from numba import int64
from numba.cpython.unsafe.numbers import leading_zeros, trailing_zeros
from numba.extending import intrinsic, overload, register_jitable

from irregulator.core.compiled import F, leaf
from irregulator.engines.branch import bits as branch_bits
from irregulator.engines.branch import degrees as branch_degrees
from irregulator.engines.branch import edges as branch_edges

# Inlined by LLVM, which takes far less compile time than inlining by numba.
_STEP = {"_nrt": False, "forceinline": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def compiled_step(function: F) -> F:
    """Let compiled code call a function that allocates nothing. Python can still call it uncompiled."""
    return cast(F, register_jitable(**_STEP)(function))


def _population(typing_context: Any, bits: Any) -> Any:
    return int64(int64), lambda context, builder, signature, arguments: builder.ctpop(arguments[0])


def _compile_as(function: Callable[[int], int], instruction: Callable[[int], int]) -> None:
    overload(function, jit_options=_STEP, strict=False)(lambda bits: instruction)


def _register_steps(module: ModuleType) -> None:
    """Let compiled code call the module's private functions."""
    for name, function in inspect.getmembers(module, inspect.isfunction):
        if name.startswith("_"):
            compiled_step(function)


_count = intrinsic(_population)
_compile_as(branch_bits.count, lambda bits: _count(bits))
_compile_as(branch_bits.lowest, lambda bits: trailing_zeros(bits))
_compile_as(branch_bits.highest, lambda bits: 63 - leading_zeros(bits))
_register_steps(branch_degrees)
_register_steps(branch_edges)

deepen_degrees = leaf(branch_degrees.deepen)
deepen_edges = leaf(branch_edges.deepen)
