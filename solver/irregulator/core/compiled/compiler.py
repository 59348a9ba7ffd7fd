"""From marked functions to an object file that needs only Python's C API and the C library.

numba translates the source to LLVM IR, and LLVM optimises that and emits it for each target.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from types import CodeType, FunctionType
from typing import Any

import llvmlite.binding as llvm
import numba
from numba.core import codegen

from irregulator.core.compiled import intrinsics
from irregulator.core.compiled.fingerprint import globals_read
from irregulator.core.compiled.marks import MARKS
from irregulator.core.compiled.signature import Array, Group, Shape, parameters
from irregulator.core.compiled.store import SYMBOL, target_machine
from irregulator.core.compiled.wrapper import wrapper

# No allocation and no reference counting, which would need numba's run-time library.
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True, "no_cpython_wrapper": True}
# The loader ends the process on a symbol that it cannot find, so any other is refused here.
_PROVIDED = ("llvm.", "Py", "exp", "log", "pow", "mem", "sqrt", "floor", "ceil")


def _spare_numba_its_own_code() -> None:
    """numba optimises each function and makes machine code of it, which is never run here.

    That is a quarter of a build. Should numba rename these methods, it will only do that work again.
    """

    def nothing(*_: Any) -> None:
        pass

    def only_lay_out(library: Any, module: Any) -> None:
        module.data_layout = library._codegen._data_layout

    library = codegen.JITCodeLibrary
    library._optimize_final_module = library._finalize_specific = codegen.JITCPUCodegen.set_env = nothing
    library._optimize_functions = only_lay_out


def object_files(function: Callable[..., Any], targets: Sequence[str]) -> Iterator[tuple[str, bytes]]:
    _spare_numba_its_own_code()
    dispatcher = _translated(function)
    types = tuple(map(_numba_type, parameters(function)))
    dispatcher.compile(types)
    result = dispatcher.overloads[types]
    linked = llvm.parse_assembly(str(wrapper(result, SYMBOL)))
    linked.link_in(llvm.parse_assembly(result.library.get_llvm_str()))
    for value in (*linked.functions, *linked.global_variables):
        if not value.is_declaration and value.name != SYMBOL and not value.name.startswith("llvm."):
            value.linkage = "internal"
    for target in targets:
        module = linked.clone()
        machine = target_machine(target)
        builder = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=3))
        builder.getModulePassManager().run(module, builder)
        for value in module.functions:
            if value.is_declaration and not value.name.startswith(_PROVIDED):
                raise TypeError(f"{function.__name__} needs {value.name} from numba's run-time library")
        for value in module.global_variables:
            if value.is_declaration:
                raise TypeError(f"{function.__name__} reads {value.name}, which numba may have redefined")
        yield target, machine.emit_object(module)


@cache
def _translated(function: Callable[..., Any]) -> Any:
    """The function for numba, with each marked function that it calls translated in turn."""
    role, source = MARKS[function]
    if role == "primitive":
        return getattr(intrinsics, function.__name__)
    names = function.__globals__ | {
        name: _translated(value)
        for name, value in globals_read(function)
        if callable(value) and value in MARKS
    }
    # From the text that was fingerprinted: Python's own cache misses an edit within the same second.
    module = compile(source, function.__code__.co_filename, "exec", dont_inherit=True)
    code = next(c for c in module.co_consts if isinstance(c, CodeType) and c.co_name == function.__name__)
    dispatcher = numba.njit(forceinline=role == "inlined", **_OPTIONS)(FunctionType(code, names))
    # numba would translate it again for each constant that a caller passes. LLVM folds those anyway.
    template = dispatcher.get_call_template
    dispatcher.get_call_template = lambda types, named: template([*map(numba.types.unliteral, types)], named)
    return dispatcher


def _numba_type(shape: Shape) -> Any:
    if isinstance(shape, Array):
        return numba.types.Array(numba.from_dtype(shape.dtype), shape.dimensions, "C")
    if isinstance(shape, Group):
        return numba.types.BaseTuple.from_types([*map(_numba_type, shape.fields.values())], shape.kind)
    return {int: numba.int64, float: numba.float64, bool: numba.boolean}[shape]
