"""The variables that all encodings have in common."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from irregulator_encodings.subproblem import Deletion, Ints


@dataclass(frozen=True, eq=False)
class Variables:
    """The leading variables of an encoding, whose sum is the size of the solution.

    One for each edge comes first, in the order of the edges, and is 1 if the edge is deleted. Those
    that count deleted free edges follow.

    Attributes
    ----------
    modifier_vertex
        For each variable of the second kind, the vertex to whose modifier it adds.
    """

    edge_count: int
    vertex_count: int
    modifier_vertex: Ints

    def __len__(self) -> int:
        return self.edge_count + len(self.modifier_vertex)

    def decode(self, values: ArrayLike) -> Deletion:
        """The deletion meant by the values of a model's variables, listed in order."""
        whole = np.rint(np.asarray(values)[: len(self)]).astype(np.int64)
        modifiers = np.bincount(self.modifier_vertex, whole[self.edge_count :], self.vertex_count)
        return Deletion(np.flatnonzero(whole[: self.edge_count]), modifiers.astype(np.int64))

    def decode_literals(self, literals: ArrayLike) -> Deletion:
        """The deletion meant by a SAT solver's model. A variable that it leaves out is false."""
        signed = np.asarray(literals, dtype=np.int64)
        values = np.zeros(len(self), np.int64)
        values[signed[(signed > 0) & (signed <= len(self))] - 1] = 1
        return self.decode(values)
