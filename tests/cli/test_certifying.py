import json
from pathlib import Path

import dratify
import networkx as nx
import pytest

import irregulator as ir
from irregulator.cli import main
from proofs import blocks_of, file_of_blocks


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    nx.write_edgelist(nx.petersen_graph(), "g.edges", data=False)


@pytest.mark.parametrize("words", [["solve", "g.edges"], ["decide", "g.edges", "2"]])
def test_what_is_written_passes_the_check(words, capsys):
    assert main([*words, "--certificate", "g.cert"]) == 0
    assert capsys.readouterr().out.endswith("certificate: g.cert proves I = 3\n")
    assert main(["check", "g.edges", "g.cert"]) == 0
    assert capsys.readouterr().out.endswith("valid: I = 3\n")
    assert main(["check", "IheA@GUAo", "g.cert", "--json"]) == 0
    verdict = json.loads(capsys.readouterr().out)
    assert (verdict["valid"], verdict["lower_bound"], verdict["size"]) == (True, 3, 3)


def test_another_graph_or_a_damaged_file_gives_exit_1(capsys):
    main(["solve", "g.edges", "--certificate", "g.cert"])
    assert main(["check", "Dhc", "g.cert"]) == 1
    assert "invalid: it is for another graph" in capsys.readouterr().out
    Path("g.cert").write_bytes(Path("g.cert").read_bytes()[:-9])
    assert main(["check", "g.edges", "g.cert"]) == 1
    assert main(["solve", "g.edges", "--initial", "g.cert"]) == main(["check", "g.edges", "missing"]) == 2


def test_a_lower_bound_is_warned_of_and_json_stays_alone(capsys):
    assert main(["solve", "g.edges", "--json", "--certificate", "g.cert", "--proof-time", "0"]) == 0
    output = capsys.readouterr()
    assert json.loads(output.out)["size"] == 3 and "bound 0 is lower than the solver's 3" in output.err


def test_a_start_from_a_certificate_keeps_its_proof_beside_better_edges(capsys):
    first, *rest = blocks_of(ir.certify(nx.petersen_graph()).data)
    Path("g.cert").write_bytes(file_of_blocks([[*first[:2], range(15), *first[3:]], *rest]))
    words = ["--initial", "g.cert", "--certificate", "g.cert", "--method", "local", "--proof-time", "0"]
    assert main(["solve", "g.edges", *words]) == 0
    assert "optimal: I = 3" in capsys.readouterr().out
    verdict = ir.check(nx.petersen_graph(), "g.cert")
    assert (verdict.lower_bound, verdict.size) == (3, 3)
    assert main(["solve", "g.edges", "-o", "g.cert"]) == 2


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["g.edges", "--certificate", "g.edges"], "is an input"),
        (["g.edges", "--certificate", "out", "-o", "out"], "a file of its own"),
        (["g.edges", "--certificate", "no/folder"], "does not exist"),
        (["two.g6", "--certificate", "out"], "several graphs"),
        (["g.edges", "--proof-time", "5"], "--certificate OUT"),
    ],
)
def test_a_slip_is_reported_before_the_search(words, cause, capsys):
    Path("two.g6").write_text("Dhc\nBw\n")
    assert main(["solve", *words]) == 2
    output = capsys.readouterr()
    assert cause in output.err and not output.out


@pytest.mark.parametrize(("graph", "k"), [("g.edges", "2"), ("g.edges", "0"), ("E~~w", "3")])
def test_an_outside_checker_accepts_the_drat_proof_of_the_exported_formula(graph, k):
    assert main(["decide", graph, k, "--method", "maxsat", "--drat", "no"]) == 0
    assert main(["export", graph, "-k", k, "-o", "exported.cnf"]) == 0
    assert Path("no.cnf").read_text() == Path("exported.cnf").read_text()
    proof = Path("no.drat").read_text()
    assert dratify.check_proof(dratify.parse_dimacs(Path("no.cnf").read_text()), proof).ok
    assert main(["export", graph, "-k", "4", "-o", "yes.cnf"]) == 0
    assert not dratify.check_proof(dratify.parse_dimacs(Path("yes.cnf").read_text()), proof).ok


@pytest.mark.parametrize(
    ("words", "cause"), [(["3"], "is not no"), (["2", "--proof-time", "0"], "time ran out")]
)
def test_a_missing_drat_proof_is_explained(words, cause, capsys):
    assert main(["decide", "g.edges", *words, "--drat", "no"]) == 0
    assert cause in capsys.readouterr().err and not list(Path().glob("no.*"))
