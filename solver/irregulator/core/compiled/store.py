"""Finding, checking and loading machine code: one object file for each entry point and kind of processor."""

from __future__ import annotations

import contextlib
import ctypes
import hashlib
import os
import subprocess
import sys
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from irregulator.core.compiled.architecture import architecture
from irregulator.core.errors import InternalError
from irregulator.core.system.processes import python_process
from irregulator.core.system.threads import UNFORKED

ARCHITECTURE = architecture()
BUILT = Path(__file__).with_name("objects")
SYMBOL = "entry"
CLASSES = (np.ndarray, TypeError, RuntimeError)

_V3 = "cx16 popcnt sse4.2 ssse3 avx avx2 bmi bmi2 f16c fma lzcnt movbe"
# LLVM's names for the levels of x86-64, best first, and the features that each needs. Every other 64-bit
# architecture gets "generic", which on ARM includes NEON.
_X86 = {"x86-64-v4": f"{_V3} avx512f avx512bw avx512cd avx512dq avx512vl", "x86-64-v3": _V3, "x86-64": ""}
TARGETS = _X86 if ARCHITECTURE in ("x86_64", "amd64") else {"generic": ""}

_BOOT = "from irregulator.core.compiled.build import serve; serve(*sys.argv[1:])"
_CHECKSUM_BYTES = 32
_engines: list[object] = []  # Machine code lives as long as the engine that loaded it.


class Stored(Protocol):
    """An entry point, as far as its file is concerned. Its name is "module:function"."""

    name: str

    @property
    def fingerprint(self) -> str: ...


@cache
def host_target() -> str:
    """The best target that this processor runs, unless IRREGULATOR_CPU names a lower one."""
    import llvmlite.binding as llvm

    try:
        with UNFORKED:
            features = llvm.get_host_cpu_features()
    except RuntimeError:
        features = {}
    usable = [target for target, needs in TARGETS.items() if all(map(features.get, needs.split()))]
    return asked if (asked := os.environ.get("IRREGULATOR_CPU", "")) in usable else usable[0]


def file_name(entry: Stored, target: str) -> str:
    system = f"{sys.platform}-{ARCHITECTURE}"
    return f"{entry.name.partition(':')[2].strip('_')}-{entry.fingerprint}-{system}-{target}.bin"


def find(entry: Stored, target: str) -> bytes | None:
    """The object file from the build or else from the cache. A damaged one counts as missing."""
    name = file_name(entry, target)
    for folder in (BUILT, cache_folder()):
        with contextlib.suppress(OSError):
            if code := unsealed(name, (folder / name).read_bytes()):
                return code
    return None


def cache_folder() -> Path:
    """Where code that was compiled after the build is kept."""
    roots = map(os.environ.get, ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "LOCALAPPDATA"))
    return Path(next(filter(None, roots), os.path.expanduser("~/.cache")), "irregulator")


def sealed(name: str, code: bytes) -> bytes:
    """The object file behind a checksum of itself and its name."""
    return hashlib.sha256(name.encode() + code).digest() + code


def unsealed(name: str, content: bytes) -> bytes | None:
    code = content[_CHECKSUM_BYTES:]
    return code if sealed(name, code) == content else None


def load(code: bytes) -> Callable[[tuple[object, ...]], Any]:
    """A function that takes the tuple of the entry point's arguments."""
    import llvmlite.binding as llvm

    with UNFORKED:
        llvm.initialize_native_target()
        llvm.initialize_native_asmprinter()
        engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine(host_target()))
        engine.add_object_file(llvm.ObjectFileRef.from_data(code))
        engine.finalize_object()
        _engines.append(engine)
        address = engine.get_function_address(SYMBOL)
    native = ctypes.PYFUNCTYPE(*[ctypes.py_object] * 3)(address)
    return lambda arguments: native(arguments, CLASSES)


def target_machine(target: str) -> Any:
    """With the code model and relocations that LLVM's loader needs on each platform."""
    import llvmlite.binding as llvm

    return llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(
        cpu=target, opt=3, reloc="static" if target in _X86 else "default", codemodel="jitdefault", jit=True
    )


def compile_aside(entries: Sequence[Stored]) -> list[bytes]:
    """Compile in a process that fills the cache even if this one ends first, so short runs get there too."""
    if not entries:
        return []
    names = [entry.name for entry in entries]
    target = host_target()
    pipe = subprocess.PIPE
    process = python_process(_BOOT, target, *names, stdin=subprocess.DEVNULL, stdout=pipe, stderr=pipe)
    output, errors = process.communicate()
    if process.returncode:
        raise InternalError(f"cannot compile {', '.join(names)}:\n{errors.decode(errors='replace')[-4000:]}")
    codes = []
    for entry, line in zip(entries, output.split(), strict=True):
        if not (code := unsealed(file_name(entry, target), bytes.fromhex(line.decode()))):
            raise InternalError(
                f"the source of {entry.name} has changed since it was imported; restart Python"
            )
        codes.append(code)
    return codes
