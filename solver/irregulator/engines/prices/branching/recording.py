"""Branch and bound that keeps its tree for a certificate.

It runs the same compiled search one batch at a time, and reads the lanes and the stack in between. A spare
column of `levels`, which children inherit, holds each node's number. A task numbers the nodes that it makes
-1, -2 and so on, and they get their places in the whole tree when it is back.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from irregulator.core.compiled.lanes import LANES
from irregulator.core.graph import Flags, Ints
from irregulator.engines.prices.branching.nodes import DELETED, Nodes
from irregulator.engines.prices.branching.open_tree import Remainder
from irregulator.engines.prices.branching.rings import ABSENT
from irregulator.engines.prices.branching.search import Branching
from irregulator.engines.prices.branching.tree import explore
from irregulator.engines.prices.ragged import spread
from irregulator.engines.prices.relaxation.dual import Relaxation

LEAF = -1
_DELETED_BIT = 2


class Recorded(NamedTuple):
    """By node: the vertex or edge that it splits, the second child's domain, and so on.

    Node 0 is the root, and the last node stands for every child that has no choice left.
    """

    split: Ints
    mask: Ints
    children: Ints
    dropped: Ints
    multiplier: NDArray[np.signedinteger[Any]]


class Visits(NamedTuple):
    """Nodes that were bounded: whether each stayed open, the levels that it dropped, and its multipliers."""

    node: Ints
    is_open: Flags
    dropped: Ints
    steps: NDArray[np.signedinteger[Any]]


class Births(NamedTuple):
    """New nodes in the order of their numbers: the parent, which child of it, and the split."""

    parent: Ints
    side: Ints
    variable: Ints
    mask: Ints


class Recording:
    """One search from the root. Its multipliers are in whole steps of 1 / `grid`; `size` counts them."""

    def __init__(self, grid: int) -> None:
        self.grid, self.size, self.count = grid, 0, 1
        self.met_leaf = False
        self._visits, self._births = list[Visits](), list[Births]()

    def add(self, visits: Visits, births: Births, remainder: Remainder) -> None:
        """Take in one task's record. Its nodes are renumbered in place, and so are those left open."""
        for numbers in (visits.node, births.parent, *(part.levels[:, -1] for part in remainder.parts)):
            numbers[:] = np.where(numbers < 0, self.count + ~numbers, numbers)
        self._visits.append(visits)
        self._births.append(births)
        self.size, self.count = self.size + visits.steps.size, self.count + len(births.parent)
        self.met_leaf |= remainder.leaf is not None

    def nodes(self) -> Recorded:
        node, is_open, dropped, steps = _joined(self._visits)
        parent, side, variable, bits = _joined(self._births)
        size = self.count + 1
        result = Recorded(
            np.full(size, LEAF),
            np.zeros(size, np.int64),
            np.full((size, 2), self.count),
            np.zeros((size, dropped.shape[1]), np.int64),
            np.zeros((size, steps.shape[1]), steps.dtype),
        )
        result.split[node[is_open]], result.dropped[node] = 0, dropped
        result.split[parent], result.mask[parent] = variable, bits
        result.children[parent, side] = np.arange(1, self.count)
        # Unless a leaf has lowered the target, the bound of a node that only branches is never used.
        used = ~is_open | dropped.any(axis=1) | self.met_leaf
        result.multiplier[node[used]] = steps[used]
        return result


class RecordedBranching(Branching):
    """Its nodes must be `numbered`. The records of all the tasks of a finished tree prove its target."""

    def __init__(self, relaxation: Relaxation, vertices: Ints, twin: Ints, grid: int) -> None:
        super().__init__(relaxation, vertices, twin)
        self._tree = self._tree._replace(stack=numbered(self._tree.stack), held=numbered(self._tree.held))
        model = self._lanes.model
        self._priced = np.flatnonzero(np.append(np.ones(len(model.limit)), model.rings.entry != ABSENT))
        self._vertex, self._level = spread(model.top + 1)
        self._grid, self._born, self._visits, self._births = grid, 0, list[Visits](), list[Births]()

    def load(self, parts: list[Nodes], target: float) -> None:
        super().load(parts, target)
        self._born, self._visits, self._births = 0, [], []

    def record(self) -> tuple[Visits, Births]:
        return Visits(*_joined(self._visits)), Births(*_joined(self._births))

    def _explore(self, rounds: int) -> int:
        for done in range(rounds):
            if not self.open:
                return done
            self._round()
        return rounds

    def _round(self) -> None:
        stack, held = self._tree.stack, self._tree.held
        count = min(LANES, int(self._state["open"]))
        first, target = int(self._state["open"]) - count, float(self._state["target"])
        before = stack.levels[first : first + count].copy()
        explore(self._lanes, self._tree, 1)
        steps = np.rint(self._lanes.batch.multiplier[self._priced, :count].T * self._grid)
        kind = np.int16 if np.abs(steps).max() < 2**15 else np.int32
        dropped = before[:, :-1] & ~held.levels[:count, :-1]
        self._visits.append(Visits(before[:, -1], held.bound[:count] < target, dropped, steps.astype(kind)))

        born = slice(first, int(self._state["open"]))
        parent, branch = stack.levels[born, -1].copy(), stack.branch[born]
        on_level = branch >= 0
        side, variable = on_level * branch % 2, on_level * self._vertex[branch // 2]
        mask = on_level * (1 << self._level[branch // 2])
        for i in np.flatnonzero(~on_level & (stack.retries[born] == 0)).tolist():
            fate = stack.fate[first + i]
            # A node that has travelled without its multipliers is only cooled again, and decides no edge.
            for edge in np.flatnonzero(fate != held.fate[np.argmax(before[:, -1] == parent[i])]):
                side[i], variable[i], mask[i] = fate[edge] == DELETED, len(self.vertices) + edge, _DELETED_BIT
        self._births.append(Births(parent, side, variable, mask))
        stack.levels[born, -1] = ~(self._born + np.arange(len(parent)))
        self._born += len(parent)


def numbered(nodes: Nodes) -> Nodes:
    """With the spare column, in which each has the root's number."""
    return nodes._replace(levels=np.pad(nodes.levels, ((0, 0), (0, 1))))


def _joined(tables: Sequence[Visits | Births]) -> list[Any]:
    return [np.concatenate(column) for column in zip(*tables, strict=True)]
