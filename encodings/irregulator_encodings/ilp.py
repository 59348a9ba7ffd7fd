"""The integer programme: the convex hull of each vertex's choices, tied together along the edges.

Beside the one-hot states there is a *share* for each end of an edge and each state of that end. An
end's shares add up to "the edge is kept" and none exceeds its state, so at an integer point a share is
the product of the two. A clash bounds the sum of two shares by "the edge is kept", which forbids
exactly that conflict. In state s the shares of a vertex add up to a degree that s allows. That is
redundant at integer points, and it is what makes the relaxation strong.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from irregulator_encodings.clashes import checked_budget, spread, starts
from irregulator_encodings.rows import LinearRows, Terms
from irregulator_encodings.states import States
from irregulator_encodings.subproblem import Flags, Ints, Problem, Subproblem
from irregulator_encodings.variables import Variables


@dataclass(frozen=True, eq=False)
class Ilp:
    """Minimise the sum of the leading `variables` subject to `rows`.

    Column j lies between 0 and upper[j]. The first `integer_count` columns are integers.
    """

    rows: LinearRows
    upper: Ints
    integer_count: int
    variables: Variables


def encode_ilp(problem: Problem, at_most: int | None = None) -> Ilp:
    """Model the search for a smallest solution among those with `at_most` deletions or fewer.

    Examples
    --------
    >>> ilp = encode_ilp(Subproblem.whole(3, [(0, 1), (1, 2), (0, 2)]))
    >>> len(ilp.variables), ilp.integer_count
    (3, 12)
    """
    problem = Subproblem.of(problem)
    budget = checked_budget(problem, at_most)
    states = States.of(problem, budget)
    shares = states.count[problem.edges.ravel()]
    limited = np.array([budget < checked_budget(problem, None)])
    blocks = [
        LinearRows.of(states.count > 0, [(states.vertex, states.column, 1)], "=", 1),
        states.loss_rows(),
        *_share_rows(states, shares),
        LinearRows.of(limited, [(0, np.arange(len(states.variables)), 1)], "<", budget),
    ]
    upper = np.concatenate((states.upper, np.ones(shares.sum(), np.int64)))
    return Ilp(LinearRows.stacked(blocks), upper, len(states.upper), states.variables)


def _share_rows(states: States, shares: Ints) -> list[LinearRows]:
    """The rows on shares, given their number at each end. Edge e has the ends 2e and 2e + 1."""
    problem = states.problem
    first_state = starts(states.count)
    first_share = len(states.upper) + starts(shares)
    end, rank = spread(shares)
    column = first_share[end] + rank
    state = first_state[problem.edges.ravel()[end]] + rank
    each_end = np.arange(len(shares))
    each_share = np.arange(len(end))
    each_state = np.arange(len(states.low))

    degree = problem.degree[states.vertex]
    most, least = degree - states.low, degree - states.high - problem.free[states.vertex]
    kept: Terms = (state, column, 1)

    each_clash = np.arange(len(states.clash_edge))
    clash_ends = 2 * states.clash_edge[:, None] + np.arange(2)
    clash_shares = first_share[clash_ends] + (each_state - first_state[states.vertex])[states.clash_states]
    clash_terms: list[Terms] = [(each_clash[:, None], clash_shares, 1), (each_clash, states.clash_edge, 1)]
    return [
        LinearRows.of(shares > 0, [(end, column, 1), (each_end, each_end // 2, 1)], "=", 1),
        LinearRows.of(_all(end), [(each_share, column, 1), (each_share, states.column[state], -1)], "<", 0),
        LinearRows.of(
            _all(most), [kept, (each_state, states.column, -most)], np.where(least < most, "<", "="), 0
        ),
        LinearRows.of((least > 0) & (least < most), [kept, (each_state, states.column, -least)], ">", 0),
        LinearRows.of(_all(each_clash), clash_terms, "<", 1),
    ]


def _all(items: Ints) -> Flags:
    return np.ones(len(items), np.bool_)
