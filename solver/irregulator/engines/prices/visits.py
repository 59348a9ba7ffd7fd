"""Sweeps over many windows: for bounds with a free boundary, for solutions with a pinned one."""

from collections.abc import Generator, Iterator
from itertools import pairwise

import numpy as np

from irregulator.core.compiled import compiled
from irregulator.core.graph import Flags, Ints
from irregulator.engines.prices.automaton import FREE, OUTSIDE, PINNED, Moves, Scene
from irregulator.engines.prices.beam import Beam
from irregulator.engines.prices.frontier import Frontier
from irregulator.engines.prices.ordering import Sorting, arrange, polish
from irregulator.engines.prices.relaxation import Relaxation
from irregulator.engines.prices.response import INFINITE, respond
from irregulator.engines.prices.stars import Floats, Stars, spread
from irregulator.engines.prices.sweep import CURSOR_LENGTH, WORK, Answer, sweep
from irregulator.engines.prices.terms import Terms

SECONDS_PER_WORK = 2e-8
# About the cost above the best at which states still survive a sweep.
_PLAUSIBLE = 0.25
_HEAT, _MOVES_BEFORE_PAUSE, _WORK_PER_MOVE = 0.15, 20_000, 40


class Sweeper:
    """Runs sweeps on frozen prices. `gone` and `loss` in its scene are the incumbent."""

    def __init__(self, relaxation: Relaxation, twin: Ints, gone: Flags, loss: Ints, seed: int) -> None:
        stars = self.stars = relaxation.stars
        n, m = len(stars.degree), len(gone)
        self.twin = twin
        self.terms = Terms.of(relaxation, twin)
        self.scene = Scene(np.zeros(n, np.int64), np.zeros(2 * m, np.bool_), gone, loss)
        self.answer = Answer(np.zeros(n, np.int64), np.zeros(m, np.bool_))
        self.work = self.saved = 0
        self._frontier, self._moves = Frontier.of(stars, self.terms), Moves.empty()
        self._sorting = Sorting.of(*_uncertainty(relaxation), seed)
        self._beam, self._width = Beam.of(1), 1
        self._weights = np.zeros(n + 1)

    def ordered(self, window: Ints, width: int) -> Generator[None, None, Ints]:
        """The window in a good order. That matters as much as the width, so it gets about as much time."""
        role, order, size = self.scene.role, np.empty_like(window), len(window)
        role[window] = FREE
        work = min(arrange(self.stars, role, window, 2, self._sorting, order), width * size)
        if work > 100 * size:
            arrange(self.stars, role, window, int(min(work / (100 * size), 50)), self._sorting, order)
            # Moves cost more on dense windows, whose orders also differ less.
            density = max(1.0, self.stars.degree[window].mean() / 4) ** 2
            moves = int(min(work / 6, 30 * size**2) / density) + 1
            heats = np.linspace(_HEAT, 0, moves // _MOVES_BEFORE_PAUSE + 2).tolist()
            for first, last in pairwise(heats):
                polish(
                    self.stars,
                    role,
                    order,
                    moves // (len(heats) - 1),
                    first,
                    last,
                    self._sorting,
                    self._weights,
                )
                self.work += int(_WORK_PER_MOVE * density * moves / (len(heats) - 1))
                yield
        role[window] = OUTSIDE
        return order

    def bound(self, order: Ints, budget: float, width: int) -> Generator[None, None, tuple[float, bool]]:
        """The least sum of the window's terms, as `sweep` bounds it, and whether `answer` attains it."""
        self.scene.role[order] = FREE
        return self._sweep(order, budget, width, False)

    def probe(self, order: Ints, budget: float, width: int) -> Generator[None, None, tuple[float, bool]]:
        """Like `bound`, but from above: the terms of a good solution, if one is below `budget`."""
        self.scene.role[order] = FREE
        return self._sweep(order, budget, width, True)

    def improve(self, order: Ints, width: int) -> Iterator[None]:
        """Search the window with its surroundings pinned, and adopt what is no worse."""
        ring = np.empty(self.stars.degree[order].sum(), np.int64)
        self.scene.role[order] = FREE
        ring = ring[: _pin_ring(self.stars, self.scene.role, order, ring)]
        everyone = np.concatenate((ring, order))
        if (yield from self._sweep(everyone, INFINITE / 4, width, True))[1]:
            self.adopt(order, if_equal=True)

    def adopt(self, window: Ints, *, if_equal: bool) -> None:
        """Give the incumbent the answer's edges inside the window, if that leaves it valid and better."""
        self.scene.role[window] = FREE
        self.saved += _adopt(self.stars, self.scene, self.answer, window, 0 if if_equal else 1)
        self.scene.role[window] = OUTSIDE

    def _sweep(
        self, order: Ints, budget: float, width: int, searching: bool
    ) -> Generator[None, None, tuple[float, bool]]:
        if width > self._width:
            self._beam, self._width = Beam.of(width), width
        cursor = np.zeros(CURSOR_LENGTH, np.int64)
        while True:
            value, followed = sweep(
                self.stars, self.terms, self.scene, self._frontier, self._moves, self._beam, self.answer,
                cursor, order, float(budget), width, searching,
            )  # fmt: skip
            self.work += int(cursor[WORK]) + 5000
            if value >= 0:
                self.scene.role[order] = OUTSIDE
                return value, followed
            cursor[WORK] = 0
            yield


def _uncertainty(relaxation: Relaxation) -> tuple[Floats, Floats]:
    """How many plausible levels each vertex has and how open each edge is, on a logarithmic scale."""
    stars = relaxation.stars
    chance = np.empty_like(relaxation.price)
    respond(
        stars, relaxation.price, _PLAUSIBLE, chance, np.empty_like(relaxation.minimum), relaxation.scratch
    )
    vertex, level = spread(stars.top + 1)
    levels = chance[stars.row(vertex, level)]
    deleted = np.bincount(stars.edge, chance[stars.deletion_entries()]) / 2
    return 0.1 - 0.6 * np.bincount(vertex, levels * np.log(levels + 1e-12)), 0.01 + 0.6 * deleted * (
        1 - deleted
    )


@compiled
def _pin_ring(stars: Stars, role: Ints, window: Ints, ring: Ints) -> int:
    count = 0
    for v in window:
        for u in stars.neighbour[stars.start[v] : stars.start[v + 1]]:
            if role[u] == OUTSIDE:
                role[u], ring[count] = PINNED, u
                count += 1
    return count


@compiled
def _adopt(stars: Stars, scene: Scene, answer: Answer, window: Ints, least_gain: int) -> int:
    """Returns the edges saved. The answer is not trusted: losses and conflicts are counted anew."""
    gain = 0
    for v in window:
        loss = 0
        for slot in range(stars.start[v], stars.start[v + 1]):
            if scene.role[stars.neighbour[slot]] != FREE:
                answer.deleted[stars.edge[slot]] = scene.gone[stars.edge[slot]]
            loss += answer.deleted[stars.edge[slot]]
        gain += scene.loss[v] - loss
        scene.loss[v], answer.level[v] = loss, scene.loss[v]
    is_good = gain >= least_gain
    for v in window:
        for slot in range(stars.start[v], stars.start[v + 1]):
            u = stars.neighbour[slot]
            is_good &= (
                answer.deleted[stars.edge[slot]]
                or stars.degree[u] - scene.loss[u] != stars.degree[v] - scene.loss[v]
            )
    for v in window:
        if is_good:
            for edge in stars.edge[stars.start[v] : stars.start[v + 1]]:
                scene.gone[edge] = answer.deleted[edge]
        else:
            scene.loss[v] = answer.level[v]
    return gain // 2 if is_good else 0
