"""What a user sees of a long run."""

import os
import re
import select
import signal
import subprocess
import sys
from contextlib import suppress

import networkx as nx
import psutil
import pytest

import irregulator as ir

pty = pytest.importorskip("pty")
COMMAND = [sys.executable, "-m", "irregulator"]
PATIENCE = 120


def test_a_terminal_shows_the_clock_the_proof_and_a_death_as_they_happen(tmp_path):
    nx.write_edgelist(nx.random_regular_graph(3, 300, 1), tmp_path / "hard.edges", data=False)
    screen, terminal = pty.openpty()
    words = [*COMMAND, "solve", str(tmp_path / "hard.edges"), "--workers", "2"]
    process = psutil.Popen(words, stdout=subprocess.PIPE, stderr=terminal, text=True)

    def wait_for(pattern, meanwhile=lambda: None):
        text = ""
        while not re.search(pattern, text, re.DOTALL):
            assert select.select([screen], [], [], PATIENCE)[0] and len(text) < 20_000, text
            text += os.read(screen, 4096).decode()
            meanwhile()

    def kill_the_workers():
        for worker in process.children():
            with suppress(psutil.Error):
                if sum(worker.cpu_times()[:2]) > 1:
                    worker.kill()

    try:
        wait_for(r"(\d:\d\d)  (\d+ <= I <= \d+) .*\r *\r(?!\1)\d:\d\d  \2 ")
        # Either the tree or the windows may take the lead.
        wait_for(r"\((proof of I >= \d+|windows of width [\d,]+): \d+%\)  Ctrl-C keeps the answer")
        wait_for("warning: .* was killed by SIGKILL", kill_the_workers)
        process.send_signal(signal.SIGINT)
        assert "feasible:" in process.communicate(timeout=PATIENCE)[0]
    finally:
        if process.poll() is None:
            process.kill()
        os.close(screen)
        os.close(terminal)


@pytest.mark.parametrize(
    ("words", "verdict"),
    [
        (["solve", "Dhc"], "optimal: I = 3"),
        (["solve", "Dhc", "--json"], "optimal: I = 3"),
        (["decide", "Dhc", "2"], "no: I >= 3"),
    ],
)
@pytest.mark.parametrize("how", ["pipe", "descriptor"])
def test_with_standard_output_closed_the_bounds_reach_standard_error(words, verdict, how):
    reader, writer = os.pipe()
    os.close(reader)
    closing = ["sh", "-c", 'exec "$@" >&-', "sh"] if how == "descriptor" else []
    done = subprocess.run([*closing, *COMMAND, *words], stdout=writer, stderr=subprocess.PIPE, text=True)
    os.close(writer)
    assert done.returncode == 2 and verdict in done.stderr and "Traceback" not in done.stderr


def test_an_interrupt_tells_a_notebook_how_to_get_the_result(monkeypatch):
    error = ir.Interrupted(ir.solve([(1, 2)]))
    monkeypatch.setattr(sys, "last_value", error, raising=False)
    names = {}
    exec(error._render_traceback_()[-1].partition(": ")[2], names)
    assert names["result"] is error.result
