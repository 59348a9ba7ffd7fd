import json
from pathlib import Path

import pytest


def test_each_verdict_names_the_roots(run):
    Path("g.edges").write_text("a b\nb c\nc 7\n7 e\ne a\n")
    root = ["--root", "7"]
    out = run("solve", "g.edges", *root, "-o", "best.json", "--certificate", "proof")[1]
    assert out.endswith("optimal with the root 7: I = 1\ncertificate with the root 7: proof proves I = 1\n")
    assert (
        run("decide", "g.edges", 0, *root, "--drat", "no")[1].splitlines()[-2] == "no with the root 7: I >= 1"
    )
    assert "valid with the root 7: deleting 1 edge" in run("verify", "g.edges", "best.json", *root)[1]
    assert run("check", "g.edges", "proof", *root)[1].endswith("valid with the root 7: I = 1\n")
    assert run("check", "g.edges", "proof")[0] == 1
    assert run("solve", "g.edges", *root, "--initial", "proof", "--certificate", "proof")[0] == 0
    assert "not a vertex" in run("solve", "g.edges", "--root", "z")[2]


@pytest.mark.parametrize(
    "words",
    ["verify Dhc best.json", "verify Dhc best.json --root 1", "solve Dhc --initial best.json",
     "solve Dhc --initial proof", "solve Dhc --certificate proof", "draw Dhc --solution best.json",
     "survey Dhc --root 0"],
)  # fmt: skip
def test_what_is_rooted_is_refused_for_the_plain_graph(run, words):
    run("solve", "Dhc", "--root", 0, "-o", "best.json", "--certificate", "proof")
    status, out, err = run(*words.split())
    assert (status, out) == (2, "") and "root" in err


@pytest.mark.parametrize("has_fingerprint", [False, True])
@pytest.mark.parametrize(("first", "second"), [(["--root", 0], []), ([], ["--root", 0])])
def test_a_result_file_never_joins_rooted_and_plain(run, first, second, has_fingerprint):
    """The rooted optimum of C4 is smaller than the plain one, and the plain edges would suit the roots."""
    earlier = run("solve", "Cl", *first, "--json", "-o", "best.json")[1]
    if not has_fingerprint:
        earlier = json.dumps(json.loads(earlier) | {"graph_fingerprint": None}) + "\n"
        Path("best.json").write_text(earlier)
    run("solve", "Cl", *second, "--method", "local", "-o", "best.json")
    assert json.loads(Path("best.json.earlier").read_text()) == json.loads(earlier)
    assert json.loads(Path("best.json").read_text()).get("roots") == ([0] if second else None)


def test_a_rooted_result_is_kept_for_the_same_roots(run):
    words = ["solve", "--graph", "petersen:13,2", "--root", 3, "-o", "best.json"]
    run(*words)
    assert "kept the better" in run(*words, "--time-limit", 0)[2] and not Path("best.json.earlier").exists()
