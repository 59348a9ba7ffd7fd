import pytest

from irregulator import api
from irregulator.cli import main
from irregulator.core.models import Interrupted


@pytest.fixture(autouse=True)
def graph_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "g.edges").write_text("ann bob\nbob cy\ncy dee\n")


def test_it_solves_and_prints_svg(capsys):
    assert main(["draw", "g.edges"]) == 0
    svg = capsys.readouterr().out
    assert svg.startswith("<svg") and "1 edge deleted, optimal" in svg and ">bob<" in svg


def test_it_says_what_the_file_was_read_as(capsys):
    assert main(["draw", "g.edges"]) == 0
    assert "read as an edge list in columns 1 and 2, with no header: 4 vertices" in capsys.readouterr().err


def test_the_flags_choose_format_panels_and_labels(tmp_path):
    assert main(["draw", "g.edges", "-o", "out.txt", "--to", "dot", "--panels", "after", "--no-labels"]) == 0
    dot = (tmp_path / "out.txt").read_text()
    assert dot.startswith("graph ") and "After" in dot and "Before" not in dot and "bob" not in dot


def test_a_saved_result_is_drawn_without_its_claim(tmp_path):
    assert main(["solve", "g.edges", "-o", "saved.json"]) == 0
    assert main(["draw", "g.edges", "--solution", "saved.json", "-o", "out.tikz"]) == 0
    assert "{After: 1 edge deleted}" in (tmp_path / "out.tikz").read_text()


def test_an_interrupt_draws_the_best_answer_so_far(tmp_path, monkeypatch):
    def interrupted(graph, solve=api.solve, **options):
        raise Interrupted(solve(graph, **options))

    monkeypatch.setattr(api, "solve", interrupted)
    assert main(["draw", "g.edges", "-o", "out.svg"]) == 130
    assert "1 edge deleted" in (tmp_path / "out.svg").read_text()


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["-o", "out.jpg"], "cannot tell"),
        (["-o", "nowhere/out.svg"], "folder does not exist"),
        (["-o", "g.edges", "--to", "svg"], "is an input"),
        (["--max-vertices", "1"], "max_vertices"),
    ],
)
def test_slips_are_reported_before_solving(capsys, monkeypatch, flags, cause):
    monkeypatch.delattr(api, "solve")
    assert main(["draw", "g.edges", *flags]) == 2
    assert cause in capsys.readouterr().err
