import csv
from pathlib import Path

import irregulator as ir


def test_files_that_would_share_a_certificate_get_one_each(run):
    Path("in").mkdir()
    Path("in/a.b.edges").write_text("1 2\n")
    Path("in/a-b.edges").write_text("1 2\n2 3\n3 1\n")
    Path("in/bad.col").write_text("p edge 3 5\n")
    status, out, err = run(
        "table", "in", "-", "--format", "csv", "--certificates", "in/proofs", stdin="Dhc\n"
    )
    rows = list(csv.DictReader(out.splitlines()))
    assert (
        status == 2
        and "bad.col" in err
        and [row["name"] for row in rows] == ["a-b.edges", "a.b.edges", "g6:Dhc"]
    )
    for row in rows[:2]:
        assert ir.check(ir.read_graph(f"in/{row['name']}"), Path("in/proofs", row["certificate"])).size == 1


def test_the_format_may_be_that_of_the_files_too(run):
    Path("g").write_text("1 2 3\n2 1\n3 1\n")
    assert (
        run("table", "g", "--format", "adjlist", "--format", "csv")[1].splitlines()[1].startswith("g,3,2,0,")
    )


def test_a_name_goes_before_a_file_and_no_input_is_replaced(run):
    for name in ("petersen", "grid", "g.svg"):
        Path(name).write_text("1 2\n")
    _, out, err = run("table", "petersen", "grid", "./petersen", "--format", "csv")
    assert [line.split(",")[1] for line in out.splitlines()[1:]] == ["10", "2", "2"] and "./petersen" in err
    status, out, err = run("table", "g.svg", "--format", "edgelist", "--plot", "g.svg")
    assert (status, out) == (2, "") and "is an input" in err
