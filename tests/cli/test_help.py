import os
import shlex
import sysconfig
from pathlib import Path

import pytest

import irregulator
from irregulator.cli.support.usage import COMMANDS

GENG = {"geng -c 5": Path(__file__).parents[2] / "examples" / "connected5.g6"}


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_help_ends_with_examples_that_run(run, monkeypatch, command):
    # One would never return, and the other may compile for minutes. Both have tests of their own.
    if command == "serve":
        monkeypatch.setattr("irregulator.service.server.serve", lambda *_: None)
    monkeypatch.setattr(irregulator, "warm_up", lambda: None)
    # An example may run the command itself as a program.
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)
    examples = run(*command.split(), "--help")[1].partition("\nexamples:\n")[2].splitlines()
    assert any(f"irregulator {command}" in line for line in examples)
    for line in examples:
        source, _, line = line.strip().rpartition(" | ")
        line, _, target = line.partition(" > ")
        program, *words = shlex.split(line)
        if program == "echo":
            out = " ".join(words) + "\n"
        else:
            status, out, err = run(*words, stdin=GENG[source].read_text() if source else "")
            assert (program, status) == ("irregulator", 0), err
        if target:
            Path(target).write_text(out)


def test_the_overview_lists_every_command(run):
    out = run("--help")[1]
    assert all(f"\n  {command} " in out for command in COMMANDS)


@pytest.mark.parametrize("command", ["solve", "decide", "survey", "draw", "crosscheck"])
def test_common_flags_come_before_rare_ones(run, command):
    out = run(command, "--help")[1]
    places = [out.index(f"\n  {flag} ") for flag in ("--graph", "--time-limit", "--seed", "--encoding")]
    assert places == sorted(places)
