"""From a question to its answer in one command: names, tables, distinct optima and the log."""

import csv
import json
import logging
import re
from pathlib import Path

import networkx as nx
import pytest

import irregulator as ir
from irregulator.generators import named

FAMILY = Path(__file__).parents[2] / "examples" / "connected5.g6"


def test_every_command_takes_a_name(run):
    assert run("solve", "--graph", "petersen", "--certificate", "p.cert", "-o", "p.json")[0] == 0
    for words, ending in [
        (["decide", "--graph=petersen", 2], "no: I >= 3"),
        (["decide", 3, "--graph", "petersen"], "yes: I <= 3"),
        (["verify", "--graph", "petersen", "p.json"], "I <= 3"),
        (["check", "--graph", "petersen", "p.cert"], "valid: I = 3"),
        (["optima", "--graph", "petersen", "--count"], "5"),
        (["draw", "--graph", "petersen", "--solution", "p.cert"], "</svg>"),
        (["survey", "--graph", "petersen"], ""),
        (["crosscheck", "--graph", "P4"], ""),
        (["export", "--graph", "petersen", "-o", "p.wcnf"], ""),
    ]:
        status, out, err = run(*words)
        assert status == 0 and out.strip().endswith(ending), err


@pytest.mark.parametrize("name", ["K8", "petersen", "grid:3,3"])
def test_a_name_in_place_of_a_file_is_told_what_to_type(run, name):
    status, _, err = run("solve", name)
    assert status == 2 and f"write --graph {name}" in err
    assert run("solve", "x.txt", "--graph", name)[0] == run("survey", "x.txt", "--graph", name)[0] == 2


def test_each_listed_graph_can_be_built(run):
    words = re.findall(r"[\w-]+", run("names")[1].partition("Graphs:")[2])
    assert len(words) > 20 and all(nx.is_connected(named(word)) for word in words)


def test_a_table_has_a_row_for_each_member_with_its_certificate(run):
    status, out, _ = run(
        "table", "complete:3..6", "grid:2..3,3", "--format", "csv", "--certificates", "proofs"
    )
    rows = list(csv.DictReader(out.splitlines()))
    assert status == 0 and [int(row["size"]) for row in rows] == [1, 3, 4, 4, 2, 0]
    for row in rows:
        G = named(row["name"])
        assert (int(row["vertices"]), int(row["edges"]), row["status"]) == (len(G), G.size(), "optimal")
        assert ir.check(G, Path("proofs", row["certificate"])).lower_bound == int(row["lower_bound"])


def test_an_unproved_row_shows_both_bounds(run):
    status, out, err = run("table", "grid:20,20", "--time-limit", 0)
    assert status == 0 and re.search(r"760 +\d+\.\.\d+ +0\.\d+\.\.", out) and "only bounds" in err


def test_names_stay_text_in_markdown_and_latex(run):
    assert r"| g6:C\| | 4 | 5 |" in run("table", "g6:C|", "--format", "markdown")[1]
    latex = run("table", "g6:C|", "K3,4", "--format", "latex")[1]
    assert r"g6:C\textbar{} & 4" in latex and "$K_{3,4}$ & 7 & 12 & 0" in latex
    assert latex.endswith("\\end{tabular}\n")


def test_a_table_is_plotted_and_refuses_before_it_solves(run):
    assert run("table", "cycle:1..6", "--plot", "c.pdf")[2].count("left out 2") == 1
    assert Path("c.pdf").read_bytes().startswith(b"%PDF")
    for words in (["K3..99999"], ["K5..3"], ["K3", "--plot", "c.gif"], ["C1..2"], ["K3", "heewood"]):
        assert run("table", *words)[:2] == (2, "")


def test_distinct_optima_are_printed_as_what_they_leave(run):
    status, out, err = run("optima", "--graph", "K7", "--distinct", "--graph6")
    first, second = (nx.from_graph6_bytes(line.encode()) for line in out.split())
    assert (status, first.size(), second.size()) == (0, 14, 14) and not nx.is_isomorphic(first, second)
    assert "2 optima of size 7 up to symmetry" in err
    assert run("optima", "--graph", "K8", "--distinct", "--count")[1] == "5\n"


