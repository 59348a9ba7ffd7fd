"""A "no" for standard tools: the CNF formula for k deletions, and a DRAT proof that it has no model.

The formula is that of the whole graph, as `export` writes it, so the proof rests on no kernel or bound.

The format is that of Wetzler, Heule and Hunt, "DRAT-trim: efficient checking and trimming using expressive
clausal proofs" (2014).
"""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from pysat.solvers import Solver

from irregulator.core.errors import InternalError
from irregulator.core.graph import Graph
from irregulator.engines.libraries.model_size import refuse_if_huge
from irregulator_encodings.cnf import encode_cnf
from irregulator_encodings.writers import cnf_text

# The SAT engine's MiniSat logs no proof. Glucose does, and lets other threads run meanwhile.
_SOLVER = "glucose4"
_EMPTY_CLAUSE = "0"


class Refutation(NamedTuple):
    cnf: bytes
    drat: bytes


def refute(graph: Graph, k: int) -> Refutation:
    """The formula for k deletions, and its refutation. It cannot be stopped, so run it apart."""
    problem = graph.as_subproblem()
    refuse_if_huge(problem, k, "sat")
    cnf = encode_cnf(problem, k)
    with Solver(name=_SOLVER, bootstrap_with=cnf.clauses, with_proof=True) as solver:
        if solver.solve_limited(expect_interrupt=True):
            raise InternalError(
                f"the answer was no, but the formula for {k} has a model; please report this graph"
            )
        lines = solver.get_proof()
    if lines[-1:] != [_EMPTY_CLAUSE]:
        # Glucose logs nothing if it meets a conflict while it loads the formula. The empty clause is then
        # a whole proof by itself.
        if not propagation_refutes(cnf.clauses):
            raise InternalError(
                "the SAT solver's proof does not end in the empty clause, so none was written"
            )
        lines = [_EMPTY_CLAUSE]
    return Refutation("".join(cnf_text(cnf)).encode(), "\n".join([*lines, ""]).encode())


def propagation_refutes(clauses: Iterable[list[int]]) -> bool:
    """Whether unit propagation alone reaches a conflict, which is how a checker tests the empty clause."""
    open_literals = [set(clause) for clause in clauses]
    holding: defaultdict[int, list[set[int]]] = defaultdict(list)
    for clause in open_literals:
        for literal in clause:
            holding[literal].append(clause)
    short = [clause for clause in open_literals if len(clause) <= 1]
    while short:
        if not (unit := short.pop()):
            return True
        [literal] = unit
        for clause in holding.pop(-literal, ()):
            clause.remove(-literal)
            if len(clause) <= 1:
                short.append(clause)
    return False
