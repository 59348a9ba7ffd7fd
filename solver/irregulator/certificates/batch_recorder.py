"""A tracer that writes down each task of branch and bound, as one piece of a certificate's tree.

It reads the lanes and the stack between the batches. Each node's tag is its number: within a task its number
in the piece, and between tasks its number among the open nodes of the whole tree.
"""

from __future__ import annotations

import numpy as np

from irregulator.certificates.coarsening import UNPRICED, Coarse, coarsen
from irregulator.certificates.pieces import EMPTY, NodeVisits, StoredPiece
from irregulator.core.compiled.lanes import LANES
from irregulator.core.graph import Ints, IntTable
from irregulator.engines.prices.branching.exploration import Exploration, Lanes
from irregulator.engines.prices.branching.nodes import DELETED, KEPT
from irregulator.engines.prices.branching.orbits import stabiliser
from irregulator.engines.prices.branching.rings import ABSENT
from irregulator.engines.prices.frozen_prices import FrozenPrices
from irregulator_checker import search_tree as checked

# The checker is fastest while the arrays of a batch stay in the cache.
_NUMBERS_PER_BATCH = 2**19
TAG = -1
"""The column of the nodes' `levels` that holds their tags."""


class BatchRecorder:
    """Records the tasks of one work space. A whole tree's pieces prove its target, less `spare` at most."""

    def __init__(self, spare: float, frozen: FrozenPrices, lanes: Lanes, exploration: Exploration) -> None:
        model = lanes.model
        self._spare = spare
        self._lanes = lanes
        self._exploration = exploration
        self._state = exploration.state[0]
        self._priced = np.flatnonzero(np.append(np.ones(len(model.limit)), model.rings.entry != ABSENT))
        numbers_per_node = int(model.base[-1] + len(model.entry) + len(self._priced))
        self._batch_size = 1 + _NUMBERS_PER_BATCH // numbers_per_node
        self._coarse = Coarse.of(model)
        self._is_whole = len(model.top) == frozen.graph.vertex_count
        # Splits on edges are blind to twins, and can list countless ways to meet the same losses. They only
        # reach a leaf sooner, which a window needs and a proof for a whole graph does not.
        self._state["levels_first"] = self._is_whole

    def task_begun(self) -> None:
        """Begin a piece with the nodes on the stack."""
        stack = self._exploration.stack
        count = int(self._state["open"])
        # A piece knows no bound of an earlier one, so each node must reach the target by itself.
        stack.bound[:count] = np.minimum(stack.bound[:count], self._state["target"] - self._spare)
        fate = checked.KEPT * (stack.fate[:count] != DELETED) + checked.DELETED * (stack.fate[:count] != KEPT)
        domains = np.column_stack((stack.levels[:count, :TAG], fate))
        self._piece = StoredPiece(stack.levels[:count, TAG], domains)
        stack.levels[:count, TAG] = np.arange(count)

    def task_ended(self) -> bytes:
        """Return the piece, and tag the open nodes with their places among those that it leaves open."""
        block, place = self._piece.encoded(self._batch_size)
        tags = self._exploration.stack.levels[: self._state["open"], TAG]
        tags[:] = place[tags]
        return block

    def batch_begun(self) -> None:
        """Remember the levels of the next nodes, and close those that counting alone refutes."""
        stack = self._exploration.stack
        end = int(self._state["open"])
        first = max(0, end - LANES)
        self._before = stack.levels[first:end].copy()
        self._counted = self._counted_out(self._before[:, :TAG])
        stack.bound[first + self._counted] = self._state["target"]

    def batch_ended(self) -> None:
        """Add the nodes just bounded to the piece, with their splits and their rounded multipliers."""
        stack = self._exploration.stack
        held = self._exploration.held
        coarse = self._coarse
        piece = self._piece
        before = self._before
        count = len(before)
        split, mask = self._exploration.split[:count].T.copy()
        # Symmetry may have left a node no level, and then its one child is seen to be empty.
        split[(split < 0) & (held.levels[:count, :TAG] == 0).any(axis=1)] = 0
        target = float(self._state["target"])
        coarsen(self._lanes.model, self._lanes.batch, before, split >= 0, target, self._spare, coarse)
        coarse.steps[self._counted] = 0

        born = slice(int(self._state["first"]), int(self._state["open"]))
        lane, side = np.divmod(self._exploration.origin[: born.stop - born.start], 2)
        children = np.full((count, 2), EMPTY)
        stack.levels[born, TAG] = children[lane, side] = piece.count + np.arange(len(lane))
        piece.count += len(lane)
        if len(self._lanes.orbits.fixed):
            reached = np.zeros((count, 2, len(self._lanes.model.top)), np.int64)
            reached[lane, side] = stack.levels[born, :TAG]
            self._note_symmetry(before, split, mask, children, reached)
        priced = np.flatnonzero(coarse.digits[:count] != UNPRICED)
        prices = coarse.digits[:count].copy(), coarse.dropped[priced], coarse.steps[priced][:, self._priced]
        piece.visits.append(NodeVisits(before[:, TAG], split, mask, children, *prices))

    def _counted_out(self, levels: IntTable) -> Ints:
        """Find the nodes whose lowest levels alone reach the target.

        On a whole part, multipliers of 0 prove that. On stars of high degree the ascent can stay short of it,
        and would then branch on edges without end.
        """
        losses = np.bitwise_count((levels & -levels) - 1).sum(axis=1)
        return np.flatnonzero(self._is_whole & (losses / 2 >= self._state["target"]))

    def _note_symmetry(
        self, before: IntTable, split: Ints, mask: Ints, children: IntTable, reached: Ints
    ) -> None:
        """Where a node has lost levels that no bound or split explains, find the automorphisms again.

        Below a split on an edge the search uses none, and neither may the piece.
        """
        count = len(split)
        piece = self._piece
        held = self._exploration.held.levels[:count, :TAG]
        on_level = np.flatnonzero((split >= 0) & (split < len(self._lanes.model.top)) & (mask > 0))
        may = (split >= 0) & ~self._exploration.held.fate[:count].any(axis=1)
        for lane in np.flatnonzero(
            may & (before[:, :TAG] & ~self._coarse.dropped[:count] & ~held).any(axis=1)
        ):
            piece.automorphisms[before[lane, TAG]] = stabiliser(self._lanes.orbits, before[lane])
        expected = np.repeat(held[on_level, None], 2, axis=1)
        expected[np.arange(len(on_level)), :, split[on_level]] &= np.column_stack((~mask, mask))[on_level]
        differs = (expected != reached[on_level]).any(axis=2) & may[on_level, None]
        for i, side in zip(*np.nonzero(differs), strict=True):
            lane = on_level[i]
            if len(found := stabiliser(self._lanes.orbits, expected[i, 1] if side else before[lane])):
                children[lane, side] = piece.passage(found, children[lane, side])
