"""Weights for the degree classes, by column generation with a smoothed master.

Each vertex is offered a *reward* for being in some class, and its weight in a class is that less half its
loss there. The bound is the sum of the rewards less the heaviest class of each degree. The master ascends
this on a pool of known classes, and short searches add to the pool.

The bound is concave in the rewards and the same for all their images under automorphisms. So some best
rewards are constant on orbits, and only such are tried. One class in the pool then stands for all its images.

Columns for colour classes are from Mehrotra and Trick, "A column generation approach for graph coloring"
(1996).
"""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator
from itertools import islice
from typing import Annotated, Any, NamedTuple

import numpy as np

from irregulator.core.compiled import compiled
from irregulator.core.graph import Floats, Graph, Ints
from irregulator.engines.crew.crew import Crew
from irregulator.engines.crew.jobs import Errands
from irregulator.engines.prices.ragged import offsets
from irregulator.engines.prices.relaxation.classes import ClassRow
from irregulator.engines.prices.relaxation.dual import Relaxation, round_up
from irregulator.engines.prices.relaxation.stars import HIGHEST_TOP
from irregulator.engines.prices.steering.ascent.class_tasks import ClassSearch
from irregulator.engines.prices.steering.ascent.parameters import CLASSES
from irregulator.kernels.symmetry.group import Group

# Measured, for one member of a class in one step.
_SECONDS_PER_MEMBER = 4e-9


class _Pool(NamedTuple):
    """Known classes. Class c is vertex[start[c] : start[c + 1]], and those of degree d begin at first[d]."""

    first: Ints
    start: Ints
    vertex: Ints
    cost: Floats


def is_dense(graph: Graph) -> bool:
    """Whether classes are small enough to search, which takes few vertices and few missing edges."""
    n = graph.vertex_count
    return n <= CLASSES.most_vertices and graph.edge_count >= CLASSES.least_density * n * (n - 1) / 2


def price_classes(relaxation: Relaxation, weights: ClassWeights) -> Iterator[float]:
    """Put the best rows in place of all other prices, whenever they give a higher bound."""
    if weights.stage < 0:
        yield from weights.improve(CLASSES.rough_rounds, CLASSES.hot, CLASSES.warm, CLASSES.rough_nodes)
        weights.begin(0)
    for stage in range(weights.stage, CLASSES.stages):
        nodes = min(CLASSES.first_nodes * CLASSES.node_growth**stage, CLASSES.most_nodes)
        yield from weights.improve(CLASSES.rounds, CLASSES.warm, CLASSES.cold, nodes)
        if round_up(weights.estimate()) <= round_up(relaxation.bound):
            return
        rows = yield from weights.rows(min(CLASSES.proof_scale * nodes, CLASSES.most_nodes))
        bound = weights.reward.sum() - CLASSES.unit * sum(row.most for row in rows)
        if bound > relaxation.bound:
            relaxation.raise_tops(1 + (2 * weights.reward).astype(np.int64))
            relaxation.replace_classes(rows, CLASSES.unit * np.array([row.most for row in rows]), alone=True)
            yield 0.0
        if stage and weights.estimate() < bound + CLASSES.converged:
            return
        weights.begin(stage + 1)


