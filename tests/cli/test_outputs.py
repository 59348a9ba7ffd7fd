"""The one rule for the files that commands write."""

import json
import os
import shutil
import subprocess
import sys
from contextlib import chdir
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import irregulator as ir
from irregulator import api
from irregulator.cli import main
from irregulator.outputs import Kind, kind_of
from irregulator.portfolio.labelled_run import LabelledRun
from proofs import blocks_of, file_of_blocks

# Each output flag: a command, the file that it writes, and that file's kind. Dhc is the pentagon.
FLAGS = {
    "solve -o": ("solve Dhc -o out", "out", Kind.RESULT),
    "solve --certificate": ("solve Dhc --certificate out", "out", Kind.CERTIFICATE),
    "solve --checkpoint": ("solve Dhc --checkpoint out", "out", Kind.CHECKPOINT),
    "decide --certificate": ("decide Dhc 2 --certificate out", "out", Kind.CERTIFICATE),
    "decide --drat, formula": ("decide Dhc 2 --drat out", "out.cnf", Kind.MODEL),
    "decide --drat, proof": ("decide Dhc 2 --drat out", "out.drat", Kind.DRAT),
    "table --certificates": ("table C5 --certificates .", "C5.cert", Kind.CERTIFICATE),
    "table --plot": ("table C5 --plot out.svg", "out.svg", Kind.PICTURE),
    "draw -o": ("draw Dhc --to svg -o out", "out", Kind.PICTURE),
    "export -o": ("export Dhc --to lp -o out", "out", Kind.MODEL),
    "export --map": ("export Dhc --to lp --map out", "out", Kind.MAP),
    "export --decode -o": ("export Dhc --decode ../answer --map ../map -o out", "out", Kind.RESULT),
    "survey --rows": ("survey Dhc --rows out --rows-format csv", "out", Kind.ROWS),
    "survey --select": ("survey Dhc --select out", "out", Kind.SELECTION),
    "survey --unresolved": ("survey Dhc --unresolved out", "out", Kind.SELECTION),
    "survey --checkpoint": ("survey Dhc --checkpoint out", "out", Kind.SURVEY_CHECKPOINT),
}
FURTHER_OUTPUTS = {
    **{f"draw Dhc --to {format} -o out": Kind.PICTURE for format in ("png", "pdf", "tikz", "dot")},
    **{f"export Dhc --to {format} -o out": Kind.MODEL for format in ("wcnf", "wcnf-classic", "mps")},
    "survey Dhc --rows out --rows-format jsonl": Kind.ROWS,
}
PRECIOUS = {
    "edges": b"1 2\n2 3\n",
    "edges to vertex 0": b"1 0\n2 0\n",
    "matrix": b"0 1 0\n1 0 1\n0 1 0\n",
    "csv": b"source,target\na,b\n",
    "graph6": b"Bw\n",
    "dimacs": b"p edge 2 1\ne 1 2\n",
    "dot": b"graph irregulator {\n  a -- b\n}\n",
    "graphml": b'<?xml version="1.0"?>\n<graphml><graph/></graphml>',
    "node-link": b'{"graph": {"deleted_edges": []}, "nodes": [], "links": []}',
    "paper.tex": b"\\documentclass{article}\n",
    "paper.pdf": b"%PDF-1.5\n%\xd0\xd4\xc5\xd8\n",
    "summary": (Path(__file__).parents[1] / "stored/0.1.0/summary.json").read_bytes(),
}


def files(folder="."):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """A folder with what --decode needs, in which each command has run once in a folder of its own."""
    site, samples = tmp_path_factory.mktemp("site"), {name: (data, None) for name, data in PRECIOUS.items()}
    main(["export", "Dhc", "--to", "wcnf", "-o", str(site / "model"), "--map", str(site / "map")])
    (site / "answer").write_text("v 1 2 3 4 5 0\n")
    np.savez(site / "arrays.npz", np.eye(2))
    samples["npz"] = (site / "arrays.npz").read_bytes(), None
    further = [(words, "out", kind) for words, kind in FURTHER_OUTPUTS.items()]
    for number, (words, name, kind) in enumerate([*FLAGS.values(), *further]):
        (folder := site / str(number)).mkdir()
        with chdir(folder):
            assert main(words.split()) == 0
            if kind is not Kind.SELECTION:
                assert kind_of(name) is kind
                samples[f"{name} of {words}"] = Path(name).read_bytes(), kind
    return site, samples


