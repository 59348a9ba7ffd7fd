import json
from decimal import Decimal

import pytest

from irregulator.cli import main
from irregulator.cli.support import printing

PETERSEN = "IheA@GUAo"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "g.edges").write_text("ann bob\nbob cy\ncy dee\n")
    (tmp_path / "first.edges").write_text("bob ann\n")
    (tmp_path / "none.edges").write_text("")


def run(capsys, *words):
    return main(["optima", *words]), capsys.readouterr().out.splitlines()


def test_it_lists_and_says_that_the_list_is_complete(capsys):
    status, lines = run(capsys, "g.edges")
    assert sorted(lines[:-1]) == ["delete: (ann, bob)", "delete: (cy, dee)"]
    assert (status, lines[-1]) == (0, "complete: 2 optima of size 1")


def test_a_count_is_a_bare_number(capsys):
    assert run(capsys, PETERSEN, "--count") == (0, ["5"])
    assert run(capsys, PETERSEN, "--count", "--delete", "0-1") == (0, ["1"])


def test_a_count_may_have_any_number_of_digits(capsys, tmp_path):
    (tmp_path / "t.edges").write_text("".join(f"{v} {v - v % 3 + (v + 1) % 3}\n" for v in range(30_000)))
    assert Decimal(run(capsys, "t.edges", "--count")[1][0]) == 3**10_000


@pytest.mark.parametrize("edges", ["first.edges", "ann-bob", "bob ann", '[["ann", "bob"]]'])
def test_edges_come_from_a_file_or_are_spelled_out(capsys, edges):
    assert run(capsys, "g.edges", "--keep", edges)[1][:-1] == ["delete: (cy, dee)"]
    assert run(capsys, "g.edges", "--delete", edges, "--keep", "none.edges")[1][:-1] == ["delete: (ann, bob)"]


@pytest.mark.parametrize("flags", [["--keep", "ann-bob, cy-dee"], ["--keep", "ann-bob", "--keep", "cy-dee"]])
def test_having_none_is_a_complete_answer(capsys, flags):
    assert run(capsys, "g.edges", *flags) == (0, ["complete: no irregulator obeys the constraints"])
    assert run(capsys, "g.edges", "--count", *flags) == (0, ["0"])


def test_a_first_edge_that_looks_like_a_header_still_binds(capsys, tmp_path):
    (tmp_path / "path.json").write_text('[["a", "b"], ["b", 1], [1, 2], [2, 3], [3, 4]]')
    (tmp_path / "some.edges").write_text("a b\n1 2\n3 4\n")
    lines = run(capsys, "path.json", "--delete", "some.edges")[1]
    assert lines[:-1] and all("(a, b)" in line for line in lines[:-1])


def test_each_json_line_is_a_solution_and_the_last_sums_up(capsys, tmp_path):
    *lines, last = run(capsys, PETERSEN, "--json")[1]
    assert json.loads(last) == {"format_version": 1, "complete": True, "count": 5, "at_least": 5, "size": 3}
    assert len(set(lines)) == 5
    (tmp_path / "one.json").write_text(lines[-1])
    assert main(["verify", PETERSEN, "one.json"]) == 0


def test_an_answer_cut_short_has_its_own_status_and_no_count(capsys):
    words = PETERSEN, "--time-limit", "0"
    assert run(capsys, *words) == (4, ["incomplete: the time ran out; none found"])
    assert run(capsys, *words, "--count") == (4, [])
    status, [line] = run(capsys, *words, "--count", "--json")
    assert (status, json.loads(line)["complete"], json.loads(line)["count"]) == (4, False, None)


def test_ctrl_c_marks_the_list_as_incomplete(capsys, monkeypatch):
    def interrupting(text, emit=printing.emit):
        emit(text)
        if text.startswith("delete"):
            raise KeyboardInterrupt

    monkeypatch.setattr(printing, "emit", interrupting)
    status, lines = run(capsys, PETERSEN)
    assert (status, lines[1:]) == (
        130,
        ["incomplete: the search was interrupted; at least 1 optimum of size 3"],
    )


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--keep", "missing.edges"], "--keep missing.edges: no such file, and not a list of edges"),
        (["--delete", "ann-dee"], "('ann', 'dee') is not an edge"),
        (["--keep", "-", "--delete", "-"], "standard input"),
        (["--time-limit", "-1"], "time_limit"),
    ],
)
def test_slips_are_named(capsys, flags, cause):
    assert main(["optima", "g.edges", *flags]) == 2
    assert cause in capsys.readouterr().err
