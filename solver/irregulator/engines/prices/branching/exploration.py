"""Depth-first branch and bound on levels and edges, sixteen nodes at a time.

A node is dropped only when its bound reaches the target. Any other node that is given up lowers the target to
its bound. So the least of the target and the open nodes' bounds is a lower bound on the window at all times,
however well or badly the ascent has converged.

What steers is asked for three things. `set_prices` checks the multipliers, `_expand` checks the variable to
branch on, and the marginals enter no bound.
"""

from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from irregulator.core.compiled import compiled, inlined
from irregulator.core.compiled.lanes import LANES, load, splat, store
from irregulator.core.graph import Floats, Ints, IntTable
from irregulator.engines.prices.branching.batch import (
    BOUND,
    WARMTH,
    Batch,
    Model,
    add,
    ring_minima,
    set_prices,
    star_of,
)
from irregulator.engines.prices.branching.nodes import (
    DELETED,
    KEPT,
    UNDECIDED,
    Nodes,
    Window,
    copy_node,
    enter,
    order_twins,
)
from irregulator.engines.prices.branching.orbits import Orbits, find_orbits, share_exclusions
from irregulator.engines.prices.relaxation.star_lanes import level_costs
from irregulator.engines.prices.steering.ascent.boltzmann import respond
from irregulator.engines.prices.steering.branching.node_ascent import Guide, climb
from irregulator.engines.prices.steering.branching.rules import (
    Pseudocosts,
    choose_edge,
    choose_level,
    choose_open_level,
    learn,
    may_branch,
)
from irregulator.engines.prices.steering.branching.tree_parameters import NODE

STATE = np.dtype(
    [
        ("open", np.int64),
        ("target", np.float64),
        ("met_leaf", np.int64),
        ("first", np.int64),
        ("levels_first", np.int64),  # Whether every level is decided before any edge.
    ],
    align=True,
)


class Exploration(NamedTuple):
    """The open nodes, those now in the lanes, and the marginals of the last leaf.

    The rest tells a certificate about the last batch. `split` has each lane's variable, or -1, and the domain
    of its second child. `origin` has twice the lane plus the side, for each new node.
    """

    stack: Nodes
    held: Nodes
    state: Annotated[NDArray[Any], STATE]
    leaf: Floats
    split: IntTable
    origin: Ints


class Lanes(NamedTuple):
    """The problem, and all that works on it in lanes."""

    model: Model
    window: Window
    batch: Batch
    guide: Guide
    pseudocosts: Pseudocosts
    orbits: Orbits


@compiled
def explore(lanes: Lanes, tree: Exploration, rounds: int) -> int:
    """Work off up to `rounds` batches of nodes. Returns the batches done."""
    state = tree.state[0]
    held = tree.held
    batch = lanes.batch
    for done in range(rounds):
        count = min(LANES, state["open"])
        if count == 0:
            return done
        state["open"] = state["first"] = state["open"] - count
        for lane in range(LANES):
            node = state["open"] + min(lane, count - 1)
            tree.split[lane, 0] = -1
            tree.split[lane, 1] = 0
            copy_node(tree.stack, node, held, lane)
            enter(lanes.model, lanes.window, tree.stack, node, batch, lane)
        _bound(lanes.model, batch, lanes.guide)
        for lane in range(count):
            learn(lanes.pseudocosts, held, lane, batch.node[BOUND, lane])
            if batch.node[BOUND, lane] > held.bound[lane]:
                held.bound[lane] = batch.node[BOUND, lane]
            if held.bound[lane] < state["target"]:
                is_symmetric = (
                    _may_be_symmetric(lanes.orbits, held, lane)
                    and find_orbits(lanes.orbits, held.levels[lane]) > 0
                )
                _drop_dear_levels(lanes.model, batch, lane, held.levels[lane], state["target"])
                if not is_symmetric or share_exclusions(lanes.orbits, held.levels[lane]):
                    _expand(lanes, tree, lane, is_symmetric)
    return rounds


