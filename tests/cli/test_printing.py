"""A standard output that is closed, or that treats text as Windows does."""

import errno
import io
import json
import os
import subprocess
import sys
from itertools import count
from pathlib import Path

import networkx as nx
import pytest

import irregulator as ir
from irregulator.cli import main
from irregulator.cli.support import terminal
from irregulator.paper.crosscheck_report import Check, Crosscheck
from irregulator_checker.__main__ import ProgressBar

NAME = "é北"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    return open(writer, "w")


@pytest.fixture(params=["pipe", "descriptor"])
def unprinted(request, capsys):
    """Runs a command that cannot print, and returns its standard error."""

    def run(*words):
        with closed_pipe() as pipe, pytest.MonkeyPatch.context() as patch:
            patch.setattr(sys, "stdout", pipe if request.param == "pipe" else None)
            assert main(words) == 2
        errors = capsys.readouterr().err
        assert errors.splitlines()[-1].startswith("irregulator: error: cannot write the output")
        return errors

    return run


def test_solve_saves_each_of_its_files(unprinted):
    errors = unprinted("solve", "Dhc", "--certificate", "cert", "-o", "out", "--checkpoint", "point")
    assert "optimal: I = 3" in errors and "certificate: cert proves I = 3" in errors
    assert ir.check(nx.cycle_graph(5), "cert").lower_bound == json.loads(Path("out").read_text())["size"] == 3
    assert ir.solve(nx.cycle_graph(5), checkpoint="point", time_limit=0).status == "optimal"


def test_decide_saves_both_proofs(unprinted):
    assert "no.drat refutes no.cnf" in unprinted(
        "decide", "Dhc", "2", "--certificate", "cert", "--drat", "no"
    )
    assert ir.check(nx.cycle_graph(5), "cert").valid and Path("no.drat").read_text().split()[-1] == "0"


def test_later_graphs_are_solved_only_if_a_file_takes_their_answers(unprinted):
    Path("g.g6").write_text("Bw\nDhc\nBw\n")
    unprinted("solve", "g.g6", "-o", "out")
    assert [json.loads(line)["size"] for line in Path("out").read_text().splitlines()] == [1, 3, 1]
    Path("g.g6").write_text("Bw\nDhc\nno graph\n")
    assert "line 3" not in unprinted("solve", "g.g6")


def test_export_saves_its_map_and_a_survey_its_rows(unprinted):
    unprinted("export", "Dhc", "--to", "lp", "--map", "map")
    assert len(json.loads(Path("map").read_text())["edges"]) == 5
    unprinted("survey", "Dhc", "--rows", "rows.jsonl", "--workers", "1")
    assert json.loads(Path("rows.jsonl").read_text())["size"] == 3


@pytest.mark.parametrize("words", [["draw", "Bw"], ["crosscheck", "Bw"], ["optima", "Bw"]])
def test_a_command_with_no_file_says_that_its_answer_is_lost(unprinted, words):
    assert unprinted(*words).count("error:") == 1


def test_a_certificate_is_written_with_both_streams_closed():
    with closed_pipe() as pipe:
        command = [sys.executable, "-m", "irregulator", "solve", "Dhc", "--certificate", "cert"]
        assert subprocess.run(command, stdout=pipe, stderr=pipe).returncode == 2
    assert ir.check(nx.cycle_graph(5), "cert").lower_bound == 3


def test_windows_word_for_a_closed_pipe_is_translated(monkeypatch, capsys):
    class Closed(io.StringIO):
        def write(self, text):
            monkeypatch.setattr(sys, "platform", "win32")
            raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(sys, "stdout", Closed())
    assert main(["solve", "Bw"]) == 2
    assert "the pipe was closed" in capsys.readouterr().err


def as_on_windows(call):
    """The bytes that reach a pipe."""
    stream = io.TextIOWrapper(io.BytesIO(), "cp1252", newline="\r\n")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "stdout", stream)
        call()
    stream.flush()
    return stream.buffer.getvalue()


def test_json_is_ascii_whatever_the_code_page(monkeypatch):
    Path("family").mkdir()
    Path("family", f"{NAME}.edges").write_text("1 2\n")
    Path("cert").touch()
    checks = [Check(name="tree", status="failed", note=NAME)]
    report = Crosscheck(vertex_count=3, edge_count=3, checks=checks)
    monkeypatch.setattr("irregulator.cli.commands.crosscheck.crosscheck", lambda *_, **__: report)
    monkeypatch.setattr(
        "irregulator.cli.commands.check.verdict", lambda *_: ir.Verdict(valid=False, reason=NAME)
    )
    for words in (["survey", "family", "--workers", "1"], ["crosscheck", "Bw"], ["check", "Bw", "cert"]):
        printed = as_on_windows(lambda words=words: main([*words, "--json"]))
        assert printed.isascii() and NAME in json.dumps(json.loads(printed), ensure_ascii=False)


def test_graphs_and_models_are_the_bytes_that_a_file_gets():
    assert as_on_windows(lambda: main(["survey", "Dhc", "--select", "-", "--workers", "1"])) == b"Dhc\n"
    assert as_on_windows(lambda: ir.run_survey([nx.cycle_graph(5)], select="-", workers=1)) == b"Dhc\n"
    main(["export", "Dhc", "-o", "model.lp"])
    assert as_on_windows(lambda: main(["export", "Dhc", "--to", "lp"])) == Path("model.lp").read_bytes()


def test_a_notebook_gets_the_graphs_as_text(monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.StringIO())
    ir.run_survey([nx.cycle_graph(5)], select="-", workers=1)
    assert sys.stdout.getvalue() == "Dhc\n"


class Console(io.StringIO):
    """It knows no escape codes."""

    def isatty(self):
        return True

    def lines(self):
        shown = []
        for line in self.getvalue().split("\n"):
            row = ""
            for text in line.split("\r"):
                row = text + row[len(text) :]
            shown.append(row.rstrip())
        return shown


def test_progress_leaves_no_trace_on_a_console_without_escape_codes(monkeypatch):
    monkeypatch.setattr(sys, "stderr", console := Console())
    terminal.show_status("a line that is longer than the message")
    terminal.show_status("a line that is shorter than that one")
    assert console.lines() == ["a line that is shorter than that one"]
    terminal.tell("note")
    terminal.show_status("again")
    terminal.show_status("")
    assert console.lines() == ["irregulator: note", ""]
    monkeypatch.setattr("time.monotonic_ns", count(0, 2 * 10**9).__next__)
    (bar := ProgressBar())(1, 2)
    assert console.lines()[-1].startswith("checking [#")
    bar.close()
    assert console.lines() == ["irregulator: note", ""]
