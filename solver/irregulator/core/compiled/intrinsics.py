"""The machine code of the functions that `lanes`, `byte_lanes` and `bits` mark as primitive."""

import math
import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typeconv import Conversion
from numba.extending import intrinsic, lower_cast, models, overload, register_model

from irregulator.core.compiled.byte_lanes import ROW, TILE
from irregulator.core.compiled.lanes import LANES

_INTEGERS = ir.VectorType(ir.IntType(32), LANES)


class _PackType(types.Type):  # type: ignore[misc]
    """Single packs widen to double ones where the two meet."""

    def __init__(self, element: Any, number: Any, lanes: int = LANES) -> None:
        super().__init__(name=f"Pack({element})")
        self.element = element
        self.vector = ir.VectorType(number, lanes)

    def unify(self, context: Any, other: Any) -> Any:
        return _DOUBLE if {self, other} == {_SINGLE, _DOUBLE} else None

    def can_convert_to(self, context: Any, other: Any) -> Any:
        return Conversion.promote if (self, other) == (_SINGLE, _DOUBLE) else None


_SINGLE, _DOUBLE = _PackType(types.float32, ir.FloatType()), _PackType(types.float64, ir.DoubleType())
_SHORT = _PackType(types.int16, ir.IntType(16))
_ROW = _PackType(types.uint8, ir.IntType(8), ROW)


@register_model(_PackType)
class _PackModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _PackType) -> None:
        super().__init__(manager, kind, kind.vector)


def _widest(*kinds: Any) -> _PackType:
    return next((kind for kind in (_ROW, _DOUBLE, _SHORT) if kind in kinds), _SINGLE)


def _lanes(numbers: list[int]) -> Any:
    return ir.VectorType(ir.IntType(32), len(numbers))(numbers)


def _converted(context: Any, builder: Any, kind: Any, wanted: _PackType, value: Any) -> Any:
    if kind == wanted:
        return value
    if isinstance(kind, _PackType):
        return (builder.fpext if wanted == _DOUBLE else builder.fptrunc)(value, wanted.vector)
    number = context.cast(builder, value, kind, wanted.element)
    first = builder.insert_element(wanted.vector(None), number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, _lanes([0] * wanted.vector.count))


lower_cast(_PackType, _PackType)(_converted)


