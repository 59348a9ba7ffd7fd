"""Linux on ARM: Debian's CPython and the aarch64 wheels, under qemu.

The machine code is compiled on this machine, in Linux's format and in Apple's. The same Python runs both.
"""

import os
import shlex
import subprocess
import sys
from pathlib import Path

from emulation import cross, debian, pypi
from emulation.cache import CACHE, CHECKOUT, kept
from emulation.guest import SOURCES, Guest

_PACKAGES = "python3.11", "libstdc++6"
_WHEELS = [f"manylinux_2_{glibc}_aarch64" for glibc in range(36, 16, -1)] + ["manylinux2014_aarch64"]
# qemu's default processor signs pointers and has SVE, both of which are slow to emulate.
_PROCESSOR = "cortex-a76"


def prepare_linux() -> Guest:
    return _prepare("aarch64-unknown-linux-gnu")


def prepare_apple() -> Guest:
    return _prepare("arm64-apple-darwin", Path(__file__).with_name("apple"))


def _prepare(triple: str, *first_on_path: Path) -> Guest:
    debian.install("qemu-user")
    root = kept("arm-root", lambda folder: debian.unpack(folder, "arm64", *_PACKAGES), _PACKAGES)
    wheels = pypi.wheels("arm-wheels", _WHEELS, {})
    subprocess.run([sys.executable, "-m", cross.__name__], cwd=CHECKOUT, check=True)
    settings = {
        "PYTHONPATH": os.pathsep.join(map(str, [*first_on_path, *SOURCES, wheels])),
        "PYTHONHOME": str(root / "usr"),
        "NUMBA_CACHE_DIR": str(cross.cache_root(triple)),
    }
    return Guest([_launcher(root)], settings)


def _launcher(root: Path) -> Path:
    """Python takes this script for its executable, so its workers are emulated too."""
    script = CACHE / "arm-python"
    words = ["qemu-aarch64", "-cpu", _PROCESSOR, "-L", root, "-0", script, root / "usr/bin/python3.11"]
    script.write_text(f'#!/bin/sh\nexec {shlex.join(map(str, words))} "$@"\n')
    script.chmod(0o755)
    return script
