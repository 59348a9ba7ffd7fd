"""Machine code always matches its source, and no state of the cache is fatal."""

import os
import subprocess
import sys

import pytest

from irregulator.core.compiled import store

CALLEE = """
from irregulator.core.compiled import inlined

@inlined
def step(x: int) -> int:
    return x + 1
"""
CALLER = """
from irregulator.core.compiled import compiled
from callee import step
from constants import FACTOR

@compiled
def scaled(x: int) -> int:
    return FACTOR * step(x)

@compiled
def negated(x: int) -> int:
    return -x
"""
ASK = "from caller import scaled; print(scaled.is_built, scaled(1))"


class Project:
    """Three source files and a cache of their own."""

    def __init__(self, folder):
        self.folder, self.cache = folder, folder / "cache" / "irregulator"
        for name, text in {"callee": CALLEE, "caller": CALLER, "constants": "FACTOR = 10"}.items():
            (folder / f"{name}.py").write_text(text)
        # Compilers import the callee too, so each of them keeps away from the package's own folder.
        with (folder / "callee.py").open("a") as callee:
            callee.write("\nimport aside\n")
        (folder / "aside.py").write_text(
            "import pathlib, irregulator.core.compiled.store as store\n"
            f"store.BUILT = pathlib.Path({str(folder / 'built')!r})\n"
        )

    def start(self, code=ASK):
        environment = os.environ | {"NUMBA_CACHE_DIR": str(self.cache.parent)}
        command = [sys.executable, "-B", "-c", code]
        return subprocess.Popen(command, cwd=self.folder, env=environment, stdout=subprocess.PIPE, text=True)

    def run(self, code=ASK):
        return self.start(code).communicate()[0].strip()

    def edit(self, name, old, new):
        path = self.folder / f"{name}.py"
        path.write_text(path.read_text().replace(old, new))


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path)


def test_an_edit_in_another_file_takes_effect(project):
    assert [project.run(), project.run()] == ["False 20", "True 20"]
    project.edit("callee", "x + 1", "x + 2")
    assert project.run() == "False 30"
    project.edit("constants", "10", "11")
    assert project.run() == "False 33"


def test_a_damaged_truncated_or_swapped_file_is_compiled_again(project):
    assert project.run("from caller import *; print(scaled(1), negated(1))") == "20 -1"
    other, file = sorted(project.cache.glob("*.bin"))
    good = file.read_bytes()
    for content in (b"", good[:-1], good[:200] + bytes([good[200] ^ 1]) + good[201:], other.read_bytes()):
        file.write_bytes(content)
        assert project.run("from caller import scaled; print(scaled.is_built)") == "False"
    assert project.run() == "False 20"
    assert file.read_bytes() == good


def test_with_an_unwritable_cache_code_goes_beside_the_build_or_stays_in_memory(project):
    project.cache.parent.write_text("a file where a folder should be, which stops even root")
    (project.folder / "built").write_text("and another")
    assert [project.run(), project.run()] == ["False 20"] * 2
    (project.folder / "built").unlink()
    assert [project.run(), project.run()] == ["False 20", "True 20"]


def test_a_limit_on_file_size_is_not_fatal_and_leaves_no_part_of_a_file(project):
    pytest.importorskip("resource")
    limit = (
        "import os, resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)); "
        "os.environ['PYTHONDONTWRITEBYTECODE'] = '1'; "
    )
    assert project.run(limit + ASK) == "False 20"
    assert [*project.folder.rglob("*.bin"), *project.folder.rglob("*.part")] == []


def test_processes_that_need_one_function_compile_it_once(project):
    with (project.folder / "aside.py").open("a") as aside:
        aside.write(
            "import atexit, sys\n"
            "atexit.register(lambda: 'numba' in sys.modules and open('compilers', 'a').write('x'))\n"
        )
    processes = [project.start("from caller import scaled; print(scaled(1))") for _ in range(3)]
    assert [process.communicate()[0] for process in processes] == ["20\n"] * 3
    assert (project.folder / "compilers").read_text() == "x"


def test_source_that_changes_after_its_import_is_not_run_under_the_old_name(project):
    code = """
import pathlib, caller, irregulator
pathlib.Path("constants.py").write_text("FACTOR = 7")
try:
    print(caller.scaled(1))
except irregulator.InternalError as error:
    print(error)
"""
    assert "has changed since it was imported" in project.run(code)


@pytest.mark.skipif(len(store.TARGETS) == 1, reason="this architecture has one target")
@pytest.mark.parametrize(
    ("lacking", "asked", "target"),
    [
        ("", "", "x86-64-v4"),
        ("avx512vl", "", "x86-64-v3"),
        ("fma", "", "x86-64"),
        ("", "x86-64", "x86-64"),
        ("avx512f", "x86-64-v4", "x86-64-v3"),
    ],
)
def test_the_target_is_one_that_the_processor_runs(monkeypatch, lacking, asked, target):
    features = {name: name != lacking for name in store.TARGETS["x86-64-v4"].split()}
    monkeypatch.setattr("llvmlite.binding.get_host_cpu_features", lambda: features)
    monkeypatch.setenv("IRREGULATOR_CPU", asked)
    assert store.host_target.__wrapped__() == target
