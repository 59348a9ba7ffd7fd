"""The architecture that machine code must have. hatch_build.py reads this file too, to tag a wheel."""

import platform
import sys
import sysconfig


def architecture() -> str:
    """That of this process, which is not the processor's if the process is emulated."""
    if sys.platform == "win32":
        # There `platform.machine()` says ARM64 to an x64 Python on an ARM laptop.
        return sysconfig.get_platform().removeprefix("win-")
    # Rosetta and qemu answer for the process, while `sysconfig` may say "universal2".
    return platform.machine().lower()
