import json
import subprocess
import sys

import pytest

from irregulator.cli import main

PETERSEN = "0 1 0\n0 0 1\n1 1 3\n"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def command(*words):
        status = main([*map(str, words)])
        return status, *capsys.readouterr()

    return command


def formula_of(run, tmp_path, content, *flags):
    (tmp_path / "cell").write_bytes(content if isinstance(content, bytes) else content.encode())
    return run("formula", "--cell", "cell", "--format", "json", "--workers", 1, *flags)


def test_the_json(run):
    status, out, _ = run("formula", "flower:n", "--format", "json")
    assert (status, json.loads(out)) == (
        0,
        {
            "format_version": 1,
            "family": "flower:n",
            "proved": True,
            "first": 3,
            "start": 4,
            "period": 2,
            "step": 3,
        }
        | {"values": {"3": 5, "4": 6, "5": 9}, "exceptions": {"3": 5}, "ratio": "1/4"},
    )


@pytest.mark.parametrize(
    "content",
    [
        PETERSEN,
        PETERSEN.replace(" ", ","),
        "a;b;s\r\n" + PETERSEN.replace(" ", ";").replace("\n", "\r\n") + ";;\r\n",
        "Generalised Petersen graphs\n\n# k = 3\n" + PETERSEN.replace(" ", "\t"),
        ("\ufeff" + PETERSEN).encode("utf-16-le"),
        "out in 0\nout out -1\nin in 3",
        "1 2 0.0\n1 1 1.0\n2 2 3.0\n",
    ],
)
def test_a_cell_file_as_people_save_it(run, tmp_path, content):
    found = json.loads(formula_of(run, tmp_path, content, "--ring")[1])
    assert (found["start"], found["period"], found["step"]) == (8, 5, 3)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "cell"),
        ("0 1\n0 0 1\n", "expected two vertices"),
        ("0 0 1\n0 1 0 5\n", "expected two vertices"),
        ("0 0 1\n0 1 0.5\n", "expected two vertices"),
        ("a b\na a 1\n", "expected two vertices"),
        ("s a b\n1 0 0\n", "expected two vertices"),
        ("Cell for 3\n" + PETERSEN, "a title needs a #"),
        ("a A 0\na a 1\n", "letter case"),
        ("a b n/a\na a 1\n", "expected two vertices"),
        ("a,b,s,note\n0,0,1,x\n", "expected two vertices"),
        ("out. in 0\nout out 1\n", "spelling"),
        ("a hub 0\na a 1\n", "cannot name a vertex"),
        ("0 0 0\n", "loop"),
    ],
)
def test_a_doubtful_cell_file_gets_its_cause(run, tmp_path, content, message):
    status, out, err = formula_of(run, tmp_path, content)
    assert (status, out) == (2, "") and message in err


def test_a_cell_with_a_hub_is_certified_and_checked(run, tmp_path):
    status, out, _ = formula_of(run, tmp_path, "0 0 1\nHub 0\n", "--ring", "--certificate", "a.cert")
    assert (status, json.loads(out)["ratio"]) == (0, "1/6")
    status, out, _ = run("check", "--cell", "cell", "--ring", "a.cert")
    assert status == 0 and "valid: I(n + 3) = I(n) + 1 for all n >= 4" in out
    assert run("check", "--cell", "cell", "a.cert")[:2] == (
        1,
        "read as a family: the row of n cells with a hub\ninvalid: it is for another family\n",
    )
    alone = subprocess.run(
        [sys.executable, "-m", "irregulator_checker", "a.cert"], capture_output=True, text=True
    )
    assert (
        alone.stdout.startswith("valid: I(n + 3) = I(n) + 1")
        and "links: 0 0 1\nspokes: 0 0\n" in alone.stdout
    )


def test_a_certificate_is_never_lost(run, tmp_path):
    assert run("formula", "Cn", "--certificate", "a.cert")[0] == 0
    assert run("solve", "--graph", "C5", "--certificate", "b.cert")[0] == 0
    (tmp_path / "cell").write_text(PETERSEN)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert run("formula", "Cn", "--certificate", "a.cert")[0] == 0
    for words in (
        ["formula", "Pn", "--certificate", "a.cert"],
        ["formula", "Cn", "--certificate", "b.cert"],
        ["formula", "--cell", "cell", "--certificate", "cell"],
        ["solve", "--graph", "C5", "--certificate", "a.cert"],
        ["draw", "--cell", "cell", "--to", "svg", "-o", "cell"],
    ):
        assert run(*words)[0] == 2
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.parametrize("format", ["text", "latex", "json"])
def test_no_time_gives_no_formula_and_no_certificate(run, tmp_path, format):
    status, out, err = run("formula", "grid:9,n", "--time-limit", 0, "--format", format, "--certificate", "a")
    assert status == 4 and "no formula: the time ran out" in err and "period" not in out
    assert not [*tmp_path.iterdir()]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["formula"], "give either a name"),
        (["formula", "Cn", "--ring"], "--ring goes with --cell"),
        (["formula", "Kn"], "has no cell"),
        (["formula", "torus:9,n"], "too wide"),
        (["formula", "Cn", "--workers", "0"], "workers"),
        (["solve", "--graph", "Cn"], "is a family"),
        (["table", "Cn"], "table --n"),
        (["table", "Cn", "--n", "1..2"], "does not exist"),
    ],
)
def test_bad_usage_gets_its_cause(run, words, message):
    status, out, err = run(*words)
    assert (status, out) == (2, "") and message in err


def test_a_table_takes_values_of_n(run):
    status, out, err = run(
        "table", "multipartite:n,n,n", "Cn-3", "line(petersen)", "--n", "4..6:2", "--format", "csv"
    )
    rows = [line.rsplit(",", 6)[::3] for line in out.splitlines()[1:]]
    assert [row[:2] for row in rows] == [
        ['"multipartite:4,4,4"', "8"], ['"multipartite:6,6,6"', "12"], ["C3", "1"], ["line(petersen)", "9"]
    ]  # fmt: skip
    assert status == 0 and "left out 1" in err


def test_the_pattern_is_drawn(run):
    status, out, _ = run("draw", "--graph", "petersen:n,2", "--to", "tikz")
    assert status == 0 and "3 edges deleted in every 5 cells" in out
