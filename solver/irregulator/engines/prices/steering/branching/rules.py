"""What to branch on: a level, by the product of its pseudocosts, or else the most fractional edge.

Pseudocosts are described by Achterberg, Koch and Martin, "Branching rules revisited", Operations Research
Letters 33, 2005.
"""

from typing import NamedTuple

import numpy as np

from irregulator.core.compiled import inlined
from irregulator.core.compiled.lanes import Packs
from irregulator.core.graph import Floats
from irregulator.engines.prices.branching.batch import Model
from irregulator.engines.prices.branching.nodes import UNDECIDED, Nodes, Window
from irregulator.engines.prices.branching.orbits import Orbits
from irregulator.engines.prices.ragged import spread
from irregulator.engines.prices.steering.branching.tree_parameters import NODE


class Pseudocosts(NamedTuple):
    """By branch: the gains of the bound and the distances moved so far. By level: a weight."""

    gain: Floats
    distance: Floats
    weight: Floats

    @classmethod
    def of(cls, model: Model) -> "Pseudocosts":
        level = spread(model.top + 1)[1]
        # A vertex at a low level has few ways to lose its edges, so deciding it decides more.
        return cls(np.ones(2 * len(level)), np.ones(2 * len(level)), (1.0 + level) ** -1.25)


@inlined
def may_branch(retries: int, lacking: float) -> bool:
    """Whether a node is settled enough to branch, when its bound lacks this much of the target."""
    return retries > 0 or (retries == 0 and lacking > NODE.near_miss)


@inlined
def learn(pseudocosts: Pseudocosts, nodes: Nodes, node: int, bound: float) -> None:
    """Note what the branch that made this node has gained."""
    branch = nodes.branch[node]
    if branch >= 0:
        pseudocosts.gain[branch] += min(max(bound - nodes.bound[node], NODE.least_gain), NODE.most_gain)
        pseudocosts.distance[branch] += nodes.distance[node]


@inlined
def choose_level(
    model: Model,
    costs: Pseudocosts,
    marginal: Packs,
    lane: int,
    nodes: Nodes,
    orbits: Orbits,
    is_symmetric: bool,
) -> tuple[int, int]:
    """Choose a vertex and one of its levels; the vertex is -1 if all levels are integral."""
    chosen = (-1, 0)
    best = 0.0
    for v in range(len(model.top)):
        # To rule a level out is to do so in the whole orbit, with gains that overlap.
        reach = np.sqrt(orbits.size[orbits.finder.orbit[v]]) if is_symmetric else 1.0
        for level in range(model.top[v] + 1):
            index = model.level_start[v] + level
            share = marginal[model.base[v] + level * (model.degree[v] + 1), lane]
            if nodes.levels[lane, v] >> level & 1 and NODE.level_tolerance < share < 1 - NODE.level_tolerance:
                down = reach * share * costs.gain[2 * index] / costs.distance[2 * index]
                up = (1 - share) * costs.gain[2 * index + 1] / costs.distance[2 * index + 1]
                if down * up * costs.weight[index] > best:
                    chosen = (v, level)
                    best = down * up * costs.weight[index]
    return chosen


@inlined
def choose_open_level(model: Model, marginal: Packs, lane: int, nodes: Nodes) -> tuple[int, int]:
    """Choose the likely level of the first vertex that still has others; the vertex is -1 if none has."""
    for v in range(len(model.top)):
        for level in range(model.top[v] + 1):
            share = marginal[model.base[v] + level * (model.degree[v] + 1), lane]
            if nodes.levels[lane, v] >> level & 1 and nodes.levels[lane, v] != 1 << level and share > 0.5:
                return v, level
    return -1, 0


@inlined
def choose_edge(window: Window, marginal: Packs, lane: int, nodes: Nodes) -> int:
    """Choose an edge, or -1 if all are integral."""
    chosen = -1
    best = NODE.edge_tolerance
    for e in range(len(window.ends)):
        share = (marginal[window.ends[e, 0], lane] + marginal[window.ends[e, 1], lane]) / 2
        if nodes.fate[lane, e] == UNDECIDED and min(share, 1 - share) > best:
            chosen = e
            best = min(share, 1 - share)
    return chosen
