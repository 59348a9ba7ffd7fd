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
