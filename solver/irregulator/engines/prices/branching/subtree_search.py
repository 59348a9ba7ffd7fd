"""Branch and bound on one window, for those that are too wide to sweep."""

from __future__ import annotations

import numpy as np

from irregulator.core.compiled.lanes import LANES
from irregulator.core.graph import Ints
from irregulator.engines.prices.branching.batch import Batch
from irregulator.engines.prices.branching.exploration import STATE, Exploration, Lanes, explore
from irregulator.engines.prices.branching.nodes import UNDECIDED, Nodes
from irregulator.engines.prices.branching.open_tree import Leaf, Remainder
from irregulator.engines.prices.branching.orbits import Orbits
from irregulator.engines.prices.branching.restriction import restrict
from irregulator.engines.prices.ragged import spread
from irregulator.engines.prices.relaxation.dual import Relaxation
from irregulator.engines.prices.steering.branching.node_ascent import Guide, round_seconds
from irregulator.engines.prices.steering.branching.rules import Pseudocosts

# Beyond this a batch leaves the cache, and one round takes longer than a pause may.
MOST_ENTRIES = 60_000
# Each level of depth leaves up to 16 nodes open, and no tree that can be finished is 125 deep.
_STACK = 2000


class Branching:
    """Searches subtrees of one window, one set after another. Targets and bounds outside it are gains."""

    def __init__(
        self, relaxation: Relaxation, vertices: Ints, twin: Ints, *, is_symmetric: bool = False
    ) -> None:
        """Only a window that is the whole graph can be `is_symmetric`."""
        self.vertices = vertices = np.sort(vertices)
        model, window, self._root, self._counted, self._edges = restrict(relaxation, vertices, twin)
        orbits = Orbits.of(relaxation.graph, model.top, window.twins) if is_symmetric else Orbits.unused()
        self._lanes = Lanes(model, window, Batch.of(model), Guide.of(model), Pseudocosts.of(model), orbits)
        self._lanes.batch.cost[:] = window.cost[:, None]
        stack, held = (Nodes.of(room, model, window) for room in (_STACK, LANES))
        notes = np.zeros((LANES, 2), np.int64), np.zeros(2 * LANES, np.int64)
        self._tree = Exploration(stack, held, np.zeros(1, STATE), np.zeros(len(window.cost)), *notes)
        self._state, self.round_seconds = self._tree.state[0], round_seconds(model)

    @property
    def pseudocosts(self) -> Pseudocosts:
        return self._lanes.pseudocosts

    @property
    def open(self) -> int:
        """The number of open nodes."""
        return int(self._state["open"])

    @property
    def met_leaf(self) -> bool:
        """Whether some node below the target had nothing left to branch on."""
        return bool(self._state["met_leaf"])

    @property
    def target(self) -> float:
        return float(self._state["target"] - self._counted)

    def load(self, parts: list[Nodes], target: float) -> None:
        """Start afresh on these subtrees."""
        state, stack, end = self._state, self._tree.stack, 0
        for part in parts:
            place, end = slice(end, end + len(part.bound)), end + len(part.bound)
            stack.levels[place] = part.levels
            stack.fate[place] = part.fate if part.fate.shape[1] else UNDECIDED
            stack.multiplier[place] = part.multiplier if part.multiplier.shape[1] else self._root
            stack.bound[place], stack.retries[place] = part.bound + self._counted, part.retries
            stack.branch[place], stack.distance[place] = part.branch, part.distance
        state["open"], state["target"], state["met_leaf"] = end, self._counted + target, 0

    def explore(self, seconds: float) -> float:
        """Work off nodes for about these nominal seconds, and return those that it took."""
        return self._explore(max(1, round(seconds / self.round_seconds))) * self.round_seconds

    def remainder(self, parts: int) -> Remainder:
        """Copies of the open nodes, dealt out like cards so that each part has deep and shallow ones."""
        dealt = [
            self._tree.stack.select(np.arange(first, self.open, parts))
            for first in range(min(parts, self.open))
        ]
        dealt = [part._replace(bound=part.bound - self._counted) for part in dealt]
        return Remainder(self.target, self.leaf() if self.met_leaf else None, dealt)

    def leaf(self) -> Leaf:
        """The best leaf of this search, rounded."""
        model, marginal = self._lanes.model, self._tree.leaf
        vertex, level = spread(model.top + 1)
        at_level = marginal[model.base[vertex] + level * (model.degree[vertex] + 1)]
        levels = np.bincount(vertex, level * np.nan_to_num(at_level)).round().astype(np.int64)
        return Leaf(levels, self._edges, marginal[self._lanes.window.ends].mean(axis=1) > 0.5)

    def record(self) -> object:
        """What a certificate needs of the search since `load`. Only a subclass keeps any."""
        return None

    def _explore(self, rounds: int) -> int:
        return explore(self._lanes, self._tree, rounds)


def root_of(relaxation: Relaxation, vertices: Ints) -> Nodes:
    """The node that has decided nothing. `vertices` must be sorted."""
    return Nodes.roots((2 << relaxation.stars.top[vertices][None]) - 1)