@pytest.mark.parametrize("flag", FLAGS)
def test_every_flag_against_every_kind_of_file(run, site, flag, monkeypatch):
    (folder, samples), (words, name, kind) = site, FLAGS[flag]
    monkeypatch.chdir(folder / str(list(FLAGS).index(flag)))
    assert run(*words.split())[0] == 0, "the same command again"
    for sample, (data, its_kind) in samples.items():
        Path("out.drat").unlink(missing_ok=True)  # A proof would also guard its formula.
        Path(name).write_bytes(data)
        before = files()
        with monkeypatch.context() as patch:
            if its_kind is not kind:
                patch.delattr(LabelledRun, "finish")
            status, out, err = run(*words.split())
        if its_kind is kind:
            assert status == 0 and kind_of(name) is kind, sample
        else:
            assert (status, out, files()) == (2, "", before) and name in err, sample
    Path("out.drat").unlink(missing_ok=True)
    Path(name).write_bytes(b"")
    assert run(*words.split())[0] == 0, "an empty file"
    assert Path(name).stat().st_size or flag == "survey --unresolved"


@pytest.mark.parametrize(
    "words",
    [
        "decide --graph grid:4,4 1 --certificate grid-4-4.cert",
        "table grid:4,4 --time-limit 0 --certificates .",
        "solve --graph grid:4,4 --time-limit 0 --proof-time 0 --certificate grid-4-4.cert",
    ],
)
def test_a_proof_is_not_lost_to_a_weaker_one(run, words):
    run("table", "grid:4,4", "--certificates", ".")
    before = files()
    assert run(*words.split())[0] == 0 and files() == before


@pytest.mark.parametrize("saved_has", ["edges", "proof"])
def test_the_better_edges_join_the_better_proof(run, monkeypatch, saved_has):
    G = nx.petersen_graph()
    best = ir.solve(G)
    first, *rest = blocks_of(ir.certify(G, best).data)
    flags = ["--proof-time", "0"]
    if saved_has == "proof":
        Path("c").write_bytes(file_of_blocks([[*first[:2], range(15), *first[3:]], *rest]))
    else:
        ir.certify(G, best, 0).save("c")
        flags = ["--time-limit", "0"]
    assert run("solve", "--graph", "petersen", "--certificate", "c", *flags)[0] == 0
    verdict = ir.check(G, "c")
    assert verdict.size == 3 and verdict.lower_bound > 0


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("solve Dhc --certificate c", "solve --graph petersen --certificate c"),
        ("solve Dhc --certificate c", "decide --graph petersen 2 --certificate c"),
        ("solve Dhc --certificate K4.cert", "table K4 --certificates ."),
        ("solve Dhc --checkpoint c", "solve --graph petersen --checkpoint c"),
        ("decide Dhc 2 --drat c", "decide --graph petersen 2 --drat c"),
        ("decide Dhc 2 --drat c", "decide Dhc 1 --drat c"),
    ],
)
def test_a_proof_that_cannot_be_matched_is_refused_before_the_search(run, monkeypatch, first, second):
    run(*first.split())
    before = files()
    monkeypatch.delattr(LabelledRun, "finish")
    assert run(*second.split())[0] == 2 and files() == before


def test_a_drat_proof_gives_way_to_a_stronger_one(run):
    assert run("decide", "Dhc", 1, "--drat", "c")[0] == run("decide", "Dhc", 2, "--drat", "c")[0] == 0
    assert Path("c.cnf").read_text() == run("export", "Dhc", "-k", 2, "--to", "cnf")[1]


def test_decoded_edges_do_not_cost_a_result(run):
    run("export", "Dhc", "-o", "m.wcnf")
    Path("answer").write_text("v 1 2 3 4 5 0\n")
    decode = ["export", "Dhc", "--decode", "answer", "--map", "m.wcnf.map.json", "-o", "best.json"]
    run("solve", "Dhc", "-o", "best.json")
    before = files()
    assert "kept the saved answer" in run(*decode)[2] and files() == before

    run("solve", "C~", "-o", "best.json")
    other = Path("best.json").read_text()
    assert run(*decode)[0] == 0 and json.loads(Path("best.json").read_text())["size"] == 5
    assert Path("best.json.earlier").read_text().endswith(other)


