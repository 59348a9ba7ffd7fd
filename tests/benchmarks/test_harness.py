import csv
import json
import os
import signal
import subprocess
import sys
import time
from contextlib import closing

import networkx as nx
import pytest

from benchmarks.__main__ import main
from benchmarks.comparison import peers, report
from benchmarks.comparison.cold import ColdRunner
from benchmarks.comparison.contestant import Contestant, Outcome, Task
from benchmarks.comparison.peers import PEERS, Answer, Problem
from benchmarks.comparison.records import Record, contradictions
from benchmarks.comparison.warm import WarmRunner
from benchmarks.graphs import suite
from oracle import brute_force, compact

TRIANGLE = Task(compact(nx.cycle_graph(3)), 10, 2, 0)


def run(words):
    return main(["run", *words])


def record(solver, lower, deleted, seconds=1.0, graph="g"):
    return Record.verified(graph, Contestant(solver), TRIANGLE, Outcome(Answer(lower, deleted), seconds, 1))


@pytest.mark.parametrize("peer", PEERS)
def test_peers_agree_with_brute_force(peer):
    for G in (nx.house_graph(), nx.complete_graph(5), nx.path_graph(2), nx.path_graph(3)):
        task = Task(compact(G), 60, 1, 0)
        answer = PEERS[peer](Problem(task.graph.edges.tolist(), time.time() + 60, 1, 0), print)
        result = Record.verified("g", Contestant(peer), task, Outcome(answer, 0, 0))
        assert result.proved and result.upper == brute_force(G)


def test_a_run_writes_its_reports_and_resumes(tmp_path, capsys):
    folder, out = tmp_path / "graphs", tmp_path / "out"
    (folder / "deep").mkdir(parents=True)
    (folder / "deep" / "=a|b.edges").write_text("1 2\n2 3\n3 1\n")
    (folder / "one.g6").write_text("Bg\n")
    (folder / "many.g6").write_text("Bg\nBw\n")
    words = [str(folder), "--out", str(out), "--solvers", "rc2"]
    assert run(words) == 0
    assert "many.g6" in capsys.readouterr().err
    first, second = (out / "journal.jsonl").read_text().splitlines()
    (out / "journal.jsonl").write_text(f"{first}\n{second[:20]}")
    (tmp_path / "known.tsv").write_text("# known\nfile\tlower\tupper\none.g6\t1\t1\n")

    assert run([*words, "--reference", str(tmp_path / "known.tsv")]) == 1
    printed = capsys.readouterr()
    assert "one.g6" in printed.err and "=a|b" not in printed.err
    assert "the reference claims at least 1, but rc2 has 0" in printed.out
    rows = csv.DictReader((out / "results.csv").read_text().splitlines())
    assert [(row["graph"], row["upper"]) for row in rows] == [("'=a|b.edges", "1"), ("one.g6", "0")]
    assert "=a\\|b.edges" in (out / "results.md").read_text()
    assert (out / "cactus.png").read_bytes().startswith(b"\x89PNG")

    assert main(["report", str(out)]) == 0
    assert "| rc2 | 2 of 2 |" in capsys.readouterr().out
    assert main(["report", str(folder)]) == 2


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
def test_a_hanging_solver_is_killed_and_replaced():
    with closing(WarmRunner(Contestant("rc2"))) as contestant:
        contestant.run(TRIANGLE)
        hanging = contestant._root
        hanging.send_signal(signal.SIGSTOP)
        assert "killed" in contestant.run(Task(TRIANGLE.graph, 0.01, 1, 0)).answer.note
        assert not hanging.is_running()
        assert contestant.run(TRIANGLE).answer.lower == 1


def test_wrong_answers_are_flagged():
    records = [record("right", 1, [0]), record("invalid", 0, [0, 1]), record("greedy", 2, None)]
    assert list(contradictions(records, {})) == [
        "g: the solution of invalid is invalid",
        "g: greedy claims at least 2, but right has 1",
    ]


def test_the_summary_compares_with_the_tuned_peer():
    tuned = [
        record("tuned", 1, [0], seconds, graph) for graph, seconds in zip("abc", (8, 10, 0.1), strict=True)
    ]
    ours = [record("ours", 1, [0], 1, "a"), record("ours", 0, [0], 10, "b"), record("ours", 1, [0], 9, "c")]
    assert "| ours | 2 of 3 | 33.3% | 100.0% | 1 (b) | 2.00 | 90.00 |" in report.summary(tuned + ours, 10)


