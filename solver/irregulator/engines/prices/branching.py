"""Branch and bound on one window, for those that are too wide to sweep."""

from __future__ import annotations

import math

import numpy as np

from irregulator.core.compiled.lanes import LANES
from irregulator.core.graph import Ints
from irregulator.engines.prices.batch import Batch, Model
from irregulator.engines.prices.nodes import (
    COUNT,
    FLOOR,
    LEAF_VALUE,
    TARGET,
    Nodes,
    Progress,
    Window,
    explore,
)
from irregulator.engines.prices.relaxation import Relaxation
from irregulator.engines.prices.stars import offsets, spread
from irregulator.engines.prices.sweep import Answer

_SCHEDULE = np.geomspace(0.025, 0.002, 31)
_STACK = 2000
MOST_ENTRIES = 60_000
_UNIT_ROUNDOFF = 2.0**-24


class Branching:
    """Proves that the terms inside a window add up to at least a given gain.

    The window keeps its stars and the rows that lie inside it. The other rows stay priced as they are, so
    the gain is the window's optimum less what the relaxation's bound already counts for it.
    """

    def __init__(self, relaxation: Relaxation, vertices: Ints, twin: Ints) -> None:
        stars, rows = relaxation.stars, relaxation.rows
        self.vertices = vertices = np.sort(vertices)
        self._edges, chosen = _rows_inside(relaxation, vertices)
        degree, top = stars.degree[vertices], stars.top[vertices]
        base = offsets((top + 1) * (degree + 1))
        owner, place = spread(np.diff(base))
        entries = stars.base[vertices][owner] + place
        lengths = rows.start[chosen + 1] - rows.start[chosen]
        row, place = spread(lengths)
        terms = rows.start[chosen][row] + place
        entry, coefficient = np.searchsorted(entries, rows.entry[terms]), rows.coefficient[terms]
        multiplier, limit = relaxation.multiplier[chosen], ~rows.is_equation[chosen]
        cost = relaxation.price[entries] - np.bincount(entry, coefficient * multiplier[row], len(entries))
        self._counted = relaxation.minimum[vertices].sum() - multiplier[limit].sum()

        # Each term passes through at most this many roundings on its way into a bound.
        unit = _UNIT_ROUNDOFF * (np.bincount(entry).max() + degree.max() + 8)
        error = unit * (1 + np.bincount(row, np.abs(coefficient)))
        self._model = Model(
            degree, top, base, offsets(top + 1), offsets(lengths), entry,
            *(column.astype(np.float32) for column in (coefficient, limit, error)),
        )  # fmt: skip
        first = offsets(lengths)[:-1][~limit]
        by_class = np.argsort(twin[vertices], kind="stable")
        pairs = np.column_stack((by_class[:-1], by_class[1:]))
        vertex, level = spread(top + 1)
        self._level_entry = base[vertex] + level * (degree[vertex] + 1)
        self._window = Window(
            cost.astype(np.float32),
            float(unit * (np.abs(cost).sum() + 1)),
            float(unit),
            np.column_stack((entry[first], entry[first + 1])),
            pairs[np.diff(twin[vertices][by_class]) == 0],
            (1.0 + level) ** -1.5,
        )
        self._root, self._batch = multiplier, Batch.of(self._model)
        self._batch.cost[:] = cost[:, None]
        self._held, self._stack = (
            Nodes.of(room, len(top), len(first), len(chosen)) for room in (LANES, _STACK)
        )
        self._progress = Progress(np.zeros(4), np.zeros(len(entries)), *np.ones((2, 2 * len(level))))
        self.round_seconds = len(_SCHEDULE) * (1e-8 * len(entries) + 3e-9 * len(entry))
        self.gain = self.seconds = 0.0
        self.met_leaf = False

    def deepen(self, aim: float, seconds: float) -> None:
        """Search for about this many nominal seconds, going on with the last aim unless that is settled."""
        state, stack = self._progress.state, self._stack
        if state[COUNT] == 0:
            state[COUNT], state[FLOOR], state[LEAF_VALUE], state[TARGET] = 1, math.inf, math.inf, math.inf
            stack.levels[0], stack.fate[0], stack.multiplier[0] = (2 << self._model.top) - 1, 0, self._root
            stack.bound[0], stack.retries[0], stack.cause[0] = self._counted, 0, -1
        state[TARGET] = min(state[TARGET], self._counted + aim)
        rounds = math.ceil(seconds / self.round_seconds)
        done = explore(
            self._model, self._window, self._batch, self._held, stack, self._progress, _SCHEDULE, rounds
        )
        self.seconds += done * self.round_seconds
        floor = stack.bound[: int(state[COUNT])].min(initial=min(state[FLOOR], state[TARGET]))
        self.gain = max(self.gain, float(floor - self._counted))
        self.met_leaf = bool(state[LEAF_VALUE] < math.inf)

    @property
    def is_idle(self) -> bool:
        return bool(self._progress.state[COUNT] == 0)

    def leaf(self, answer: Answer) -> None:
        """Round the best leaf of this search into `answer`."""
        chance = self._progress.leaf_chance
        vertex, level = spread(self._model.top + 1)
        answer.level[self.vertices] = np.bincount(vertex, level * chance[self._level_entry]).round()
        answer.deleted[self._edges] = chance[self._window.ends].mean(axis=1) > 0.5


def _rows_inside(relaxation: Relaxation, vertices: Ints) -> tuple[Ints, Ints]:
    """The edges, and the rows, all of whose vertices are among these."""
    cliques, block = relaxation.cliques, relaxation.block
    inside = np.zeros(relaxation.graph.vertex_count, np.bool_)
    inside[vertices] = True
    edges = np.flatnonzero(inside[relaxation.graph.edges].all(axis=1))
    which, place = spread(block[edges + 1] - block[edges])
    cuts = np.flatnonzero(np.diff(offsets(~inside[cliques.vertex] * 1)[cliques.start]) == 0)
    return edges, np.concatenate((block[edges][which] + place, block[-1] + cuts))
