import io
import json
import random
from fractions import Fraction

import networkx as nx
import pytest

from irregulator.core.errors import InputError
from irregulator.survey import Survey, run_survey


def rows_of(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


def as_graph6(G):
    return nx.to_graph6_bytes(G, header=False)


@pytest.mark.parametrize(
    ("thresholds", "passes"),
    [
        ({}, lambda size, m: True),
        ({"min_size": 4}, lambda size, m: size >= 4),
        ({"min_excess": "-2/3"}, lambda size, m: 3 * size - m >= -2),
        ({"min_excess": 4 / 3}, lambda size, m: 3 * size - m >= 4),
        ({"min_ratio": "1/3"}, lambda size, m: 3 * size >= m),
        ({"min_ratio": "0.33333333333333333333333334"}, lambda size, m: 3 * size > m),
        ({"min_ratio": 0.2}, lambda size, m: 5 * size >= m),
        ({"min_size": 4, "min_ratio": Fraction(1, 4)}, lambda size, m: size >= 4 and 4 * size >= m),
    ],
)
def test_the_selection_agrees_with_the_rows(lines, tmp_path, thresholds, passes):
    rows, selected = tmp_path / "rows.jsonl", tmp_path / "selected.g6"
    survey = run_survey(io.BytesIO(b"".join(lines)), rows=rows, select=selected, **thresholds)
    expected = [row["graph6"] for row in rows_of(rows) if passes(row["size"], row["edge_count"])]
    assert selected.read_text().splitlines() == expected
    assert survey.selected == len(expected) > 0
    if thresholds:
        decided = run_survey(io.BytesIO(b"".join(lines)), select=selected, decide=True, **thresholds)
        assert selected.read_text().splitlines() == expected
        assert (decided.graphs, decided.below) == (len(lines), len(lines) - len(expected))
        assert sum(decided.histogram.values()) == decided.selected == len(expected)


@pytest.mark.parametrize("method", ["auto", "maxsat"])
def test_deciding_works_on_graphs_that_go_to_the_portfolio(tmp_path, method):
    paths, selected = [nx.path_graph(n) for n in range(200, 209)], tmp_path / "selected.g6"
    full = run_survey(paths, select=selected, min_size=68)
    expected = selected.read_text()
    shards = [run_survey(paths, select=selected, min_size=68, decide=True, method=method), run_survey(["Bw"])]
    assert selected.read_text() == expected and 0 < full.selected < len(paths)
    assert shards[0].histogram == {size: count for size, count in full.histogram.items() if size >= 68}
    assert Survey.merge(shards).below == len(paths) - full.selected


@pytest.mark.parametrize("extra", [{"min_size": 1, "rows": "rows.csv"}, {"min_size": 1, "roots": 1}, {}])
def test_deciding_is_refused_where_it_cannot_serve(tmp_path, monkeypatch, extra):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match="decide"):
        run_survey(["Bw"], select="selected.g6", decide=True, **extra)
    assert not list(tmp_path.iterdir())


def test_a_threshold_that_nothing_reaches_empties_the_file(tmp_path):
    run_survey(["Bw"], select=(selected := tmp_path / "selected.g6"))
    assert run_survey(["@", "A_", "C~"], select=selected, min_ratio=10**30).selected == 0
    assert selected.read_text() == ""


def test_every_kind_of_entry_comes_out_as_graph6_in_its_own_numbering(tmp_path):
    graphs = [nx.random_labeled_tree(n, seed=n) for n in (1, 2, 4, 16, 17, 62, 63, 70)]
    graphs += [nx.gnp_random_graph(n, 0.5, seed=n) for n in range(2, 12)]
    forms = [
        as_graph6,
        nx.to_graph6_bytes,
        lambda G: nx.to_sparse6_bytes(G, header=False),
        lambda G: nx.relabel_nodes(G, lambda v: f"v{-v}"),
    ]
    entries = [(form(G), as_graph6(G)) for G in graphs for form in forms] + [("oops", b"")]
    random.Random(0).shuffle(entries)
    run_survey([entry for entry, _ in entries], select=tmp_path / "all.g6")
    assert (tmp_path / "all.g6").read_bytes() == b"".join(line for _, line in entries)


def test_a_large_graph_comes_out_as_sparse6(tmp_path):
    run_survey([nx.path_graph(3000)], select=tmp_path / "large.g6")
    assert nx.utils.graphs_equal(nx.read_sparse6(tmp_path / "large.g6"), nx.path_graph(3000))


def test_an_unresolved_graph_is_selected_only_by_its_lower_bound(tmp_path):
    hard = nx.random_regular_graph(9, 100, seed=1)
    paths = {name: tmp_path / f"{name}.jsonl" for name in ("rows", "select", "unresolved")}
    run_survey(["Bg", hard], time_limit=0, **paths)
    row = rows_of(paths["rows"])[1]
    assert row["lower_bound"] < row["size"] and paths["unresolved"].read_bytes() == as_graph6(hard)
    for least, expected in ((row["lower_bound"], as_graph6(hard)), (row["lower_bound"] + 1, b"")):
        run_survey([hard], time_limit=0, select=paths["select"], min_size=least)
        assert paths["select"].read_bytes() == expected


@pytest.mark.parametrize("value", ["a third", "1/0", "1e999999999", float("nan"), float("inf"), True, [1]])
def test_a_bad_threshold_is_refused(tmp_path, value):
    with pytest.raises(InputError, match="min_ratio must be a fraction"):
        run_survey(["Bw"], select=tmp_path / "out.g6", min_ratio=value)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"min_size": 1}, "min_size needs a file"),
        ({"row_seconds": True}, "row_seconds needs a file"),
        ({"unresolved": "in.g6"}, "is an input"),
        ({"select": "old.csv", "rows": "old.csv"}, "a file of its own"),
        ({"select": "-", "unresolved": "-"}, "a file of its own"),
        ({"select": "-", "checkpoint": "state"}, "must be ordinary files"),
        ({"rows": "old.csv", "select": "missing/out.g6"}, "folder does not exist"),
    ],
)
def test_a_refused_run_changes_no_file(tmp_path, monkeypatch, options, message):
    monkeypatch.chdir(tmp_path)
    files = {"in.g6": "Bw\n", "old.csv": "precious\n"}
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    with pytest.raises((InputError, OSError), match=message):
        run_survey("in.g6", **options)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == files


def test_a_selection_inside_the_folder_is_not_read(tmp_path):
    (tmp_path / "a.g6").write_text("Bw\nC~\n")
    for _ in range(2):
        assert run_survey(tmp_path, select=tmp_path / "z.g6", min_size=2).graphs == 2
    assert (tmp_path / "z.g6").read_text() == "C~\n"
