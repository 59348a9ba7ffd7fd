"""solve, decide and verify, called in this process."""

import json
from pathlib import Path

import networkx as nx
import pytest

from irregulator import Result, __version__
from irregulator.formats import read_graphs, write_graph
from oracle import brute_force

EXAMPLES = Path(__file__).parents[2] / "examples"
PETERSEN, FAMILY = EXAMPLES / "petersen.edges", EXAMPLES / "connected5.g6"


def test_the_summary_ends_with_the_verdict(run):
    status, out, err = run("solve", PETERSEN)
    assert (status, err) == (0, "")
    assert out.startswith("graph: 10 vertices, 15 edges\ndelete: (")
    assert out.endswith(f"optimal: I = {brute_force(nx.petersen_graph())}\n")


def test_json_has_one_line_for_each_graph(run):
    results = map(Result.model_validate_json, run("solve", FAMILY, "--json")[1].splitlines())
    assert [result.size for result in results] == [brute_force(G) for G in read_graphs(FAMILY)]


def test_standard_input_with_notices_apart(run):
    status, out, err = run("solve", "-", "--json", stdin="from,to\nZoë,7\n7,Zoë\n")
    assert (status, json.loads(out)["deleted_edges"]) == (0, [["Zoë", 7]])
    assert err == "irregulator: note: standard input: merged 1 repeated or reversed edge\n"


def test_a_graph6_string(run):
    assert json.loads(run("solve", "IheA@GUAo", "--json")[1])["edge_count"] == 15


def test_labels_never_control_the_terminal(run):
    for flags in ([], ["--json"]):
        out = run("solve", "-", "--labels", "text", *flags, stdin="a\x1b[2J,b\x9b\u202e\x7f\n")[1]
        assert "[2J" in out
        assert out.replace("\n", "").isprintable()
    assert run("solve", "no\x1b[2J.txt")[2].strip().isprintable()


@pytest.mark.parametrize(("k", "answer", "verdict"), [(2, False, "no: I >= 3"), (3, True, "yes: I <= 3")])
def test_decide_exits_0_with_either_answer(run, k, answer, verdict):
    status, out, _ = run("decide", PETERSEN, k)
    assert (status, out.splitlines()[-1]) == (0, verdict)
    assert json.loads(run("decide", PETERSEN, k, "--json")[1])["answer"] is answer


def test_decide_out_of_time(run):
    write_graph(nx.random_regular_graph(3, 400, seed=1), "cubic.gr")
    lower = json.loads(run("solve", "cubic.gr", "--time-limit", 0, "--json")[1])["lower_bound"]
    status, out, _ = run("decide", "cubic.gr", lower + 1, "--time-limit", 0)
    assert (status, out.splitlines()[-1][:8]) == (0, "unknown:")


def test_reading_counts_against_the_time_limit(run, monkeypatch):
    from irregulator.cli.support import answers, solve_steps

    limits, deadline, clock = [], solve_steps.Deadline, answers.time.monotonic
    monkeypatch.setattr(
        solve_steps, "Deadline", lambda limit, stop: limits.append(limit) or deadline(limit, stop)
    )
    monkeypatch.setattr(answers, "time", type("Later", (), {"monotonic": lambda: clock() + 40}))
    run("solve", "-", "--time-limit", 100, stdin="Bw\nBw\n")
    assert limits[0] <= 60
    assert limits[1] == 100


@pytest.mark.parametrize("graph", [PETERSEN, FAMILY, EXAMPLES / "cities.csv", "tuples.json"])
def test_a_saved_result_is_verified_and_resumed(run, graph):
    write_graph(nx.grid_2d_graph(2, 3), "tuples.json")
    out = run("solve", graph, "--json", "-o", "best.json")[1]
    assert Path("best.json").read_text() == out
    assert run("solve", graph, "--initial", "best.json", "-o", "best.json")[0] == 0
    status, verdicts, _ = run("verify", graph, "best.json")
    assert (status, verdicts.count("valid: ")) == (0, out.count("\n"))
    assert run("verify", graph, "-", stdin=out)[0] == 0


def test_the_warm_start_is_used(run):
    n = 3000
    write_graph(nx.disjoint_union(nx.random_regular_graph(3, 200, seed=1), nx.path_graph(n)), "g.edges")
    best = json.loads(run("solve", "g.edges", "--json", "--time-limit", 0, "-o", "start.json")[1])
    out = run("solve", "g.edges", "--json", "--time-limit", 0, "--initial", "start.json")[1]
    assert json.loads(out)["size"] <= best["size"]
    for edge in ([0, 1], [2, 3]):
        out = run("solve", "Ch", "--json", "--initial", "-", stdin=json.dumps([edge]))[1]
        assert json.loads(out)["deleted_edges"] == [edge]


