"""The relaxation of one graph: its stars, rows and multipliers, kept in step as they grow."""

from __future__ import annotations

import math

import numpy as np

from irregulator.core.compiled import compiled
from irregulator.core.graph import Flags, Graph, Ints
from irregulator.engines.prices.cliques import Cliques, violated
from irregulator.engines.prices.response import Scratch, respond
from irregulator.engines.prices.rows import Rows, climb, edge_rows, set_prices
from irregulator.engines.prices.stars import Floats, Stars, spread

# Searches aim this far past a whole number, to prove the next one.
MARGIN = 0.005
_CROWDED_TOP = 0.05


def round_up(bound: float) -> int:
    """The whole number that a bound proves, allowing far more than the rounding errors of its sums."""
    return math.ceil(bound - 1e-6 - 1e-8 * abs(bound))


class Relaxation:
    """`bound`, `price`, `minimum` and `chance` always belong to the current `multiplier`."""

    rows: Rows
    block: Ints
    cost: Floats
    price: Floats
    chance: Floats
    load: Floats
    minimum: Floats
    scratch: Scratch

    def __init__(self, graph: Graph, top: Ints) -> None:
        self.graph = graph
        self.stars = Stars.of(graph, top)
        self.cliques = Cliques.with_room(0)
        self._lay_out()
        self.multiplier, self.velocity = np.zeros((2, len(self.rows.is_equation)))
        self.temperature = 0.1
        self.ascend(0, self.temperature)

    @property
    def step_seconds(self) -> float:
        """The nominal cost of one step of ascent."""
        return 1.5e-8 * len(self.price) + 4e-9 * len(self.rows.entry)

    @property
    def clique_multiplier(self) -> Floats:
        return self.multiplier[self.block[-1] :]

    def ascend(self, steps: int, temperature: float) -> None:
        """Move the multipliers while cooling, or warming, to this temperature."""
        self.bound = ascend(
            self.stars, self.rows, self.cost, self.multiplier, self.velocity, self.temperature, temperature,
            steps, self.price, self.chance, self.load, self.minimum, self.scratch,
        )  # fmt: skip
        self.temperature = temperature

    def unload(self, hubs: Flags) -> None:
        """Move the prices of these vertices' edges to the other ends, so that no window needs the hubs.

        A hub in no inequality chooses each edge on its own, so for such hubs this cannot lower the bound.
        """
        slots = np.flatnonzero(hubs[self.stars.owners()])
        entries, rows = self.stars.deletion_entries()[slots], self.block[self.stars.edge[slots]]
        is_first_end = self.rows.entry[self.rows.start[rows]] == entries
        self.multiplier[rows] -= np.where(is_first_end, 1, -1) * self.price[entries]
        self.ascend(0, self.temperature)

    def crowded_tops(self) -> Ints:
        """Top levels raised where a vertex escapes its conflicts by using its top level."""
        stars = self.stars
        crowded = self.chance[stars.row(np.arange(len(stars.top)), stars.top)] > _CROWDED_TOP
        return np.where(crowded, stars.top + 1 + stars.top // 3, stars.top)

    def strengthen(self, top: Ints, *, cut: bool) -> None:
        """Raise the top levels to at least `top`; with `cut`, swap idle clique cuts for violated ones."""
        state = np.array((self.multiplier, self.velocity))
        old_block = self.block
        on_edges, on_cliques = state[:, : old_block[-1]], state[:, old_block[-1] :]
        if cut:
            busy = on_cliques[0] > 0
            self.cliques = self.cliques.select(busy)
            fresh = violated(self.stars, self.chance, self.cliques)
            self.cliques = self.cliques.then(fresh)
            on_cliques = np.hstack((on_cliques[:, busy], np.zeros((2, len(fresh.start) - 1))))
        wider = self.stars.with_top(np.maximum(top, self.stars.top))
        if wider.base[-1] > self.stars.base[-1]:
            self.stars = wider
            self._lay_out()
            edge, place = spread(np.diff(old_block))
            moved = np.zeros((2, self.block[-1]))
            moved[:, self.block[edge] + place] = on_edges
            on_edges = moved
        else:
            self.rows = self._edge_rows.then(self.cliques.rows(self.stars))
        self.multiplier, self.velocity = np.ascontiguousarray(np.hstack((on_edges, on_cliques)))
        self.ascend(0, self.temperature)

    def _lay_out(self) -> None:
        stars = self.stars
        self._edge_rows, self.block = edge_rows(stars)
        self.rows = self._edge_rows.then(self.cliques.rows(stars))
        self.cost, self.price, self.chance, self.load = np.zeros((4, stars.base[-1]))
        self.cost[stars.deletion_entries()] = 0.5
        self.minimum, self.scratch = np.zeros(len(stars.degree)), Scratch.of(stars)


@compiled
def ascend(
    stars: Stars, rows: Rows, cost: Floats, multiplier: Floats, velocity: Floats, first: float, last: float,
    steps: int, price: Floats, chance: Floats, load: Floats, minimum: Floats, scratch: Scratch,
) -> float:  # fmt: skip
    """Take steps from the temperature `first` to `last`, and return the bound of the final multipliers."""
    bound = 0.0
    for step in range(steps + 1):
        temperature = first * (last / first) ** (step / max(steps, 1))
        bound = set_prices(rows, multiplier, cost, price, load)
        bound += respond(stars, price, temperature, chance, minimum, scratch)
        if step < steps:
            climb(rows, chance, load, temperature, multiplier, velocity)
    return bound
