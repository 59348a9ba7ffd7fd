import json

import pytest
from pysat.formula import CNF
from pysat.solvers import Solver

from irregulator.cli import main


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "square.edges").write_text("a b\nb c\nc d\nd a\n")
    return tmp_path


def decode(folder, answer, graph="square.edges"):
    assert main(["export", "square.edges", "-k", "2", "-o", "m.cnf"]) == 0
    (folder / "answer").write_text(answer, encoding="utf-16")
    return main(["export", graph, "--decode", "answer", "--map", "m.cnf.map.json", "-o", "found.json"])


def test_export_solve_decode_verify(folder, capsys):
    assert main(["export", "square.edges", "-k", "2", "--to", "cnf"]) == 0
    with Solver(bootstrap_with=CNF(from_string=capsys.readouterr().out).clauses) as solver:
        assert solver.solve()
        assert decode(folder, f"v {' '.join(map(str, solver.get_model()))} 0") == 0
    assert json.loads((folder / "found.json").read_text())["size"] == 2
    assert main(["verify", "square.edges", "found.json"]) == 0


@pytest.mark.parametrize(
    ("answer", "status", "cause"),
    [
        ("v 1 -2 -3 -4 0", 1, "left in conflict"),
        ("v 1 2 3 4 0", 1, "the model allows 2"),
        ("s UNSATISFIABLE", 1, "unsatisfiable"),
        ("Segmentation fault", 2, "answer: the answer holds no model"),
    ],
)
def test_a_bad_answer_gives_no_edges(folder, capsys, answer, status, cause):
    assert decode(folder, answer) == status
    assert cause in capsys.readouterr().err
    assert not (folder / "found.json").exists()


def test_a_map_of_another_graph_is_refused(folder, capsys):
    assert decode(folder, "v 1 2 0", graph="Bw") == 2
    assert "another graph" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("", "--to"),
        ("-o m.cnf", "-k K"),
        ("-o m.lp -k -1", "0 or more"),
        ("--to lp -o square.edges", "is an input"),
        ("-o m.lp --map missing/m.json", "missing/m.json"),
        ("--decode answer", "--map"),
    ],
)
def test_bad_usage_names_the_cause_and_writes_nothing(folder, capsys, flags, cause):
    assert main(["export", "square.edges", *flags.split()]) == 2
    assert cause in capsys.readouterr().err
    assert [path.name for path in folder.iterdir()] == ["square.edges"]
