import csv
import gzip
import io
import json
from fractions import Fraction

import networkx as nx
import pytest

from irregulator.core.errors import InputError
from irregulator.core.verifier import verify
from irregulator.formats import InputNotice
from irregulator.survey import run_survey
from irregulator.survey.solving import task
from irregulator.survey.sources import batching


def json_rows(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


def test_output_depends_on_neither_workers_nor_batches(lines, tmp_path, monkeypatch):
    text = b"".join([*lines[:900], b"oops\n", nx.to_sparse6_bytes(nx.cycle_graph(80)), *lines[900:1500]])

    def output(workers):
        survey = run_survey(io.BytesIO(text), workers=workers, top=7, roots=1, rows=tmp_path / "rows.csv")
        return survey, (tmp_path / "rows.csv").read_bytes()

    expected = output(1)
    monkeypatch.setattr(batching, "_BATCH_BYTES", 101)
    monkeypatch.setattr(task, "_SECONDS_PER_TASK", 2e-5)
    monkeypatch.setattr(task, "_SECONDS_PER_TASK", 0)
    assert output(3) == expected


def test_leaders_and_ties_match_the_rows(lines, tmp_path):
    survey = run_survey(lines[:3000], top=20, rows=tmp_path / "rows.jsonl")
    rows = json_rows(tmp_path / "rows.jsonl")
    for leaders, ties, score in [
        (survey.largest_excess, survey.excess_ties, lambda row: 3 * row["size"] - row["edge_count"]),
        (survey.largest_ratio, survey.ratio_ties, lambda row: Fraction(row["size"], row["edge_count"])),
    ]:
        ranked = sorted(rows, key=score, reverse=True)
        assert [graph.line for graph in leaders] == [row["line"] for row in ranked[:20]]
        assert ties == sum(score(row) == score(ranked[0]) for row in rows)
    for row in rows[::50]:
        assert verify(nx.from_graph6_bytes(row["graph6"].encode()), row["deleted_edges"]).valid


def test_a_graph_that_hits_the_limit_is_unresolved(tmp_path):
    hard = nx.random_regular_graph(7, 60, seed=1)
    survey = run_survey(["Bw", hard, "C~"], time_limit=0.05, rows=tmp_path / "rows.jsonl")
    assert (survey.graphs, survey.unresolved, survey.histogram) == (3, 1, {1: 1, 3: 1})
    assert [graph.line for graph in survey.largest_ratio] == [3, 1]
    row = json_rows(tmp_path / "rows.jsonl")[1]
    assert row["status"] == "feasible" and verify(hard, row["deleted_edges"]).valid
    assert survey.first_unresolved == [f"graph 2: {row['lower_bound']} <= I <= {row['size']}"]


def test_bad_lines_are_numbered_and_lose_nothing():
    errors = []
    survey = run_survey(io.BytesIO(b"Bw\nC\n\nC~\nB\xff\nBg\nBw\n"), on_error=errors.append)
    assert (survey.histogram, survey.bad_entries, survey.complete) == ({0: 1, 1: 2, 3: 1}, 2, True)
    assert [str(error).split(":")[0] for error in errors] == ["line 2", "line 5"]
    assert survey.first_errors == list(map(str, errors))


def test_a_folder_of_mixed_files(tmp_path):
    (tmp_path / "deep").mkdir()
    (tmp_path / "deep" / "two.g6.gz").write_bytes(gzip.compress(b"Bw\nC~\n"))
    (tmp_path / "=1+1.edges").write_text("ann bob\nbob cy\ncy ann\n")
    (tmp_path / "broken.graphml").write_text("<graphml><graph>")
    (tmp_path / ".hidden").write_text("Bw\n")
    for _ in range(2):
        survey = run_survey(tmp_path, rows=tmp_path / "rows.csv")
        assert (survey.histogram, survey.bad_entries) == ({1: 2, 3: 1}, 1)
    rows = list(csv.DictReader((tmp_path / "rows.csv").read_text().splitlines()))
    assert [row["source"] for row in rows] == ["'=1+1.edges", "broken.graphml", *["deep/two.g6.gz"] * 2]
    assert set(*json.loads(rows[0]["deleted_edges"])) < {"ann", "bob", "cy"}
    assert rows[1]["status"] == "error" and "broken.graphml" in rows[1]["error"]


def test_an_empty_stream_is_an_empty_family(tmp_path):
    with pytest.warns(InputNotice, match="empty"):
        survey = run_survey(io.BytesIO(), rows=tmp_path / "rows.csv")
    assert (survey.graphs, survey.complete) == (0, True)
    assert (tmp_path / "rows.csv").read_text().startswith("format_version,")


@pytest.mark.filterwarnings("ignore:.*still that of an earlier survey")
def test_a_refused_run_spoils_no_file(tmp_path):
    graphs, rows = tmp_path / "graphs.csv", tmp_path / "rows.csv"
    graphs.write_text("1,2\n")
    rows.write_text(precious := "format_version,source,line,\n")
    for source, options, cause in [
        (graphs, {"rows": graphs}, "is an input"),
        (graphs, {"rows": tmp_path / "new.csv", "checkpoint": tmp_path / "new.csv"}, "a file of its own"),
        (graphs, {"checkpoint": rows}, "lost to a survey's checkpoint"),
        (tmp_path / "missing", {"rows": rows}, "missing"),
        (graphs, {"rows": tmp_path / "rows.txt"}, "--rows-format"),
        (graphs, {"rows": rows, "top": 0}, "top must be"),
    ]:
        with pytest.raises(InputError, match=cause):
            run_survey(source, **options)
    assert (graphs.read_text(), rows.read_text()) == ("1,2\n", precious)


def test_rows_with_seconds_are_otherwise_the_same(lines, tmp_path):
    graphs = [*lines[:300], "oops", nx.cycle_graph(70), *lines[300:400]]
    run_survey(graphs, rows=tmp_path / "plain.jsonl")
    run_survey(graphs, rows=tmp_path / "timed.jsonl", row_seconds=True)
    plain, timed = (
        [json.loads(line) for line in (tmp_path / f"{name}.jsonl").read_text().splitlines()]
        for name in ("plain", "timed")
    )
    seconds = [row.pop("seconds") for row in timed]
    assert timed == plain
    assert seconds.pop(300) is None and min(seconds) >= 0 and sum(seconds) > 0


def test_a_slow_graph_is_named(lines, monkeypatch):
    monkeypatch.setattr("irregulator.survey.solving.pipeline._SLOW_SECONDS", 0)
    hard = nx.to_sparse6_bytes(nx.random_regular_graph(9, 300, seed=1), header=False)

    def stop_at_the_hard_one(name, seconds):
        if name == "line 501":
            raise KeyboardInterrupt(seconds)

    with pytest.raises(KeyboardInterrupt):
        run_survey([*lines[:500], hard, *lines[500:600]], 60, workers=1, on_slow=stop_at_the_hard_one)


def test_the_edges_of_a_row_fit_its_graph6(tmp_path):
    G = nx.Graph([(3, 1), (1, 4), (4, 0), (0, 2), (2, 5), (5, 4)])
    run_survey([G, nx.relabel_nodes(G, lambda v: v + 1)], rows=tmp_path / "rows.jsonl")
    numbered, labelled = map(json.loads, (tmp_path / "rows.jsonl").read_text().splitlines())
    assert nx.utils.edges_equal(nx.from_graph6_bytes(numbered["graph6"].encode()).edges, G.edges)
    assert verify(G, numbered["deleted_edges"]) and numbered["size"] > 0 and labelled["graph6"] is None
