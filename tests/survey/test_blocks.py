import json
from fractions import Fraction
from itertools import combinations
from pathlib import Path

import networkx as nx
import pytest

from irregulator import InputNotice, solve, verify
from irregulator.generators import kang_graph
from irregulator.survey import run_survey
from oracle import connected_graphs, rooted_brute_force


@pytest.mark.parametrize("root_count", [1, 2])
def test_best_rootings_agree_with_brute_force(root_count):
    graphs = connected_graphs(6)
    expected = {}
    for line, G in enumerate(graphs, 1):
        rootings = [roots for roots in combinations(G, root_count) if not G.subgraph(roots).edges]
        if size := max((rooted_brute_force(G, roots) for roots in rootings), default=0):
            expected[line] = size
    every = run_survey(graphs, roots=root_count, top=1000).blocks
    assert {block.line: block.size for block in every} == expected
    assert run_survey(graphs, roots=root_count, top=4).blocks == every[:4]


def test_the_search_finds_the_three_eighths_block():
    block = run_survey(connected_graphs(7), roots=1).blocks[0]
    assert block.ratio == Fraction(3, 8)
    assert nx.is_isomorphic(block.assemble(3), kang_graph(3))
    assert solve(block.assemble(3), method="maxsat").lower_bound == 9


def test_disconnected_and_large_graphs_are_not_blocks():
    survey = run_survey([[(0, 1), (2, 3)], nx.star_graph(70), nx.empty_graph(0), nx.empty_graph(1)], roots=1)
    assert (survey.blocks, survey.blocks_skipped) == ([], 1)


@pytest.mark.parametrize("root_count", [1, 2])
def test_rows_and_selection_go_by_the_best_rooting(root_count, tmp_path):
    graphs = [nx.relabel_nodes(G, dict(enumerate("abcde"))) for G in nx.graph_atlas_g()[1:53]]
    files = {"rows": tmp_path / "rows.jsonl", "select": tmp_path / "with-rows.g6"}
    survey = run_survey(graphs, roots=root_count, min_size=2, row_seconds=True, **files)
    rows = [json.loads(line) for line in files["rows"].read_text().splitlines()]
    for G, row in zip(graphs, rows, strict=True):
        rootings = [roots for roots in combinations(G, root_count) if not G.subgraph(roots).edges]
        assert row["format_version"] == 2
        if not rootings or not nx.is_connected(G):
            assert (row["status"], row["size"], row["roots"]) == ("no block", None, None)
            continue
        assert row["size"] == row["lower_bound"] == max(rooted_brute_force(G, roots) for roots in rootings)
        assert row["size"] == len(row["deleted_edges"]) == rooted_brute_force(G, row["roots"])
        assert verify(G, row["deleted_edges"], roots=row["roots"])
    run_survey(graphs, roots=root_count, min_size=2, select=tmp_path / "alone.g6")
    wanted = [
        nx.to_graph6_bytes(G, header=False)
        for G, row in zip(graphs, rows, strict=True)
        if (row["size"] or 0) >= 2
    ]
    assert files["select"].read_bytes() == (tmp_path / "alone.g6").read_bytes() == b"".join(wanted)
    assert (
        survey.selected == len(wanted) < sum(count for size, count in survey.histogram.items() if size >= 2)
    )


def test_a_rooting_that_is_not_proved_leaves_its_graph_unresolved(tmp_path):
    G, rows, hard = nx.random_regular_graph(3, 200, seed=1), tmp_path / "rows.jsonl", tmp_path / "hard.g6"
    run_survey([G], 0, roots=1, rows=rows, unresolved=hard)
    row = json.loads(rows.read_text())
    assert row["status"] == "feasible" and verify(G, row["deleted_edges"], roots=row["roots"])
    assert len(nx.read_graph6(hard)) == 200


def test_rooted_and_plain_rows_never_mix(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    options = {"roots": 1, "rows": "rows.csv", "checkpoint": "new"}
    run_survey(["Dhc"], **options)
    assert json.loads(Path("new").read_text())["format_version"] == 2
    run_survey(["Dhc", "Dhc"], **options)
    assert Path("rows.csv").read_text().count("Dhc,optimal,5,5,1,1") == 2

    # As release 0.4.1 left them, which wrote plain values.
    run_survey(["Dhc"], rows="old.csv", checkpoint="old")
    saved = json.loads(Path("old").read_text())
    saved["settings"]["roots"] = 1
    del saved["writers"]
    Path("old").write_text(json.dumps(saved))
    with pytest.warns(InputNotice, match="plain values"):
        run_survey(["Dhc", "Dhc"], roots=1, rows="old.csv", checkpoint="old")
    assert Path("old.csv").read_text().count("Dhc,optimal,5,5,3,3") == 2
