"""Branch and bound that keeps its tree for a certificate.

It runs the same compiled search one batch at a time, and reads the lanes and the stack in between. A spare
column of `levels`, which children inherit, tells whose children they are.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from irregulator.core.compiled.lanes import LANES
from irregulator.core.graph import Ints
from irregulator.engines.prices.branching.nodes import DELETED, Nodes
from irregulator.engines.prices.branching.rings import ABSENT
from irregulator.engines.prices.branching.search import Branching, root_of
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


class Recording:
    """One search from the root. Its multipliers are in whole steps of 1 / `grid`; `size` counts them."""

    def __init__(self, grid: int) -> None:
        self.grid, self.size, self.count = grid, 0, 1
        self.met_leaf = False
        self.visits: list[tuple[Ints, NDArray[np.bool_], Ints, NDArray[np.signedinteger[Any]]]] = []
        self.births: list[tuple[Ints, Ints, Ints, Ints]] = []

    def nodes(self) -> Recorded:
        node, is_open, dropped, steps = (np.concatenate(column) for column in zip(*self.visits, strict=True))
        parent, side, variable, bits = (np.concatenate(column) for column in zip(*self.births, strict=True))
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
    """One search from the root at a time. When none of its nodes is open, `recording` proves `target`."""

    def __init__(self, relaxation: Relaxation, vertices: Ints, twin: Ints, grid: int) -> None:
        super().__init__(relaxation, vertices, twin)
        self._tree = self._tree._replace(stack=_tagged(self._tree.stack), held=_tagged(self._tree.held))
        model = self._lanes.model
        self._priced = np.flatnonzero(np.append(np.ones(len(model.limit)), model.rings.entry != ABSENT))
        self._vertex, self._level = spread(model.top + 1)
        self.recording, self._whole = Recording(grid), root_of(relaxation, self.vertices)

    def begin(self, target: float) -> None:
        self.load([self._whole], target)
        self._tree.stack.levels[0, -1], self.recording = 0, Recording(self.recording.grid)

    def _explore(self, rounds: int) -> int:
        for done in range(rounds):
            if not self.open:
                return done
            self._round()
        return rounds

    def _round(self) -> None:
        stack, held, recording = self._tree.stack, self._tree.held, self.recording
        count = min(LANES, int(self._state["open"]))
        first, target = int(self._state["open"]) - count, float(self._state["target"])
        before = stack.levels[first : first + count].copy()
        explore(self._lanes, self._tree, 1)
        steps = np.rint(self._lanes.batch.multiplier[self._priced, :count].T * recording.grid)
        kind = np.int16 if np.abs(steps).max() < 2**15 else np.int32
        dropped = before[:, :-1] & ~held.levels[:count, :-1]
        recording.visits.append((before[:, -1], held.bound[:count] < target, dropped, steps.astype(kind)))
        recording.size, recording.met_leaf = recording.size + steps.size, self.met_leaf

        born = slice(first, int(self._state["open"]))
        parent, branch = stack.levels[born, -1].copy(), stack.branch[born]
        on_level = branch >= 0
        side, variable = on_level * branch % 2, on_level * self._vertex[branch // 2]
        mask = on_level * (1 << self._level[branch // 2])
        for i in np.flatnonzero(~on_level & (stack.retries[born] == 0)).tolist():
            fate = stack.fate[first + i]
            edge = np.argmax(fate != held.fate[np.argmax(before[:, -1] == parent[i])])
            side[i], variable[i], mask[i] = fate[edge] == DELETED, len(self.vertices) + edge, _DELETED_BIT
        recording.births.append((parent, side, variable, mask))
        stack.levels[born, -1] = recording.count + np.arange(len(parent))
        recording.count += len(parent)


def _tagged(nodes: Nodes) -> Nodes:
    return nodes._replace(levels=np.zeros((len(nodes.levels), nodes.levels.shape[1] + 1), np.int64))
