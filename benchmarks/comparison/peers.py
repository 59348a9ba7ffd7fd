"""The solvers to compare with: what a user would write with each library, and none of our tuning.

Each counts the building of its model against the time limit, as the portfolio does. The file is also a
plain script, which imports the one library that it is asked for and prints its answers as JSON:

    python peers.py PEER EDGE_LIST DEADLINE WORKERS SEED
"""

from __future__ import annotations

import json
import math
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ortools.sat.python.cp_model import CpModel, CpSolver, IntVar


@dataclass(frozen=True)
class Problem:
    """Edges between vertices numbered from 0, to be solved by `deadline` on the clock of `time.time`."""

    edges: Sequence[Sequence[int]]
    deadline: float
    workers: int
    seed: int

    @property
    def vertex_count(self) -> int:
        return max(map(max, self.edges), default=-1) + 1

    def seconds_left(self) -> float:
        return max(self.deadline - time.time(), 0)


@dataclass(frozen=True)
class Answer:
    """A lower bound, and the ids of a solution's edges if there is one."""

    lower: int = 0
    deleted: list[int] | None = None
    note: str = ""


Tell = Callable[[Answer], None]
"""Passes on an interim answer, which stands if the solver is killed."""


def textbook(problem: Problem, tell: Tell) -> Answer:
    """CP-SAT with its defaults, on integer degrees with !=."""
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    deleted = [model.new_bool_var("") for _ in problem.edges]
    degree = []
    for edges in _incident(problem):
        degree.append(model.new_int_var(0, len(edges), ""))
        model.add(degree[-1] + cp_model.LinearExpr.sum([deleted[e] for e in edges]) == len(edges))
    for x, (u, v) in zip(deleted, problem.edges, strict=True):
        model.add(degree[u] != degree[v]).only_enforce_if(~x)
    return _minimise(cp_model.CpSolver(), model, deleted, problem)


def tuned(problem: Problem, tell: Tell) -> Answer:
    """CP-SAT on one-hot degrees, with the subsolvers core and max_lp sharing one solve."""
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    deleted = [model.new_bool_var("") for _ in problem.edges]
    has_degree = []
    for edges in _incident(problem):
        has_degree.append([model.new_bool_var("") for _ in range(len(edges) + 1)])
        model.add_exactly_one(has_degree[-1])
        degree = cp_model.LinearExpr.weighted_sum(has_degree[-1], range(len(edges) + 1))
        model.add(degree + cp_model.LinearExpr.sum([deleted[e] for e in edges]) == len(edges))
    for x, (u, v) in zip(deleted, problem.edges, strict=True):
        for first, second in zip(has_degree[u][1:], has_degree[v][1:], strict=False):
            model.add_bool_or(x, ~first, ~second)
    solver = cp_model.CpSolver()
    solver.parameters.subsolvers.extend(["core", "max_lp"])
    solver.parameters.num_full_subsolvers = min(2, problem.workers)
    return _minimise(solver, model, deleted, problem)


def rc2(problem: Problem, tell: Tell) -> Answer:
    """PySAT's RC2 with its defaults, on the totalizer encoding with full degree domains."""
    import numpy as np
    from pysat.examples.rc2 import RC2
    from pysat.formula import WCNF

    from irregulator_encodings import Subproblem, encode_wcnf

    whole = Subproblem.whole(problem.vertex_count, np.array(problem.edges, np.int64).reshape(-1, 2))
    encoding = encode_wcnf(whole)
    formula = WCNF()
    formula.hard = list(encoding.hard)
    formula.nv = encoding.hard.variable_count
    for literal in encoding.soft:
        formula.append([literal], weight=1)
    with RC2(formula) as solver:
        process_core = solver.process_core

        def process_and_tell() -> None:
            if not problem.seconds_left():
                raise TimeoutError
            process_core()
            tell(Answer(solver.cost))

        solver.process_core = process_and_tell
        try:
            model = solver.compute()
        except TimeoutError:
            return Answer(solver.cost)
        return Answer(solver.cost, encoding.variables.decode_literals(model).edges.tolist())


def ilp(problem: Problem, tell: Tell) -> Answer:
    """HiGHS with its defaults, on one-hot degrees."""
    from ortools.math_opt.python import mathopt  # type: ignore[import-untyped]

    model = mathopt.Model()
    deleted = [model.add_binary_variable() for _ in problem.edges]
    has_degree = []
    for edges in _incident(problem):
        has_degree.append([model.add_binary_variable() for _ in range(len(edges) + 1)])
        model.add_linear_constraint(mathopt.fast_sum(has_degree[-1]) == 1)
        degree = mathopt.fast_sum(d * y for d, y in enumerate(has_degree[-1]))
        model.add_linear_constraint(degree + mathopt.fast_sum(deleted[e] for e in edges) == len(edges))
    for x, (u, v) in zip(deleted, problem.edges, strict=True):
        for first, second in zip(has_degree[u][1:], has_degree[v][1:], strict=False):
            model.add_linear_constraint(first + second - x <= 1)
    model.minimize(mathopt.fast_sum(deleted))
    limit = timedelta(seconds=problem.seconds_left())
    parameters = mathopt.SolveParameters(time_limit=limit, random_seed=problem.seed, relative_gap_tolerance=0)
    parameters.highs.int_options["threads"] = problem.workers
    result = mathopt.solve(model, mathopt.SolverType.HIGHS, params=parameters)
    values = result.variable_values(deleted) if result.has_primal_feasible_solution() else None
    return _answer(result.dual_bound(), values)


PEERS: dict[str, Callable[[Problem, Tell], Answer]] = {
    "textbook": textbook,
    "tuned": tuned,
    "rc2": rc2,
    "ilp": ilp,
}


def _incident(problem: Problem) -> list[list[int]]:
    incident: list[list[int]] = [[] for _ in range(problem.vertex_count)]
    for edge, (u, v) in enumerate(problem.edges):
        incident[u].append(edge)
        incident[v].append(edge)
    return incident


def _minimise(solver: CpSolver, model: CpModel, deleted: list[IntVar], problem: Problem) -> Answer:
    from ortools.sat.python import cp_model

    model.minimize(cp_model.LinearExpr.sum(deleted))
    solver.parameters.num_workers = problem.workers
    solver.parameters.random_seed = problem.seed
    solver.parameters.max_time_in_seconds = problem.seconds_left()
    solved = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return _answer(solver.best_objective_bound, [solver.value(x) for x in deleted] if solved else None)


def _answer(bound: float, values: list[Any] | None) -> Answer:
    deleted = None if values is None else [e for e, value in enumerate(values) if value > 0.5]
    return Answer(math.ceil(max(bound, 0) - 1e-4), deleted)


def _script(peer: str, path: str, deadline: str, workers: str, seed: str) -> None:
    def tell(answer: Answer) -> None:
        print(json.dumps(vars(answer)), flush=True)

    with open(path) as lines:
        edges = [(int(u), int(v)) for u, v in map(str.split, lines)]
    tell(PEERS[peer](Problem(edges, float(deadline), int(workers), int(seed)), tell))


if __name__ == "__main__":
    _script(*sys.argv[1:])
