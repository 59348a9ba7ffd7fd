"""What Windows does to output: its code page, its line ends, its closed pipes and its classic console."""

import json
import os
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pytest

import irregulator as ir

pytestmark = pytest.mark.skipif(sys.platform != "win32", reason="needs Windows")
# The first letter is another byte in cp1252 than in UTF-8, and the second is not in cp1252.
NAME = "é北"
# Runs a command with standard error on the console, and prints what the screen then shows.
ON_A_CONSOLE = """
import ctypes, msvcrt, os, sys
from irregulator.cli import main
from irregulator.cli.support import terminal

sys.stderr = open("CONOUT$", "w")
assert terminal.is_live()
terminal.show_status("a status line that is longer than any message of the command that follows")
main(sys.argv[1:])
screen, count = ctypes.create_unicode_buffer(1000), ctypes.c_ulong()
handle = ctypes.c_void_p(msvcrt.get_osfhandle(os.open("CONOUT$", os.O_RDWR)))
assert ctypes.windll.kernel32.ReadConsoleOutputCharacterW(handle, screen, 999, 0, ctypes.byref(count))
print(ascii(screen.value.strip()))
"""


def test_json_keeps_letters_beyond_the_code_page(command):
    Path("family").mkdir()
    Path(graph := f"family/{NAME}.edges").write_text(f"{NAME} b\n", encoding="utf-8")
    crosscheck = ["crosscheck", graph, "--method", "tree", "--no-certificate", "--time-limit", "600"]
    for words in (["solve", graph], ["survey", "family"], crosscheck):
        printed = command(*words, "--json")
        assert printed.isascii() and NAME in json.dumps(json.loads(printed), ensure_ascii=False)


def test_a_model_is_printed_with_the_line_ends_of_its_file(command):
    command("export", "Dhc", "-o", "model.lp")
    assert command("export", "Dhc", "--to", "lp") == Path("model.lp").read_bytes()


def test_a_closed_pipe_costs_no_certificate(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    words = [sys.executable, "-m", "irregulator", "solve", "Dhc", "--certificate", tmp_path / "cert"]
    done = subprocess.run(words, stdout=writer, stderr=subprocess.PIPE, text=True)
    os.close(writer)
    assert done.returncode == 2 and "the pipe was closed" in done.stderr
    assert ir.check(nx.cycle_graph(5), tmp_path / "cert").lower_bound == 3


def test_the_console_is_left_with_the_messages_alone():
    words = [sys.executable, "-c", ON_A_CONSOLE, "optima", "Bw", "--count"]
    done = subprocess.run(words, capture_output=True, text=True, creationflags=subprocess.CREATE_NO_WINDOW)
    screen = done.stdout.splitlines()[-1]
    assert screen.startswith("'irregulator: ") and screen.endswith("complete: 3 optima of size 1'")
    assert "\\" not in screen and "follows" not in screen


def test_an_x64_python_on_an_arm_laptop_finds_its_code():
    code = """
import platform
from irregulator.core.compiled.build import entry_points
print(platform.machine(), all(entry.is_built for entry in entry_points()))
"""
    settings = os.environ | {"PROCESSOR_ARCHITEW6432": "ARM64"}  # Python 3.11 asks this for the processor.
    assert subprocess.check_output([sys.executable, "-c", code], env=settings).split() == [b"ARM64", b"True"]
