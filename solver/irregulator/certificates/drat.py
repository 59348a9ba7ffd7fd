"""A "no" for standard tools: the CNF formula for k deletions, and a DRAT proof that it has no model.

The formula is that of the whole graph, as `export` writes it, so the proof rests on no kernel or bound.
"""

from typing import NamedTuple

from pysat.solvers import Solver

from irregulator.core.errors import InternalError
from irregulator.core.graph import Graph
from irregulator.engines.libraries.model_size import refuse_if_huge
from irregulator_encodings.cnf import encode_cnf
from irregulator_encodings.writers import cnf_text

# The SAT engine's MiniSat logs no proof. Glucose does, and lets other threads run meanwhile.
_SOLVER = "glucose4"


class Refutation(NamedTuple):
    cnf: bytes
    drat: bytes


def refute(graph: Graph, k: int) -> Refutation:
    """It cannot be stopped, so run it apart."""
    problem = graph.as_subproblem()
    refuse_if_huge(problem, k, "sat")
    cnf = encode_cnf(problem, k)
    with Solver(name=_SOLVER, bootstrap_with=cnf.clauses, with_proof=True) as solver:
        if solver.solve_limited(expect_interrupt=True):
            raise InternalError(
                f"the answer was no, but the formula for {k} has a model; please report this graph"
            )
        lines = solver.get_proof()
    # A formula that propagation alone refutes leaves the log empty.
    if lines[-1:] != ["0"]:
        lines.append("0")
    return Refutation("".join(cnf_text(cnf)).encode(), "\n".join([*lines, ""]).encode())
