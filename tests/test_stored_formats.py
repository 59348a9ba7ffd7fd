"""Files that released versions wrote. They must open for ever, so add to them and never edit them."""

import csv
import io
import json
import shutil
from pathlib import Path

import networkx as nx
import pytest

import irregulator as ir
from irregulator.cli import main
from irregulator.core.graph import Graph
from irregulator.engines.colouring.engine import Colouring
from irregulator.engines.prices.engine import PricedTree, Prices
from irregulator.engines.prices.steering.ascent.pricing import Pricing
from irregulator.formats.archive import read_archive
from irregulator_checker import check
from irregulator_encodings import VariableMap
from oracle import RecordedTurn, brute_force

STORED = Path(__file__).parent / "stored"


def test_a_result_of_version_1_opens_and_starts_a_solve():
    result = ir.Result.model_validate_json((STORED / "result-1.json").read_text())
    assert (result.status, result.size, result.vertex_count) == ("optimal", 3, 10)
    assert ir.solve(nx.petersen_graph(), time_limit=0, initial=result).size == 3


def test_a_checkpoint_of_version_1_resumes(tmp_path):
    checkpoint = shutil.copy(STORED / "checkpoint-1.json", tmp_path)
    lines = b"Bg\nBw\nC~\nDhc\n"
    assert ir.run_survey(io.BytesIO(lines), checkpoint=checkpoint) == ir.run_survey(io.BytesIO(lines))


@pytest.mark.parametrize("name", ["certificate-1.cert", "certificate-2.cert"])
def test_a_certificate_of_each_version_is_valid_and_starts_a_solve(name):
    """Between them, the parts of each use every rule of its version."""
    graph = check((STORED / name).read_bytes()).graph
    G = nx.Graph(graph.ends.tolist())
    verdict = ir.check(G, STORED / name)
    assert verdict and verdict.lower_bound == verdict.size == ir.solve(G, workers=1).size
    assert ir.solve(G, time_limit=0, initial=ir.Certificate.load(STORED / name)).gap == 0


def test_a_solve_checkpoint_of_version_1_gives_its_bounds_and_its_open_tasks(tmp_path):
    path = str(shutil.copy(STORED / "solve-checkpoint-1.zip", tmp_path))
    content = read_archive(path, "solve checkpoint", 1)
    edges = content["rank"][content["edges"]].tolist()
    result = ir.solve(edges, 0, checkpoint=path)
    assert (result.lower_bound, result.size) == (33, 35)

    graph = Graph.of(len(content["rank"]), content["edges"])
    piece, problem = content["pieces"][graph.digest], graph.as_subproblem()
    for kind, name, work in ((Prices, "prices", "windows"), (PricedTree, "priced-tree", "tree")):
        engine, turn = (
            kind(problem, 0),
            RecordedTurn(problem, 1e-9, incumbent=problem.deletion(piece["deleted"])),
        )
        engine.saved, turn.lower_bound = piece["engines"][name]["state"], 33
        engine.run(turn)
        old, new = (state["searches"][0] for state in (engine.saved, engine.state()))
        assert new[work] and new["prices"]["bound"] == pytest.approx(old["prices"]["bound"])
    assert engine.progress.share > 0 and sum(len(part["bound"]) for part in new["tree"]["open"]) == 35
    turn.effort, turn.cutoff = 60, 34
    engine.run(turn)
    assert turn.lower_bound == 34


@pytest.mark.parametrize(
    ("work", "saved", "then"), [("tiles", 27.3933, 27.4), ("class_weights", 15.1516, 22)]
)
def test_the_unfinished_prices_of_checkpoint_1(work, saved, then):
    content = read_archive(str(STORED / "solve-checkpoint-1-prices.zip"), "solve checkpoint", 1)[work]
    graph = Graph.of(content["edges"].max() + 1, content["edges"])
    pricing = Pricing(graph, graph.degree, frozenset())
    pricing.restore(content["prices"])
    assert pricing.state()[work] and pricing.relaxation.proved == pytest.approx(saved, abs=1e-4)
    list(pricing.refine())
    assert pricing.relaxation.bound > then


