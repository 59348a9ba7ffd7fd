"""The machine code of the functions that `lanes` and `bits` mark as primitive."""

import math
import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typeconv import Conversion
from numba.extending import intrinsic, lower_cast, models, overload, register_model

from irregulator.core.compiled.lanes import LANES

_INTEGERS = ir.VectorType(ir.IntType(32), LANES)


class _PackType(types.Type):  # type: ignore[misc]
    """Single packs widen to double ones where the two meet."""

    def __init__(self, element: Any, number: Any) -> None:
        super().__init__(name=f"Pack({element})")
        self.element, self.vector = element, ir.VectorType(number, LANES)

    def unify(self, context: Any, other: Any) -> Any:
        return _widest(self, other) if isinstance(other, _PackType) else None

    def can_convert_to(self, context: Any, other: Any) -> Any:
        return Conversion.promote if other == _DOUBLE else None


_SINGLE, _DOUBLE = _PackType(types.float32, ir.FloatType()), _PackType(types.float64, ir.DoubleType())


@register_model(_PackType)
class _PackModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _PackType) -> None:
        super().__init__(manager, kind, kind.vector)


def _widest(*kinds: Any) -> _PackType:
    return _DOUBLE if _DOUBLE in kinds else _SINGLE


def _converted(context: Any, builder: Any, kind: Any, wanted: _PackType, value: Any) -> Any:
    if kind == wanted:
        return value
    if isinstance(kind, _PackType):
        return (builder.fpext if wanted == _DOUBLE else builder.fptrunc)(value, wanted.vector)
    number = context.cast(builder, value, kind, wanted.element)
    first = builder.insert_element(wanted.vector(None), number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, _INTEGERS(None))


lower_cast(_PackType, _PackType)(_converted)


def _lanewise(arity: int, emit: Callable[..., Any], result: Any = None) -> Any:
    """An operation on packs, in which a plain number stands for itself in every lane."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs, wanted = zip(signature.args, values, strict=True), _widest(*signature.args)
        return emit(builder, *(_converted(context, builder, kind, wanted, value) for kind, value in pairs))

    def typed(*kinds: Any) -> Any:
        return (result or _widest(*kinds))(*kinds), generate

    signatures = {
        1: lambda typing, a: typed(a),
        2: lambda typing, a, b: typed(a, b),
        4: lambda typing, a, b, c, d: typed(a, b, c, d),
    }
    return intrinsic(signatures[arity])


def _overload(symbol: Any, instruction: str) -> None:
    operation = _lanewise(2, lambda builder, a, b: getattr(builder, instruction)(a, b, flags=["contract"]))
    overload(symbol)(lambda a, b: (lambda a, b: operation(a, b)) if {a, b} & {_SINGLE, _DOUBLE} else None)


for _symbol, _instruction in (("add", "fadd"), ("sub", "fsub"), ("mul", "fmul"), ("truediv", "fdiv")):
    _overload(getattr(operator, _symbol), _instruction)
    _overload(getattr(operator, f"i{_symbol}"), _instruction)


def _select(builder: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), then, otherwise)


def _any_below(builder: Any, a: Any, b: Any) -> Any:
    bits = builder.bitcast(builder.fcmp_ordered("<", a, b), ir.IntType(LANES))
    return builder.icmp_unsigned("!=", bits, bits.type(0))


def _rough_exp(builder: Any, a: Any) -> Any:
    """Computes the upper 32 bits of the result, which are all of a single."""
    unit, bias = (2.0**23, 127) if a.type == _SINGLE.vector else (2.0**20, 1023)
    scaled = builder.fmul(a, a.type([unit / math.log(2)] * LANES))
    bits = builder.fptosi(builder.fadd(scaled, a.type([bias * unit] * LANES)), _INTEGERS)
    if a.type == _DOUBLE.vector:
        words = ir.VectorType(ir.IntType(64), LANES)
        bits = builder.shl(builder.zext(bits, words), words([32] * LANES))
    return builder.bitcast(bits, a.type)


splat = _lanewise(1, lambda builder, a: a)
doubled = intrinsic(
    lambda typing, a: (
        _DOUBLE(a),
        lambda context, builder, _, values: _converted(context, builder, a, _DOUBLE, *values),
    )
)
single = intrinsic(
    lambda typing, a: (
        _SINGLE(a),
        lambda context, builder, _, values: _converted(context, builder, a, _SINGLE, *values),
    )
)
lesser = _lanewise(2, lambda builder, a, b: _select(builder, a, b, a, b))
greater = _lanewise(2, lambda builder, a, b: _select(builder, b, a, a, b))
if_below = _lanewise(4, _select)
any_below = _lanewise(2, _any_below, types.boolean)
rough_exp = _lanewise(1, _rough_exp)


def _pack_of(array: Any) -> _PackType:
    return {types.float32: _SINGLE, types.float64: _DOUBLE}[array.dtype]


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    data = cgutils.create_struct_proxy(signature.args[0])(context, builder, value=values[0]).data
    index = context.cast(builder, values[1], signature.args[1], types.intp)
    return builder.gep(builder.bitcast(data, _pack_of(signature.args[0]).vector.as_pointer()), [index])


def _load(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.load(_address(context, builder, signature, values), align=4)


def _store(context: Any, builder: Any, signature: Any, values: Any) -> None:
    value = _converted(context, builder, signature.args[2], _pack_of(signature.args[0]), values[2])
    builder.store(value, _address(context, builder, signature, values), align=4)


load = intrinsic(lambda typing, array, index: (_pack_of(array)(array, index), _load))
store = intrinsic(lambda typing, array, index, value: (types.void(array, index, value), _store))


def _on_bits(emit: Callable[[Any, Any], Any]) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return emit(builder, values[0])

    return intrinsic(lambda typing, bits: (types.int64(types.int64), generate))


_DEFINED_AT_ZERO = ir.IntType(1)(0)
count = _on_bits(lambda builder, bits: builder.ctpop(bits))
lowest = _on_bits(lambda builder, bits: builder.cttz(bits, _DEFINED_AT_ZERO))
highest = _on_bits(lambda builder, bits: builder.sub(bits.type(63), builder.ctlz(bits, _DEFINED_AT_ZERO)))
