"""What the searches on prices have in common: the incumbent, the counted time, and the pricing itself."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Generator, Iterator

import numpy as np

from irregulator.core.graph import Flags, Graph, Ints
from irregulator.engines.prices.automaton import HIGHEST_TOP
from irregulator.engines.prices.crossover import crossover
from irregulator.engines.prices.relaxation import Relaxation, round_up
from irregulator.kernels.twins import twin_classes

PAUSE_SECONDS = 0.01
FIRST_ROUNDS, MOST_ROUNDS = 4, 32
_COLD = 2e-4


class Campaign(ABC):
    """`steps` yields often. Between steps `bound` is proved and `gone` is an irregulator of `size` edges."""

    def __init__(self, graph: Graph, start: Ints, seed: int, without: frozenset[str]) -> None:
        self.graph, self.seed, self.without = graph, seed, without
        self.gone = np.zeros(graph.edge_count, np.bool_)
        self.gone[start] = True
        self.loss = np.bincount(graph.edges[start].ravel(), minlength=graph.vertex_count)
        self.size = self.cutoff = len(start)
        self.bound, self.seconds = 0, 0.0
        self.twin = np.arange(graph.vertex_count) if "twins" in without else twin_classes(graph).label
        # A vertex of a clique of D twins loses about sqrt(2 D) edges, and few others lose more.
        usual = 1 + np.sqrt(2 * graph.degree).astype(np.int64)
        # A hub far above all its neighbours gains nothing from levels, unless a solution shows otherwise.
        start, neighbour, _ = graph.adjacency
        rival = np.maximum.reduceat(graph.degree[neighbour], start[:-1])
        self._is_aloof = graph.degree > 2 * rival + 2
        self.relaxation = Relaxation(
            graph, np.minimum(np.minimum(np.maximum(self.loss, 2), usual), self._ceiling)
        )
        self._offered: Flags | None = None
        self.steps = self._steps()

    @property
    def _ceiling(self) -> Ints:
        return np.where(self._is_aloof, 1, np.minimum(self.graph.degree, HIGHEST_TOP))

    @abstractmethod
    def _steps(self) -> Iterator[None]: ...

    def offer(self, deleted: Ints) -> None:
        """Pass in a better irregulator. It is taken up when no sweep is under way."""
        self._offered = np.zeros_like(self.gone)
        self._offered[deleted] = True

    def take_offer(self) -> None:
        if self._offered is not None:
            self.gone[:] = crossover(self.graph, self.gone, self._offered)
            self.loss[:] = np.bincount(self.graph.edges[self.gone].ravel(), minlength=len(self.loss))
            self.size, self._offered = int(self.gone.sum()), None

    def prove(self, bound: float) -> None:
        self.bound = max(self.bound, round_up(bound))

    def price(self, rounds: int) -> Generator[None, None, float]:
        """Add levels and cuts while warm enough for the marginals to show them, then cool.

        Returns how much the relaxation's bound rose.
        """
        relaxation, before, is_first = self.relaxation, self.relaxation.bound, rounds == FIRST_ROUNDS
        relaxation.temperature = 0.1 if is_first else 0.05
        relaxation.velocity[:] = 0
        for temperature in np.geomspace(0.08 if is_first else 0.04, 0.02, rounds):
            yield from self._ascend(8 if is_first else 10, temperature)
            relaxation.strengthen(
                np.minimum(relaxation.crowded_tops(), self._ceiling), cut="cliques" not in self.without
            )
            self.seconds += 3 * relaxation.step_seconds + 3e-4
        yield from self._ascend(15 + 5 * rounds, _COLD)
        if self._is_aloof.any():
            relaxation.unload(self._is_aloof)
        return relaxation.bound - before

    def widen(self, top: Ints) -> None:
        """Raise top levels. New levels inherit the old top's prices, so all gains stay valid."""
        top = np.minimum(top, self._ceiling)
        if (top > self.relaxation.stars.top).any():
            self.relaxation.strengthen(top, cut=False)
            self.seconds += 3 * self.relaxation.step_seconds

    def uncover(self, hiding: Flags) -> bool:
        """Add levels to vertices whose top level hid a conflict. False if they have all they can."""
        top = self.relaxation.stars.top
        self._is_aloof &= ~hiding
        self.widen(top + hiding * (2 + top // 3))
        return self.relaxation.stars.top is not top

    def _ascend(self, steps: int, temperature: float) -> Iterator[None]:
        relaxation, first, done = self.relaxation, self.relaxation.temperature, 0
        while done < steps:
            chunk = min(steps - done, max(4, math.ceil(PAUSE_SECONDS / relaxation.step_seconds)))
            done += chunk
            relaxation.ascend(chunk, first * (temperature / first) ** (done / steps))
            self.seconds += chunk * relaxation.step_seconds
            self.prove(relaxation.bound)
            yield
