"""The machine code of the functions that `lanes` and `bits` mark as primitive."""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

from irregulator.core.compiled.lanes import LANES

_VECTOR = ir.VectorType(ir.FloatType(), LANES)
_INTEGERS = ir.VectorType(ir.IntType(32), LANES)


class _PackType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__(name="Pack")


_PACK = _PackType()
register_model(_PackType)(type("_PackModel", (models.PrimitiveModel,), {
    "__init__": lambda self, manager, kind: models.PrimitiveModel.__init__(self, manager, kind, _VECTOR)
}))  # fmt: skip


def _as_vector(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    if kind == _PACK:
        return value
    first = builder.insert_element(
        _VECTOR(None), context.cast(builder, value, kind, types.float32), ir.IntType(32)(0)
    )
    return builder.shuffle_vector(first, first, _INTEGERS(None))


def _lanewise(arity: int, emit: Callable[..., Any], result: Any = _PACK) -> Any:
    """An operation on packs, in which a plain number stands for itself in every lane."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return emit(
            builder,
            *(_as_vector(context, builder, *pair) for pair in zip(values, signature.args, strict=True)),
        )

    signatures = {
        1: lambda typing, a: (result(a), generate),
        2: lambda typing, a, b: (result(a, b), generate),
        4: lambda typing, a, b, c, d: (result(a, b, c, d), generate),
    }
    return intrinsic(signatures[arity])


def _overload(symbol: Any, instruction: str) -> None:
    operation = _lanewise(2, lambda builder, a, b: getattr(builder, instruction)(a, b, flags=["contract"]))
    overload(symbol)(lambda a, b: (lambda a, b: operation(a, b)) if _PACK in (a, b) else None)


for _symbol, _instruction in (("add", "fadd"), ("sub", "fsub"), ("mul", "fmul"), ("truediv", "fdiv")):
    _overload(getattr(operator, _symbol), _instruction)
    _overload(getattr(operator, f"i{_symbol}"), _instruction)


def _select(builder: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), then, otherwise)


def _any_below(builder: Any, a: Any, b: Any) -> Any:
    bits = builder.bitcast(builder.fcmp_ordered("<", a, b), ir.IntType(LANES))
    return builder.icmp_unsigned("!=", bits, bits.type(0))


def _rough_exp(builder: Any, a: Any) -> Any:
    bits = builder.fadd(
        builder.fmul(a, _VECTOR([2**23 / np.log(2)] * LANES)), _VECTOR([127.0 * 2**23] * LANES)
    )
    return builder.bitcast(builder.fptosi(bits, _INTEGERS), _VECTOR)


splat = _lanewise(1, lambda builder, a: a)
lesser = _lanewise(2, lambda builder, a, b: _select(builder, a, b, a, b))
greater = _lanewise(2, lambda builder, a, b: _select(builder, b, a, a, b))
if_below = _lanewise(4, _select)
any_below = _lanewise(2, _any_below, types.boolean)
rough_exp = _lanewise(1, _rough_exp)


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    data = cgutils.create_struct_proxy(signature.args[0])(context, builder, value=values[0]).data
    index = context.cast(builder, values[1], signature.args[1], types.intp)
    return builder.gep(builder.bitcast(data, _VECTOR.as_pointer()), [index])


def _load(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.load(_address(context, builder, signature, values), align=4)


def _store(context: Any, builder: Any, signature: Any, values: Any) -> None:
    value = _as_vector(context, builder, values[2], signature.args[2])
    builder.store(value, _address(context, builder, signature, values), align=4)


load = intrinsic(lambda typing, array, index: (_PACK(array, index), _load))
store = intrinsic(lambda typing, array, index, value: (types.void(array, index, value), _store))


def _on_bits(emit: Callable[[Any, Any], Any]) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return emit(builder, values[0])

    return intrinsic(lambda typing, bits: (types.int64(types.int64), generate))


_DEFINED_AT_ZERO = ir.IntType(1)(0)
count = _on_bits(lambda builder, bits: builder.ctpop(bits))
lowest = _on_bits(lambda builder, bits: builder.cttz(bits, _DEFINED_AT_ZERO))
highest = _on_bits(lambda builder, bits: builder.sub(bits.type(63), builder.ctlz(bits, _DEFINED_AT_ZERO)))
