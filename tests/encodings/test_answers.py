import pytest

from irregulator_encodings.answers import NoSolutionError, ilp_values

GLPK = "c Rows: 1\nc Columns: 3\nc\ns mip 1 3 o 1\ni 1 1\nj 1 0\nj 2 1\nj 3 0.5\ne o f\n"


def test_the_file_of_glpsol_w():
    assert ilp_values(GLPK, 2).tolist() == [0, 1]
    assert ilp_values("s bas 1 2 f f 1\ni 1 s 1 1\nj 1 b 1 0\nj 2 l 0 1\ne o f\n", 2).tolist() == [1, 0]


@pytest.mark.parametrize(
    ("answer", "error", "message"),
    [
        (GLPK.replace("3 o", "3 n"), NoSolutionError, "infeasible"),
        (GLPK.replace("3 o", "3 u"), ValueError, "stopped before"),
        (GLPK[: GLPK.index("j 2")], ValueError, "truncated"),
        ("GLPSOL--GLPK LP/MIP Solver 5.0\nINTEGER OPTIMAL SOLUTION FOUND\n", ValueError, "-w FILE"),
    ],
)
def test_glpsol_without_a_solution(answer, error, message):
    with pytest.raises(error, match=message):
        ilp_values(answer, 2)


PRETTY = """Columns
    Index Status        Lower        Upper       Primal         Dual  Type        Name
        0 {0:>6}            0            1 {1:>12} {2:>12}  Integer     x2
        1 {0:>6}            0          inf {3:>12} {2:>12}  Continuous  x1
Rows
    Index Status        Lower        Upper       Primal         Dual  Name
        0                -inf            1            1               r1

Model status: {4}

Objective value: 1
"""


@pytest.mark.parametrize(("status", "dual"), [("", ""), ("BS", "-0.5")])
def test_the_pretty_style_of_highs(status, dual):
    assert ilp_values(PRETTY.format(status, 1, dual, "-0", "Optimal"), 2).tolist() == [0, 1]
    with pytest.raises(NoSolutionError):
        ilp_values(PRETTY.format("", "", "", "", "Infeasible"), 2)
    with pytest.raises(ValueError, match="holds no solution"):
        ilp_values(PRETTY.format("", "", "", "", "Time limit reached"), 2)
