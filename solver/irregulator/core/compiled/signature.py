"""The machine types that an entry point's annotations stand for."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from functools import cache
from typing import Annotated, Any, NamedTuple, get_args, get_origin, get_type_hints

import numpy as np


class Array(NamedTuple):
    """A C-contiguous array: `NDArray[T]`, with the dimensions or a record's dtype given by `Annotated`."""

    dtype: np.dtype[Any]
    dimensions: int


class Group(NamedTuple):
    """A named tuple."""

    kind: type
    fields: dict[str, Shape]


Shape = Array | Group | type


def parameters(function: Callable[..., Any]) -> list[Shape]:
    hints = get_type_hints(function, include_extras=True)
    return [_shape(hints[name]) for name in inspect.signature(function).parameters]


@cache
def _shape(hint: Any) -> Shape:
    if hint in (int, float, bool):
        return hint  # type: ignore[no-any-return]
    if hasattr(hint, "_fields"):
        hints = get_type_hints(hint, include_extras=True)
        return Group(hint, {name: _shape(hints[name]) for name in hint._fields})
    array, *notes = get_args(hint) if get_origin(hint) is Annotated else [hint]
    if not get_args(array):
        raise TypeError(f"compiled code takes numbers, arrays and named tuples of them, not {hint}")
    # Depending on numpy's version, the last argument is the scalar type or its dtype.
    element = get_args(array)[-1]
    dtype = next((note for note in notes if isinstance(note, np.dtype)), None)
    return Array(
        np.dtype((get_args(element) or [element])[0]) if dtype is None else dtype,
        next((note for note in notes if isinstance(note, int)), 1),
    )