@inlined
def _bound(model: Model, batch: Batch, guide: Guide) -> None:
    """Take a step at each temperature. BOUND, `least` and `level_cost` belong to the final multipliers."""
    for step in range(len(guide.schedule)):
        coldness = climb(model, guide, load(batch.node, WARMTH), step)
        bound = set_prices(model, batch)
        carry = splat(0.0)
        for v in range(len(model.degree)):
            star = star_of(model, v)
            store(batch.least, v, level_costs(batch.choices, star))
            bound, carry = add(bound, carry, load(batch.least, v))
            respond(batch.choices, star, load(batch.least, v), coldness, guide.boltzmann)
        store(batch.node, BOUND, bound)
    store(batch.node, BOUND, load(batch.node, BOUND) + ring_minima(model, batch))


@inlined
def _drop_dear_levels(model: Model, batch: Batch, lane: int, levels: Ints, target: float) -> None:
    """Reduced-cost fixing: rule out each level that alone would lift the bound to the target."""
    for v in range(len(model.top)):
        for level in range(model.top[v] + 1):
            excess = batch.choices.level_cost[model.level_start[v] + level, lane] - batch.least[v, lane]
            if batch.node[BOUND, lane] + excess >= target:
                levels[v] &= ~(1 << level)


@inlined
def _may_be_symmetric(orbits: Orbits, nodes: Nodes, node: int) -> bool:
    for fate in nodes.fate[node, : nodes.fate.shape[1] if len(orbits.fixed) else 0]:
        if fate != UNDECIDED:
            return False
    return len(orbits.fixed) > 0


@inlined
def _expand(lanes: Lanes, tree: Exploration, lane: int, is_symmetric: bool) -> None:
    """Push a node's children. One that does not branch is cooled again, and in the end is a leaf."""
    model = lanes.model
    stack = tree.stack
    held = tree.held
    state = tree.state[0]
    marginal = lanes.guide.boltzmann.marginal
    v = -1
    level = 0
    edge = -1
    if may_branch(held.retries[lane], state["target"] - held.bound[lane]):
        v, level = choose_level(model, lanes.pseudocosts, marginal, lane, held, lanes.orbits, is_symmetric)
        if v < 0 and state["levels_first"]:
            v, level = choose_open_level(model, marginal, lane, held)
        edge = choose_edge(lanes.window, marginal, lane, held) if v < 0 else -1
    # The two children cover their parent whatever is chosen, provided that it exists.
    if v >= len(model.top) or (v >= 0 and not 0 <= level <= model.top[v]):
        v = -1
    if edge >= len(lanes.window.ends):
        edge = -1
    branches = v >= 0 or edge >= 0
    if state["open"] + 2 > len(stack.bound) or not (branches or held.retries[lane] < NODE.most_retries):
        state["target"] = min(state["target"], held.bound[lane])
        state["met_leaf"] = 1
        for j in range(len(tree.leaf)):
            tree.leaf[j] = marginal[j, lane]
        return
    tree.split[lane, 0] = v if v >= 0 else len(model.top) + edge if edge >= 0 else 0
    tree.split[lane, 1] = 1 << level if v >= 0 else 2 * (edge >= 0)
    for side in range(1 + branches):
        node = state["open"]
        copy_node(held, lane, stack, node)
        stack.retries[node] = 0 if branches else held.retries[lane] + 1
        stack.branch[node] = -1
        if v >= 0:
            stack.levels[node, v] &= 1 << level if side else ~(1 << level)
            stack.branch[node] = 2 * (model.level_start[v] + level) + side
            stack.distance[node] = abs(side - marginal[model.base[v] + level * (model.degree[v] + 1), lane])
        elif edge >= 0:
            stack.fate[node, edge] = DELETED if side else KEPT
        is_possible = v < 0 or stack.levels[node, v] != 0
        if is_possible and v >= 0 and side and _may_be_symmetric(lanes.orbits, stack, node):
            is_symmetric = find_orbits(lanes.orbits, stack.levels[node]) > 0
        if is_possible and v >= 0 and is_symmetric:
            is_possible = share_exclusions(lanes.orbits, stack.levels[node])
        if is_possible and order_twins(model.top, lanes.window.twins, stack.levels[node]):
            for i in range(stack.multiplier.shape[1]):
                stack.multiplier[node, i] = lanes.batch.multiplier[i, lane]
            tree.origin[node - state["first"]] = 2 * lane + side
            state["open"] += 1
