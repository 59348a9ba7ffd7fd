"""The nodes of a search tree: the decisions that each has made, and their way into a lane."""

from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from irregulator.core.compiled import inlined
from irregulator.core.graph import Floats, Ints, IntTable
from irregulator.engines.prices.branching.batch import CONSTANT, WARMTH, Batch, Model, Singles
from irregulator.engines.prices.relaxation.star_lanes import FORBIDDEN

KEPT = -1
UNDECIDED = 0
DELETED = 1
# A node that has lost its multipliers starts from the root's, and is bounded this often before it may branch.
_REHEATS = 1
# Breaking a decision on an edge costs this much at each end. Any finite price relaxes the decision, which is
# sound; this one is more than a window's gap, and small enough to keep the precision.
_PENALTY = 4.0


class Window(NamedTuple):
    """What the search needs beyond the model.

    Attributes
    ----------
    cost
        The entries' costs, with the factors that cross the boundary priced in.
    error, unit_error
        The allowance for rounding these costs, and for each further unit of cost.
    ends
        For each edge inside, its deletion entry at either end.
    twins
        Pairs of vertices of which the first may be taken to lose no more than the second.
    """

    cost: Singles
    error: float
    unit_error: float
    ends: IntTable
    twins: IntTable


class Nodes(NamedTuple):
    """For each node: a bit for each level still allowed, the fate of each edge, and a proved bound.

    The rest steers: the multipliers to start from, how often it has been cooled again, the branch that made
    it (twice the level plus the side, or -1), and how far that branch moved the marginal. Outside a search,
    `fate` may have no columns, for no decisions, and `multiplier` none, for those of the root.
    """

    levels: IntTable
    fate: Annotated[NDArray[np.int8], 2]
    bound: Floats
    multiplier: Annotated[Singles, 2]
    retries: Ints
    branch: Ints
    distance: Floats

    @classmethod
    def of(cls, room: int, model: Model, window: Window, *, tags: bool) -> "Nodes":
        """Make room for so many nodes. With `tags`, `levels` has one more column, for a tracer."""
        levels = np.empty((room, len(model.top) + tags), np.int64)
        fate = np.empty((room, len(window.ends)), np.int8)
        bound, distance = np.empty((2, room))
        retries, branch = np.empty((2, room), np.int64)
        multiplier = np.empty((room, model.rings.first[-1]), np.float32)
        return cls(levels, fate, bound, multiplier, retries, branch, distance)

    @classmethod
    def decided(cls, levels: IntTable, fate: NDArray[np.int8], bound: Floats, *, deep: bool) -> "Nodes":
        """Make nodes from their decisions alone. `deep` ones are far from the root's multipliers."""
        count = len(levels)
        steering = np.full(count, -_REHEATS * deep), np.full(count, -1), np.zeros(count)
        return cls(levels, fate, bound, np.empty((count, 0), np.float32), *steering)

    @classmethod
    def roots(cls, levels: IntTable) -> "Nodes":
        return cls.decided(levels, np.empty((len(levels), 0), np.int8), np.zeros(len(levels)), deep=False)

    def cut(self, most: int) -> list["Nodes"]:
        """Cut them into parts of at most so many nodes."""
        return [self.select(slice(i, i + most)) for i in range(0, len(self.bound), most)]

    def select(self, chosen: slice | Ints) -> "Nodes":
        columns: list[Any] = [column[chosen] for column in self]
        return Nodes(*columns)

    def light(self) -> "Nodes":
        """Leave out the multipliers, which are nine tenths of the bytes."""
        return self.decided(*self[:3], deep=True) if self.multiplier.shape[1] else self


@inlined
def copy_node(source: Nodes, i: int, target: Nodes, j: int) -> None:
    """Copy all of a node but its multipliers."""
    for v in range(source.levels.shape[1]):
        target.levels[j, v] = source.levels[i, v]
    for e in range(source.fate.shape[1]):
        target.fate[j, e] = source.fate[i, e]
    target.bound[j] = source.bound[i]
    target.retries[j] = source.retries[i]
    target.branch[j] = source.branch[i]
    target.distance[j] = source.distance[i]


@inlined
def order_twins(top: Ints, twins: IntTable, levels: Ints) -> bool:
    """Cut the domains down to ordered twins, forwards and then backwards; False if one becomes empty.

    A top level stands for all greater losses, so it is never too low and it sets no upper limit.
    """
    for i in range(2 * len(twins)):
        pair = i if i < len(twins) else 2 * len(twins) - 1 - i
        u, v = twins[pair, 0], twins[pair, 1]
        levels[v] &= -(levels[u] & -levels[u]) | 1 << top[v]
        if not levels[v] >> top[v]:
            below = levels[v]
            for shift in (1, 2, 4, 8, 16, 32):
                below |= below >> shift
            levels[u] &= below
        if levels[u] == 0 or levels[v] == 0:
            return False
    return True


@inlined
def enter(model: Model, window: Window, stack: Nodes, node: int, batch: Batch, lane: int) -> None:
    """Put a node's decisions and multipliers into a lane. Any finite cost of a forbidden level is sound."""
    for v in range(len(model.top)):
        for level in range(model.top[v] + 1):
            j = model.base[v] + level * (model.degree[v] + 1)
            batch.cost[j, lane] = window.cost[j] if stack.levels[node, v] >> level & 1 else FORBIDDEN
    deleted = decided = 0
    for e in range(len(window.ends)):
        deleted += stack.fate[node, e] == DELETED
        decided += stack.fate[node, e] != UNDECIDED
        for j in window.ends[e]:
            batch.cost[j, lane] = window.cost[j] - _PENALTY * stack.fate[node, e]
    for i in range(len(batch.multiplier)):
        batch.multiplier[i, lane] = stack.multiplier[node, i]
    batch.node[CONSTANT, lane] = 2 * _PENALTY * (deleted - window.unit_error * decided) - window.error
    batch.node[WARMTH, lane] = 0.5 ** stack.retries[node]
