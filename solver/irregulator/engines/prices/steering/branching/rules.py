"""What to branch on: a level, by the product of its pseudocosts, or else the most fractional edge."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from irregulator.core.compiled import inlined
from irregulator.core.compiled.lanes import Packs
from irregulator.core.graph import Floats, Ints, IntTable
from irregulator.engines.prices.branching.batch import Model
from irregulator.engines.prices.branching.nodes import UNDECIDED, Nodes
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
    levels: Ints,
    orbits: Orbits,
    is_symmetric: bool,
) -> tuple[int, int]:
    """A vertex and one of its levels; the vertex is -1 if all levels are integral."""
    chosen, best = (-1, 0), 0.0
    for v in range(len(model.top)):
        # To rule a level out is to do so in the whole orbit, with gains that overlap.
        reach = np.sqrt(orbits.size[orbits.finder.orbit[v]]) if is_symmetric else 1.0
        for level in range(model.top[v] + 1):
            index = model.level_start[v] + level
            share = marginal[model.base[v] + level * (model.degree[v] + 1), lane]
            if levels[v] >> level & 1 and NODE.level_tolerance < share < 1 - NODE.level_tolerance:
                down = reach * share * costs.gain[2 * index] / costs.distance[2 * index]
                up = (1 - share) * costs.gain[2 * index + 1] / costs.distance[2 * index + 1]
                if down * up * costs.weight[index] > best:
                    chosen, best = (v, level), down * up * costs.weight[index]
    return chosen


@inlined
def choose_open_level(model: Model, marginal: Packs, lane: int, levels: Ints) -> tuple[int, int]:
    """The likely level of the first vertex that still has others; the vertex is -1 if there is none."""
    for v in range(len(model.top)):
        for level in range(model.top[v] + 1):
            share = marginal[model.base[v] + level * (model.degree[v] + 1), lane]
            if levels[v] >> level & 1 and levels[v] != 1 << level and share > 0.5:
                return v, level
    return -1, 0


@inlined
def choose_edge(ends: IntTable, marginal: Packs, lane: int, fate: NDArray[np.int8]) -> int:
    """An edge, or -1 if all are integral."""
    chosen, best = -1, NODE.edge_tolerance
    for e in range(len(fate)):
        share = (marginal[ends[e, 0], lane] + marginal[ends[e, 1], lane]) / 2
        if fate[e] == UNDECIDED and min(share, 1 - share) > best:
            chosen, best = e, min(share, 1 - share)
    return chosen
