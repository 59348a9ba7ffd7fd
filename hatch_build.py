"""Compiles the hot loops while the package is built. docs/explanation/compiled-code.md says how."""

import os
import platform
import runpy
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

_OBJECTS = "irregulator/core/compiled/objects"
_ARCHITECTURE = Path(__file__).parent / "solver/irregulator/core/compiled/architecture.py"
# pip's isolation takes an editable install's folders off the path as Python starts, even if PYTHONPATH
# names them. So they are put there afterwards.
_BUILD = (
    "import runpy, sys; sys.path[:0] = sys.argv[1:3]; del sys.argv[1:3]; "
    "runpy.run_module('irregulator.core.compiled.build', run_name='__main__', alter_sys=True)"
)


class CompileHook(BuildHookInterface):
    """A wheel gets a fresh folder of code for every processor, and a checkout the code for its own."""

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._scratch = tempfile.TemporaryDirectory()
        if version == "editable":
            # pip hides the compiler's progress, so the Makefile runs it afterwards.
            if not os.environ.get("IRREGULATOR_COMPILE_LATER"):
                self._compile()
        else:
            self._compile(self._scratch.name, "--portable")
            build_data["force_include"][self._scratch.name] = _OBJECTS
            build_data.update(pure_python=False, tag=f"py3-none-{platform_tag()}")

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._scratch.cleanup()

    def _compile(self, *arguments: str) -> None:
        roots = [str(Path(self.root, root)) for root in ("solver", "encodings")]
        subprocess.run([sys.executable, "-B", "-P", "-c", _BUILD, *roots, *arguments], check=True)


def platform_tag() -> str:
    """The code is linked to nothing until it is loaded, so only the system and the architecture matter."""
    machine = runpy.run_path(str(_ARCHITECTURE))["architecture"]()
    if sys.platform == "darwin":
        return f"macosx_11_0_{machine}"
    if sys.platform == "linux" and platform.libc_ver()[0] == "glibc":
        return f"manylinux_2_17_{machine}"
    if sys.platform == "win32":
        return f"win_{machine}"
    return sysconfig.get_platform().replace("-", "_").replace(".", "_")
