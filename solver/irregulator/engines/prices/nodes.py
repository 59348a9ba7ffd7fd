"""Depth-first branch and bound on levels and edges, sixteen nodes at a time.

Each node that is given up, for whatever reason, lowers `floor` to its bound. So when the stack is empty
`floor` is a lower bound on the window, however well or badly the ascent has converged.
"""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from irregulator.core.compiled import compiled, inlined
from irregulator.core.compiled.lanes import LANES, Packs
from irregulator.core.graph import Ints
from irregulator.engines.prices.batch import BOUND, FORBIDDEN, OFFSET, TEMPERATURE, Batch, Model
from irregulator.engines.prices.batch_ascent import ascend_batch
from irregulator.engines.prices.stars import Floats

# Breaking a decision on an edge costs this much. Any finite price relaxes the decision, which is sound.
PENALTY = 4.0
_DECIDED = 0.03
_RETRIES = 4
COUNT, FLOOR, TARGET, LEAF_VALUE = range(4)


class Window(NamedTuple):
    """What the search needs beyond the model.

    Attributes
    ----------
    cost
        The entries' costs, with the rows that cross the boundary priced in.
    error, unit_error
        The allowance for rounding these costs, and for each further unit of cost.
    ends
        For each edge inside, its deletion entry at either end.
    twins
        Pairs of vertices of which the first may be taken to lose no more than the second.
    appeal
        For each level, how much deciding it is expected to matter.
    """

    cost: NDArray[np.float32]
    error: float
    unit_error: float
    ends: Annotated[Ints, 2]
    twins: Annotated[Ints, 2]
    appeal: Floats


class Nodes(NamedTuple):
    """The stack. A node has a bit for each level still allowed, and 1 or -1 for each edge deleted or kept.

    `cause` is twice the level that it was branched on plus the side, and `distance` how far that moved it.
    """

    levels: Annotated[Ints, 2]
    fate: Annotated[NDArray[np.int8], 2]
    multiplier: Packs
    bound: Floats
    retries: Ints
    cause: Ints
    distance: Floats

    @classmethod
    def of(cls, room: int, vertices: int, edges: int, rows: int) -> "Nodes":
        levels, fate = np.empty((room, vertices), np.int64), np.empty((room, edges), np.int8)
        bound, distance = np.empty((2, room))
        retries, cause = np.empty((2, room), np.int64)
        return cls(levels, fate, np.empty((room, rows), np.float32), bound, retries, cause, distance)


class Progress(NamedTuple):
    """The state of a search, the marginals of its best leaf, and what branching has gained per distance."""

    state: Floats
    leaf_chance: Floats
    gains: Floats
    trials: Floats


@inlined
def _copy(source: Nodes, i: int, target: Nodes, j: int) -> None:
    for v in range(source.levels.shape[1]):
        target.levels[j, v] = source.levels[i, v]
    for e in range(source.fate.shape[1]):
        target.fate[j, e] = source.fate[i, e]
    target.bound[j], target.retries[j] = source.bound[i], source.retries[i]
    target.cause[j], target.distance[j] = source.cause[i], source.distance[i]


@inlined
def _order_twins(model: Model, twins: Ints, levels: Ints) -> bool:
    """Cut the domains down to ordered twins; False if one becomes empty."""
    for i in range(2 * len(twins)):
        pair = i if i < len(twins) else 2 * len(twins) - 1 - i
        u, v = twins[pair, 0], twins[pair, 1]
        levels[v] &= -(levels[u] & -levels[u]) | 1 << model.top[v]
        if not levels[v] >> model.top[v]:
            below = levels[v]
            for shift in (1, 2, 4, 8, 16, 32):
                below |= below >> shift
            levels[u] &= below
        if levels[u] == 0 or levels[v] == 0:
            return False
    return True


@inlined
def _enter(model: Model, window: Window, stack: Nodes, node: int, batch: Batch, lane: int) -> None:
    """Put a node's decisions and multipliers into a lane."""
    for v in range(len(model.top)):
        for level in range(model.top[v] + 1):
            j = model.base[v] + level * (model.degree[v] + 1)
            batch.cost[j, lane] = window.cost[j] if stack.levels[node, v] >> level & 1 else FORBIDDEN
    deleted = decided = 0
    for e in range(len(window.ends)):
        deleted, decided = deleted + (stack.fate[node, e] > 0), decided + (stack.fate[node, e] != 0)
        for j in window.ends[e]:
            batch.cost[j, lane] = window.cost[j] - PENALTY * stack.fate[node, e]
    for i in range(len(model.limit)):
        batch.multiplier[i, lane], batch.velocity[i, lane] = stack.multiplier[node, i], 0.0
    batch.lane[OFFSET, lane] = 2 * PENALTY * (deleted - window.unit_error * decided) - window.error
    batch.lane[TEMPERATURE, lane] = 0.5 ** stack.retries[node]


