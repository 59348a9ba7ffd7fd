"""A fresh start for the target degrees of a dense part: greedy colouring, from the highest degree down.

In a large clique the best degrees form a staircase with every step full. Annealing from a looser one hardly
gets there, since a vertex that climbs must find partners for many restored edges. First fit builds it at
once.
"""

from __future__ import annotations

import random

import numpy as np

from irregulator.core.compiled import compiled
from irregulator.core.graph import Flags, Graph, Ints
from irregulator.engines.local.targets import Targets

_UNPLACED = -1
# Annealing reaches a staircase of fewer steps than this by itself.
_STEEP_LOSS = 5


def refit(state: Targets, graph: Graph, generator: random.Random) -> bool:
    """Retarget the vertices that lose much and their neighbours of similar degree; False if there are none.

    Of their edges only the forced ones stay deleted.
    """
    aim = state.aim
    u, v = graph.edges.T
    chosen = graph.degree - aim["target"] >= _STEEP_LOSS
    if not chosen.any():
        return False
    is_near = np.abs(graph.degree[u] - graph.degree[v]) <= _STEEP_LOSS
    chosen[graph.edges[is_near & (chosen[u] | chosen[v])]] = True
    aim["target"][chosen] = _UNPLACED
    _count_forced(state, graph)
    vertices = np.array(generator.sample(np.flatnonzero(chosen).tolist(), int(chosen.sum())))
    _first_fit(state, vertices[np.argsort(-graph.degree[vertices], kind="stable")])
    state.deleted[:] = _count_forced(state, graph) | state.deleted & ~chosen[u] & ~chosen[v]
    aim["gap"] = np.bincount(graph.edges[~state.deleted].ravel(), minlength=len(aim)) - aim["target"]
    return True


def aim_at(state: Targets, graph: Graph, target: Ints) -> None:
    """Take these targets, and delete the forced edges alone."""
    state.aim["target"] = target
    state.deleted[:] = _count_forced(state, graph)
    state.aim["gap"] = np.bincount(graph.edges[~state.deleted].ravel(), minlength=len(target)) - target


def _count_forced(state: Targets, graph: Graph) -> Flags:
    first, second = state.aim["target"][graph.edges.T]
    forced: Flags = (first == second) & (first != _UNPLACED)
    state.aim["forced"] = np.bincount(graph.edges[forced].ravel(), minlength=len(state.aim))
    return forced


@compiled
def _first_fit(state: Targets, order: Ints) -> None:
    """Each vertex takes the highest degree at which neither it nor a neighbour has too many forced edges."""
    aim = state.aim
    option = state.option
    for v in order:
        this = aim[v]
        neighbours = state.neighbour[this["first"] : this["first"] + this["full"]]
        for d in range(this["full"] + 1):
            option[d]["forced"] = 0
        for w in neighbours:
            d = aim[w]["target"]
            if d != _UNPLACED:
                option[d]["forced"] += 1 if aim[w]["forced"] < aim[w]["full"] - d else len(neighbours) + 1
        d = this["full"]
        while d > 0 and option[d]["forced"] > this["full"] - d:
            d -= 1
        this["target"] = d
        for w in neighbours:
            if aim[w]["target"] == d:
                aim[w]["forced"] += 1
                this["forced"] += 1
