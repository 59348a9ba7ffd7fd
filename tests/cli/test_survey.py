import json
import signal
import subprocess
import sys
import time

import networkx as nx

from irregulator.cli import main

COMMAND = [sys.executable, "-m", "irregulator", "survey", "-", "--json"]


def test_the_readable_summary(tmp_path, capsys):
    (tmp_path / "graphs.g6").write_text("Bg\nBw\nDhc\n")
    assert main(["survey", str(tmp_path / "graphs.g6"), "--roots", "1"]) == 0
    out, err = capsys.readouterr()
    assert "3 graphs, 0 unresolved" in out and "graphs a second" in err
    assert "Largest I - m/3: 4/3, on 1 graph\n  #3  Dhc  n = 5, m = 5, I = 3  delete" in out
    assert "block with 1 root: 1/3" in out


def test_a_graph6_string_as_the_file(capsys):
    assert main(["survey", "C~", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["histogram"] == {"3": 1}


def test_a_bad_line_gives_exit_2_and_the_other_results():
    done = subprocess.run(COMMAND, input="Bw\nC\nC~\n", text=True, capture_output=True)
    assert done.returncode == 2 and "line 2: truncated" in done.stderr
    assert json.loads(done.stdout)["histogram"] == {"1": 1, "3": 1}


def test_ctrl_c_prints_the_summary_so_far(tmp_path):
    rows = tmp_path / "rows.jsonl"
    with subprocess.Popen(
        [*COMMAND, "--rows", rows], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as process:
        process.stdin.write(b"Bw\n" + nx.to_sparse6_bytes(nx.random_regular_graph(9, 300, seed=1)))
        process.stdin.close()
        while process.poll() is None and not (rows.exists() and rows.stat().st_size):
            time.sleep(0.05)
        time.sleep(0.3)
        process.send_signal(signal.SIGINT)
        summary = json.load(process.stdout)
    assert process.returncode == 130
    assert (summary["complete"], summary["graphs"], summary["unresolved"]) == (False, 1, 0)
