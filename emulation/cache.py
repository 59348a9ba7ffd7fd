"""The downloads and builds that are kept from one run to the next."""

import hashlib
import shutil
from collections.abc import Callable
from pathlib import Path

from irregulator.core.compiled.store import cache_folder

CHECKOUT = Path(__file__).parents[1]
CACHE = cache_folder().with_name("irregulator-emulation")


def kept(name: str, fill: Callable[[Path], object], *recipe: object) -> Path:
    """A folder that `fill` has completed. It is made anew when anything in the `recipe` changes."""
    folder, stamp = CACHE / name, CACHE / f"{name}.recipe"
    digest = hashlib.sha256(repr(recipe).encode()).hexdigest()
    if not (folder.is_dir() and stamp.is_file() and stamp.read_text() == digest):
        print(f"setting up {folder}", flush=True)
        stamp.unlink(missing_ok=True)
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        fill(folder)
        stamp.write_text(digest)
    return folder
