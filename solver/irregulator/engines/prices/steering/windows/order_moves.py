"""Orders of a window's vertices that keep the frontier of the sweep small."""

import math
from typing import NamedTuple

import numpy as np

from irregulator.core.compiled import compiled, inlined
from irregulator.core.graph import Flags, Floats, Ints
from irregulator.engines.local.chance import advance, fraction
from irregulator.engines.prices.relaxation.stars import Stars
from irregulator.engines.prices.steering.windows.window_parameters import ORDER

# Keeps the exponential of a frontier's weight finite.
_HEAVIEST = 600.0


class OrderCooling(NamedTuple):
    """A stretch of annealing. The heat is the share of the work that a move may typically add."""

    moves: int
    first_heat: float
    last_heat: float


class Sorting(NamedTuple):
    """Work space. `left` counts the neighbours not yet placed, and `place` is -1 until a vertex is.

    The weights are the logarithms of the numbers by which a frontier vertex, and each edge that it has
    left, multiply the number of nodes. `frontier_weight[i]` is their sum after the first i vertices.
    """

    inside: Flags
    left: Ints
    place: Ints
    since: Ints
    waiting: Ints
    trial: Ints
    vertex_weight: Floats
    edge_weight: Floats
    frontier_weight: Floats
    random: Ints

    @classmethod
    def of(cls, vertex_weight: Floats, edge_weight: Floats, seed: int) -> "Sorting":
        left, place, since, waiting, trial = np.zeros((5, len(vertex_weight)), np.int64)
        weights = vertex_weight, edge_weight, np.zeros(len(left) + 1)
        return cls(
            np.zeros(len(left), np.bool_), left, place, since, waiting, trial, *weights, np.array([seed])
        )


@inlined
def _uniform(random: Ints) -> float:
    random[0] = advance(random[0])
    return fraction(random[0]) / 2**32


@inlined
def _growth(stars: Stars, sorting: Sorting, v: int) -> float:
    """Return how much placing v next adds to the weight of the frontier."""
    growth = sorting.vertex_weight[v] if sorting.left[v] else 0.0
    for slot in range(stars.start[v], stars.start[v + 1]):
        u = stars.neighbour[slot]
        weight = sorting.edge_weight[stars.edge[slot]]
        if sorting.inside[u] and sorting.place[u] >= 0:
            growth -= weight + (sorting.vertex_weight[u] if sorting.left[u] == 1 else 0.0)
        elif sorting.inside[u]:
            growth += weight
    return float(growth)


@inlined
def _greedy(stars: Stars, window: Ints, sorting: Sorting, limit: float) -> float:
    """Make one random greedy order in `trial`. Returns its estimated work, or gives up at `limit`."""
    for v in window:
        sorting.left[v] = 0
        sorting.place[v] = -1
        sorting.since[v] = -1
        for u in stars.neighbour[stars.start[v] : stars.start[v + 1]]:
            sorting.left[v] += sorting.inside[u]
    # Favouring old candidates sweeps across a mesh; favouring new ones finishes a branch of a tree.
    patience = (_uniform(sorting.random) - 0.5) * ORDER.age_weight
    noise = _uniform(sorting.random) * ORDER.noise
    fresh = int(_uniform(sorting.random) * len(window))
    waiting = 0
    weight = 0.0
    work = 0.0
    for step in range(len(window)):
        while waiting == 0:
            fresh = (fresh + 1) % len(window)
            if sorting.place[window[fresh]] < 0:
                sorting.waiting[0] = window[fresh]
                sorting.since[window[fresh]] = step
                waiting = 1
        chosen = 0
        best = math.inf
        rise = 0.0
        for i in range(waiting):
            v = sorting.waiting[i]
            growth = _growth(stars, sorting, v)
            score = (
                growth
                - patience * min(step - sorting.since[v], ORDER.oldest)
                + noise * _uniform(sorting.random)
            )
            if score < best:
                chosen = i
                best = score
                rise = growth
        v = sorting.trial[step] = sorting.waiting[chosen]
        waiting -= 1
        sorting.place[v] = step
        sorting.waiting[chosen] = sorting.waiting[waiting]
        for u in stars.neighbour[stars.start[v] : stars.start[v + 1]]:
            if sorting.inside[u]:
                sorting.left[u] -= 1
                if sorting.since[u] < 0:
                    sorting.waiting[waiting] = u
                    sorting.since[u] = step
                    waiting += 1
        weight += rise
        work += math.exp(min(weight, _HEAVIEST))
        if work >= limit:
            break
    return work


