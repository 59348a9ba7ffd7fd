"""The solvers to compare with: what a user would write with each library, and none of our tuning.

Each counts the building of its model against the time limit, as the portfolio does.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import timedelta
from typing import TYPE_CHECKING, Any

from irregulator.core.graph import Graph

if TYPE_CHECKING:
    from ortools.sat.python.cp_model import CpModel, CpSolver, IntVar


@dataclass(frozen=True)
class Task:
    """One graph for one solver."""

    graph: Graph
    seconds: float
    workers: int
    seed: int


@dataclass(frozen=True)
class Answer:
    """A lower bound, and the ids of a solution's edges if there is one."""

    lower: int = 0
    deleted: list[int] | None = None
    note: str = ""


Tell = Callable[[Answer], None]
"""Passes on an interim answer, which stands if the solver is killed."""


def textbook(task: Task, tell: Tell) -> Answer:
    """CP-SAT with its defaults, on integer degrees with !=."""
    from ortools.sat.python import cp_model

    deadline, model = time.monotonic() + task.seconds, cp_model.CpModel()
    deleted = [model.new_bool_var("") for _ in range(task.graph.edge_count)]
    degree = []
    for edges in _incident(task.graph):
        degree.append(model.new_int_var(0, len(edges), ""))
        model.add(degree[-1] + cp_model.LinearExpr.sum([deleted[e] for e in edges]) == len(edges))
    for x, (u, v) in zip(deleted, task.graph.edges.tolist(), strict=True):
        model.add(degree[u] != degree[v]).only_enforce_if(~x)
    return _minimise(cp_model.CpSolver(), model, deleted, task, deadline)


def tuned(task: Task, tell: Tell) -> Answer:
    """CP-SAT on one-hot degrees, with the subsolvers core and max_lp sharing one solve."""
    from ortools.sat.python import cp_model

    deadline, model = time.monotonic() + task.seconds, cp_model.CpModel()
    deleted = [model.new_bool_var("") for _ in range(task.graph.edge_count)]
    has_degree = []
    for edges in _incident(task.graph):
        has_degree.append([model.new_bool_var("") for _ in range(len(edges) + 1)])
        model.add_exactly_one(has_degree[-1])
        degree = cp_model.LinearExpr.weighted_sum(has_degree[-1], range(len(edges) + 1))
        model.add(degree + cp_model.LinearExpr.sum([deleted[e] for e in edges]) == len(edges))
    for x, (u, v) in zip(deleted, task.graph.edges.tolist(), strict=True):
        for first, second in zip(has_degree[u][1:], has_degree[v][1:], strict=False):
            model.add_bool_or(x, ~first, ~second)
    solver = cp_model.CpSolver()
    solver.parameters.subsolvers.extend(["core", "max_lp"])
    solver.parameters.num_full_subsolvers = min(2, task.workers)
    return _minimise(solver, model, deleted, task, deadline)


def rc2(task: Task, tell: Tell) -> Answer:
    """PySAT's RC2 with its defaults, on the totalizer encoding with full degree domains."""
    from pysat.examples.rc2 import RC2
    from pysat.formula import WCNF

    from irregulator_encodings import encode_wcnf

    deadline = time.monotonic() + task.seconds
    encoding, formula = encode_wcnf(task.graph.as_subproblem()), WCNF()
    formula.hard, formula.nv = list(encoding.hard), encoding.hard.variable_count
    for literal in encoding.soft:
        formula.append([literal], weight=1)
    with RC2(formula) as solver:
        process_core = solver.process_core

        def process_and_tell() -> None:
            if time.monotonic() > deadline:
                raise TimeoutError
            process_core()
            tell(Answer(solver.cost))

        solver.process_core = process_and_tell
        try:
            model = solver.compute()
        except TimeoutError:
            return Answer(solver.cost)
        return Answer(solver.cost, encoding.variables.decode_literals(model).edges.tolist())


def ilp(task: Task, tell: Tell) -> Answer:
    """HiGHS with its defaults, on one-hot degrees."""
    from ortools.math_opt.python import mathopt  # type: ignore[import-untyped]

    deadline, model = time.monotonic() + task.seconds, mathopt.Model()
    deleted = [model.add_binary_variable() for _ in range(task.graph.edge_count)]
    has_degree = []
    for edges in _incident(task.graph):
        has_degree.append([model.add_binary_variable() for _ in range(len(edges) + 1)])
        model.add_linear_constraint(mathopt.fast_sum(has_degree[-1]) == 1)
        degree = mathopt.fast_sum(d * y for d, y in enumerate(has_degree[-1]))
        model.add_linear_constraint(degree + mathopt.fast_sum(deleted[e] for e in edges) == len(edges))
    for x, (u, v) in zip(deleted, task.graph.edges.tolist(), strict=True):
        for first, second in zip(has_degree[u][1:], has_degree[v][1:], strict=False):
            model.add_linear_constraint(first + second - x <= 1)
    model.minimize(mathopt.fast_sum(deleted))
    limit = timedelta(seconds=max(deadline - time.monotonic(), 0))
    parameters = mathopt.SolveParameters(time_limit=limit, random_seed=task.seed, relative_gap_tolerance=0)
    parameters.highs.int_options["threads"] = task.workers
    result = mathopt.solve(model, mathopt.SolverType.HIGHS, params=parameters)
    values = result.variable_values(deleted) if result.has_primal_feasible_solution() else None
    return _answer(result.dual_bound(), values)


PEERS: dict[str, Callable[[Task, Tell], Answer]] = {
    "textbook": textbook,
    "tuned": tuned,
    "rc2": rc2,
    "ilp": ilp,
}


def _incident(graph: Graph) -> Iterator[list[int]]:
    start, _, edge = graph.adjacency
    return (edge[start[v] : start[v + 1]].tolist() for v in range(graph.vertex_count))


def _minimise(solver: CpSolver, model: CpModel, deleted: list[IntVar], task: Task, deadline: float) -> Answer:
    from ortools.sat.python import cp_model

    model.minimize(cp_model.LinearExpr.sum(deleted))
    solver.parameters.num_workers = task.workers
    solver.parameters.random_seed = task.seed
    solver.parameters.max_time_in_seconds = max(deadline - time.monotonic(), 0)
    solved = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return _answer(solver.best_objective_bound, [solver.value(x) for x in deleted] if solved else None)


def _answer(bound: float, values: list[Any] | None) -> Answer:
    deleted = None if values is None else [e for e, value in enumerate(values) if value > 0.5]
    return Answer(math.ceil(max(bound, 0) - 1e-4), deleted)
