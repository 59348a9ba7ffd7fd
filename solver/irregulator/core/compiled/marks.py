"""The decorators that mark a function for compilation. They compile nothing themselves."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import update_wrapper
from pathlib import Path
from typing import Any, ClassVar, Generic, Literal, NamedTuple, ParamSpec, TypeVar

from irregulator.core.caching import cached_property

P = ParamSpec("P")
T = TypeVar("T")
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


class Entry(Generic[P, T]):
    """A function that runs as machine code, without the GIL, when Python calls it.

    Its annotations give the one signature that it accepts. `python` is the same source, interpreted.
    """

    imported: ClassVar[dict[str, Entry[..., Any]]] = {}

    def __init__(self, function: Callable[P, T]) -> None:
        update_wrapper(self, function)
        self.python = subroutine(function)
        self.name = f"{function.__module__}:{function.__name__}"
        self._native: Callable[[tuple[object, ...]], T] | None = None
        self._code: bytes | None = None
        self.imported[self.name] = self

    def __call__(self, *arguments: P.args, **_: P.kwargs) -> T:
        return (self._native or self.load())(arguments)

    @property
    def is_loaded(self) -> bool:
        return self._native is not None

    @property
    def is_built(self) -> bool:
        """Whether it can be loaded without compiling. Once true it stays so, whatever befalls the files."""
        if self._code is None:
            from irregulator.core.compiled import store

            self._code = store.find(self, store.host_target())
        return self._code is not None

    @staticmethod
    def build(entries: Sequence[Entry[..., Any]]) -> None:
        """Compile these entry points, which takes seconds for each."""
        from irregulator.core.compiled import store

        for entry, code in zip(entries, store.compile_aside(entries), strict=True):
            entry._code = code

    @cached_property
    def fingerprint(self) -> str:
        from irregulator.core.compiled.fingerprint import fingerprint

        return fingerprint(self.python)

    def load(self) -> Callable[[tuple[object, ...]], T]:
        """Load the machine code. If none matches the source, compile it first."""
        if self._native is None:
            from irregulator.core.compiled import store

            if not self.is_built:
                self.build([self])
            assert self._code is not None
            self._native = store.load(self._code)
        return self._native


compiled = Entry
