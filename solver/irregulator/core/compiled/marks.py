"""The decorators that mark a function for compilation. They compile nothing themselves."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeVar

F = TypeVar("F", bound=Callable[..., Any])
Role = Literal["inlined", "subroutine", "primitive"]


class Mark(NamedTuple):
    """How to compile a function, and the text that its file had when it was imported."""

    role: Role
    source: bytes


MARKS: dict[Callable[..., Any], Mark] = {}


def _marked(function: F, role: Role) -> F:
    module = function.__globals__
    if module.get("__marked_import__") is not module["__spec__"] or "__marked_source__" not in module:
        module["__marked_import__"] = module["__spec__"]
        module["__marked_source__"] = Path(function.__code__.co_filename).read_bytes()
    MARKS[function] = Mark(role, module["__marked_source__"])
    return function


def inlined(function: F) -> F:
    """Merge this function into each compiled caller. Passing many arrays to a real call halves the speed."""
    return _marked(function, "inlined")


def subroutine(function: F) -> F:
    """Let compiled code call this function. For long ones, which would be slow to compile at each call."""
    return _marked(function, "subroutine")


def primitive(function: F) -> F:
    """In compiled code, replace this function by the one of the same name in `intrinsics`."""
    return _marked(function, "primitive")
