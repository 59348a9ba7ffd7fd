"""Branching: a window's gain is the least bound of all the cases that a search tree sets aside.

A node has a *domain* for each vertex and then for each edge inside: a bit for each level, or for KEPT and
DELETED. The nodes are listed breadth first, in batches, and each brings its own multipliers.
"""

from collections import deque
from itertools import pairwise

import numpy as np

from irregulator_checker.part import DELETION, HIGHEST_TOP, INFINITE
from irregulator_checker.prices import Root, Window
from irregulator_checker.reading import Ints, Reader, require, room, spread

KEPT, DELETED = 1, 2
_PENALTY, _MOST_EDGES = 16 * DELETION, 2**16


def tree_gain(root: Root, vertices: Ints, reader: Reader) -> int:
    """`vertices` must rise."""
    part, window, n = root.part, Window(root.part, vertices), len(vertices)
    require(len(window.edges) <= _MOST_EDGES, f"a tree on more than {_MOST_EDGES} edges")
    own, (owner, place) = part.multiplier[None, window.rows], spread(part.entries[vertices])
    crossing = root.price[root.whole.base[vertices[owner]] + place] - window.prices(own)
    counted = int(root.minimum[vertices].sum() + window.cluster_minima(own)[0])
    twin, top = part.twin[vertices], part.top[vertices]
    twins = [(u, v) for u, v in pairwise(np.argsort(twin, kind="stable").tolist()) if twin[u] == twin[v]]
    grid = int(reader.ints("grid", 1, 2**18, 1)[0])
    # An open node is its domains, and then the bound of its parent.
    queue = deque([np.concatenate(((2 << top) - 1, np.full(len(window.edges), KEPT | DELETED), [counted]))])
    variables, value = n + len(window.edges), INFINITE
    while queue:
        reader.tick()
        split = reader.ints("splits", -1, variables - 1)
        count = len(split)
        require(0 < count <= len(queue), "splits: not as many as there are open nodes")
        mask = reader.ints("masks", 0, (2 << HIGHEST_TOP) - 1, count)
        dropped = reader.ints("dropped levels", 0, (2 << HIGHEST_TOP) - 1, count * n).reshape(count, n)
        steps = reader.ints("multipliers", -(2**31) // grid, 2**31 // grid, count * len(window.rows))
        nodes, multiplier = np.array([queue.popleft() for _ in split]), grid * steps.reshape(count, -1)
        levels, fate, inherited = nodes[:, :n], nodes[:, n:-1], nodes[:, -1]
        _order_twins(levels, top, twins)

        price = crossing + window.prices(multiplier)
        price[:, window.deletes] += _PENALTY * ((fate == KEPT) * 1 - (fate == DELETED))[..., None]
        cost = np.where(levels[:, window.owner] >> window.level & 1, window.level_costs(price), INFINITE)
        least = np.minimum.reduceat(cost, window.level_start[:-1], axis=1)
        is_empty = (nodes[:, :-1] == 0).any(axis=1)
        least[is_empty] = 0
        bound = (
            least.sum(axis=1)
            + window.cluster_minima(multiplier)
            + 2 * _PENALTY * (fate == DELETED).sum(axis=1)
        )
        bound[is_empty] = INFINITE

        inherited[:] = np.maximum(inherited, bound)
        at_level = np.maximum(bound[:, None] + cost - least[:, window.owner], inherited[:, None])
        is_dropped = ((dropped & levels)[:, window.owner] >> window.level & 1 > 0) & ~is_empty[:, None]
        value = int(inherited[split < 0].min(initial=at_level[is_dropped].min(initial=value)))
        levels &= ~dropped
        children = np.repeat(nodes[split >= 0], 2, axis=0)
        sides = np.column_stack((~mask, mask))[split >= 0].ravel()
        children[np.arange(len(sides)), np.repeat(split[split >= 0], 2)] &= sides
        queue.extend(children)
        room(len(queue) * variables)
    return value - counted


def _order_twins(levels: Ints, top: Ints, twins: list[tuple[int, int]]) -> None:
    """Remove the levels at which u would lose more than v. A top stands for all greater losses."""
    for u, v in twins + twins[::-1]:
        levels[:, v] &= -(levels[:, u] & -levels[:, u]) | 1 << top[v]
        up_to_highest = levels[:, v].copy()
        for shift in (1, 2, 4, 8, 16, 32):
            up_to_highest |= up_to_highest >> shift
        levels[:, u] &= np.where(levels[:, v] >> top[v], -1, up_to_highest)
