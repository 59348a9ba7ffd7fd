"""The CP-SAT model: one-hot degrees, and for each clash the clause "deleted, or not both of this degree".

The rows of `States` make the chosen state hold the vertex's true loss, so the clauses forbid exactly
the conflicts. The model is written in protobuf's text format, which OR-Tools parses several times
faster than its Python classes build the same thing.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from irregulator_encodings.clashes import checked_budget, starts
from irregulator_encodings.states import States
from irregulator_encodings.subproblem import Problem, Subproblem
from irregulator_encodings.variables import Variables

if TYPE_CHECKING:
    from ortools.sat.python.cp_model import CpModel

_UNBOUNDED = 2**40
_CLAUSES_AT_ONCE = 100_000


@dataclass(frozen=True, eq=False)
class CpSatEncoding:
    """A `CpModelProto` in text format, and the meaning of its leading variables."""

    text: str
    variables: Variables

    def model(self) -> CpModel:
        """A new model, ready for `CpSolver.solve` or for more constraints."""
        from ortools.sat.python.cp_model import CpModel

        model = CpModel()
        model.proto.parse_text_format(self.text)
        return model


def encode_cpsat(problem: Problem, at_most: int | None = None) -> CpSatEncoding:
    """Model the search for a smallest solution among those with `at_most` deletions or fewer.

    Examples
    --------
    >>> from ortools.sat.python.cp_model import CpSolver
    >>> encoding = encode_cpsat(Subproblem.whole(3, [(0, 1), (1, 2), (0, 2)]))
    >>> solver = CpSolver()
    >>> status = solver.solve(encoding.model())
    >>> encoding.variables.decode(list(solver.response_proto.solution)).size
    1
    """
    problem = Subproblem.of(problem)
    states = States.of(problem, checked_budget(problem, at_most))
    return CpSatEncoding("".join(_fields(states)), states.variables)


def _fields(states: States) -> Iterator[str]:
    yield ("variables{domain:[0,%d]}" * len(states.upper)) % tuple(states.upper.tolist())
    count = states.count
    for first, end in pairwise((len(states.variables) + starts(count[count > 0])).tolist()):
        yield f"constraints{{exactly_one{{literals:{list(range(first, end))}}}}}"
    for columns, coefficients, sense, bound in states.loss_rows():
        domain = [-_UNBOUNDED if sense == "<" else bound, _UNBOUNDED if sense == ">" else bound]
        yield f"constraints{{linear{{vars:{columns} coeffs:{coefficients} domain:{domain}}}}}"
    clauses = np.column_stack((states.clash_edge, ~states.column[states.clash_states]))
    for first in range(0, len(clauses), _CLAUSES_AT_ONCE):
        batch = clauses[first : first + _CLAUSES_AT_ONCE]
        yield ("constraints{bool_or{literals:[%d,%d,%d]}}" * len(batch)) % tuple(batch.ravel().tolist())
    if size := len(states.variables):
        yield f"objective{{vars:{list(range(size))} coeffs:{[1] * size} domain:[0,{states.budget}]}}"
