"""One-hot degrees, the common part of the CP-SAT model and the integer programme.

A *state* of a vertex is an interval of losses. Each watched loss is a state of its own, and each gap
between them is one state, since no clash tells its losses apart. So the states of a vertex partition its
domain, and a hub needs no more of them than its neighbours give it cause for.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from irregulator_encodings.clashes import Clashes, spread, starts
from irregulator_encodings.rows import LinearRows, Terms
from irregulator_encodings.subproblem import Flags, Ints, Subproblem
from irregulator_encodings.variables import Variables


@dataclass(frozen=True, eq=False)
class States:
    """The states of all vertices that occur in a clash, sorted by vertex.

    The columns of a model are `variables`, with one integer for each modifier, then one for each state.

    Attributes
    ----------
    ceiling
        For each vertex, the most that it can lose within the budget.
    vertex, low, high
        For each state, its vertex and its least and greatest loss.
    clash_edge, clash_states
        For each clash, its edge and its two states.
    """

    problem: Subproblem
    budget: int
    variables: Variables
    ceiling: Ints
    vertex: Ints
    low: Ints
    high: Ints
    clash_edge: Ints
    clash_states: Ints

    @classmethod
    def of(cls, problem: Subproblem, budget: int) -> States:
        clashes = Clashes.of(problem, budget)
        ceiling = np.minimum(np.minimum(problem.max_loss, problem.degree), budget)
        first_slot = starts(ceiling + 1)
        vertex, loss = spread(ceiling + 1)
        watch_slot = first_slot[clashes.vertex] + clashes.loss
        opens = np.zeros(len(vertex), np.bool_)
        opens[first_slot[clashes.vertex]] = opens[watch_slot] = True
        opens[watch_slot[clashes.loss < ceiling[clashes.vertex]] + 1] = True
        vertex = vertex[opens]
        low = loss[opens]
        following = np.roll(low, -1)
        high = np.where(following > 0, following - 1, ceiling[vertex])
        clash_states = (np.cumsum(opens) - 1)[watch_slot][clashes.watches]
        variables = Variables(problem.edge_count, problem.vertex_count, np.flatnonzero(problem.free))
        return cls(problem, budget, variables, ceiling, vertex, low, high, clashes.edge, clash_states)

    @property
    def column(self) -> Ints:
        """The column of each state."""
        return len(self.variables) + np.arange(len(self.vertex))

    @property
    def count(self) -> Ints:
        """For each vertex, the number of its states."""
        return np.bincount(self.vertex, minlength=self.problem.vertex_count)

    @property
    def upper(self) -> Ints:
        """The greatest value of each column; the least is 0."""
        modifiers = np.minimum(self.problem.free, self.ceiling)[self.variables.modifier_vertex]
        return np.concatenate((np.ones(self.problem.edge_count, np.int64), modifiers, np.ones_like(self.low)))

    def loss_rows(self) -> LinearRows:
        """Rows that keep each loss within the chosen state, given that exactly one is chosen.

        A vertex with no state needs only its `max_loss`, and not even that if the budget implies it.
        """
        problem = self.problem
        owners = self.variables.modifier_vertex
        loss: list[Terms] = [
            (problem.edges, np.arange(problem.edge_count)[:, None], 1),
            (owners, problem.edge_count + np.arange(len(owners)), 1),
        ]
        stated: Flags = self.count > 0
        wide = np.zeros_like(stated)
        wide[self.vertex[self.low < self.high]] = True
        capped = ~stated & (self.ceiling < np.minimum(problem.degree, self.budget))
        return LinearRows.stacked(
            [
                LinearRows.of(
                    stated, [*loss, (self.vertex, self.column, -self.low)], np.where(wide, ">", "="), 0
                ),
                LinearRows.of(wide, [*loss, (self.vertex, self.column, -self.high)], "<", 0),
                LinearRows.of(capped, loss, "<", self.ceiling),
            ]
        )
