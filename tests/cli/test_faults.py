"""Signals, full disks and closed pipes, caused in real processes."""

import json
import os
import pty
import resource
import signal
import subprocess
import sys
import time

import networkx as nx
import pytest

from irregulator import Result, verify
from irregulator.cli.support.kept_results import FileEntry
from irregulator.cli.support.result_file import ResultFile
from irregulator.formats import write_graph

# No method proves this graph in the time that a test runs.
HARD = nx.random_regular_graph(5, 600, seed=1)
PATIENCE = 120


@pytest.fixture
def start(tmp_path):
    write_graph(HARD, tmp_path / "hard.edges")
    processes = []

    def start(*words, **options):
        streams = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        command = [sys.executable, "-m", "irregulator", *words]
        processes.append(subprocess.Popen(command, cwd=tmp_path, text=True, **{**streams, **options}))
        return processes[-1]

    yield start
    for process in processes:
        process.kill()
        process.wait()


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def finish(process):
    out, err = process.communicate(timeout=PATIENCE)
    assert "Traceback" not in (err or "")
    assert "Exception ignored" not in (err or "")
    return process.returncode, out, err


@pytest.mark.parametrize(("number", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_a_signal_prints_and_saves_the_best_answer(start, tmp_path, number, status):
    process = start("solve", "hard.edges", "--json", "--workers", "1", "-o", "best.json")
    wait_for((tmp_path / "best.json").exists)
    process.send_signal(number)
    process.send_signal(number)
    got, out, _ = finish(process)
    assert (got, (tmp_path / "best.json").read_text()) == (status, out)
    assert verify(HARD, Result.model_validate_json(out).deleted_edges)


def test_a_killed_run_leaves_a_valid_file(start, tmp_path):
    process = start("solve", "hard.edges", "--workers", "1", "-o", "best.json")
    wait_for((tmp_path / "best.json").exists)
    process.kill()
    assert verify(HARD, json.loads((tmp_path / "best.json").read_text())["deleted_edges"])


def test_a_signal_while_reading_keeps_the_earlier_answers(start, tmp_path):
    process = start("solve", "-", "--json", "-o", "best.json")
    print("Bw", file=process.stdin, flush=True)
    first = process.stdout.readline()
    process.terminate()
    process.wait(PATIENCE)
    assert finish(process) == (143, "", "irregulator: interrupted\n")
    assert (tmp_path / "best.json").read_text() == first


def test_a_terminal_shows_bounds_and_decide_answers_after_ctrl_c(start):
    screen, terminal = pty.openpty()
    process = start("decide", "hard.edges", "290", "--json", "--workers", "1", stderr=terminal)
    os.close(terminal)
    seen = b""
    while b" <= I <= " not in seen:
        seen += os.read(screen, 1000)
    process.send_signal(signal.SIGINT)
    status, out, _ = finish(process)
    os.close(screen)
    assert (status, json.loads(out)["answer"]) == (130, None)


def test_a_full_disk_spoils_nothing_and_the_answer_is_printed(start, tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")  # Python would keep its own files cut short.
    (tmp_path / "best.json").write_text(precious := '{"deleted_edges": []}\n')
    process = start("solve", "hard.edges", "--json", "--workers", "1", "-o", "best.json")
    # Writes past this size fail part of the way through, as they do on a full disk.
    resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (100, 100))
    status, out, err = finish(process)
    assert (status, err.splitlines()[-1]) == (2, "irregulator: error: best.json: File too large")
    assert verify(HARD, json.loads(out)["deleted_edges"])
    assert (tmp_path / "best.json").read_text() == precious
    assert not list(tmp_path.glob(".*"))


def test_a_later_failure_warns_and_is_made_good(tmp_path, capsys):
    def result(edges):
        counts = {"vertex_count": 4, "edge_count": 3, "seconds": 0, "lower_bound": 0}
        return FileEntry(Result(status="feasible", size=len(edges), deleted_edges=edges, **counts))

    folder = tmp_path / "drive"
    folder.mkdir()
    with ResultFile(str(folder / "best.json")) as saved:
        saved.update(0, result([(0, 1), (1, 2), (2, 3)]))
        wait_for((folder / "best.json").exists)
        folder.rename(tmp_path / "unplugged")
        saved.update(0, result([(0, 1)]))
        wait_for(lambda: "the search goes on" in capsys.readouterr().err)
        (tmp_path / "unplugged").rename(folder)
        wait_for(lambda: json.loads((folder / "best.json").read_text())["size"] == 1)
        assert not saved.hopeless.is_set()


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_standard_output_still_saves(start, tmp_path):
    with open("/dev/full", "w") as full:
        status, _, err = finish(start("solve", "Bw", "-o", "best.json", stdout=full))
    assert (status, err) == (2, "irregulator: optimal: I = 1\nirregulator: error: No space left on device\n")
    assert json.loads((tmp_path / "best.json").read_text())["size"] == 1


def test_a_closed_pipe_still_saves(start, tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    status, _, err = finish(start("solve", "Bw", "-o", "best.json", stdout=writer))
    os.close(writer)
    assert status == 2
    assert (
        err
        == "irregulator: optimal: I = 1\nirregulator: error: cannot write the output: the pipe was closed\n"
    )
    assert json.loads((tmp_path / "best.json").read_text())["size"] == 1


def test_a_tiny_graph_loads_no_heavy_library():
    code = "import sys; from irregulator.cli import main; main(['solve', 'Dhc']); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert "optimal: I = 3" in loaded
    assert not {"numba", "llvmlite", "pydantic", "ortools", "pysat", "scipy", "networkx"} & set(
        loaded.split()
    )