@pytest.mark.parametrize(
    "words", ["solve - --certificate g.txt", "draw - --to svg -o g.txt", "survey - --select /dev/stdin"]
)
def test_standard_input_is_not_overwritten(tmp_path, words):
    (graph := tmp_path / "g.txt").write_text("1 2\n2 3\n3 4\n")
    with graph.open() as stdin:
        command = [sys.executable, "-m", "irregulator", *words.split()]
        done = subprocess.run(command, stdin=stdin, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 2 and "is an input" in done.stderr
    assert graph.read_text() == "1 2\n2 3\n3 4\n"


def test_an_input_of_the_outputs_own_kind_is_not_overwritten(run):
    run("survey", "Dhc", "--select", "found.g6")
    os.link("found.g6", "other-name.g6")
    before = files()
    assert run("survey", "other-name.g6", "--select", "found.g6", "--min-size", 9)[0] == 2
    assert files() == before


@pytest.mark.parametrize("origin", ["a generator", "a survey", "a link"])
def test_a_graph_of_the_surveyed_folder_is_not_lost_to_the_selection(run, origin):
    Path("family").mkdir()
    Path("family/a.g6").write_text("Bw\n")
    target = "b.g6" if origin == "a link" else "family/b.g6"
    if origin == "a generator":
        Path(target).write_text("Dhc\n")
    else:
        run("survey", "Dhc", "--select", target)
    if origin == "a link":
        Path("family/b.g6").symlink_to("../b.g6")
    before = files()
    status, _, err = run("survey", "family", "--select", target, "--min-size", 4)
    assert (status, files()) == (2, before) and "input" in err


def test_outputs_within_the_surveyed_folder_can_be_written_again(run):
    Path("family").mkdir()
    Path("family/a.g6").write_text("Bw\nDhc\n")
    for least, selected in ((3, "Dhc\n"), (3, "Dhc\n"), (1, "Bw\nDhc\n")):
        flags = ["--select", "family/found.g6", "--rows", "family/rows.csv", "--min-size", least]
        status, out, _ = run("survey", "family", *flags)
        assert status == 0 and out.startswith("2 graphs") and Path("family/found.g6").read_text() == selected
        shutil.copyfile("family/found.g6", "copy")
        os.replace("copy", "family/found.g6")


@pytest.mark.parametrize("checkpoint", [[], ["--checkpoint", "state"]])
@pytest.mark.parametrize(
    ("stdin", "status", "said"),
    [("", 0, "the input is empty"), ("Bw\nC", 2, "truncated"), ("Usage: geng\n", 2, "error")],
)
def test_a_generator_that_fails_costs_no_earlier_output(run, checkpoint, stdin, status, said):
    words = ["survey", "-", "--format", "graph6", "--rows", "rows.csv", "--select", "found.g6"]
    run(*words, stdin="Dhc\nC~\n")
    before = files()
    for _ in range(2):
        code, _, err = run(*words, *checkpoint, stdin=stdin)
        assert code == status and "rows.csv is still that of an earlier survey" in err
        assert files().items() >= before.items()
    assert said in run(*words, stdin=stdin)[2]


def test_an_empty_shard_is_a_survey_like_any_other(run):
    for _ in range(2):
        status, out, err = run("survey", "-", "--json", "--rows", "rows.csv", "--select", "found.g6")
        assert status == 0 and json.loads(out)["complete"] and "the input is empty" in err
        assert Path("rows.csv").read_text().count("\n") == 1 and Path("found.g6").read_text() == ""


@pytest.mark.parametrize("words", ["solve - -o out", "decide - 1", "draw - -o out.svg", "export - -o out.lp"])
@pytest.mark.parametrize("format", ["", "--format edgelist", "--format graph6", "--format dimacs"])
def test_an_empty_stream_is_said_to_be_empty(run, words, format):
    status, _, err = run(*words.split(), *format.split())
    assert status == 2 and "empty" in err and not files()


def test_a_survey_that_broke_off_resumes_in_its_draft(run):
    words = ["survey", "-", "--rows", "rows.jsonl", "--select", "found.g6"]
    run(*words, stdin="Dhc\n")
    assert run(*words, "--checkpoint", "state", stdin="Bw\nC")[0] == 2
    assert Path("found.g6").read_text() == "Dhc\n"
    for _ in range(2):
        assert run(*words, "--checkpoint", "state", stdin="Bw\nC~\n")[0] == 0
        assert Path("found.g6").read_text() == "Bw\nC~\n" and not list(Path().glob(".*.partial"))
        assert Path("rows.jsonl").read_text().count("\n") == 2


def test_a_table_that_fails_leaves_the_earlier_plot(run, monkeypatch):
    run("table", "complete:3..4", "--plot", "plot.svg")
    before, solve = files(), api.solve
    monkeypatch.setattr(api, "solve", lambda G, **_: solve(G, time_limit=3 - G.graph.vertex_count))
    assert run("table", "complete:3..4", "--plot", "plot.svg")[0] == 2 and files() == before