def test_the_open_searches_for_classes_of_checkpoint_1():
    content = read_archive(str(STORED / "solve-checkpoint-1-colouring.zip"), "solve checkpoint", 1)
    graph = Graph.of(len(content["rank"]), content["edges"])
    piece, problem = content["pieces"][graph.digest], graph.as_subproblem()
    engine, turn = Colouring(problem, 0), RecordedTurn(problem, 1e-9, cutoff=30)
    engine.saved = piece["engines"]["colouring"]["state"]
    engine.run(turn)
    assert turn.lower_bound == 28 and any(len(s["open"][0]["frame"]) > 1 for s in engine.state()["searches"])
    turn.effort = 60
    engine.run(turn)
    assert turn.lower_bound == 30


@pytest.fixture
def files(tmp_path, monkeypatch):
    """A copy of what release 0.1.0 wrote, with the graphs that it read, as the current folder."""
    monkeypatch.chdir(shutil.copytree(STORED / "0.1.0", tmp_path / "copy"))


def holds(new, old):
    """Whether all of `old` is in `new`, whose objects may have further fields."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    return len(new) == len(old) and all(map(holds, new, old)) if isinstance(old, list) else new == old


def opened(model, name):
    text = Path(name).read_text("utf-8")
    loaded = model.model_validate_json(text)
    assert holds(json.loads(loaded.model_dump_json()), json.loads(text))
    return loaded


@pytest.mark.parametrize(
    ("model", "name", "graph"),
    [
        (ir.Result, "names.result.json", "folder/names.edges"),
        (ir.Result, "grid.result.json", "folder/grid.json"),
        (ir.Decision, "grid.decision.json", "folder/grid.json"),
    ],
)
def test_an_answer_opens_whole_and_verifies(files, model, name, graph):
    answer = opened(model, name)
    assert answer.deleted_edges and ir.verify(ir.read_graph(graph), answer)
    assert main(["verify", graph, name]) == 0


def test_a_saved_optimum_outlasts_a_worse_run(files, capsys):
    before = Path("grid.result.json").read_bytes()
    words = ["folder/grid.json", "--method", "local", "--time-limit", "0", "-o", "grid.result.json"]
    assert main(["solve", *words]) == 0
    assert "kept the better" in capsys.readouterr().err
    assert Path("grid.result.json").read_bytes() == before


def test_a_summary_opens_whole(files):
    survey = opened(ir.Survey, "summary.json")
    assert (survey.graphs, survey.bad_entries) == (7, 1)
    assert survey.histogram == ir.run_survey("family.g6").histogram
    assert survey.blocks[0].assemble(2).number_of_edges() == 2 * survey.blocks[0].edge_count


@pytest.mark.parametrize("name", ["rows.csv", "rows.jsonl"])
def test_rows_are_continued_from_their_checkpoint(files, name):
    before, lines = Path(name).read_bytes(), Path("family.g6").read_bytes()
    survey = ir.run_survey(io.BytesIO(lines), rows=name, checkpoint=f"{name}.checkpoint")
    assert (survey.complete, survey.graphs, survey.bad_entries) == (True, 7, 1)
    assert Path(name).read_bytes().startswith(before)
    text = Path(name).read_text("utf-8").splitlines()
    rows = list(csv.DictReader(text) if name.endswith("csv") else map(json.loads, text))
    assert [int(row["line"]) for row in rows] == list(range(1, 9))
    for row in (row for row in rows if row["status"] != "error"):
        assert int(row["size"]) == brute_force(nx.from_graph6_bytes(row["graph6"].encode()))


def test_the_checkpoint_of_a_folder_still_fits_what_the_readers_make_of_it(files):
    before, saved = Path("folder.csv").read_bytes(), json.loads(Path("folder.checkpoint").read_text())
    survey = ir.run_survey("folder", rows="folder.csv", checkpoint="folder.checkpoint")
    assert holds(json.loads(survey.model_dump_json()), saved["survey"] | {"complete": True})
    assert Path("folder.csv").read_bytes() == before


@pytest.mark.parametrize("format", ["wcnf", "lp"])
def test_a_variable_map_decodes_an_answer(files, format, capsys):
    Path("names.lp.answer").write_text("x1 1\nx2 1\nx3 0\nx4 0\nx5 1\n")
    name, answer = f"names.{format}.map.json", f"names.{format}.answer"
    variables = VariableMap.from_json(Path(name).read_text())
    assert holds(json.loads(variables.to_json()), json.loads(Path(name).read_text()))
    assert variables.decode(Path(answer).read_text()).edges.tolist() == [0, 1, 4]
    assert main(["export", "folder/names.edges", "--decode", answer, "--map", name]) == 0
    edges = json.loads(capsys.readouterr().out)["deleted_edges"]
    assert set(map(frozenset, edges)) == {
        frozenset(pair) for pair in [("Ann", "Bo"), ("Ann", 7), ("=Dee", 7)]
    }


@pytest.mark.parametrize("name", ["noted-half", "noted-whole"])
def test_the_checkpoint_of_a_folder_whose_notes_were_counted_resumes(files, name):
    before, saved = Path(f"{name}.csv").read_bytes(), json.loads(Path(f"{name}.checkpoint").read_text())
    options = {"rows": f"{name}.csv", "checkpoint": f"{name}.checkpoint", "on_notice": lambda _: None}
    survey = ir.run_survey("noted", **options)
    after, whole = Path(f"{name}.csv").read_bytes(), Path("noted-whole.csv").read_bytes()
    assert after.startswith(before) and survey.complete
    # Only the last note lies beyond the half, and so is skipped there.
    skipped = name == "noted-half"
    assert after.splitlines() == [r for r in whole.splitlines() if not (skipped and b"1,notes.txt," in r)]
    assert survey.graphs == after.count(b",optimal,") and survey.bad_entries == saved["survey"]["bad_entries"]
    assert ir.run_survey("noted", **options) == survey and Path(f"{name}.csv").read_bytes() == after


@pytest.mark.parametrize("name", ["half", "whole"])
def test_the_checkpoint_of_a_folder_whose_files_are_now_read_otherwise_resumes(tmp_path, monkeypatch, name):
    """Release 0.4.1 guessed at a melted matrix, refused a matrix with inf, and counted MATLAB's from 0."""
    monkeypatch.chdir(shutil.copytree(STORED / "0.4.1", tmp_path / "copy"))
    before, notices = Path(f"{name}.csv").read_bytes(), []
    options = {"rows": f"{name}.csv", "checkpoint": f"{name}.checkpoint", "on_notice": notices.append}
    survey = ir.run_survey("folder", **options)
    assert survey.complete and any("stays as it was counted" in notice for notice in notices)
    assert Path(f"{name}.csv").read_bytes() == Path("whole.csv").read_bytes()
    assert (len(before) < Path("whole.csv").stat().st_size) == (name == "half")
    assert ir.run_survey("folder", **options) == survey


def test_the_checkpoint_of_a_pipe_whose_vertices_now_come_in_another_order_resumes(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(STORED / "0.4.1", tmp_path / "copy"))
    before = Path("pipe.csv").read_bytes()
    text = b"# Graph 1\n3, 1\n1, 2\n2, 4\n# Graph 2\n2, 1\n1, 3\n3, 4\n4, 2\n"
    options = {"rows": "pipe.csv", "checkpoint": "pipe.checkpoint", "workers": 1}
    with pytest.raises(ir.InputError, match="other input"):
        ir.run_survey(io.BytesIO(text.replace(b"2, 4", b"3, 4")), **options)
    for _ in range(2):
        assert ir.run_survey(io.BytesIO(text + b"# Graph 3\n1, 2\n2, 3\n"), **options).graphs == 3
    assert Path("pipe.csv").read_bytes().startswith(before)