class ClassWeights:
    """The rewards, in deletions, and the pool of classes.

    Its methods yield nominal seconds, and the crew shares out the degrees.
    """

    def __init__(self, group: Group, loss: Ints, crew: Crew) -> None:
        self._graph = graph = group.graph
        self._group = group
        self._degree = graph.degree
        self._crew = crew
        self.stage = -1
        self._round = 0
        self._last_seconds = 0.0
        self._most = np.minimum(graph.degree, HIGHEST_TOP) / 2
        # The reward is half the loss of the vertex placed last, which is a little above the mean loss.
        self.reward = np.minimum(np.full(len(loss), 0.6 * loss.mean() + 0.2), self._most)
        self._velocity = np.zeros_like(self.reward)
        self._classes: list[list[Ints]] = [[] for _ in range(graph.degree.max() + 1)]

    def state(self) -> dict[str, Any]:
        classes = [members for of_degree in self._classes for members in of_degree]
        return {
            "stage": self.stage,
            "round": self._round,
            "reward": self.reward,
            "velocity": self._velocity,
            "by_degree": np.array([*map(len, self._classes)]),
            "sizes": np.array([*map(len, classes)], np.int64),
            "vertex": np.concatenate([np.arange(0), *classes]),
        }

    def restore(self, state: dict[str, Any]) -> None:
        self.stage = state["stage"]
        self._round = state["round"]
        self.reward[:] = state["reward"]
        self._velocity[:] = state["velocity"]
        classes = iter(np.split(state["vertex"], np.cumsum(state["sizes"])))
        self._classes = [[*islice(classes, count)] for count in state["by_degree"].tolist()]

    def begin(self, stage: int) -> None:
        self.stage = stage
        self._round = 0

    def improve(self, rounds: int, hot: float, cold: float, nodes: int) -> Iterator[float]:
        """Run the rounds of this stage that are still to do."""
        for temperature in np.geomspace(hot, cold, rounds)[self._round :]:
            yield from self._search(nodes, proves=False)
            pool = self._pool()
            _ascend(
                pool,
                self._group.orbit,
                self.reward,
                self._velocity,
                self._most,
                temperature,
                np.zeros((3, max(len(pool.start), len(self.reward)))),
            )
            self._round += 1
            yield CLASSES.steps * _SECONDS_PER_MEMBER * len(pool.vertex)

    def estimate(self) -> float:
        """The bound if the pool held every class."""
        heaviest = sum(self._heaviest(d, self._weight(d)) for d in self._degrees())
        return float(self.reward.sum() - CLASSES.unit * heaviest)

    def rows(self, nodes: int) -> Generator[float, None, list[ClassRow]]:
        return self._search(nodes, proves=True)

    def _search(self, nodes: int, *, proves: bool) -> Generator[float, None, list[ClassRow]]:
        weights = {degree: self._weight(degree) for degree in self._degrees()}
        tasks = [
            ClassSearch(d, weight, self._heaviest(d, weight), nodes, proves) for d, weight in weights.items()
        ]
        job = Errands(self._graph, tasks, self._last_seconds)
        self._last_seconds = 0.0
        for seconds in self._crew.run(job):
            self._last_seconds += seconds
            yield seconds
        for degree, (found, _) in zip(weights, job.results, strict=True):
            self._classes[degree] += found
        return [row for _, row in job.results if row]

    def _degrees(self) -> list[int]:
        return [
            d
            for d in range(max(0, int((self._degree - 2 * self.reward).min())), len(self._classes))
            if self._weight(d).any()
        ]

    def _weight(self, degree: int) -> Ints:
        weight = (self.reward - (self._degree - degree) / 2) / CLASSES.unit
        return np.where(self._degree >= degree, np.maximum(weight, 0), 0).astype(np.int64)

    def _heaviest(self, degree: int, weight: Ints) -> int:
        classes = self._classes[degree]
        if not classes:
            return 0
        return int(
            np.add.reduceat(
                weight[np.concatenate(classes)], offsets(np.array([*map(len, classes)]))[:-1]
            ).max()
        )

    def _pool(self) -> _Pool:
        classes = [members for of_degree in self._classes for members in of_degree]
        counts = np.array([*map(len, self._classes)])
        sizes = np.array([*map(len, classes)])
        vertex = np.concatenate(classes)
        degree = np.repeat(np.repeat(np.arange(len(counts)), counts), sizes)
        return _Pool(offsets(counts), offsets(sizes), vertex, (self._degree[vertex] - degree) / 2)


@compiled
def _ascend(
    pool: _Pool,
    orbit: Ints,
    reward: Floats,
    velocity: Floats,
    most: Floats,
    temperature: float,
    space: Annotated[Floats, 2],
) -> None:
    """Raise the rewards of the vertices that a Boltzmann choice of classes leaves out; lower the rest."""
    value = space[0]
    cover = space[1]
    size = space[2]
    for v in orbit:
        size[v] += 1
    for _ in range(CLASSES.steps):
        for v in range(len(reward)):
            cover[v] = 0.0
        for degree in range(len(pool.first) - 1):
            first = pool.first[degree]
            end = pool.first[degree + 1]
            best = 0.0
            mass = 0.0
            for c in range(first, end):
                value[c] = 0.0
                for k in range(pool.start[c], pool.start[c + 1]):
                    value[c] += max(reward[pool.vertex[k]] - pool.cost[k], 0.0)
                best = max(best, value[c])
            for c in range(first, end):
                value[c] = (
                    math.exp((value[c] - best) / temperature) if value[c] > best - 10 * temperature else 0.0
                )
                mass += value[c]
            for c in range(first, end):
                for k in range(pool.start[c], pool.start[c + 1] if value[c] > 0 else 0):
                    cover[orbit[pool.vertex[k]]] += value[c] / mass * (reward[pool.vertex[k]] > pool.cost[k])
        for v in range(len(reward)):
            velocity[v] = CLASSES.momentum * velocity[v] + CLASSES.step * temperature * (
                1 - cover[orbit[v]] / size[orbit[v]]
            )
            reward[v] = min(reward[v] + velocity[v], most[v])