def test_the_summary_compares_with_another_release_where_that_has_a_proof():
    old = [record("old", 1, [0], 4, "a"), record("old", 1, [0], 5, "b"), record("old", 0, [0], 10, "c")]
    ours = [
        record("ours", 1, [0], 0.25, "a"),
        record("ours", 0, [0], 10, "b"),
        record("ours", 1, [0], 9, "c"),
    ]
    assert "| 0.50 | 10.0 |" in report.summary(old + ours, 10, ["old"])


def test_a_cold_run_verifies_the_commands_answer_and_is_journalled_apart(tmp_path):
    folder, out = tmp_path / "graphs", tmp_path / "out"
    folder.mkdir()
    (folder / "names.edges").write_text("d c\nc b\nb a\n")
    words = [str(folder), "--out", str(out), "--seconds", "60", "--solvers", "rc2"]
    assert run(words) == run([*words, "portfolio", "--cold"]) == 0
    records = map(json.loads, (out / "journal.jsonl").read_text().splitlines())
    assert [(r["solver"], r["mode"], r["lower"], r["upper"]) for r in records] == [
        ("rc2", "warm", 1, 1),
        ("rc2", "cold", 1, 1),
        ("portfolio", "cold", 1, 1),
    ]
    assert "from process start" in (out / "results-cold.md").read_text()
    assert "warm" in (out / "results.md").read_text()


def test_cold_solvers_alternate_on_each_graph(tmp_path):
    folder, out = tmp_path / "graphs", tmp_path / "out"
    folder.mkdir()
    for name in "ab":
        (folder / f"{name}.edges").write_text("0 1\n1 2\n2 3\n")
    words = [str(folder), "--out", str(out), "--seconds", "60", "--cold", "--solvers", "rc2", "portfolio"]
    assert run(words) == 0
    records = map(json.loads, (out / "journal.jsonl").read_text().splitlines())
    assert [f"{r['graph'][0]} {r['solver']}" for r in records] == [
        "a rc2",
        "a portfolio",
        "b rc2",
        "b portfolio",
    ]


def test_a_peers_script_does_not_import_the_solver(tmp_path):
    (tmp_path / "g").write_text("0 1\n1 2\n2 0\n")
    words = [peers.__file__, "tuned", str(tmp_path / "g"), str(time.time() + 600), "1", "0"]
    done = subprocess.run([sys.executable, "-P", "-X", "importtime", *words], capture_output=True, text=True)
    assert json.loads(done.stdout)["lower"] == 1
    assert "ortools" in done.stderr and "irregulator" not in done.stderr


@pytest.mark.skipif(os.name != "posix", reason="needs a shell")
def test_another_release_runs_its_own_command_and_is_killed_if_it_hangs(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", "ours")
    answer = {"lower_bound": 1, "deleted_edges": [[1, 0]], "faults": []}
    answer |= {"lower_bound_source": "path:$PYTHONPATH", "solution_source": ""}
    script = f'#!/bin/sh\n[ "$5" = 0.01 ] && exec sleep 600\ncat <<END\n{json.dumps(answer)}\nEND\n'
    (tmp_path / "irregulator").write_text(script)
    (tmp_path / "irregulator").chmod(0o755)
    with closing(ColdRunner(Contestant("old", other_python=str(tmp_path / "python")))) as runner:
        assert runner.run(TRIANGLE).answer == Answer(1, [0], "path: / ")
        assert runner.run(Task(TRIANGLE.graph, 0.01, 1, 0)).answer == Answer(note="killed for overrunning")


def test_flags_that_cannot_work_are_refused(capsys):
    assert run(["--cold", "--ablate"]) == run(["--redo", "nobody"]) == 2
    for against in ("old", f"tuned={sys.executable}", "old=/no/such/python"):
        with pytest.raises(SystemExit):
            run(["--against", against])
    assert "is not a program" in capsys.readouterr().err


@pytest.mark.parametrize("edges", [10, 1000, 50_000])
def test_road_like_graphs_have_the_size_asked_for(edges):
    graph = suite.road_like(edges, seed=1)
    assert len({frozenset(pair) for pair in graph.edges.tolist()}) == graph.edge_count == edges
    assert (graph.edges[:, 0] != graph.edges[:, 1]).all()


def test_the_suite_follows_its_seed():
    first, again, other = ([g.edges.tobytes() for g in suite.generated(seed).values()] for seed in (1, 1, 2))
    assert first == again != other
