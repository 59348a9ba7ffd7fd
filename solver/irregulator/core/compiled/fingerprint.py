"""A digest of all that an entry point's machine code is made from.

It covers the file of each function reached, the value of each constant read, the signature and the compiler.
Machine code is stored under this digest, so code made from other source is never found.
"""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from irregulator.core.compiled.marks import MARKS
from irregulator.core.compiled.signature import Array, Group, Shape, parameters


def fingerprint(function: Callable[..., Any]) -> str:
    digest = hashlib.sha256(_compiler() + repr([*map(_describe, parameters(function))]).encode())
    reached = functions_reached(function)
    for names in reached.values():
        for name, value in names:
            digest.update(name.encode() + _identity(value))
    digest.update(b"".join(sorted({MARKS[caller].source for caller in reached})))
    return digest.hexdigest()[:20]


def functions_reached(function: Callable[..., Any]) -> dict[Callable[..., Any], list[tuple[str, Any]]]:
    """The function and the marked ones that it may call, each with the globals that it reads."""
    queue = [function]
    reached = {}
    for caller in queue:
        if caller not in reached:
            reached[caller] = [*globals_read(caller)] if MARKS[caller].role != "primitive" else []
            queue += [value for _, value in reached[caller] if callable(value) and value in MARKS]
    return reached


def globals_read(function: Callable[..., Any]) -> Iterator[tuple[str, Any]]:
    """The globals that a function names, in an order that no version of Python changes."""
    for name in sorted(function.__globals__.keys() & function.__code__.co_names):
        value = function.__globals__[name]
        # An entry point wraps its marked function.
        yield name, value.__wrapped__ if _is_entry(value) else value


def _is_entry(value: Any) -> bool:
    return callable(value) and getattr(value, "__wrapped__", None) in MARKS


def _identity(value: Any) -> bytes:
    if isinstance(value, np.ndarray):
        return f"{value.dtype.str}{value.shape}".encode() + value.tobytes()
    if isinstance(value, ModuleType) and value.__name__ not in ("math", "numpy"):
        raise TypeError(f"compiled code must import what it uses from {value.__name__} by name")
    if isinstance(value, ModuleType):
        return value.__name__.encode()
    if callable(value):
        return f"{value.__module__}.{value.__name__}{getattr(value, '_fields', '')}".encode()
    return repr(value).encode()


def _describe(shape: Shape) -> object:
    if isinstance(shape, Array):
        return shape.dtype.descr, shape.dimensions
    if isinstance(shape, Group):
        return {name: _describe(field) for name, field in shape.fields.items()}
    return shape.__name__


@cache
def _compiler() -> bytes:
    """The compiler's source, and the size of an object's header, which the wrapper relies on."""
    files = (Path(__file__).with_name(f"{name}.py") for name in ("compiler", "wrapper", "intrinsics"))
    return b"".join(map(Path.read_bytes, files)) + bytes([object.__basicsize__])
