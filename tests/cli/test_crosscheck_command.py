import json
import shlex
import sys
from pathlib import Path

import networkx as nx
import pytest

from irregulator import api
from irregulator.cli import main
from wrong_engines import Careless, replace_milp


@pytest.fixture
def petersen(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    nx.write_graph6(nx.petersen_graph(), "petersen.g6", header=False)
    return ["crosscheck", "petersen.g6", "--workers=1", "--time-limit=120"]


def test_agreement_prints_a_table_and_saves_nothing(petersen, tmp_path, capsys):
    assert main([*petersen, "--method=maxsat", "--method=tree"]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert lines[0] == "graph 1, read as graph6 or sparse6: 10 vertices, 15 edges (override with --format)"
    assert lines[1].split() == ["method", "lower", "upper", "seconds", "status"]
    assert lines[-4].split()[:3] == ["maxsat", "3", "3"] and lines[-2].split()[:3] == [
        "certificate",
        "3",
        "3",
    ]
    assert lines[-3].endswith("not applicable: the method 'tree' needs a forest, and this graph has a cycle")
    assert lines[-1].startswith("no contradiction: I = 3; proved by ")
    assert not list(tmp_path.glob("*.s6"))


@pytest.mark.parametrize(
    ("flags", "ending"),
    [
        (["--method=auto", "--method=branch"], "only 1 method (branch); a certificate of I = 7 was checked"),
        (["--method=auto", "--no-certificate"], "only 1 method (auto); no certificate was checked"),
        (["--method=prices", "--method=branch"], "2 independent methods (prices, branch); a certificate of"),
        (["--method=tree", "--no-certificate"], "no method proved the value; no certificate was checked"),
    ],
)
def test_the_verdict_says_what_the_value_rests_on(flags, ending, capsys):
    assert main(["crosscheck", "F~~~w", "--workers=1", "--time-limit=120", *flags]) == 0
    assert ending in capsys.readouterr().out.splitlines()[-1]


def test_a_wrong_engine_gives_exit_1_and_the_graph(petersen, tmp_path, monkeypatch, capsys):
    replace_milp(monkeypatch, Careless)
    assert main([*petersen, "--method=milp", "--save-to=found/here"]) == 1
    (saved,) = (tmp_path / "found/here").iterdir()
    assert nx.is_isomorphic(nx.read_sparse6(saved), nx.petersen_graph())
    output = capsys.readouterr()
    assert "CONTRADICTION: milp" in output.out and saved.name in output.err


def test_a_graph_that_cannot_be_saved_is_printed(petersen, monkeypatch, capsys):
    replace_milp(monkeypatch, Careless)
    assert main([*petersen, "--method=milp", "--save-to=petersen.g6"]) == 1
    line = capsys.readouterr().err.split()[-1]
    assert nx.is_isomorphic(nx.from_sparse6_bytes(line.encode()), nx.petersen_graph())


def test_ctrl_c_keeps_a_contradiction_already_found(petersen, tmp_path, monkeypatch):
    def solve_until_maxsat(G, solve=api.solve, **options):
        if options["method"] == "maxsat":
            raise KeyboardInterrupt
        return solve(G, **options)

    replace_milp(monkeypatch, Careless)
    monkeypatch.setattr(api, "solve", solve_until_maxsat)
    assert main([*petersen, "--method=milp", "--method=maxsat"]) == 130
    assert len(list(tmp_path.glob("contradiction-*.s6"))) == 1


def test_json_has_one_line_for_each_graph(tmp_path, capsys):
    path = tmp_path / "cycles.g6"
    path.write_bytes(b"".join(nx.to_graph6_bytes(nx.cycle_graph(n), header=False) for n in (4, 5)))
    assert main(["crosscheck", str(path), "--json", "--method=closed-form"]) == 0
    reports = [json.loads(line) for line in capsys.readouterr().out.splitlines()]
    assert [(r["format_version"], r["size"], r["contradictions"]) for r in reports] == [
        (1, 2, []),
        (1, 3, []),
    ]


def test_a_bad_option_is_a_usage_error(petersen, capsys):
    assert main([*petersen, "--workers=0"]) == 2
    assert "workers" in capsys.readouterr().err


def program(code):
    Path("mine.py").write_text(f"import sys\nedges = sys.stdin.readlines()[1:]\n{code}")
    return shlex.join([sys.executable, "-S", "mine.py"])


def test_a_program_is_compared_over_a_folder_and_the_run_goes_on(run):
    Path("in").mkdir()
    Path("in/a.g6").write_text("C~\nnot graph6\nBw\nBg\nA_\n")
    Path("in/b.edges").write_text("x y\ny z\nz w\nw v\n")
    mine = program("assert len(edges) != 3\nprint(*edges)")
    status, out, err = run(
        "crosscheck", "in", "--with", mine, "--name", "=all", "--table", "csv", "--plot", "c.svg"
    )
    assert [line.rpartition(",")[0] for line in out.splitlines()[1:]] == [
        "'=all,5,4,1,1.750000,0,1,0",
        "auto,5,5,5,0.000000,0,0,0",
    ]
    assert status == 2 and "a.g6, line 2" in err and "AssertionError" in err and Path("c.svg").exists()
    assert next(Path().glob("all-suboptimal-*.gr")).read_text() == "p tw 3 2\n1 2\n2 3\n"


def test_a_false_claim_of_a_program_gives_exit_1_and_one_file(run):
    status, out, _ = run(
        "crosscheck", "-", "--with", program("print(*edges, 'optimal')"), "--json", stdin="C~\nBw\n"
    )
    reports = [json.loads(line) for line in out.splitlines()]
    assert status == 1 and [(r["line"], r["lower_bound"], len(r["contradictions"])) for r in reports] == [
        (1, 3, 1),
        (2, 1, 1),
    ]
    assert len([*Path().glob("*-wrong-*.gr")]) == 1 and not [*Path().glob("contradiction-*")]


def test_ctrl_c_keeps_the_table_so_far(run, monkeypatch):
    def solve_until_large(G, solve=api.solve, **options):
        if G.graph.vertex_count > 3:
            raise KeyboardInterrupt
        return solve(G, **options)

    monkeypatch.setattr(api, "solve", solve_until_large)
    status, out, _ = run("crosscheck", "-", "--method", "auto", "--table", "csv", stdin="Bw\nBg\nC~\n")
    assert status == 130 and out.splitlines()[1].startswith("auto,2,2,2,")
