import csv
import os
import signal
from contextlib import closing

import networkx as nx
import pytest

from benchmarks import report, run, suite
from benchmarks.contestant import Contestant, Outcome
from benchmarks.peers import PEERS, Answer, Task
from benchmarks.records import Record, contradictions
from oracle import brute_force, compact

TRIANGLE = Task(compact(nx.cycle_graph(3)), 10, 2, 0)


def record(solver, lower, deleted, seconds=1.0, graph="g"):
    return Record.verified(graph, solver, TRIANGLE, Outcome(Answer(lower, deleted), seconds, 1))


@pytest.mark.parametrize("peer", PEERS)
def test_peers_agree_with_brute_force(peer):
    for G in (nx.house_graph(), nx.complete_graph(5), nx.path_graph(2), nx.path_graph(3)):
        task = Task(compact(G), 60, 1, 0)
        result = Record.verified("g", peer, task, Outcome(PEERS[peer](task, print), 0, 0))
        assert result.proved and result.upper == brute_force(G)


def test_a_run_writes_its_reports_and_resumes(tmp_path, capsys):
    folder, out = tmp_path / "graphs", tmp_path / "out"
    (folder / "deep").mkdir(parents=True)
    (folder / "deep" / "=a|b.edges").write_text("1 2\n2 3\n3 1\n")
    (folder / "one.g6").write_text("Bg\n")
    (folder / "many.g6").write_text("Bg\nBw\n")
    words = [str(folder), "--out", str(out), "--solvers", "rc2"]
    assert run.main(words) == 0
    assert "many.g6" in capsys.readouterr().err
    first, second = (out / "journal.jsonl").read_text().splitlines()
    (out / "journal.jsonl").write_text(f"{first}\n{second[:20]}")
    (tmp_path / "known.tsv").write_text("# known\nfile\tlower\tupper\none.g6\t1\t1\n")

    assert run.main([*words, "--reference", str(tmp_path / "known.tsv")]) == 1
    printed = capsys.readouterr()
    assert "one.g6" in printed.err and "=a|b" not in printed.err
    assert "the reference claims at least 1, but rc2 has 0" in printed.out
    rows = csv.DictReader((out / "results.csv").read_text().splitlines())
    assert [(row["graph"], row["upper"]) for row in rows] == [("'=a|b.edges", "1"), ("one.g6", "0")]
    assert "=a\\|b.edges" in (out / "results.md").read_text()
    assert (out / "cactus.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
def test_a_hanging_solver_is_killed_and_replaced():
    with closing(Contestant("rc2")) as contestant:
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
    assert "| ours | 2 of 3 | 33.3% | 1 (b) | 2.00 |" in report.summary(tuned + ours, limit=10)


@pytest.mark.parametrize("edges", [10, 1000, 50_000])
def test_road_like_graphs_have_the_size_asked_for(edges):
    graph = suite.road_like(edges, seed=1)
    assert len({frozenset(pair) for pair in graph.edges.tolist()}) == graph.edge_count == edges
    assert (graph.edges[:, 0] != graph.edges[:, 1]).all()


def test_the_suite_follows_its_seed():
    first, again, other = ([g.edges.tobytes() for g in suite.generated(seed).values()] for seed in (1, 1, 2))
    assert first == again != other
