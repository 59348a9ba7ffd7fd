"""Makes each Python on emulated Linux load its machine code as a Mac does: Mach-O, by Darwin's rules.

Python imports this as it starts, so it holds for the workers too.
"""

import contextlib
import ctypes
import re
from typing import Any

import llvmlite.binding as llvm

_PROCESS = ctypes.CDLL(None)
_parse = llvm.ObjectFileRef.from_data


def _fill_with_pattern(start: int, pattern: int, length: int) -> None:
    ctypes.memmove(start, ctypes.string_at(pattern, 16) * (length // 16 + 1), length)


# LLVM calls these on Darwin, whose C library has them. Linux's does not.
_ONLY_APPLES = {
    "memset_pattern16": ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_size_t)(
        _fill_with_pattern
    )
}


def _parse_and_link(code: bytes) -> Any:
    """Mach-O puts an underscore before each name, which only an LLVM that was built for a Mac takes off."""
    for name in map(bytes.decode, re.findall(rb"(?<=\0_)\w+(?=\0)", code)):
        with contextlib.suppress(AttributeError):  # It is one of the file's own names.
            function = _ONLY_APPLES.get(name) or _PROCESS[name]
            llvm.add_symbol(f"_{name}", ctypes.cast(function, ctypes.c_void_p).value)
    return _parse(code)


llvm.ObjectFileRef.from_data = _parse_and_link
llvm.get_process_triple = lambda: "arm64-apple-darwin"
