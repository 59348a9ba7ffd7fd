"""One run of CP-SAT within a turn, with the guards that the library needs.

It calls the compiled layer under `ortools.sat.python.cp_model`, because that module imports pandas,
which takes longer than most solves.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

from ortools.sat.python import cp_model_helper as sat

from irregulator.core.errors import InternalError
from irregulator.engines.base import Turn
from irregulator.engines.libraries.interrupting import watching

# Cores here are many and local, so shrinking each by a search costs more than it gains.
_QUICK_CORES = "core_minimization_level:1"
CORE = f"num_workers:1 optimize_with_core:true linearization_level:0 {_QUICK_CORES}"
LP = "num_workers:1 linearization_level:2 add_lp_constraints_lazily:false"

# Presolve's inclusion detection is reported to give wrong optima, and signals belong to the portfolio.
_GUARDS = "presolve_inclusion_work_limit:0 catch_sigint_signal:false"
_DETERMINISTIC_TIME_A_SECOND = 0.5
_TOLERANCE = 1e-6


def in_parallel(threads: int) -> str:
    """Parameters for core-guided and LP-based search side by side; further threads improve solutions."""
    full = ["core", "max_lp", "quick_restart", "reduced_costs", "lb_tree_search"][: max(2, threads // 2)]
    return f"num_workers:{threads} num_full_subsolvers:{len(full)} subsolvers:{full} {_QUICK_CORES}"


def parse_model(text: str) -> sat.CpModelProto:
    """Read a model in protobuf's text format."""
    model = sat.CpModelProto()
    if not model.parse_text_format(text):
        raise InternalError("CP-SAT could not parse a model")
    return model


def search(
    model: sat.CpModelProto,
    parameters: str,
    *,
    turn: Turn,
    cutoff: int,
    seed: int,
    on_solution: Callable[[Sequence[int]], None],
) -> bool:
    """Minimise, reporting each gain, and say whether the search ran to its end.

    The model must be no dearer than the problem whenever that has a solution below `cutoff`.
    """
    settings = sat.SatParameters()
    if not settings.parse_text_format(f"{parameters} {_GUARDS} random_seed:{seed % 2**31}"):
        raise InternalError(f"CP-SAT could not parse the parameters {parameters!r}")
    settings.max_deterministic_time = turn.effort * _DETERMINISTIC_TIME_A_SECOND
    settings.max_time_in_seconds = max(turn.seconds_left(), 0.0)
    solver = sat.SolveWrapper()
    listener = _Listener(on_solution)

    def on_bound(bound: float) -> None:
        if bound > 0:
            turn.proved(math.ceil(min(bound, cutoff) - _TOLERANCE))
        if turn.stopped():
            solver.stop_search()

    solver.set_parameters(settings)
    solver.add_solution_callback(listener)
    solver.add_best_bound_callback(on_bound)
    with watching(turn, solver.stop_search):
        response = solver.solve(model)  # type: ignore[no-untyped-call]
    if response.status == sat.CpSolverStatus.MODEL_INVALID:
        raise InternalError(f"CP-SAT refused a model: {response.solution_info}")
    # An optimum is claimed through the bound alone, since the status OPTIMAL is not always earned.
    on_bound(cutoff if response.status == sat.CpSolverStatus.INFEASIBLE else response.best_objective_bound)
    return response.status in (sat.CpSolverStatus.OPTIMAL, sat.CpSolverStatus.INFEASIBLE)


class _Listener(sat.SolutionCallback):
    def __init__(self, on_solution: Callable[[Sequence[int]], None]) -> None:
        super().__init__()
        self._on_solution = on_solution

    def OnSolutionCallback(self) -> None:
        self._on_solution(list(self.Response().solution))  # type: ignore[no-untyped-call]
