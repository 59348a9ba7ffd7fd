"""Branch and bound that writes down what it does, as one piece of a certificate's tree for each task.

It runs the solver's compiled search one batch at a time, and reads the lanes and the stack in between. A
spare column of `levels`, which children inherit, holds each node's number: within a task its number in the
piece, and between tasks its number among the open nodes of the whole tree.
"""

from __future__ import annotations

import numpy as np

from irregulator.certificates.coarsening import UNPRICED, Coarse, coarsen
from irregulator.certificates.pieces import EMPTY, NodeVisits, StoredPiece
from irregulator.core.compiled.lanes import LANES
from irregulator.core.graph import Ints, IntTable
from irregulator.engines.prices.branching.exploration import explore
from irregulator.engines.prices.branching.nodes import DELETED, KEPT, Nodes
from irregulator.engines.prices.branching.open_tree import Remainder
from irregulator.engines.prices.branching.orbits import stabiliser
from irregulator.engines.prices.branching.rings import ABSENT
from irregulator.engines.prices.branching.subtree_search import Branching
from irregulator.engines.prices.relaxation.dual import Relaxation
from irregulator_checker import search_tree as checked

# The checker is fastest while the arrays of a batch stay in the cache.
_NUMBERS_PER_BATCH = 2**19


class RecordedBranching(Branching):
    """Its nodes must be `numbered`. A finished tree's pieces prove its target, less `spare` at most."""

    def __init__(
        self, relaxation: Relaxation, vertices: Ints, twin: Ints, spare: float, *, is_symmetric: bool
    ) -> None:
        super().__init__(relaxation, vertices, twin, is_symmetric=is_symmetric)
        self._tree = self._tree._replace(stack=numbered(self._tree.stack), held=numbered(self._tree.held))
        model = self._lanes.model
        self._priced = np.flatnonzero(np.append(np.ones(len(model.limit)), model.rings.entry != ABSENT))
        self._batch_size = 1 + _NUMBERS_PER_BATCH // int(
            model.base[-1] + len(model.entry) + len(self._priced)
        )
        self._coarse, self._spare, self._is_symmetric = Coarse.of(model), spare, is_symmetric
        self._is_whole = len(vertices) == relaxation.graph.vertex_count
        # Splits on edges are blind to twins, and would repeat each case for all of their permutations.
        self._state["levels_first"] = self._is_whole and 2 * len(np.unique(twin)) <= len(twin)

    def load(self, parts: list[Nodes], target: float) -> None:
        super().load(parts, target)
        stack, count = self._tree.stack, self.open
        # A piece knows no bound of an earlier one, so each node must reach the target by itself.
        stack.bound[:count] = np.minimum(stack.bound[:count], self._state["target"] - self._spare)
        fate = checked.KEPT * (stack.fate[:count] != DELETED) + checked.DELETED * (stack.fate[:count] != KEPT)
        self._piece = StoredPiece(
            stack.levels[:count, -1], np.column_stack((stack.levels[:count, :-1], fate))
        )
        stack.levels[:count, -1] = np.arange(count)

    def remainder(self, parts: int) -> Remainder:
        """Its nodes have their places among those that the piece leaves open."""
        self._block, place = self._piece.encoded(self._batch_size)
        numbers = self._tree.stack.levels[: self.open, -1]
        numbers[:] = place[numbers]
        return super().remainder(parts)

    def record(self) -> bytes:
        return self._block

    def _explore(self, rounds: int) -> int:
        for done in range(rounds):
            if not self.open or self.met_leaf:
                return done
            self._round()
        return rounds

    def _round(self) -> None:
        (stack, held, *_), coarse, piece = self._tree, self._coarse, self._piece
        count = min(LANES, self.open)
        first = self.open - count
        before = stack.levels[first : first + count].copy()
        counted = self._counted_out(before[:, :-1])
        stack.bound[first + counted] = self._state["target"]
        explore(self._lanes, self._tree, 1)
        (split, mask), target = self._tree.split[:count].T.copy(), float(self._state["target"])
        # Symmetry may have left a node no level, and then its one child is seen to be empty.
        split[(split < 0) & (held.levels[:count, :-1] == 0).any(axis=1)] = 0
        coarsen(self._lanes.model, self._lanes.batch, before, split >= 0, target, self._spare, coarse)
        coarse.steps[counted] = 0

        born, children = slice(first, self.open), np.full((count, 2), EMPTY)
        lane, side = np.divmod(self._tree.origin[: self.open - first], 2)
        stack.levels[born, -1] = children[lane, side] = piece.count + np.arange(len(lane))
        piece.count += len(lane)
        if self._is_symmetric:
            reached = np.zeros((count, 2, len(self.vertices)), np.int64)
            reached[lane, side] = stack.levels[born, :-1]
            self._note_symmetry(before, split, mask, children, reached)
        priced = np.flatnonzero(coarse.digits[:count] != UNPRICED)
        prices = coarse.digits[:count].copy(), coarse.dropped[priced], coarse.steps[priced][:, self._priced]
        piece.visits.append(NodeVisits(before[:, -1], split, mask, children, *prices))

    def _counted_out(self, levels: IntTable) -> Ints:
        """The nodes whose lowest levels alone reach the target, which multipliers of 0 prove on a whole part.

        On stars of high degree the ascent can stay short of that, and would then branch on edges without end.
        """
        losses = np.bitwise_count((levels & -levels) - 1).sum(axis=1)
        return np.flatnonzero(self._is_whole & (losses / 2 >= self._state["target"]))

    def _note_symmetry(
        self, before: IntTable, split: Ints, mask: Ints, children: IntTable, reached: Ints
    ) -> None:
        """Where a node has lost levels that no bound or split explains, find the automorphisms again.

        Below a split on an edge the search uses none, and neither may the piece.
        """
        count, n, piece = len(split), len(self.vertices), self._piece
        held, on_level = (
            self._tree.held.levels[:count, :-1],
            np.flatnonzero((split >= 0) & (split < n) & (mask > 0)),
        )
        may = (split >= 0) & ~self._tree.held.fate[:count].any(axis=1)
        for lane in np.flatnonzero(
            may & (before[:, :-1] & ~self._coarse.dropped[:count] & ~held).any(axis=1)
        ):
            piece.automorphisms[before[lane, -1]] = stabiliser(self._lanes.orbits, before[lane])
        expected = np.repeat(held[on_level, None], 2, axis=1)
        expected[np.arange(len(on_level)), :, split[on_level]] &= np.column_stack((~mask, mask))[on_level]
        differs = (expected != reached[on_level]).any(axis=2) & may[on_level, None]
        for i, side in zip(*np.nonzero(differs), strict=True):
            lane = on_level[i]
            if len(found := stabiliser(self._lanes.orbits, expected[i, 1] if side else before[lane])):
                children[lane, side] = piece.passage(found, children[lane, side])


def numbered(nodes: Nodes) -> Nodes:
    """With the spare column, in which each has the root's number."""
    return nodes._replace(levels=np.pad(nodes.levels, ((0, 0), (0, 1))))
