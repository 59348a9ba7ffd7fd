"""Compiles every entry point for ARM on this machine, since numba under qemu would take hours.

It is the package's own compiler, told that each module and the processor are ARM's. It changes that compiler
for the whole process, so it runs as a program.
"""

import os
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from pkgutil import resolve_name
from types import SimpleNamespace
from typing import Any
from unittest.mock import patch

from emulation.cache import CACHE
from irregulator.core.compiled import build, store
from irregulator.core.system.processes import available_cores

_TRIPLES = "aarch64-unknown-linux-gnu", "arm64-apple-darwin"
_TARGET = "generic"
# Each compiler takes about 400 MB.
_MOST_PROCESSES = 6


def cache_root(triple: str) -> Path:
    """What NUMBA_CACHE_DIR must be for the solver to find this code."""
    return CACHE / f"{triple}-code"


def _path(name: str, triple: str) -> Path:
    with (
        patch.object(store, "ARCHITECTURE", "aarch64"),
        patch.dict(os.environ, NUMBA_CACHE_DIR=str(cache_root(triple))),
    ):
        return store.cache_folder() / store.file_name(resolve_name(name), _TARGET)


def _compile(name: str) -> None:
    """Both formats in one process, which then runs numba only once."""
    for triple in _TRIPLES:
        path = _path(name, triple)
        build._save(path.parent, {path.name: _object_file(name, triple)})


def _object_file(name: str, triple: str) -> bytes:
    os.environ.update(NUMBA_OPT="0", NUMBA_DISABLE_INTEL_SVML="1")  # numba reads these as it is imported.
    import llvmlite.binding as llvm

    from irregulator.core.compiled import compiler

    llvm.initialize_all_targets()
    llvm.initialize_all_asmprinters()
    with patch.object(llvm, "get_process_triple", lambda: triple):
        machine = store.target_machine(_TARGET)

    def parse_for_arm(text: str) -> Any:
        module = llvm.parse_assembly(text)
        module.triple, module.data_layout = triple, str(machine.target_data)
        return module

    # numba shares the real module, and must go on translating for this machine.
    for_arm = SimpleNamespace(**vars(llvm) | {"parse_assembly": parse_for_arm})
    with patch.multiple(compiler, llvm=for_arm, target_machine=lambda target: machine):
        [code] = build._compile(name, [_TARGET]).values()
    return code


def main() -> None:
    names = [entry.name for entry in build.entry_points()]
    missing = [name for name in names if not all(_path(name, triple).is_file() for triple in _TRIPLES)]
    print(f"compiling {len(missing)} of {len(names)} entry points for ARM", file=sys.stderr)
    with ProcessPoolExecutor(min(available_cores(), _MOST_PROCESSES), get_context("spawn")) as pool:
        list(pool.map(_compile, missing))


if __name__ == "__main__":
    main()