def _lanewise(arity: int, emit: Callable[..., Any], result: Any = None) -> Any:
    """An operation on packs, in which a plain number stands for itself in every lane."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(signature.args, values, strict=True)
        wanted = _widest(*signature.args)
        return emit(builder, *(_converted(context, builder, kind, wanted, value) for kind, value in pairs))

    def typed(*kinds: Any) -> Any:
        return (result or _widest(*kinds))(*kinds), generate

    signatures = {
        1: lambda typing, a: typed(a),
        2: lambda typing, a, b: typed(a, b),
        3: lambda typing, a, b, c: typed(a, b, c),
        4: lambda typing, a, b, c, d: typed(a, b, c, d),
    }
    return intrinsic(signatures[arity])


def _overload(symbol: str, instruction: str, kinds: set[_PackType], flags: list[str]) -> None:
    operation = _lanewise(2, lambda builder, a, b: getattr(builder, instruction)(a, b, flags=flags))
    for name in (f"__{symbol}__", f"__i{symbol}__"):
        overload(getattr(operator, name))(
            lambda a, b: (lambda a, b: operation(a, b)) if {a, b} & kinds else None
        )


for _symbol, _instruction in (("add", "fadd"), ("sub", "fsub"), ("mul", "fmul"), ("truediv", "fdiv")):
    _overload(_symbol, _instruction, {_SINGLE, _DOUBLE}, ["contract"])
for _symbol, _instruction in (("add", "add"), ("sub", "sub"), ("and", "and_"), ("or", "or_")):
    _overload(_symbol, _instruction, {_SHORT}, [])


def _holds(builder: Any, relation: str, a: Any, b: Any) -> Any:
    return (builder.icmp_signed if a.type == _SHORT.vector else builder.fcmp_ordered)(relation, a, b)


def _select(builder: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    return builder.select(_holds(builder, "<", a, b), then, otherwise)


def _which_below(builder: Any, a: Any, b: Any) -> Any:
    return builder.zext(builder.bitcast(_holds(builder, "<", a, b), ir.IntType(LANES)), ir.IntType(64))


def _any_below(builder: Any, a: Any, b: Any) -> Any:
    return builder.icmp_unsigned("!=", _which_below(builder, a, b), ir.IntType(64)(0))


def _union(builder: Any, a: Any) -> Any:
    kind = ir.FunctionType(a.type.element, [a.type])
    reduction = cgutils.get_or_insert_function(builder.module, kind, f"llvm.vector.reduce.or.v{LANES}i16")
    return builder.zext(builder.call(reduction, [a]), ir.IntType(64))


def _scaled(builder: Any, a: Any, share: Any) -> Any:
    product = builder.mul(builder.zext(a, _INTEGERS), builder.zext(share, _INTEGERS))
    return builder.trunc(builder.lshr(product, _INTEGERS([16] * LANES)), a.type)


def _rough_exp(builder: Any, a: Any) -> Any:
    """Computes the upper 32 bits of the result, which are all of a single."""
    unit, bias = (2.0**23, 127) if a.type == _SINGLE.vector else (2.0**20, 1023)
    scaled = builder.fmul(a, a.type([unit / math.log(2)] * LANES))
    bits = builder.fptosi(builder.fadd(scaled, a.type([bias * unit] * LANES)), _INTEGERS)
    if a.type == _DOUBLE.vector:
        words = ir.VectorType(ir.IntType(64), LANES)
        bits = builder.shl(builder.zext(bits, words), words([32] * LANES))
    return builder.bitcast(bits, a.type)


def _conversion(wanted: _PackType) -> Any:
    return intrinsic(
        lambda typing, a: (
            wanted(a),
            lambda context, builder, _, values: _converted(context, builder, a, wanted, *values),
        )
    )


splat = _lanewise(1, lambda builder, a: a)
doubled, single, short = map(_conversion, (_DOUBLE, _SINGLE, _SHORT))
lesser = _lanewise(2, lambda builder, a, b: _select(builder, a, b, a, b))
greater = _lanewise(2, lambda builder, a, b: _select(builder, b, a, a, b))
if_below = _lanewise(4, _select)
if_equal = _lanewise(4, lambda builder, a, b, *both: builder.select(_holds(builder, "==", a, b), *both))
any_below = _lanewise(2, _any_below, types.boolean)
which_below = _lanewise(2, _which_below, types.int64)
union = _lanewise(1, _union, types.int64)
scaled = _lanewise(2, _scaled)
rough_exp = _lanewise(1, _rough_exp)


def _pack_of(array: Any) -> _PackType:
    return {types.float32: _SINGLE, types.float64: _DOUBLE, types.int16: _SHORT}[array.dtype]


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    data = cgutils.create_struct_proxy(signature.args[0])(context, builder, value=values[0]).data
    index = context.cast(builder, values[1], signature.args[1], types.intp)
    return builder.gep(builder.bitcast(data, _pack_of(signature.args[0]).vector.as_pointer()), [index])


def _load(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.load(_address(context, builder, signature, values), align=2)


def _store(context: Any, builder: Any, signature: Any, values: Any) -> None:
    value = _converted(context, builder, signature.args[2], _pack_of(signature.args[0]), values[2])
    builder.store(value, _address(context, builder, signature, values), align=2)


load = intrinsic(lambda typing, array, index: (_pack_of(array)(array, index), _load))
store = intrinsic(lambda typing, array, index, value: (types.void(array, index, value), _store))


def _on_rows(builder: Any, name: str, *rows: Any, result: Any = _ROW.vector) -> Any:
    kind = ir.FunctionType(result, [row.type for row in rows])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{ROW}i8"), rows)


def _row_lowered(builder: Any, a: Any, amount: Any, cap: Any) -> Any:
    lowered = _on_rows(builder, "umin", _on_rows(builder, "usub.sat", a, amount), cap)
    return builder.select(builder.icmp_unsigned("==", a, a.type([255] * ROW)), a, lowered)


def _least_in_row(builder: Any, a: Any) -> Any:
    return builder.zext(_on_rows(builder, "vector.reduce.umin", a, result=ir.IntType(8)), ir.IntType(64))


def _bytes_at(context: Any, builder: Any, kind: Any, array: Any, place: Any, length: int) -> Any:
    data = cgutils.create_struct_proxy(kind)(context, builder, value=array).data
    return builder.bitcast(builder.gep(data, [place]), ir.VectorType(ir.IntType(8), length).as_pointer())


def _load_row(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array, place = values
    return builder.load(_bytes_at(context, builder, signature.args[0], array, place, ROW), align=1)


def _store_row(context: Any, builder: Any, signature: Any, values: Any) -> None:
    array, place, row = values
    builder.store(row, _bytes_at(context, builder, signature.args[0], array, place, ROW), align=1)


def _transpose_tile(context: Any, builder: Any, signature: Any, values: Any) -> None:
    """Each round of interleaving rotates the bits of a byte's place by one, so four swap line and column."""

    def line(arguments: Any, number: int) -> Any:
        array, place, stride = arguments
        start = builder.add(place, builder.mul(stride, stride.type(number)))
        return _bytes_at(context, builder, signature.args[0], array, start, TILE)

    half = TILE // 2
    halves = [_lanes([first + i // 2 + TILE * (i % 2) for i in range(TILE)]) for first in (0, half)]
    lines = [builder.load(line(values[:3], i), align=1) for i in range(TILE)]
    for _ in range(half.bit_length()):
        lines = [builder.shuffle_vector(lines[i], lines[i + half], h) for i in range(half) for h in halves]
    for i, column in enumerate(lines):
        builder.store(column, line(values[3:], i), align=1)


row_of = _conversion(_ROW)
row_minimum = _lanewise(2, lambda builder, a, b: _on_rows(builder, "umin", a, b))
row_sum = _lanewise(2, lambda builder, a, b: _on_rows(builder, "uadd.sat", a, b))
row_lowered = _lanewise(3, _row_lowered)
least_in_row = _lanewise(1, _least_in_row, types.int64)
load_row = intrinsic(lambda typing, array, place: (_ROW(array, types.intp), _load_row))
store_row = intrinsic(lambda typing, array, place, row: (types.void(array, types.intp, row), _store_row))
transpose_tile = intrinsic(
    lambda typing, source, place, stride, target, to, to_stride: (
        types.void(source, types.intp, types.intp, target, types.intp, types.intp),
        _transpose_tile,
    )
)


def _on_bits(emit: Callable[[Any, Any], Any]) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return emit(builder, values[0])

    return intrinsic(lambda typing, bits: (types.int64(types.int64), generate))


_DEFINED_AT_ZERO = ir.IntType(1)(0)
count = _on_bits(lambda builder, bits: builder.ctpop(bits))
lowest = _on_bits(lambda builder, bits: builder.cttz(bits, _DEFINED_AT_ZERO))
highest = _on_bits(lambda builder, bits: builder.sub(bits.type(63), builder.ctlz(bits, _DEFINED_AT_ZERO)))
