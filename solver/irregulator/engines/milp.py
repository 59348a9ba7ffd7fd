"""HiGHS, as OR-Tools ships it, on the hull programme.

OR-Tools offers no callback or interrupt for HiGHS, so the gains of a turn come at its end, and a stopped
turn goes on until its process is killed. SCIP has both, but they fail in this build, and it is slower here.
"""

from __future__ import annotations

import math
from datetime import timedelta

import numpy as np
from ortools.math_opt import model_pb2  # type: ignore[import-untyped]
from ortools.math_opt.python import mathopt  # type: ignore[import-untyped]

from irregulator.engines.base import Engine, Turn
from irregulator.engines.libraries.model_size import refuse_if_huge
from irregulator_encodings import Subproblem
from irregulator_encodings.ilp import Ilp, encode_ilp

# HiGHS has no deterministic clock. A node costs about as much as the programme has terms.
_NODE_TERMS_A_SECOND = 200_000
# Far above HiGHS's own tolerances, so that rounding a bound up is safe.
_TOLERANCE = 1e-3
# Every variable is bounded, so the programme is never unbounded.
_ENDS_WITH_NO_SOLUTION = (
    mathopt.TerminationReason.INFEASIBLE,
    mathopt.TerminationReason.INFEASIBLE_OR_UNBOUNDED,
)
_ENDS_WITH_A_BOUND = (
    mathopt.TerminationReason.OPTIMAL,
    mathopt.TerminationReason.FEASIBLE,
    mathopt.TerminationReason.NO_SOLUTION_FOUND,
)


class Milp(Engine):
    """Branch and cut on the solutions below the cutoff. Each turn starts afresh, with a new seed."""

    def __init__(self, problem: Subproblem, seed: int) -> None:
        super().__init__(problem, seed)
        self._turns = 0

    def run(self, turn: Turn) -> None:
        cutoff = turn.cutoff
        if cutoff <= 0 or turn.stopped():
            return
        refuse_if_huge(self.problem, cutoff - 1, "milp")
        ilp = encode_ilp(self.problem, cutoff - 1)
        if not len(ilp.variables):
            # HiGHS treats a programme with no variables as an error.
            turn.found(self.problem.deletion([]))
            return
        model = mathopt.Model.from_model_proto(_model_proto(ilp))
        result = mathopt.solve(model, mathopt.SolverType.HIGHS, params=self._parameters(ilp, turn))
        self._turns += 1
        if result.has_primal_feasible_solution():
            leading = [model.get_variable(j) for j in range(len(ilp.variables))]
            turn.found(ilp.variables.decode(result.variable_values(leading)))
        if result.termination.reason in _ENDS_WITH_NO_SOLUTION:
            turn.proved(cutoff)
        elif result.termination.reason in _ENDS_WITH_A_BOUND and result.dual_bound() > 0:
            turn.proved(math.ceil(min(result.dual_bound(), cutoff) - _TOLERANCE))

    def _parameters(self, ilp: Ilp, turn: Turn) -> mathopt.SolveParameters:
        parameters = mathopt.SolveParameters(
            random_seed=(self.seed + self._turns) % 2**30, relative_gap_tolerance=0, absolute_gap_tolerance=0
        )
        parameters.highs.int_options["threads"] = 1
        if math.isfinite(turn.effort):
            nodes = turn.effort * _NODE_TERMS_A_SECOND / (len(ilp.rows.column) + 1)
            parameters.node_limit = 1 + int(min(nodes, 2**30))
        if math.isfinite(seconds := turn.seconds_left()):
            # The bound comes only when HiGHS returns, which must be before the deadline.
            parameters.time_limit = timedelta(seconds=min(max(0.9 * seconds, seconds - 1, 0), 1e9))
        return parameters


def _model_proto(ilp: Ilp) -> model_pb2.ModelProto:
    proto = model_pb2.ModelProto()
    rows = ilp.rows
    columns = len(ilp.upper)
    proto.variables.ids.extend(range(columns))
    proto.variables.lower_bounds.extend([0] * columns)
    proto.variables.upper_bounds.extend(ilp.upper.tolist())
    proto.variables.integers.extend((np.arange(columns) < ilp.integer_count).tolist())
    proto.objective.linear_coefficients.ids.extend(range(len(ilp.variables)))
    proto.objective.linear_coefficients.values.extend([1] * len(ilp.variables))
    proto.linear_constraints.ids.extend(range(len(rows)))
    proto.linear_constraints.lower_bounds.extend(np.where(rows.sense == "<", -np.inf, rows.bound).tolist())
    proto.linear_constraints.upper_bounds.extend(np.where(rows.sense == ">", np.inf, rows.bound).tolist())
    proto.linear_constraint_matrix.row_ids.extend(rows.row.tolist())
    proto.linear_constraint_matrix.column_ids.extend(rows.column.tolist())
    proto.linear_constraint_matrix.coefficients.extend(rows.coefficient.tolist())
    return proto
