"""Entry points: the compiled functions that Python can call."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import update_wrapper
from typing import Any, ClassVar, Generic, ParamSpec, TypeVar

from irregulator.core.caching import cached_property
from irregulator.core.compiled.marks import subroutine

P = ParamSpec("P")
T = TypeVar("T")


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
