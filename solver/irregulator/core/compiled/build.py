"""Compiling entry points to files: all of them for a build, or those that turned out to be missing."""

from __future__ import annotations

import argparse
import contextlib
import gc
import os
import re
import sys
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module
from multiprocessing import get_context
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from irregulator.core.compiled import store
from irregulator.core.compiled.entry import Entry
from irregulator.core.compiled.fingerprint import functions_reached
from irregulator.core.system.held_files import replace
from irregulator.core.system.processes import available_cores

_PACKAGE = Path(__file__).parents[2]
# A compiler takes about 400 MB, and beyond this many the longest function decides the time.
_MOST_PROCESSES = 6
# A line of progress every ten seconds or so.
_REPORT_EVERY = 4


def entry_points() -> list[Entry[..., Any]]:
    """Every `@compiled` function of the package."""
    for path in sorted(_PACKAGE.rglob("*.py")):
        if re.search(rb"^@compiled\b", path.read_bytes(), re.MULTILINE):
            import_module(".".join(path.relative_to(_PACKAGE.parent).with_suffix("").parts))
    return [entry for name, entry in Entry.imported.items() if name.startswith(f"{_PACKAGE.name}.")]


def build(folder: Path, targets: Sequence[str]) -> None:
    """Make `folder` hold the machine code of every entry point, and no other. Builds share the cache."""
    # The longest go first, so that no core is left alone with one of them at the end.
    entries = sorted(entry_points(), key=_length, reverse=True)
    files = {store.file_name(entry, t): store.find(entry, t) for entry in entries for t in targets}
    lacking = {e.name: [t for t in targets if not files[store.file_name(e, t)]] for e in entries}
    missing = {name: targets for name, targets in lacking.items() if targets}
    _save(folder, files)
    with ProcessPoolExecutor(min(available_cores(), _MOST_PROCESSES), get_context("spawn")) as pool:
        for done, compiled in enumerate(pool.map(_compile, missing, missing.values()), 1):
            if done % _REPORT_EVERY == 1 or done == len(missing):
                print(f"compiled {done} of {len(missing)} functions, longest first", file=sys.stderr)
            _save(folder, compiled)
            with contextlib.suppress(OSError):
                _save(store.cache_folder(), compiled)
    for stale in set(folder.glob("*.bin")) - {folder / name for name in files}:
        stale.unlink()


def _length(entry: Entry[..., Any]) -> int:
    return sum(len(function.__code__.co_code) for function in functions_reached(entry.python))


def serve(target: str, *names: str) -> None:
    """Compile entry points, cache them if that is possible, and write each as a line of standard output."""
    with _only_ours(sys.stdout.fileno()) as output:
        # Nothing is written before all is cached, because the reader may be gone.
        output.writelines([_provide(name, target).hex().encode() + b"\n" for name in names])


def _provide(name: str, target: str) -> bytes:
    from filelock import FileLock

    entry = resolve_name(name)
    file_name = store.file_name(entry, target)
    with contextlib.ExitStack() as held:
        # Whoever waited for the lock finds the file. Where none can be taken, work is only done twice.
        with contextlib.suppress(OSError, NotImplementedError):
            held.enter_context(FileLock(store.cache_folder() / "locks" / name.replace(":", ".")))
        if (code := store.find(entry, target)) is None:
            code = _compile(name, [target])[file_name]
            for folder in (store.cache_folder(), store.BUILT):
                with contextlib.suppress(OSError):
                    _save(folder, {file_name: code})
                    break
    return store.sealed(file_name, code)


@contextlib.contextmanager
def _only_ours(descriptor: int) -> Iterator[Any]:
    """The stream, with whatever a library prints to it sent to standard error."""
    with os.fdopen(os.dup(descriptor), "wb") as stream:
        os.dup2(sys.stderr.fileno(), descriptor)
        yield stream


def _compile(name: str, targets: Sequence[str]) -> dict[str, bytes]:
    # The user's settings for numba must not shape cached code. numba only translates here; `compiler`
    # optimises, once for each target.
    for variable in [variable for variable in os.environ if variable.startswith("NUMBA_")]:
        if variable != "NUMBA_CACHE_DIR":
            del os.environ[variable]
    os.environ.update(NUMBA_OPT="0", NUMBA_DISABLE_INTEL_SVML="1")
    from irregulator.core.compiled.compiler import object_files

    entry = resolve_name(name)
    # numba makes millions of small objects, and looking for garbage among them takes a tenth of its time.
    gc.disable()
    try:
        return {store.file_name(entry, target): code for target, code in object_files(entry.python, targets)}
    finally:
        gc.enable()


def _save(folder: Path, files: Mapping[str, bytes | None]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    draft = folder / f"{os.getpid()}.part"
    try:
        for name, code in files.items():
            if code is not None:
                draft.write_bytes(store.sealed(name, code))
                replace(draft, folder / name)
    finally:
        draft.unlink(missing_ok=True)


def main() -> None:
    parser = argparse.ArgumentParser(description="Compile the hot loops.")
    parser.add_argument("folder", nargs="?", type=Path, default=store.BUILT)
    parser.add_argument("--portable", action="store_true", help="for every processor of this architecture")
    args = parser.parse_args()
    build(args.folder, list(store.TARGETS) if args.portable else [store.host_target()])


if __name__ == "__main__":
    main()
