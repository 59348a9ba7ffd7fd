"""Checks that the installed package solves with its own machine code: with no cache, and without numba."""

import json
import os
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

import networkx as nx

from irregulator.core.compiled import build, store

# Each compiled engine, and one of each foreign library, with a graph and its optimum.
CASES = [
    ("auto", nx.les_miserables_graph(), 19),
    ("local", nx.petersen_graph(), 3),
    ("prices", nx.les_miserables_graph(), 19),
    ("branch", nx.petersen_graph(), 3),
    ("tree", nx.path_graph(6001), 2000),
    ("maxsat", nx.petersen_graph(), 3),
    ("cpsat", nx.petersen_graph(), 3),
]


def check_files() -> None:
    package = Path(sysconfig.get_path("platlib"), "irregulator").resolve()
    assert package in store.BUILT.resolve().parents, f"{store.BUILT} is not installed"
    assert (package / "py.typed").is_file()
    wanted = {store.file_name(entry, target) for entry in build.entry_points() for target in store.TARGETS}
    found = {path.name for path in store.BUILT.iterdir()}
    assert found == wanted, f"missing or stale: {found ^ wanted}"


def check_solving(folder: Path, target: str) -> None:
    home, blocked = folder / "home", folder / "blocked"
    home.mkdir()
    blocked.mkdir()
    (blocked / "numba.py").write_text("raise SystemExit('numba was imported')")
    homes = ("HOME", "USERPROFILE", "LOCALAPPDATA", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR")
    settings = {"PYTHONPATH": str(blocked), "IRREGULATOR_CPU": target, **dict.fromkeys(homes, str(home))}

    def run(*words: str, text: str = "") -> str:
        command = [str(Path(sysconfig.get_path("scripts"), "irregulator")), *words]
        options = {"cwd": folder, "env": os.environ | settings, "stdout": subprocess.PIPE, "text": True}
        return subprocess.run(command, input=text, check=True, **options).stdout

    for method, graph, optimum in CASES:
        nx.write_edgelist(graph, folder / "graph.edges", data=False)
        result = json.loads(run("solve", "graph.edges", "--method", method, "--json"))
        assert (result["status"], result["size"], result["faults"]) == ("optimal", optimum, []), result
    run("solve", "graph.edges", "--certificate", "graph.cert")
    checker = [sys.executable, "-m", "irregulator_checker", "graph.cert"]
    assert subprocess.check_output(checker, cwd=folder, text=True).startswith(f"valid: I = {CASES[-1][2]} ")
    run("survey", "-", text="Dhc\n")
    assert not list(home.iterdir()), "something was written to the home folder"


if __name__ == "__main__":
    check_files()
    for target in dict.fromkeys([store.host_target(), [*store.TARGETS][-1]]):
        with tempfile.TemporaryDirectory() as scratch:
            check_solving(Path(scratch), target)
        print(f"Python {sys.version.split()[0]} solves with the installed code for {target}")
