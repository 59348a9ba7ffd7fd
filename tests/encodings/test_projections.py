"""Each encoding's models, projected onto the deletions, are exactly the solutions."""

import subprocess
import sys
from functools import cache
from itertools import product

import networkx as nx
import numpy as np
import pytest
from ortools.sat.python import cp_model
from pysat.solvers import Solver
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array

from irregulator_encodings import Subproblem, encode_cnf, encode_cpsat, encode_ilp, encode_wcnf
from irregulator_encodings.clauses import Clauses
from oracle import compact, connected_graphs, random_subproblem, subproblem_solutions


@cache
def cases():
    graphs = [G for G in connected_graphs(5) if G.size() <= 8]
    problems = [compact(G).as_subproblem() for G in graphs] + [random_subproblem(seed) for seed in range(40)]
    return [(problem, sorted(subproblem_solutions(problem))) for problem in problems]


def size(solution):
    return len(solution[0]) + sum(solution[1])


def key(deletion):
    return tuple(deletion.edges.tolist()), tuple(deletion.modifiers.tolist())


def sat_models(clauses, variables):
    with Solver(bootstrap_with=clauses) as solver:
        while solver.solve():
            model = set(solver.get_model())
            yield key(variables.decode_literals(list(model)))
            solver.add_clause([-v if v in model else v for v in range(1, len(variables) + 1)])


def enumerated(model, variables):
    found = []

    class Collector(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self):
            found.append(key(variables.decode(list(self.response_proto.solution))))

    solver = cp_model.CpSolver()
    solver.parameters.enumerate_all_solutions = True
    solver.parameters.cp_model_presolve = False
    solver.parameters.linearization_level = 0
    solver.parameters.num_workers = 1
    solver.solve(model, Collector())
    return found


def cnf_models(problem, at_most):
    cnf = encode_cnf(problem, at_most)
    return sat_models(cnf.clauses, cnf.variables)


def wcnf_models(problem, at_most):
    wcnf = encode_wcnf(problem, at_most)
    return [model for model in sat_models(wcnf.hard, wcnf.variables) if size(model) <= at_most]


def cpsat_models(problem, at_most):
    encoding = encode_cpsat(problem, at_most)
    model = encoding.model()
    objective = model.proto.objective
    limit = model.proto.constraints.add().linear
    (
        limit.vars.extend(objective.vars),
        limit.coeffs.extend(objective.coeffs),
        limit.domain.extend(objective.domain),
    )
    model.clear_objective()
    return enumerated(model, encoding.variables)


def ilp_models(problem, at_most):
    ilp, model = encode_ilp(problem, at_most), cp_model.CpModel()
    columns = [model.new_int_var(0, upper, "") for upper in ilp.upper.tolist()]
    for indices, coefficients, sense, bound in ilp.rows:
        total = cp_model.LinearExpr.weighted_sum([columns[j] for j in indices], coefficients)
        model.add({"<": total <= bound, "=": total == bound, ">": total >= bound}[sense])
    return enumerated(model, ilp.variables)


@pytest.mark.parametrize("models", [cnf_models, wcnf_models, cpsat_models, ilp_models])
@pytest.mark.parametrize("at_most", [0, 3, 99])
def test_models_are_the_solutions_once_each(models, at_most):
    for problem, solutions in cases():
        if at_most < 99 or len(solutions) < 200:
            assert sorted(models(problem, at_most)) == [s for s in solutions if size(s) <= at_most]


def solve_ilp(ilp, lower, upper, integer_count):
    rows, columns = ilp.rows, np.arange(len(ilp.upper))
    matrix = csr_array((rows.coefficient, rows.column, rows.start), shape=(len(rows), len(columns)))
    sides = np.where(rows.sense == "<", -np.inf, rows.bound), np.where(rows.sense == ">", np.inf, rows.bound)
    return milp(
        columns < len(ilp.variables),
        integrality=columns < integer_count,
        bounds=Bounds(lower, upper),
        constraints=LinearConstraint(matrix, *sides),
    )


def test_fractional_shares_admit_no_further_deletion():
    problem = compact(nx.house_graph()).as_subproblem()
    ilp, solutions = encode_ilp(problem), {deleted for deleted, _ in subproblem_solutions(problem)}
    for bits in product((0, 1), repeat=6):
        lower, upper = np.zeros_like(ilp.upper), ilp.upper.copy()
        lower[:6] = upper[:6] = bits
        feasible = solve_ilp(ilp, lower, upper, ilp.integer_count).success
        assert feasible == (tuple(np.flatnonzero(bits)) in solutions)


def test_the_relaxation_gives_a_fifth_of_a_cubic_graph():
    ilp = encode_ilp(compact(nx.dodecahedral_graph()).as_subproblem())
    assert solve_ilp(ilp, 0, ilp.upper, 0).fun == pytest.approx(30 / 5)


@pytest.mark.parametrize(("width", "cap"), [(2, 1), (5, 2), (6, 6), (7, 4), (9, 3)])
def test_a_totalizer_has_one_model_for_each_input_and_counts_it(width, cap):
    clauses = Clauses(width)
    (outputs,) = clauses.count(np.arange(1, width + 1)[None, :], cap).tolist()
    with Solver(bootstrap_with=clauses) as solver:
        models = list(solver.enum_models())
    assert len(models) == 2**width
    for model in models:
        count = sum(literal > 0 for literal in model[:width])
        assert [output in model for output in outputs] == [count > j for j in range(cap)]


def test_a_budget_keeps_a_hub_out_of_the_model():
    star = compact(nx.star_graph(5000)).as_subproblem()
    assert len(encode_wcnf(star, 10).hard) == 0
    assert len(encode_ilp(star, 10).upper) == 5000


def test_a_negative_budget_is_refused():
    with pytest.raises(ValueError, match="negative"):
        encode_cnf(Subproblem.whole(2, [(0, 1)]), -1)


def test_the_package_stands_alone():
    code = "import sys, irregulator_encodings; print({'irregulator', 'ortools', 'pysat'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