def test_the_log_is_timed_plain_text_and_also_reaches_logging(run, caplog):
    status, out, err = run("solve", "--graph", "grid:9,9", "--verbose", "--json", "--certificate", "g.cert")
    assert status == 0 and json.loads(out)["status"] == "optimal" and "\r" not in err
    assert re.search(r"\d\.\d\d s  the engine .* starts", err) and re.search(r"s  certified \d+ <= I", err)
    assert not run("solve", "--graph", "C5")[2]
    with caplog.at_level(logging.INFO, "irregulator"):
        ir.solve(named("C5"))
    assert caplog.messages[-1].startswith("ended at 3 <= I <= 3")


@pytest.mark.parametrize(
    "label", [int, str, "v {}".format, lambda v: (v, -v), 'a"\u202e({},'.format, "00{}".format]
)
def test_verify_reads_the_edges_as_solve_prints_them(run, label):
    ir.write_graph(nx.relabel_nodes(nx.cycle_graph(90), label), "g.json")
    printed = run("solve", "g.json")[1]
    only_pairs = re.search(r"delete:(.*)\nread", printed, re.DOTALL)[1]
    for text in (printed, only_pairs):
        assert run("verify", "g.json", "-", stdin=text)[1].endswith("I <= 30\n")
    assert run("verify", "g.json", "-", stdin="delete:" + only_pairs[:-1])[0] == 2


def test_two_pairs_on_a_line_are_read_as_the_graph_has_them(run):
    assert run("verify", "--graph", "C4", "-", stdin="(0, 1) (1, 2)\n")[0] == 0
    ir.write_graph(nx.grid_2d_graph(1, 2), "g.json")
    assert run("verify", "g.json", "-", stdin="(0, 0) (0, 1)\n")[0] == 0
    assert run("verify", "--graph", "P3", "-", stdin="delete: nothing\n")[0] == 0


def test_a_survey_by_order_has_a_line_for_each_and_merges(run):
    for name, lines in ("a", "Bw\nC~\nCr\n"), ("b", "Dhc\nCh\n"), ("all", "Bw\nC~\nCr\nDhc\nCh\n"):
        Path(name).write_text(run("survey", "-", "--by", "order", "--json", stdin=lines)[1])
    groups = ir.Survey.merge(["a", "b"]).groups
    assert {n: group.histogram for n, group in groups.items()} == {
        3: {1: 1},
        4: {1: 1, 2: 1, 3: 1},
        5: {3: 1},
    }
    assert re.search(r"\n +4 +3 +3 +1  1: 1; 2: 1; 3: 1\n", run("survey", "--merge", "all")[1])
    assert sum(sum(g.histogram.values()) for g in ir.run_survey(FAMILY, by="edges").groups.values()) == 21
    Path("c").write_text(run("survey", "Bg", "--json")[1])
    assert "not grouped in the same way" in run("survey", "--merge", "a", "c")[2]


def test_a_survey_selects_by_the_greatest_size(run):
    assert len(run("survey", FAMILY, "--select", "-", "--max-size", 0)[1].split()) == 4
    assert len(run("survey", FAMILY, "--select", "-", "--min-size", 1, "--max-size", 2)[1].split()) == 14


def test_rows_go_to_standard_output_and_runners_up_are_no_ties(run):
    _, out, err = run("survey", FAMILY, "--rows", "-")
    assert len(list(csv.DictReader(out.splitlines()))) == 21 and not Path("-").exists()
    assert re.search(r"I - m/3: 4/3, on 1 graph\n.*\nThe next largest:\n", err)


def test_tiny_graphs_of_solve_many_record_their_options():
    (result,) = ir.solve_many(["C~"], time_limit=5, seed=7)
    assert (result.options.seed, result.options.time_limit, result.version) == (7, 5, ir.__version__)
