"""`solve -o` on a file that already holds results."""

import json
from pathlib import Path

import networkx as nx
import pytest

from irregulator import Result, verify
from irregulator.cli import main
from irregulator.core.plain import PlainOptions, PlainResult
from irregulator.portfolio.labelled_run import LabelledRun

G = nx.path_graph(7)
SMALL, LARGE = [(2, 3), (3, 4)], [(2, 3), (3, 4), (4, 5), (5, 6)]
OUT, ASIDE = Path("out.json"), Path("out.json.earlier")


def answer(lower, edges):
    status = "optimal" if lower == len(edges) else "feasible"
    counts = {"vertex_count": 7, "edge_count": 6, "seconds": 0}
    return Result(status=status, size=len(edges), lower_bound=lower, deleted_edges=edges, **counts)


def plain_answer(lower, edges, seed=0):
    record = {"version": f"0.{seed}", "options": PlainOptions(seed=seed)}
    return PlainResult(**dict(answer(lower, edges)) | record)


def bounds(text):
    return [(r.lower_bound, r.size) for r in map(Result.model_validate_json, text.splitlines())]


@pytest.fixture
def solve(tmp_path, monkeypatch, capsys):
    """Runs the command. With `gives`, that stands for what a search cut short had found."""
    monkeypatch.chdir(tmp_path)
    nx.write_edgelist(G, "path.edges", data=False)

    def solve(file="path.edges", *flags, gives=None, status=0):
        with monkeypatch.context() as patch:
            if gives:
                patch.setattr(LabelledRun, "finish", lambda *_: plain_answer(*gives))
            assert main(["solve", file, "-o", str(OUT), "--json", *flags]) == status
        return capsys.readouterr()

    return solve


@pytest.mark.parametrize("has_fingerprint", [True, False])
@pytest.mark.parametrize("old", [(lower, edges) for lower in (0, 1, 2) for edges in (SMALL, LARGE)])
@pytest.mark.parametrize("new", [(lower, edges) for lower in (0, 1, 2) for edges in (SMALL, LARGE)])
def test_neither_edges_nor_bound_are_ever_lost(solve, old, new, has_fingerprint):
    if has_fingerprint:
        solve(gives=old)
    else:
        OUT.write_text(answer(*old).model_dump_json(exclude={"graph_fingerprint"}) + "\n")
    before = OUT.read_text()
    printed = solve(gives=new)
    own, best = (new[0], len(new[1])), (max(old[0], new[0]), min(len(old[1]), len(new[1])))
    assert bounds(printed.out) == [own]
    assert verify(G, Result.model_validate_json(OUT.read_text()))
    if not has_fingerprint and old[0] > new[0] and len(new[1]) < len(old[1]):
        assert (bounds(OUT.read_text()), ASIDE.read_text()) == ([own], before)
    else:
        assert bounds(OUT.read_text()) == [best] and not ASIDE.exists()
        assert ("kept the better" in printed.err) == (best != own)
        assert best == own or best != bounds(before)[0] or OUT.read_text() == before


@pytest.mark.parametrize(
    ("old", "new", "seed"),
    [
        ((1, SMALL), (2, SMALL), 2),
        ((2, SMALL), (1, LARGE), 1),
        ((1, SMALL), (2, LARGE), None),
        ((2, LARGE), (1, SMALL), None),
    ],
)
def test_a_line_records_only_a_run_that_gave_all_of_it(solve, old, new, seed):
    solve(gives=(*old, 1))
    solve(gives=(*new, 2))
    kept = Result.model_validate_json(OUT.read_text())
    assert (kept.version, kept.options and kept.options.seed) == (seed and f"0.{seed}", seed)


def test_a_proved_optimum_survives_a_run_without_time(solve):
    nx.write_edgelist(nx.cycle_graph(300), "ring.edges", data=False)
    solve("ring.edges")
    before = OUT.read_text()
    for flags in ([], ["--initial", str(OUT)]):
        assert "kept the better" in solve("ring.edges", "--method", "local", "--time-limit", "0", *flags).err
        assert OUT.read_text() == before


def test_the_bound_of_another_graph_is_not_taken_although_its_counts_and_edges_fit(solve):
    solve(gives=(2, SMALL))
    before, other = OUT.read_text(), nx.relabel_nodes(G, {0: 6, 6: 0})
    assert verify(other, SMALL)
    nx.write_edgelist(other, "other.edges", data=False)
    assert str(ASIDE) in solve("other.edges", gives=(0, SMALL)).err
    assert (bounds(OUT.read_text()), ASIDE.read_text()) == ([(0, 2)], before)


@pytest.mark.parametrize(
    "change",
    [
        {"lower_bound": 4, "status": "optimal"},
        {"lower_bound": 0, "size": 1, "deleted_edges": [[0, 1]]},
        {"lower_bound": 0, "size": 1, "deleted_edges": [[{}, 1]]},
        {"format_version": 2},
    ],
)
def test_a_false_or_unreadable_result_is_set_aside(solve, change):
    solve(gives=(1, LARGE))
    OUT.write_text(before := json.dumps(json.loads(OUT.read_text()) | change) + "\n")
    solve(gives=(0, SMALL))
    assert (bounds(OUT.read_text()), ASIDE.read_text()) == ([(0, 2)], before)


def test_a_result_that_a_tool_has_indented_is_kept(solve):
    solve(gives=(2, SMALL))
    OUT.write_text(json.dumps(json.loads(OUT.read_text()), indent=2))
    solve(gives=(0, LARGE))
    assert bounds(OUT.read_text()) == [(2, 2)]


def test_the_results_of_a_family_follow_their_graphs(solve):
    Path("all.g6").write_text("Bw\nDhc\nC~\n")
    solve("all.g6")
    first, second, third = OUT.read_text().splitlines(keepends=True)
    Path("cut.g6").write_text("Bw\nC\n")
    solve("cut.g6", status=2)
    assert OUT.read_text().endswith(second + third) and not ASIDE.exists()

    Path("some.g6").write_text("Dhc\nBw\n")
    solve("some.g6", "--method", "local", "--time-limit", "0")
    assert bounds(OUT.read_text()) == bounds(second + first)
    assert third in ASIDE.read_text()


def test_out_is_untouched_if_its_result_cannot_be_set_aside(solve):
    solve("Bw")
    before = OUT.read_text()
    ASIDE.mkdir()
    solve(status=2)
    assert OUT.read_text() == before
