"""What an install fetches, and which machine code it then finds."""

import ast
import subprocess
import sys
import tomllib
from pathlib import Path

from packaging.requirements import Requirement

import hatch_build

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
REQUIRED = {rule.name: rule for rule in map(Requirement, PROJECT["dependencies"])}


def test_each_required_package_is_imported():
    imported = set()
    for path in [*ROOT.glob("solver/**/*.py"), *ROOT.glob("encodings/**/*.py")]:
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                imported.add((getattr(node, "module", None) or node.names[0].name).partition(".")[0])
    assert {name.replace("python-sat", "pysat").replace("-", "_") for name in REQUIRED} <= imported


def test_python_sat_is_one_that_flushes_its_proofs():
    assert [*REQUIRED["python-sat"].specifier.filter(["1.9.dev15", "1.9.dev16"])] == ["1.9.dev16"]


def test_an_x64_python_on_an_arm_laptop_looks_for_the_code_of_the_x64_wheel():
    code = """
import platform, sys, sysconfig
from irregulator.core.compiled import build, store
from importlib import reload

entry = build.entry_points()[0]
sys.platform, sysconfig.get_platform = "win32", lambda: "win-amd64"
for processor in ("AMD64", "ARM64"):
    platform.machine = lambda: processor
    print([reload(store).file_name(entry, target) for target in store.TARGETS])
"""
    on_x64, on_arm = subprocess.check_output([sys.executable, "-c", code], text=True).splitlines()
    assert on_x64 == on_arm and "-win32-amd64-x86-64-v3.bin" in on_arm


def test_the_wheel_that_it_builds_is_for_x64(monkeypatch):
    monkeypatch.setattr("sys.platform", "win32")
    monkeypatch.setattr("platform.machine", lambda: "ARM64")
    monkeypatch.setattr("sysconfig.get_platform", lambda: "win-amd64")
    assert hatch_build.platform_tag() == "win_amd64"
