"""The CNF and WCNF encodings.

A totalizer counts each vertex's loss in unary, with both directions of every implication, so its
outputs are functions of the deleted edges. A watch holds exactly when the count reaches its loss and
goes no further. Each clash then gives the clause "deleted, or not both watches".

The limit on the size is the modulo totalizer of Ogawa, Liu, Hasegawa, Koshimura and Fujita, "Modulo based CNF
encoding of cardinality constraints and its application to MaxSAT solvers" (2013).
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from irregulator_encodings.clashes import Clashes, checked_budget, spread, starts
from irregulator_encodings.clauses import Clauses
from irregulator_encodings.subproblem import Ints, Problem, Subproblem
from irregulator_encodings.variables import Variables


@dataclass(frozen=True, eq=False)
class Cnf:
    """Clauses whose variables 1 .. len(variables) each stand for one deletion."""

    clauses: Clauses
    variables: Variables


@dataclass(frozen=True, eq=False)
class Wcnf:
    """Hard clauses, and a soft unit clause of weight 1 against each deletion."""

    hard: Clauses
    variables: Variables

    @property
    def soft(self) -> list[int]:
        """The literal of each soft clause."""
        return list(range(-1, -len(self.variables) - 1, -1))


def encode_cnf(problem: Problem, at_most: int) -> Cnf:
    """Clauses whose models are the solutions with `at_most` deletions or fewer.

    Examples
    --------
    >>> from pysat.solvers import Solver
    >>> cnf = encode_cnf(Subproblem.whole(3, [(0, 1), (1, 2), (0, 2)]), at_most=1)
    >>> with Solver(bootstrap_with=cnf.clauses) as solver:
    ...     solver.solve(), cnf.variables.decode_literals(solver.get_model()).size
    (True, 1)
    """
    wcnf = encode_wcnf(problem, at_most)
    _limit(wcnf.hard, len(wcnf.variables), at_most)
    return Cnf(wcnf.hard, wcnf.variables)


def encode_wcnf(problem: Problem, exact_up_to: int | None = None) -> Wcnf:
    """A MaxSAT formula whose models are the solutions, each at the cost of its size.

    With `exact_up_to`, the formula is smaller and this holds only for models up to that cost.

    Examples
    --------
    >>> encode_wcnf(Subproblem.whole(3, [(0, 1), (1, 2), (0, 2)])).soft
    [-1, -2, -3]
    """
    return encode_with_losses(Subproblem.of(problem), exact_up_to)[0]


def encode_with_losses(
    problem: Subproblem, exact_up_to: int | None, *, in_full: bool = False
) -> tuple[Wcnf, Ints, Ints]:
    """That formula, the literals "its loss exceeds j" by vertex, and where each vertex's begin.

    A loss is counted as far as a clash needs it, or `in_full`, which is up to one more than the budget.
    """
    budget = checked_budget(problem, exact_up_to)
    clashes = Clashes.of(problem, budget)
    free = np.minimum(np.minimum(problem.free, problem.max_loss), budget)
    owner, rank = spread(free)
    variables = Variables(problem.edge_count, problem.vertex_count, owner)
    clauses = Clauses(len(variables))
    # A modifier is written in unary, so that it has one model for each value.
    later = problem.edge_count + 1 + np.flatnonzero(rank)
    clauses.add(-later, later - 1)

    most = problem.degree - problem.free + free
    capped = np.flatnonzero(problem.max_loss < np.minimum(most, budget))
    width = np.zeros(problem.vertex_count, np.int64)
    np.maximum.at(width, clashes.vertex, clashes.loss + 1)
    width[capped] = problem.max_loss[capped] + 1
    width = np.minimum(budget + 1 if in_full else width, most)
    exceeds = _count_losses(clauses, problem, free, width)
    first = starts(width)
    clauses.add(-exceeds[first[capped] + problem.max_loss[capped]])

    holds = _watch_literals(clauses, clashes, exceeds, first)
    clauses.add(clashes.edge + 1, *-holds[clashes.watches].T)
    return Wcnf(clauses, variables), exceeds, first


def _count_losses(clauses: Clauses, problem: Subproblem, free: Ints, width: Ints) -> Ints:
    """For each vertex in turn, the literals "its loss exceeds j" for j < width[vertex]."""
    own = problem.degree - problem.free
    incident = np.argsort(problem.edges.ravel(), kind="stable") // 2 + 1
    first_edge = starts(own)
    first_free = problem.edge_count + 1 + starts(free)
    first = starts(width)
    alike: dict[tuple[int, int, int], list[int]] = defaultdict(list)
    for vertex, shape in enumerate(zip(own.tolist(), free.tolist(), width.tolist(), strict=True)):
        alike[shape].append(vertex)
    exceeds = np.zeros(first[-1], np.int64)
    for (edge_count, free_count, cap), vertices in alike.items():
        if cap:
            edges = clauses.count(incident[first_edge[vertices, None] + np.arange(edge_count)], cap)
            total = clauses.merge(edges, first_free[vertices, None] + np.arange(free_count), cap)
            exceeds[first[vertices, None] + np.arange(cap)] = total
    return exceeds


def _watch_literals(clauses: Clauses, clashes: Clashes, exceeds: Ints, first: Ints) -> Ints:
    """For each watch, a literal that holds exactly when its vertex has its loss."""
    slot = first[clashes.vertex] + clashes.loss
    holds: Ints = -exceeds[slot]
    positive = clashes.loss > 0
    reaches = exceeds[slot[positive] - 1]
    stops = holds[positive]
    both = clauses.fresh(1, len(stops))[0]
    clauses.add(both, -reaches, -stops)
    clauses.add(-both, reaches)
    clauses.add(-both, stops)
    holds[positive] = both
    return holds


def _limit(clauses: Clauses, variable_count: int, at_most: int) -> None:
    """Let at most `at_most` of the leading variables hold."""
    from pysat.card import CardEnc, EncType

    if at_most >= variable_count:
        return
    leading = range(1, variable_count + 1)
    limit = CardEnc.atmost(leading, at_most, top_id=clauses.variable_count, encoding=EncType.kmtotalizer)
    clauses.variable_count = max(clauses.variable_count, limit.nv)
    by_length = defaultdict(list)
    for clause in limit.clauses:
        by_length[len(clause)].append(clause)
    for block in by_length.values():
        clauses.add(*np.array(block, np.int64).T)
