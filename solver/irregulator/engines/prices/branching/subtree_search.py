"""Branch and bound on the subtrees that a tree lends out, for windows that are too wide to sweep."""

from __future__ import annotations

import numpy as np

from irregulator.core.compiled.lanes import LANES
from irregulator.core.errors import InternalError
from irregulator.core.graph import Ints
from irregulator.engines.prices.branching.batch import Batch
from irregulator.engines.prices.branching.batch_tracer import BatchTracing
from irregulator.engines.prices.branching.exploration import STATE, Exploration, Lanes, explore
from irregulator.engines.prices.branching.nodes import UNDECIDED, Nodes
from irregulator.engines.prices.branching.open_tree import Leaf, Loan, Remainder
from irregulator.engines.prices.branching.orbits import Orbits
from irregulator.engines.prices.branching.restriction import restrict
from irregulator.engines.prices.frozen_prices import FrozenPrices
from irregulator.engines.prices.ragged import spread
from irregulator.engines.prices.steering.branching.node_ascent import Guide, round_seconds
from irregulator.engines.prices.steering.branching.rules import Pseudocosts

# Beyond this a batch leaves the cache, and one round takes longer than a pause may.
MOST_ENTRIES = 60_000
# Each level of depth leaves up to 16 nodes open, and no tree that can be finished is 125 deep.
_STACK = 2000


class Branching:
    """Searches subtrees of one window, one loan after another. Targets and bounds outside it are gains.

    Automorphisms prune only if `is_symmetric`, and the window is the whole graph.
    """

    def __init__(
        self,
        frozen: FrozenPrices,
        vertices: Ints,
        *,
        is_symmetric: bool = False,
        tracing: BatchTracing | None = None,
    ) -> None:
        self._serial = frozen.serial
        self._vertices = np.sort(vertices)
        model, window, self._root, self._counted, self._edges = restrict(
            frozen.dual, self._vertices, frozen.twin
        )
        if is_symmetric and len(vertices) == frozen.graph.vertex_count:
            orbits = Orbits.of(frozen.graph, model.top, window.twins)
        else:
            orbits = Orbits.unused()
        batch = Batch.of(model)
        batch.cost[:] = window.cost[:, None]
        guide = Guide.of(model, batch.multiplier, batch.choices.price, batch.tables)
        if not len(guide.schedule):
            raise InternalError("a node must be priced at least once")
        self._lanes = Lanes(model, window, batch, guide, Pseudocosts.of(model), orbits)
        stack, held = (Nodes.of(room, model, window, tags=tracing is not None) for room in (_STACK, LANES))
        self._exploration = Exploration(
            stack,
            held,
            state=np.zeros(1, STATE),
            leaf=np.zeros(len(window.cost)),
            split=np.zeros((LANES, 2), np.int64),
            origin=np.zeros(2 * LANES, np.int64),
        )
        self._state = self._exploration.state[0]
        self._tracer = tracing(frozen, self._lanes, self._exploration) if tracing else None
        self._ticket = -1
        self.round_seconds = round_seconds(model)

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

    def load(self, loan: Loan) -> None:
        """Start afresh on the subtrees of a loan."""
        if loan.serial != self._serial or not np.array_equal(loan.vertices, self._vertices):
            raise InternalError("subtrees were to be searched on other prices, or in another window")
        if loan.size > _STACK:
            raise InternalError("a loan has more nodes than a search can hold")
        stack = self._exploration.stack
        end = 0
        for part in loan.nodes:
            place = slice(end, end + len(part.bound))
            end = place.stop
            columns = part.levels.shape[1]
            stack.levels[place, :columns] = part.levels
            stack.levels[place, columns:] = 0
            stack.fate[place] = part.fate if part.fate.shape[1] else UNDECIDED
            stack.multiplier[place] = part.multiplier if part.multiplier.shape[1] else self._root
            stack.bound[place] = part.bound + self._counted
            stack.retries[place] = part.retries
            stack.branch[place] = part.branch
            stack.distance[place] = part.distance
        self._state["open"] = end
        self._state["target"] = self._counted + loan.target
        self._state["met_leaf"] = 0
        self._ticket = loan.ticket
        if self._tracer:
            self._tracer.task_begun()

    def explore(self, seconds: float) -> float:
        """Work off nodes for about these nominal seconds, and return those that it took."""
        rounds = max(1, round(seconds / self.round_seconds))
        if self._tracer is None:
            return explore(self._lanes, self._exploration, rounds) * self.round_seconds
        done = 0
        while done < rounds and self.open and not self.met_leaf:
            self._tracer.batch_begun()
            done += explore(self._lanes, self._exploration, 1)
            self._tracer.batch_ended()
        return done * self.round_seconds

    def remainder(self, parts: int, *, light: bool = False) -> Remainder:
        """Return copies of the open nodes, dealt out like cards so that each part has deep and shallow ones.

        A `light` remainder goes without their multipliers.
        """
        record = self._tracer.task_ended() if self._tracer else None
        parts = max(1, parts)
        dealt = []
        for first in range(min(parts, self.open)):
            part = self._exploration.stack.select(np.arange(first, self.open, parts))
            part = part._replace(bound=part.bound - self._counted)
            dealt.append(part.light() if light else part)
        target = float(self._state["target"] - self._counted)
        leaf = self._leaf() if self.met_leaf else None
        return Remainder(self._ticket, target, tuple(dealt), self.open, leaf, record)

    def _leaf(self) -> Leaf:
        """Round the best leaf of this search."""
        model = self._lanes.model
        marginal = self._exploration.leaf
        vertex, level = spread(model.top + 1)
        at_level = marginal[model.base[vertex] + level * (model.degree[vertex] + 1)]
        levels = np.bincount(vertex, level * np.nan_to_num(at_level)).round().astype(np.int64)
        return Leaf(levels, self._edges, marginal[self._lanes.window.ends].mean(axis=1) > 0.5)
