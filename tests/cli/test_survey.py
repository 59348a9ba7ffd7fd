import json
import signal
import subprocess
import sys
import time
from pathlib import Path

import networkx as nx

from irregulator.cli import main
from irregulator.cli.support.survey_progress import SurveyProgress
from irregulator.survey import Survey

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


def test_an_empty_input_gets_a_warning(tmp_path, capsys):
    (tmp_path / "none.pc").write_bytes(b">>planar_code<<")
    (tmp_path / "none.g6").write_text("\n")
    for path in (tmp_path / "none.pc", tmp_path / "none.g6", tmp_path):
        assert main(["survey", str(path), "--json"]) == 0
        out, err = capsys.readouterr()
        assert json.loads(out)["graphs"] == 0 and err.count("warning: the input is empty") == 1


def test_the_notes_in_a_folder_are_skipped(tmp_path, capsys):
    notes = {
        "README": "Cubic graphs\n",
        "about.md": "a b\n",
        "SOURCES.tsv": "file\torigin\n",
        "origin.txt": "These graphs were made with a script.\nSee the paper.\n",
    }
    graphs = {"notes.g6": "Bw\n", "path.txt": "# This is a path of the family.\nann bo\nbo cy\n"}
    for name, text in (notes | graphs).items():
        (tmp_path / name).write_text(text)
    assert main(["survey", str(tmp_path)]) == 0
    out, err = capsys.readouterr()
    assert out.startswith("2 graphs, 0 unresolved\nread as graph6 or sparse6: 1 file")
    assert [name for name in notes | graphs if f"skipped {name}," in err] == list(notes)


def test_planar_code_through_a_pipe():
    triangle = b"\3\2\3\0\3\1\0\1\2\0"
    done = subprocess.run(COMMAND, input=b">>planar_code<<" + triangle * 300 + b"\3\2", capture_output=True)
    assert json.loads(done.stdout)["histogram"] == {"1": 300}
    assert done.returncode == 2 and b"graph 301: truncated" in done.stderr


def test_selected_graphs_take_standard_output_and_the_summary_moves():
    flags = ["--select", "-", "--min-excess", "-1/3"]
    done = subprocess.run([*COMMAND, *flags], input="Bg\nBw\nDhc\n", text=True, capture_output=True)
    assert (done.returncode, done.stdout) == (0, "Bw\nDhc\n")
    assert json.loads(done.stderr.splitlines()[-1])["selected"] == 2


def test_shards_are_merged(tmp_path, capsys):
    paths = [str(tmp_path / name) for name in ("0.json", "1.json")]
    for path, graph in zip(paths, ("C~", "Dhc"), strict=True):
        main(["survey", graph, "--json"])
        Path(path).write_text(capsys.readouterr().out)
    assert main(["survey", "--merge", *paths]) == 0
    out = capsys.readouterr().out
    assert out.startswith("2 graphs, 0 unresolved") and f"4/3, on 1 graph\n  {paths[1]}:1  Dhc" in out
    assert main(["survey", *paths]) == main(["survey", "--merge", *paths, "--select", "-"]) == 2
    err = capsys.readouterr().err
    assert "only --merge takes several" in err and "--select does not go with --merge" in err


def test_the_log_names_a_slow_graph_without_repeating_itself(capsys):
    progress = SurveyProgress()
    progress(Survey())
    for seconds in (5.0, 5.5):
        progress.slow("line 7 (\x1b)", seconds)
        progress(Survey())
    (line,) = capsys.readouterr().err.splitlines()
    assert line.endswith("5 s so far on line 7 (\\x1b)")
