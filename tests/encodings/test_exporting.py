"""Exported files, read and solved by other people's parsers, and the decoding of solvers' output."""

import json
import math

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st
from ortools.linear_solver.python import model_builder
from pysat.examples.rc2 import RC2
from pysat.formula import CNF, WCNF
from pysat.solvers import Solver

from irregulator_encodings import (
    NoSolutionError,
    Subproblem,
    VariableMap,
    encode_cnf,
    encode_cpsat,
    encode_ilp,
    export,
)
from oracle import compact, random_subproblem, subproblem_optimum

TRIANGLE = Subproblem.whole(3, [(0, 1), (1, 2), (0, 2)])


def solved_outside(text, format, folder):
    if format == "cnf":
        with Solver(bootstrap_with=CNF(from_string=text).clauses) as solver:
            model = solver.get_model() if solver.solve() else None
    elif format.startswith("wcnf"):
        with RC2(WCNF(from_string=text)) as solver:
            model = solver.compute()
    else:
        (path := folder / f"model.{format}").write_text(text)
        highs = pytest.importorskip("scipy.optimize._highspy._core")._Highs()
        highs.setOptionValue("output_flag", False)
        assert highs.readModel(str(path)).name == "kOk"
        highs.run()
        highs.writeSolution(str(folder / "answer"), 0)
        return (folder / "answer").read_text()
    return "s UNSATISFIABLE\n" if model is None else f"s SATISFIABLE\nv {' '.join(map(str, model))} 0\n"


@pytest.mark.parametrize("format", ["cnf", "wcnf", "wcnf-classic", "lp", "mps"])
def test_an_outside_solver_finds_the_optimum_and_nothing_smaller(format, tmp_path):
    for problem in [compact(nx.complete_graph(5)).as_subproblem(), *map(random_subproblem, range(20))]:
        optimum = subproblem_optimum(problem)
        if 0 < optimum < math.inf:
            text, variables = export(problem, format, optimum if format == "cnf" else None)
            variables = VariableMap.from_json(variables.to_json())
            deletion = variables.decode(solved_outside("".join(text), format, tmp_path))
            assert problem.accepts(deletion) and deletion.size == optimum
            text, variables = export(problem, format, optimum - 1)
            with pytest.raises(NoSolutionError):
                variables.decode(solved_outside("".join(text), format, tmp_path))


def test_or_tools_reads_the_mps_file():
    model = model_builder.Model()
    assert model.import_from_mps_string("".join(export(TRIANGLE, "mps")[0]))
    solver = model_builder.Solver("scip")
    solver.solve(model)
    assert solver.objective_value == pytest.approx(1)


def test_the_dimacs_header_counts_what_follows():
    header, *lines = "".join(export(compact(nx.petersen_graph()).as_subproblem(), "cnf", 4)[0]).splitlines()
    largest = max(abs(int(word)) for line in lines for word in line.split())
    assert header == f"p cnf {largest} {len(lines)}"


@pytest.mark.parametrize(
    ("format", "answer"),
    [
        ("cnf", "c 1 3\r\ns SATISFIABLE\r\nv -1\r\nc 3\r\nv 2 -3 4 0\r\n"),
        ("cnf", "SAT\n-1 2 -3 4 0\n"),
        ("wcnf", "o 1\ns OPTIMUM FOUND\nv 0101100\n"),
        ("wcnf", "o 3\nv 1 2 3\no 1\nv -1 2 -3\ns OPTIMUM FOUND\n"),
        (
            "lp",
            "solution status: optimal solution found\nobjective value: 1\nx2   1 \t(obj:1)\nx9 1 (obj:0)\n",
        ),
        ("lp", "# Objective value = 1\nx1 -0\nx2 9.9999999e-01\nx3 1e-09\n"),
        ("lp", "# Columns 3\nx1 0\nx2 1\nx3 0\n# Dual solution values\nx1 0.5\nx2 0\n"),
        ("mps", "Optimal - objective value 1.0\n      1 x2      1      1\n"),
        ("mps", "     1 x1     *     0    0    1\n     2 x2     *     1    0    1\n"),
        ("mps", '<variable name="x1" index="0" value="0"/>\n<variable name="x2" index="1" value="1"/>'),
    ],
)
def test_the_ways_that_solvers_print(format, answer):
    variables = export(TRIANGLE, format, 1, labels="abc")[1]
    assert variables.pairs(variables.decode(answer)) == [("b", "c")]


@pytest.mark.parametrize(
    ("format", "answer", "cause"),
    [("cnf", "s UNKNOWN", "no model"), ("lp", "", "no solution"), ("lp", "x1 0.5", "x1 is 0.5")],
)
def test_an_unusable_answer_is_refused(format, answer, cause):
    with pytest.raises(ValueError, match=cause):
        export(TRIANGLE, format, 1)[1].decode(answer)


@given(st.sampled_from(["cnf", "lp"]), st.text("vx0129-e. \n"))
def test_any_text_is_decoded_or_refused(format, answer):
    try:
        assert set(export(TRIANGLE, format, 1)[1].decode(answer).edges) <= {0, 1, 2}
    except ValueError as error:
        assert "the answer holds no" in str(error) or "not a number of edges" in str(error)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format_version": 2}, "format_version is 2"),
        ({"edges": [[0, 7]]}, "damaged"),
        ({"edges": 1}, "damaged"),
    ],
)
def test_a_foreign_map_is_refused(change, cause):
    fields = json.loads(export(TRIANGLE, "wcnf")[1].to_json())
    with pytest.raises(ValueError, match=cause):
        VariableMap.from_json(json.dumps(fields | change))


def test_a_networkx_graph_is_encoded_in_the_order_of_its_edges():
    G = nx.Graph([("b", "c"), ("c", "a"), ("a", "b"), ("a", "d")])
    problem = Subproblem.whole(4, [(0, 1), (0, 2), (1, 2), (2, 3)])
    assert encode_ilp(G).upper.tolist() == encode_ilp(problem).upper.tolist()
    assert list(encode_cnf(G, 1).clauses) == list(encode_cnf(problem, 1).clauses)
    text, variables = export(G, "lp")
    assert "".join(text) == "".join(export(problem, "lp")[0])
    assert variables.pairs(variables.decode("x2 1")) == [list(G.edges)[1]]
    for wrong, error in ((nx.DiGraph(G), ValueError), (list(G.edges), TypeError)):
        with pytest.raises(error):
            encode_cpsat(wrong)