def test_resuming_keeps_the_results_of_graphs_not_reached(run):
    before = run("solve", "-", "--json", "-o", "best.json", stdin="Bw\nCh\nC~\n")[1].splitlines()
    assert run("solve", "-", "--initial", "best.json", "-o", "best.json", stdin="Bw\nCh\nC\n")[0] == 2
    assert json.loads(Path("best.json").read_text().splitlines()[2]) == json.loads(before[2])


@pytest.mark.parametrize(
    ("solution", "status", "text"),
    [
        ("2 3\n", 0, "valid: deleting 1 edge"),
        ("source,target\n3,2\n2,3\n", 0, "valid: deleting 1 edge"),
        ("2.0 3.0\n", 0, "valid"),
        ("[[3, 2]]", 0, "valid"),
        ("", 1, "conflicts: (1, 2)"),
        ("2 1\n0 1\n", 1, "conflicts: (2, 3)"),
        ("2 3\n0 3\n1 1\n", 1, "not in the graph: (0, 3) (1, 1)"),
        ('{"size": 1, "status": "optimal", "deleted_edges": []}', 1, "claims a size of 1"),
        ('{"vertex_count": 9, "edge_count": 9, "deleted_edges": [[2, 3]]}', 0, "saved for another graph"),
        ('{"format_version": 2, "deleted_edges": []}', 2, "format_version"),
        ('{"deleted_edges": [[1, 2, 3]]}', 2, "not a pair"),
        ('{"deleted_edges": [[1, 2]', 2, "truncated"),
        ("[]\n[]\n", 2, "no graph 2"),
    ],
)
def test_verify(run, solution, status, text):
    got, out, err = run("verify", "Ch", "-", stdin=solution)
    assert got == status
    assert text in out + err


@pytest.mark.parametrize(("first", "status"), [("a b", 0), ("u v", 1)])
def test_a_solutions_first_row_is_an_edge_if_the_graph_has_it(run, tmp_path, first, status):
    path = tmp_path / "two.edges"
    path.write_text("source target\na b\n1 2\n")
    assert run("verify", str(path), "--labels", "text", "-", stdin=f"{first}\n1 2\n")[0] == status


@pytest.mark.parametrize(
    ("words", "text"),
    [
        (["solve", "bad.col"], "bad.col, line 3: expected two vertices"),
        (["solve", "missing.col"], "missing.col: No such file"),
        (["solve", "missing"], "no such file, and not a graph6 string"),
        (["solve", "-"], "empty"),
        (["solve", "-", "--format", "graph6"], "holds no graph"),
        (["solve", "Bw", "--time-limit", "-1"], "time_limit"),
        (["solve", "Bw", "--limit", "vertices=2"], "more than 2 vertices"),
        (["solve", "Bw", "--limit", "colour=2"], "NAME is one of"),
        (["solve", "Bw", "--method", "tree"], "tree"),
        (["solve", "bad.col", "-o", "bad.col"], "is an input"),
        (["solve", "Bw", "-o", "nowhere/best.json"], "folder does not exist"),
        (["solve", "Bw", "-o", "."], "directory"),
        (["decide", "Bw", "-1"], "k must be a whole number of at least 0"),
        (["verify", "-", "-"], "both"),
        (["verify", FAMILY, "-"], "no solution for graph 2"),
        ([], "COMMAND"),
    ],
)
def test_bad_input_exits_2(run, words, text):
    Path("bad.col").write_text("p edge 3 2\ne 1 2\ne 2 9\n")
    status, _, err = run(*words, stdin="Bw\n" * (words.count("-") > 1))
    assert status == 2
    assert text in err


def test_reader_flags(run):
    flags = ["--header", "--columns", "2,wen", "--labels", "text", "--format", "CSV", "--json"]
    assert json.loads(run("solve", "-", *flags, stdin="nr,wer,wen\n1,2,3\n")[1])["deleted_edges"] == [
        ["2", "3"]
    ]


def test_version(run):
    assert run("--version")[:2] == (0, f"irregulator {__version__}\n")


@pytest.mark.parametrize("words", [["solve", "-"], ["decide", "-", "1"], ["verify", "-", "cut.txt"]])
def test_the_summary_says_what_the_file_was_read_as(run, words):
    Path("cut.txt").write_text("1 2\n")
    dot, table = "graph { 1 -- 2 }", "w,from,to\n9,1,2\n"
    assert "read as DOT: 2 vertices, 1 edge (override with --format)\n" in run(*words, stdin=dot)[1]
    assert "read as an edge list in columns 2 and 3, below a header: 2 " in run(*words, stdin=table)[1]
    assert "read as" not in run(*words, "--json", stdin=dot)[1]
