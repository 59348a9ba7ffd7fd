"""Orders of a window's vertices that keep the frontier of the sweep small."""

import math
from typing import NamedTuple

import numpy as np

from irregulator.core.compiled import compiled, inlined
from irregulator.core.graph import Ints
from irregulator.engines.prices.automaton import FREE
from irregulator.engines.prices.stars import Floats, Stars

_REACH = 40


class Sorting(NamedTuple):
    """Work space. `left` counts the neighbours not yet placed, and `place` is -1 until a vertex is.

    The weights are the logarithms of the factors by which a frontier vertex, and each edge that it has
    left, multiply the number of states.
    """

    left: Ints
    place: Ints
    since: Ints
    waiting: Ints
    trial: Ints
    vertex_weight: Floats
    edge_weight: Floats
    random: Ints

    @classmethod
    def of(cls, vertex_weight: Floats, edge_weight: Floats, seed: int) -> "Sorting":
        left, place, since, waiting, trial = np.zeros((5, len(vertex_weight)), np.int64)
        return cls(left, place, since, waiting, trial, vertex_weight, edge_weight, np.array([seed]))


@inlined
def _uniform(random: Ints) -> float:
    random[0] = random[0] * 6364136223846793005 + 1442695040888963407
    return float((random[0] >> 33 & 0x3FFFFFFF) / 0x40000000)


@inlined
def _growth(stars: Stars, role: Ints, sorting: Sorting, v: int) -> float:
    """How much placing v next adds to the weight of the frontier."""
    growth = sorting.vertex_weight[v] if sorting.left[v] else 0.0
    for slot in range(stars.start[v], stars.start[v + 1]):
        u, weight = stars.neighbour[slot], sorting.edge_weight[stars.edge[slot]]
        if role[u] == FREE and sorting.place[u] >= 0:
            growth -= weight + (sorting.vertex_weight[u] if sorting.left[u] == 1 else 0.0)
        elif role[u] == FREE:
            growth += weight
    return float(growth)


@inlined
def _greedy(stars: Stars, role: Ints, window: Ints, sorting: Sorting, limit: float) -> float:
    """One random greedy order in `trial`. Returns its estimated work, or gives up at `limit`."""
    for v in window:
        sorting.left[v], sorting.place[v], sorting.since[v] = 0, -1, -1
        for u in stars.neighbour[stars.start[v] : stars.start[v + 1]]:
            sorting.left[v] += role[u] == FREE
    # Favouring old candidates sweeps across a mesh; favouring new ones finishes a branch of a tree.
    patience, noise = (_uniform(sorting.random) - 0.4) * 0.02, _uniform(sorting.random) * 0.1
    fresh, waiting, weight, work = int(_uniform(sorting.random) * len(window)), 0, 0.0, 0.0
    for step in range(len(window)):
        while waiting == 0:
            fresh = (fresh + 1) % len(window)
            if sorting.place[window[fresh]] < 0:
                sorting.waiting[0], sorting.since[window[fresh]], waiting = window[fresh], step, 1
        chosen, best, rise = 0, math.inf, 0.0
        for i in range(waiting):
            v = sorting.waiting[i]
            growth = _growth(stars, role, sorting, v)
            score = growth - patience * min(step - sorting.since[v], 60) + noise * _uniform(sorting.random)
            if score < best:
                chosen, best, rise = i, score, growth
        v = sorting.trial[step] = sorting.waiting[chosen]
        waiting -= 1
        sorting.place[v], sorting.waiting[chosen] = step, sorting.waiting[waiting]
        for u in stars.neighbour[stars.start[v] : stars.start[v + 1]]:
            if role[u] == FREE:
                sorting.left[u] -= 1
                if sorting.since[u] < 0:
                    sorting.waiting[waiting], sorting.since[u] = u, step
                    waiting += 1
        weight += rise
        work += math.exp(min(weight, 600.0))
        if work >= limit:
            break
    return work


@compiled
def arrange(stars: Stars, role: Ints, window: Ints, tries: int, sorting: Sorting, order: Ints) -> float:
    """Put the best of several greedy orders in `order`, and return its estimated work."""
    least = math.inf
    for _ in range(tries):
        work = _greedy(stars, role, window, sorting, least)
        if work < least:
            least = work
            for i in range(len(window)):
                order[i] = sorting.trial[i]
    return least


@inlined
def _rise(stars: Stars, role: Ints, sorting: Sorting, v: int, place: int) -> float:
    """How much v adds to the weight of the frontier when it follows the vertices before `place`."""
    rise, stays = 0.0, False
    for slot in range(stars.start[v], stars.start[v + 1]):
        u, weight = stars.neighbour[slot], sorting.edge_weight[stars.edge[slot]]
        if role[u] == FREE and sorting.place[u] >= place:
            rise, stays = rise + weight, True
        elif role[u] == FREE:
            is_last = True
            for w in stars.neighbour[stars.start[u] : stars.start[u + 1]]:
                if w != v and role[w] == FREE and sorting.place[w] >= place:
                    is_last = False
                    break
            rise -= weight + (sorting.vertex_weight[u] if is_last else 0.0)
    return float(rise + (sorting.vertex_weight[v] if stays else 0.0))


@inlined
def _swap(stars: Stars, role: Ints, sorting: Sorting, order: Ints, weight: Floats, i: int) -> float:
    """Swap the vertices at i and i + 1, which changes one frontier only. Returns the change in work."""
    order[i], order[i + 1] = order[i + 1], order[i]
    sorting.place[order[i]], sorting.place[order[i + 1]] = i, i + 1
    before, weight[i + 1] = weight[i + 1], weight[i] + _rise(stars, role, sorting, order[i], i)
    return math.exp(min(weight[i + 1], 600.0)) - math.exp(min(before, 600.0))


@compiled
def polish(
    stars: Stars,
    role: Ints,
    order: Ints,
    moves: int,
    first_heat: float,
    last_heat: float,
    sorting: Sorting,
    weight: Floats,
) -> float:
    """Anneal an order by sliding vertices along it. weight[i] is that of the frontier after i vertices.

    The heat is the share of the work that a move may typically add.
    """
    for i in range(len(order)):
        sorting.place[order[i]] = i
    weight[0], work = 0.0, 0.0
    for move in range(moves):
        if move % len(order) == 0:
            work = 0.0
            for i in range(len(order)):
                weight[i + 1] = weight[i] + _rise(stars, role, sorting, order[i], i)
                work += math.exp(min(weight[i + 1], 600.0))
        first = int(_uniform(sorting.random) * len(order))
        v = order[first]
        near = stars.neighbour[stars.start[v] + int(_uniform(sorting.random) * stars.degree[v])]
        aim = (sorting.place[near] if role[near] == FREE else first) + int(_uniform(sorting.random) * 13) - 6
        last = min(max(aim, 0, first - _REACH), len(order) - 1, first + _REACH)
        step, change = 1 if last > first else -1, 0.0
        for i in range(first, last, step):
            change += _swap(stars, role, sorting, order, weight, min(i, i + step))
        if change > -(first_heat + (last_heat - first_heat) * move / moves) * work * math.log(
            _uniform(sorting.random) + 1e-12
        ):
            for i in range(last, first, -step):
                _swap(stars, role, sorting, order, weight, min(i, i - step))
        else:
            work += change
    return work
