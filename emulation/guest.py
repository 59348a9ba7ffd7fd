"""A Python on an emulated system."""

import os
import shutil
import subprocess
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from emulation.cache import CHECKOUT

SOURCES = [CHECKOUT / "solver", CHECKOUT / "encodings"]


class Guest(NamedTuple):
    """The command that starts it, and what it needs in its environment."""

    python: Sequence[str | Path]
    settings: Mapping[str, str]

    def run(self, *words: str | Path) -> int:
        """Run it in the checkout and return its exit status."""
        # Under wine, Python cannot start with its output on a file, so that passes through a pipe.
        with subprocess.Popen(
            [*self.python, *words],
            cwd=CHECKOUT,
            env={**os.environ, "PYTHONUNBUFFERED": "1", **self.settings},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            bufsize=0,
        ) as process:
            assert process.stdout is not None
            with open(sys.stdout.fileno(), "wb", buffering=0, closefd=False) as output:
                shutil.copyfileobj(process.stdout, output)
        return process.returncode
