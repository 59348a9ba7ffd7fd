"""Sets up each emulated platform and runs the smoke tests on it."""

import argparse
import platform
import shutil
import sys
import time

from emulation import arm, windows
from emulation.cache import CACHE

_PLATFORMS = {"windows": windows.prepare, "arm": arm.prepare_linux, "apple": arm.prepare_apple}


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="python -m emulation",
        description=__doc__,
        epilog=f"Other flags go to pytest. Downloads and builds are kept in {CACHE}, which can be deleted.",
    )
    parser.add_argument("--only", action="append", choices=_PLATFORMS, help="may be repeated (default: all)")
    args, for_pytest = parser.parse_known_args()
    if platform.machine() != "x86_64" or not shutil.which("apt-get"):
        parser.error("this needs Debian 12 on x86-64")
    lines, has_failed = [], False
    for name in args.only or _PLATFORMS:
        print(f"\n{name}", flush=True)
        began = time.monotonic()
        guest = _PLATFORMS[name]()
        ready = time.monotonic()
        status = guest.run("-m", "pytest", "emulation/smoke", *for_pytest)
        has_failed |= status != 0
        times = f"set-up and build {ready - began:.0f} s, tests {time.monotonic() - ready:.0f} s"
        lines.append(f"{name}: {'FAILED' if status else 'passed'}; {times}")
    print("", *lines, sep="\n")
    return int(has_failed)


if __name__ == "__main__":
    sys.exit(main())
