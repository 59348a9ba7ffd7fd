"""Stand-ins for the platforms on which the tests do not run."""

import subprocess
import sys
import tomllib
from pathlib import Path

import numpy as np
import pytest
from packaging.requirements import Requirement

import hatch_build
from irregulator.core.system import processes
from irregulator.core.system.children import packed

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())


def test_on_windows_a_worker_is_the_real_python_in_a_process_group_of_its_own(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.setattr(sys, "executable", r"C:\venv\Scripts\python.exe")
    monkeypatch.setattr(sys, "_base_executable", r"C:\Python\python.exe")
    monkeypatch.setattr(subprocess, "Popen", lambda command, **options: (command, options))
    command, options = processes.python_process("pass")
    assert command[0] == r"C:\Python\python.exe"
    assert options.pop("env")["__PYVENV_LAUNCHER__"] == r"C:\venv\Scripts\python.exe"
    assert options == {"creationflags": 0x200}


@pytest.mark.parametrize("target", ["portfolio.workers.child:main", "core.system.calls:_serve"])
def test_no_library_in_a_child_meets_a_pipe_on_standard_input(target):
    """On Windows, loading OpenBLAS waits while another thread reads such a pipe."""
    code = """
import os, stat, sys

def watch(event, arguments):
    if event == "import" and arguments[0] == "numpy":
        os.write(2, b"pipe" if stat.S_ISFIFO(os.fstat(0).st_mode) else b"no pipe")
        os._exit(0)

sys.addaudithook(watch)
from irregulator.core.system.children import serve
serve(sys.argv[1], os.getppid())
"""
    words, request = [sys.executable, "-c", code, f"irregulator.{target}"], packed(np.zeros(1))
    done = subprocess.run(words, input=len(request).to_bytes(8) + request, capture_output=True)
    assert done.stderr == b"no pipe"


@pytest.mark.parametrize(
    "lines",
    [
        PROJECT["project"]["dependencies"],
        PROJECT["tool"]["hatch"]["build"]["targets"]["wheel"]["hooks"]["custom"]["dependencies"],
    ],
)
@pytest.mark.parametrize(("machine", "allowed"), [("x86_64", ["0.62.1"]), ("arm64", ["0.62.1", "0.68.1"])])
def test_intel_macs_get_a_numba_that_has_wheels(lines, machine, allowed):
    rules = [rule.specifier for rule in on_a_mac(lines, machine) if rule.name == "numba"]
    assert [v for v in ("0.61.2", "0.62.1", "0.68.1", "0.69") if all(v in rule for rule in rules)] == allowed


def test_the_compiler_is_capped_at_its_pinned_version():
    pins = dict(
        line.partition(";")[0].split("==")
        for line in (ROOT / "constraints.txt").read_text().split("\n")
        if "==" in line
    )
    hook = PROJECT["tool"]["hatch"]["build"]["targets"]["wheel"]["hooks"]["custom"]
    for lines in (PROJECT["project"]["dependencies"], hook["dependencies"]):
        rules = {rule.name: rule.specifier for rule in on_a_mac(lines, "arm64")}
        for name in ("numba", "llvmlite"):
            assert pins[name] in rules[name] and f"0.{int(pins[name].split('.')[1]) + 1}" not in rules[name]


def test_the_pinned_versions_leave_intel_macs_their_numba():
    lines = [line for line in (ROOT / "constraints.txt").read_text().splitlines() if line[0] != "#"]
    pinned = [{rule.name for rule in on_a_mac(lines, machine)} for machine in ("arm64", "x86_64")]
    assert pinned[0] - pinned[1] == {"llvmlite", "numba", "numpy"}


def on_a_mac(lines, machine):
    mac = {"sys_platform": "darwin", "platform_machine": machine}
    return [rule for rule in map(Requirement, lines) if not rule.marker or rule.marker.evaluate(mac)]


@pytest.mark.parametrize(
    ("system", "machine", "libc", "built_for", "tag"),
    [
        ("linux", "aarch64", "glibc", "linux-aarch64", "manylinux_2_17_aarch64"),
        ("linux", "x86_64", "", "linux-x86_64", "linux_x86_64"),
        ("darwin", "x86_64", "", "macosx-10.9-universal2", "macosx_11_0_x86_64"),
        ("win32", "AMD64", "", "win-amd64", "win_amd64"),
    ],
)
def test_a_wheel_is_tagged_for_the_code_that_it_holds(monkeypatch, system, machine, libc, built_for, tag):
    monkeypatch.setattr("sys.platform", system)
    monkeypatch.setattr("platform.machine", lambda: machine)
    monkeypatch.setattr("platform.libc_ver", lambda: (libc, ""))
    monkeypatch.setattr("sysconfig.get_platform", lambda: built_for)
    assert hatch_build.platform_tag() == tag
