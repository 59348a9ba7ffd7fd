"""Branch and bound on one window, for those that are too wide to sweep."""

from __future__ import annotations

import math
from functools import reduce

import numpy as np

from irregulator.core.compiled.lanes import LANES
from irregulator.core.graph import Flags, Floats, Ints, IntTable
from irregulator.engines.prices.branching.batch import Batch, Model
from irregulator.engines.prices.branching.nodes import UNDECIDED, Nodes, Window
from irregulator.engines.prices.branching.tree import STATE, Lanes, Tree, explore
from irregulator.engines.prices.ragged import all_of, gather, offsets, spread
from irregulator.engines.prices.relaxation.dual import Relaxation
from irregulator.engines.prices.relaxation.rows import RowClusters, Rows
from irregulator.engines.prices.steering.branching.ascent import Guide, round_seconds
from irregulator.engines.prices.steering.branching.rules import Pseudocosts
from irregulator.engines.prices.windows.sweep import Answer

# Beyond this a batch leaves the cache, and one round takes longer than a pause may.
MOST_ENTRIES = 60_000
# Each level of depth leaves up to 16 nodes open, and no tree that can be finished is 125 deep.
_STACK = 2000
_UNIT_ROUNDOFF = 2.0**-24
# The roundings of a term besides those in its entry's and its star's sums: conversions and compensated sums.
_OTHER_ROUNDINGS = 8


class Branching:
    """Proves that the terms inside a window add up to at least `gain`.

    The window keeps its stars and the rows that lie inside it. All other clusters stay priced as they are, so
    the gain is the window's optimum less what the relaxation's bound already counts for it.
    """

    def __init__(self, relaxation: Relaxation, vertices: Ints, twin: Ints) -> None:
        stars = relaxation.stars
        self.vertices = vertices = np.sort(vertices)
        inside = np.zeros(len(stars.top), np.bool_)
        inside[vertices] = True
        base, entries = gather(stars.base, vertices)
        rows, self._root = _rows_inside(relaxation, inside)
        row, entry = spread(np.diff(rows.start))[0], np.searchsorted(entries, rows.entry)
        cost = relaxation.price[entries] - np.bincount(
            entry, rows.coefficient * self._root[row], len(entries)
        )
        self._counted = relaxation.minimum[vertices].sum() - self._root[~rows.is_equation].sum()

        degree, top = stars.degree[vertices], stars.top[vertices]
        # A term passes through at most this many roundings on its way into a bound.
        unit = _UNIT_ROUNDOFF * (np.bincount(entry).max() + degree.max() + _OTHER_ROUNDINGS)
        error = unit * (1 + np.bincount(row, np.abs(rows.coefficient)))
        singles = (column.astype(np.float32) for column in (rows.coefficient, ~rows.is_equation, error))
        model = Model(degree, top, base, offsets(top + 1), rows.start, entry, *singles)
        self._edges = np.flatnonzero(inside[relaxation.edges.ends].all(axis=0))
        slots, owners = relaxation.edges.slots.T[self._edges], relaxation.edges.ends.T[self._edges]
        ends = np.searchsorted(entries, stars.base[owners] + 1 + slots - stars.start[owners])
        window = Window(
            cost.astype(np.float32), unit * (np.abs(cost).sum() + 1), unit, ends, _twin_pairs(twin[vertices])
        )
        self._lanes = Lanes(model, window, Batch.of(model), Guide.of(model), Pseudocosts.of(model))
        self._lanes.batch.cost[:] = cost[:, None]
        stack, held = (Nodes.of(room, model, window) for room in (_STACK, LANES))
        self._tree = Tree(stack, held, np.zeros(1, STATE), np.zeros(len(entries)))
        self._state = self._tree.state[0]
        self.gain = 0.0

    def deepen(self, aim: float, seconds: float) -> float:
        """Search towards the gain `aim`, or a lower one that is unsettled. Returns the nominal seconds."""
        state, stack, model = self._state, self._tree.stack, self._lanes.model
        if self.is_idle:
            state["open"], state["target"], state["met_leaf"] = 1, math.inf, 0
            stack.levels[0], stack.fate[0], stack.bound[0] = (2 << model.top) - 1, UNDECIDED, self._counted
            stack.multiplier[0], stack.retries[0], stack.branch[0] = self._root, 0, -1
        state["target"] = min(state["target"], self._counted + aim)
        done = explore(self._lanes, self._tree, math.ceil(seconds / round_seconds(model)))
        self.gain = max(
            self.gain, float(stack.bound[: state["open"]].min(initial=state["target"]) - self._counted)
        )
        return done * round_seconds(model)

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


def _rows_inside(relaxation: Relaxation, inside: Flags) -> tuple[Rows, Floats]:
    """The rows all of whose vertices are inside, and their multipliers."""
    rows, multipliers = [], []
    for kind in relaxation.clusters:
        if isinstance(kind, RowClusters):
            start, vertex = kind.members()
            chosen = np.flatnonzero(all_of(start, inside[vertex]))
            rows.append(kind.rows.select(chosen))
            multipliers.append(kind.multiplier[chosen])
    return reduce(Rows.then, rows), np.concatenate(multipliers)


def _twin_pairs(twin: Ints) -> IntTable:
    """Each vertex with the next one of its class."""
    by_class = np.argsort(twin, kind="stable")
    pairs: IntTable = np.column_stack((by_class[:-1], by_class[1:]))[np.diff(twin[by_class]) == 0]
    return pairs