@compiled
def arrange(stars: Stars, window: Ints, tries: int, sorting: Sorting, order: Ints) -> float:
    """Put the best of several greedy orders in `order`, and return its estimated work."""
    least = math.inf
    for _ in range(tries):
        work = _greedy(stars, window, sorting, least)
        if work < least:
            least = work
            for i in range(len(window)):
                order[i] = sorting.trial[i]
    return least


@inlined
def _rise(stars: Stars, sorting: Sorting, v: int, place: int) -> float:
    """Return how much v adds to the weight of the frontier when it follows the vertices before `place`."""
    rise = 0.0
    stays = False
    for slot in range(stars.start[v], stars.start[v + 1]):
        u = stars.neighbour[slot]
        weight = sorting.edge_weight[stars.edge[slot]]
        if sorting.inside[u] and sorting.place[u] >= place:
            rise += weight
            stays = True
        elif sorting.inside[u]:
            is_last = True
            for w in stars.neighbour[stars.start[u] : stars.start[u + 1]]:
                if w != v and sorting.inside[w] and sorting.place[w] >= place:
                    is_last = False
                    break
            rise -= weight + (sorting.vertex_weight[u] if is_last else 0.0)
    return float(rise + (sorting.vertex_weight[v] if stays else 0.0))


@inlined
def _swap(stars: Stars, sorting: Sorting, order: Ints, weight: Floats, i: int) -> float:
    """Swap the vertices at i and i + 1, which changes one frontier only. Returns the change in work."""
    order[i], order[i + 1] = order[i + 1], order[i]
    sorting.place[order[i]] = i
    sorting.place[order[i + 1]] = i + 1
    before = weight[i + 1]
    weight[i + 1] = weight[i] + _rise(stars, sorting, order[i], i)
    return math.exp(min(weight[i + 1], _HEAVIEST)) - math.exp(min(before, _HEAVIEST))


@compiled
def polish(stars: Stars, order: Ints, cooling: OrderCooling, sorting: Sorting) -> float:
    """Anneal an order by sliding vertices along it, and return its estimated work."""
    weight = sorting.frontier_weight
    (moves, first_heat, last_heat) = cooling
    for i in range(len(order)):
        sorting.place[order[i]] = i
    weight[0] = 0.0
    work = 0.0
    for move in range(moves):
        if move % len(order) == 0:
            work = 0.0
            for i in range(len(order)):
                weight[i + 1] = weight[i] + _rise(stars, sorting, order[i], i)
                work += math.exp(min(weight[i + 1], _HEAVIEST))
        first = int(_uniform(sorting.random) * len(order))
        v = order[first]
        near = stars.neighbour[stars.start[v] + int(_uniform(sorting.random) * stars.degree[v])]
        aim = (
            (sorting.place[near] if sorting.inside[near] else first)
            + int(_uniform(sorting.random) * (2 * ORDER.near_places + 1))
            - ORDER.near_places
        )
        last = min(max(aim, 0, first - ORDER.most_places), len(order) - 1, first + ORDER.most_places)
        step = 1 if last > first else -1
        change = 0.0
        for i in range(first, last, step):
            change += _swap(stars, sorting, order, weight, min(i, i + step))
        heat = first_heat + (last_heat - first_heat) * move / moves
        if change > -heat * work * math.log(_uniform(sorting.random) + 1e-12):
            for i in range(last, first, -step):
                _swap(stars, sorting, order, weight, min(i, i - step))
        else:
            work += change
    return work