@inlined
def _choose_level(
    model: Model, window: Window, batch: Batch, lane: int, levels: Ints, progress: Progress
) -> int:
    """Drop the levels that cost too much, and return the best one to branch on, or -1."""
    state, bound = progress.state, batch.lane[BOUND, lane]
    chosen, best = -1, 0.0
    for v in range(len(model.top)):
        for level in range(model.top[v] + 1):
            index = model.level_start[v] + level
            if not levels[v] >> level & 1:
                continue
            if bound + (batch.level_cost[index, lane] - batch.least[v, lane]) >= state[TARGET]:
                levels[v] ^= 1 << level
                continue
            chance = batch.chance[model.base[v] + level * (model.degree[v] + 1), lane]
            if _DECIDED < chance < 1 - _DECIDED:
                down = chance * progress.gains[2 * index] / progress.trials[2 * index]
                up = (1 - chance) * progress.gains[2 * index + 1] / progress.trials[2 * index + 1]
                if down * up * window.appeal[index] > best:
                    chosen, best = index, down * up * window.appeal[index]
    return chosen


@inlined
def _choose_edge(window: Window, batch: Batch, lane: int, fate: NDArray[np.int8]) -> int:
    chosen, best = -1, 3 * _DECIDED
    for e in range(len(fate)):
        chance = (batch.chance[window.ends[e, 0], lane] + batch.chance[window.ends[e, 1], lane]) / 2
        if fate[e] == 0 and min(chance, 1 - chance) > best:
            chosen, best = e, min(chance, 1 - chance)
    return chosen


@inlined
def _expand(
    model: Model, window: Window, batch: Batch, lane: int, held: Nodes, stack: Nodes, progress: Progress
) -> None:
    """Push a node's children. With nothing to branch on it is cooled again, and in the end is a leaf."""
    state = progress.state
    index = _choose_level(model, window, batch, lane, held.levels[lane], progress)
    edge = _choose_edge(window, batch, lane, held.fate[lane]) if index < 0 else -1
    branches = index >= 0 or edge >= 0
    if state[COUNT] + 2 > len(stack.bound) or not (branches or held.retries[lane] < _RETRIES):
        state[FLOOR] = min(state[FLOOR], held.bound[lane])
        state[TARGET] = state[LEAF_VALUE] = min(state[TARGET], held.bound[lane])
        for j in range(len(progress.leaf_chance)):
            progress.leaf_chance[j] = batch.chance[j, lane]
        return
    v = 0
    while index >= model.level_start[v + 1]:
        v += 1
    level = max(index - model.level_start[v], 0)
    chance = batch.chance[model.base[v] + level * (model.degree[v] + 1), lane]
    for side in range(1 + branches):
        node = int(state[COUNT])
        _copy(held, lane, stack, node)
        stack.retries[node], stack.cause[node] = 0 if branches else held.retries[lane] + 1, -1
        if index >= 0:
            stack.levels[node, v] &= 1 << level if side else ~(1 << level)
            stack.cause[node], stack.distance[node] = 2 * index + side, 1 - chance if side else chance
        elif edge >= 0:
            stack.fate[node, edge] = 2 * side - 1
        if stack.levels[node, v] and _order_twins(model, window.twins, stack.levels[node]):
            for i in range(len(model.limit)):
                stack.multiplier[node, i] = batch.multiplier[i, lane]
            state[COUNT] += 1


@compiled
def explore(
    model: Model,
    window: Window,
    batch: Batch,
    held: Nodes,
    stack: Nodes,
    progress: Progress,
    schedule: Floats,
    rounds: int,
) -> int:
    """Work off up to `rounds` batches, dropping nodes that reach TARGET. Returns the batches done."""
    state = progress.state
    for done in range(rounds):
        lanes = min(LANES, int(state[COUNT]))
        if lanes == 0:
            return done
        state[COUNT] -= lanes
        for lane in range(LANES):
            node = int(state[COUNT]) + min(lane, lanes - 1)
            _copy(stack, node, held, lane)
            _enter(model, window, stack, node, batch, lane)
        ascend_batch(model, batch, schedule)
        for lane in range(lanes):
            bound, cause = batch.lane[BOUND, lane], held.cause[lane]
            if cause >= 0:
                progress.gains[cause] += min(max(bound - held.bound[lane], 0.01), 3.0)
                progress.trials[cause] += held.distance[lane]
            if bound > held.bound[lane]:
                held.bound[lane] = bound
            if held.bound[lane] < state[TARGET]:
                _expand(model, window, batch, lane, held, stack, progress)
    return rounds
