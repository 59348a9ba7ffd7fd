"""The machine code between Python and a compiled function.

It unpacks a tuple of arguments, checks each array's type, dimensions and contiguity, runs the function
without the GIL and builds its result. It uses only Python's stable ABI and numpy 2's, so one build serves
every version. The classes that it needs come as an argument: numba gives names such as `PyExc_TypeError`
another meaning in LLVM's table of symbols, which the whole process shares.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.np.arrayobj import populate_array
from numba.np.numpy_support import as_dtype

from irregulator.core.compiled.store import CLASSES

_BYTE, _INT, _WORD = ir.IntType(8), ir.IntType(32), ir.IntType(64)
_POINTER = _BYTE.as_pointer()
# Byte offsets from the end of the object header, in numpy's PyArrayObject and PyArray_Descr.
_TYPE, _DATA, _DIMENSIONS, _SHAPE, _DTYPE, _FLAGS = -8, 0, 8, 16, 40, 48
_KIND, _BYTE_ORDER, _ITEM_SIZE = 8, 10, 24
_C_CONTIGUOUS = 1
_SWAPPED = ord(np.dtype(np.int64).newbyteorder().byteorder)


def wrapper(compiled: Any, symbol: str) -> ir.Module:
    """A module with `PyObject *symbol(PyObject *arguments, PyObject *CLASSES)` for numba's result."""
    context = compiled.target_context
    description = compiled.fndesc
    signature = compiled.signature
    module = context.create_module(symbol)
    function = ir.Function(module, ir.FunctionType(_POINTER, [_POINTER, _POINTER]), symbol)
    builder = ir.IRBuilder(function.append_basic_block())
    unpacker = _Unpacker(context, builder, function.args[1], description.qualname)
    arguments = unpacker.items(function.args[0], signature.args, "the arguments")
    python = unpacker.python
    thread = python.save_thread()
    status, result = context.call_conv.call_function(
        builder,
        context.declare_function(module, description),
        signature.return_type,
        signature.args,
        arguments,
    )
    python.restore_thread(thread)
    with unpacker.failing_if(status.is_error):
        unpacker.set_error(RuntimeError, "it raised an exception")
    if signature.return_type == types.none:
        builder.ret(_none(module, builder, context))
    else:
        builder.ret(python.from_native_value(signature.return_type, result))
    return module


def _none(module: ir.Module, builder: Any, context: Any) -> Any:
    build = ir.Function(module, ir.FunctionType(_POINTER, [_POINTER], var_arg=True), "Py_BuildValue")
    return builder.call(build, [context.insert_const_string(module, "")])


class _Unpacker:
    def __init__(self, context: Any, builder: Any, classes: Any, name: str) -> None:
        self._context = context
        self._builder = builder
        self._classes = classes
        self._name = name
        self.python = context.get_python_api(builder)

    @contextmanager
    def failing_if(self, condition: Any) -> Iterator[None]:
        with self._builder.if_then(condition, likely=False):
            yield
            self._builder.ret(_POINTER(None))

    def set_error(self, kind: type, message: str) -> None:
        self.python.err_set_string(self._class(kind), f"{self._name}: {message}")

    def _class(self, kind: type) -> Any:
        return self.python.tuple_getitem(self._classes, CLASSES.index(kind))

    def items(self, items: Any, kinds: Any, what: str) -> list[Any]:
        self._require(self.python.tuple_size(items), _WORD(len(kinds)), f"{what} must be {len(kinds)} items")
        names = getattr(kinds, "fields", [f"argument {i + 1}" for i in range(len(kinds))])
        return [
            self._value(self.python.tuple_getitem(items, i), kind, names[i]) for i, kind in enumerate(kinds)
        ]

    def _value(self, item: Any, kind: Any, what: str) -> Any:
        if isinstance(kind, types.BaseTuple):
            return self._context.make_tuple(self._builder, kind, self.items(item, kind, what))
        if isinstance(kind, types.Array):
            return self._array(item, kind, what)
        if kind == types.boolean:
            value = cgutils.is_not_null(self._builder, self.python.object_istrue(item))
        else:
            value = (self.python.long_as_longlong if kind == types.int64 else self.python.float_as_double)(
                item
            )
        with self.failing_if(self.python.c_api_error()):
            pass
        return value

    def _array(self, item: Any, kind: Any, what: str) -> Any:
        builder = self._builder
        dtype = np.dtype(as_dtype(kind.dtype))
        complaint = f"{what} must be a contiguous {kind.ndim}-dimensional array of {dtype.name}"
        self._require(self._field(item, _TYPE, _POINTER), self._class(np.ndarray), complaint)
        descriptor = self._field(item, _DTYPE, _POINTER)
        is_swapped = builder.icmp_unsigned("==", self._field(descriptor, _BYTE_ORDER, _BYTE), _BYTE(_SWAPPED))
        facts = [
            (is_swapped, 0),
            (self._field(item, _DIMENSIONS, _INT), kind.ndim),
            (builder.and_(self._field(item, _FLAGS, _INT), _INT(_C_CONTIGUOUS)), _C_CONTIGUOUS),
            (self._field(descriptor, _KIND, _BYTE), ord(dtype.kind)),
            (self._field(descriptor, _ITEM_SIZE, _WORD), dtype.itemsize),
        ]
        for found, wanted in facts:
            self._require(found, found.type(wanted), complaint)
        lengths = self._field(item, _SHAPE, _WORD.as_pointer())
        shape = [builder.load(builder.gep(lengths, [_WORD(axis)])) for axis in range(kind.ndim)]
        strides = [_WORD(dtype.itemsize)]
        for length in shape[:0:-1]:
            strides.insert(0, builder.mul(strides[0], length))
        array = self._context.make_array(kind)(self._context, builder)
        data = builder.bitcast(self._field(item, _DATA, _POINTER), array.data.type)
        return populate_array(array, data, shape, strides, dtype.itemsize, None)._getvalue()

    def _field(self, item: Any, offset: int, kind: Any) -> Any:
        address = self._builder.gep(item, [_WORD(object.__basicsize__ + offset)])
        return self._builder.load(self._builder.bitcast(address, kind.as_pointer()))

    def _require(self, found: Any, wanted: Any, complaint: str) -> None:
        with self.failing_if(self._builder.icmp_unsigned("!=", found, wanted)):
            self.set_error(TypeError, complaint)
