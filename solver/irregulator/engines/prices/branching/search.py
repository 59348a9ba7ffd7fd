"""Branch and bound on one window, for those that are too wide to sweep."""

from __future__ import annotations

import math

import numpy as np

from irregulator.core.compiled.lanes import LANES
from irregulator.core.graph import Ints
from irregulator.engines.prices.branching.batch import Batch
from irregulator.engines.prices.branching.nodes import UNDECIDED, Nodes
from irregulator.engines.prices.branching.orbits import orbital_roots
from irregulator.engines.prices.branching.restriction import restrict
from irregulator.engines.prices.branching.tree import STATE, Lanes, Tree, explore
from irregulator.engines.prices.ragged import spread
from irregulator.engines.prices.relaxation.dual import Relaxation
from irregulator.engines.prices.steering.branching.ascent import Guide, round_seconds
from irregulator.engines.prices.steering.branching.rules import Pseudocosts
from irregulator.engines.prices.windows.sweep import Answer

# Beyond this a batch leaves the cache, and one round takes longer than a pause may.
MOST_ENTRIES = 60_000
# Each level of depth leaves up to 16 nodes open, and no tree that can be finished is 125 deep.
_STACK = 2000


class Branching:
    """Proves that the terms inside a window add up to at least `gain`."""

    def __init__(self, relaxation: Relaxation, vertices: Ints, twin: Ints) -> None:
        self.vertices = vertices = np.sort(vertices)
        model, window, self._root, self._counted, self._edges = restrict(relaxation, vertices, twin)
        self._lanes = Lanes(model, window, Batch.of(model), Guide.of(model), Pseudocosts.of(model))
        self._lanes.batch.cost[:] = window.cost[:, None]
        stack, held = (Nodes.of(room, model, window) for room in (_STACK, LANES))
        self._tree = Tree(stack, held, np.zeros(1, STATE), np.zeros(len(window.cost)))
        self._state = self._tree.state[0]
        self._relaxation, self._domains = relaxation, (2 << model.top[None]) - 1
        self.gain = 0.0

    def break_symmetry(self) -> float:
        """Start later searches from orbital branches, if this is a whole graph without twins.

        Returns the nominal seconds.
        """
        graph, seconds = self._relaxation.graph, 0.0
        if len(self.vertices) == graph.vertex_count and not len(self._lanes.window.twins):
            self._domains, seconds = orbital_roots(graph, self._lanes.model.top)
        return seconds

    def deepen(self, aim: float, seconds: float) -> float:
        """Search towards the gain `aim`, or a lower one that is unsettled. Returns the nominal seconds."""
        state, stack, model = self._state, self._tree.stack, self._lanes.model
        if self.is_idle:
            self._begin()
        state["target"] = min(state["target"], self._counted + aim)
        done = self._explore(math.ceil(seconds / round_seconds(model)))
        self.gain = max(
            self.gain, float(stack.bound[: state["open"]].min(initial=state["target"]) - self._counted)
        )
        return done * round_seconds(model)

    def _begin(self) -> None:
        """Put the roots on the stack."""
        state, stack, model = self._state, self._tree.stack, self._lanes.model
        count = len(self._domains)
        state["open"], state["target"], state["met_leaf"] = count, math.inf, 0
        stack.levels[:count, : len(model.top)] = self._domains
        stack.fate[:count], stack.bound[:count] = UNDECIDED, self._counted
        stack.multiplier[:count], stack.retries[:count], stack.branch[:count] = self._root, 0, -1

    def _explore(self, rounds: int) -> int:
        return explore(self._lanes, self._tree, rounds)

    @property
    def is_idle(self) -> bool:
        return bool(self._state["open"] == 0)

    @property
    def met_leaf(self) -> bool:
        """Whether some node below the aim had nothing left to branch on."""
        return bool(self._state["met_leaf"])

    def round_leaf(self, answer: Answer) -> None:
        """Round the best leaf of this search into `answer`."""
        model, marginal = self._lanes.model, self._tree.leaf
        vertex, level = spread(model.top + 1)
        at_level = marginal[model.base[vertex] + level * (model.degree[vertex] + 1)]
        answer.level[self.vertices] = np.bincount(vertex, level * np.nan_to_num(at_level)).round()
        answer.deleted[self._edges] = marginal[self._lanes.window.ends].mean(axis=1) > 0.5
