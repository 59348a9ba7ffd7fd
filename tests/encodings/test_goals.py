import pytest
from pysat.solvers import Solver

from irregulator_encodings import encode_wcnf
from irregulator_encodings.goals import Goals
from oracle import random_subproblem, subproblem_optimum, subproblem_solutions


@pytest.mark.parametrize("seed", range(60))
def test_the_models_that_meet_all_goals_are_the_smallest_solutions(seed):
    problem = random_subproblem(seed)
    wcnf, found = encode_wcnf(problem), set()
    goals = Goals(wcnf)
    with Solver(bootstrap_with=wcnf.hard) as sat:
        while sat.solve() and not sat.solve(goals.literals):
            sat.append_formula(goals.absorb(sat.get_core()))
            sat.append_formula(goals.state_owed())
        while sat.solve(goals.literals):
            deletion = wcnf.variables.decode_literals(model := sat.get_model())
            assert deletion.size == goals.bound
            found.add((tuple(deletion.edges.tolist()), tuple(deletion.modifiers.tolist())))
            sat.add_clause([-literal for literal in model[: len(wcnf.variables)]])
    optimum = subproblem_optimum(problem)
    assert found == {(d, m) for d, m in subproblem_solutions(problem) if len(d) + sum(m) == optimum}
