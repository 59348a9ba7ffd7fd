"""Python's packages for an emulated system, fetched by this machine's pip."""

import os
import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Mapping, Sequence
from pathlib import Path

from packaging.requirements import Requirement

from emulation.cache import CHECKOUT, kept

_PIP = [sys.executable, "-m", "pip", "--quiet"]
_FOR_THE_TESTS = ["dratify", "hypothesis", "pytest"]
# pip asks a source archive's build backend for its name, which would run the archive's own setup.py.
# This backend answers in the place of setuptools, and runs nothing.
_IDLE_BACKEND = """
import os, shutil, sys

__legacy__ = sys.modules[__name__]

def prepare_metadata_for_build_wheel(folder, config_settings=None):
    with open("PKG-INFO", encoding="utf-8") as lines:
        name = next(line.split()[1] for line in lines if line.startswith("Name:"))
    info = name.replace("-", "_") + ".dist-info"
    os.mkdir(os.path.join(folder, info))
    shutil.copy("PKG-INFO", os.path.join(folder, info, "METADATA"))
    return info
"""


def wheels(name: str, platforms: Sequence[str], pins: Mapping[str, str]) -> Path:
    """A folder with all that the service and the smoke tests import. `pins` overrule constraints.txt."""
    project = tomllib.loads((CHECKOUT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    wanted = [*project["dependencies"], *project["optional-dependencies"]["service"], *_FOR_THE_TESTS]
    wanted += [f"{package}=={version}" for package, version in pins.items()]
    lines = (CHECKOUT / "constraints.txt").read_text(encoding="utf-8").splitlines()
    constraints = [line for line in lines if line[0] != "#" and Requirement(line).name not in pins]

    def fill(folder: Path) -> None:
        (folder / "constraints.txt").write_text("\n".join(constraints))
        system = ["--only-binary=:all:", "--python-version=3.11", *(f"--platform={p}" for p in platforms)]
        place = [f"--target={folder}", f"--constraint={folder / 'constraints.txt'}", "--no-warn-conflicts"]
        subprocess.run([*_PIP, "install", *system, *place, *wanted], check=True)

    return kept(name, fill, wanted, constraints, platforms)


def source_archive(requirement: str, sha256: str, folder: Path) -> Path:
    """Download an archive with this digest into `folder`, and run none of its code."""
    with tempfile.TemporaryDirectory() as scratch:
        backend, wanted = Path(scratch, "setuptools"), Path(scratch, "requirements.txt")
        backend.mkdir()
        (backend / "__init__.py").touch()
        (backend / "build_meta.py").write_text(_IDLE_BACKEND)
        wanted.write_text(f"{requirement} --hash=sha256:{sha256}")
        how = ["--no-deps", "--use-pep517", "--no-build-isolation", f"--requirement={wanted}"]
        settings = {"PYTHONPATH": scratch, "SETUPTOOLS_USE_DISTUTILS": "stdlib"}
        subprocess.run([*_PIP, "download", *how, f"--dest={folder}"], env=os.environ | settings, check=True)
    return next(folder.glob("*.tar.gz"))
