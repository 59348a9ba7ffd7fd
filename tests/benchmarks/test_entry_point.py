import re
import sys
from pathlib import Path

import pytest

import benchmarks
from benchmarks.__main__ import GROUPS, main

NAMES = [name for group in GROUPS.values() for name in group]


@pytest.fixture
def help_of(capsys, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["benchmarks"])

    def help_of(*words):
        with pytest.raises(SystemExit, match=r"^0$"):
            main([*words, "--help"])
        return capsys.readouterr().out

    return help_of


@pytest.mark.parametrize("name", [*NAMES, "targets road", "parallel simulate"])
def test_each_benchmark_has_help(help_of, name):
    assert name in help_of(*name.split()).splitlines()[0]


def test_the_overview_lists_every_module_that_can_be_run(help_of):
    files = Path(benchmarks.__file__).parent.glob("*/*.py")
    runnable = {file.stem.replace("_", "-") for file in files if "\ndef run(" in file.read_text("utf-8")}
    assert set(re.findall(r"^  ([a-z-]+)  ", help_of(), re.MULTILINE)) == set(runnable)


def test_reading_measures_in_a_child_that_finds_the_readers(capsys, monkeypatch):
    monkeypatch.chdir(Path(benchmarks.__file__).parents[1])
    assert main(["reading", "--edges", "2000", "--formats", "edgelist"]) == 0
    assert "| edgelist |" in capsys.readouterr().out
