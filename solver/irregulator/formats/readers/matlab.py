"""The arrays of numbers in a MATLAB file of version 5 to 7.

scipy's reader follows a damaged tag out of its own memory, and unpacks without a limit. Here every length is
checked by Python or by numpy. The file is a list of elements, each a type, a length and so many bytes. An
array is an element that holds further ones: its class, its shape, its name and then its content.
"""

import struct
import zlib
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from irregulator.core.errors import InputError
from irregulator.formats.options import Limits

# The bytes before the first element.
_HEADER = 128
# The types of elements.
_COMPRESSED = 15
_NUMBERS = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
# The classes of arrays.
_CELL = 1
_STRUCT = 2
_SPARSE = 5
_DENSE = range(6, 16)
# The flags beside a class.
_LOGICAL, _COMPLEX = 0x200, 0x800


class Sparse(NamedTuple):
    """A sparse matrix, with the fields of scipy's."""

    shape: tuple[int, ...]
    row: Any
    col: Any
    data: Any


def variables(data: bytes, limits: Limits) -> Iterator[tuple[str, Any]]:
    """Each array, under the name by which MATLAB would reach it. SuiteSparse keeps its matrix in a struct."""
    if data.startswith(b"MATLAB 7.3"):
        raise InputError("this is a MATLAB file of version 7.3; save it with the option -v7")
    order = "<" if data[_HEADER - 2 : _HEADER] == b"IM" else ">"
    size = 0
    for kind, content in _elements(memoryview(data)[_HEADER:], order):
        if kind == _COMPRESSED:
            unpacked = zlib.decompressobj().decompress(content, 8)  # The length comes first.
            length = 8 + struct.unpack(order + "II", unpacked)[1]
            limits.check("size", size := size + length)
            limits.check_expansion(size, len(data))
            stream = zlib.decompressobj()
            unpacked = stream.decompress(content, length + 8)
            if not stream.eof:  # Only there is the checksum compared.
                raise ValueError("a compressed variable does not end")
            _, content = next(_elements(memoryview(unpacked), order))
        yield from _arrays("", content, order)


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    """The type and the bytes of each element.

    Up to four bytes share their eight with the type and the length.
    """
    while data:
        kind, length = struct.unpack_from(order + "II", data)
        start, length = (4, kind >> 16) if kind >> 16 else (8, length)
        if start + length > len(data):
            raise ValueError("an element is longer than the file")
        yield kind & 0xFFFF, data[start : start + length]
        end = start + length
        data = data[end if kind == _COMPRESSED else end + -end % 8 :]


def _arrays(name: str, content: memoryview, order: str) -> Iterator[tuple[str, Any]]:
    """The real arrays in one element, by name. A cell or a struct gives those within it."""
    parts: list[Any] = []
    for kind, part in _elements(content, order):
        number = _NUMBERS.get(kind)
        parts.append(np.frombuffer(part, order + number, len(part) // int(number[1])) if number else part)
    if not parts or parts[0][0] & 0xFF not in (_CELL, _STRUCT, _SPARSE, *_DENSE) or parts[0][0] & _COMPLEX:
        return
    (flags, _), sides, own_name, *rest = parts
    shape = tuple(sides.tolist())
    name = name or bytes(own_name).decode()
    if flags & 0xFF in (_CELL, _STRUCT):
        fields = [""]
        if flags & 0xFF == _STRUCT:
            width, names, *rest = rest
            fields = ["." + field.split(b"\0")[0].decode() for field in names.view(f"S{width[0]}")]
        for place, item in enumerate(rest):
            index = f"({place // len(fields) + 1})" * (len(rest) > len(fields))
            yield from _arrays(name + index + fields[place % len(fields)], item, order)
    elif flags & 0xFF == _SPARSE:
        rows, starts, entries = rest
        rows = rows[: starts[-1]]
        if starts[-1] != len(rows) or starts[0] or starts.min() < 0:
            raise ValueError("the columns of a sparse matrix do not add up")
        columns = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
        yield (
            name,
            Sparse(shape, rows, columns, np.ones(len(rows)) if flags & _LOGICAL else entries[: len(rows)]),
        )
    elif name:  # MATLAB's own workspace has none.
        yield name, rest[0].reshape(shape, order="F")
