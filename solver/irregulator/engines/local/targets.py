"""Annealing on target degrees, for dense graphs, where a vertex must leap over its neighbours' degrees.

Each vertex aims at a degree. Edges between equal targets are *forced* out; further deleted edges form a
b-matching that makes up the rest of each loss. The cost is half the total loss, plus a weighted penalty for
forced edges beyond a vertex's loss, plus a price for each *gap* between a loss and the edges really deleted.
In dense graphs gaps close easily, so the price can stay low and the search is that of a colouring.
"""

from __future__ import annotations

from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from irregulator.core.compiled import inlined, wide
from irregulator.core.graph import Flags, Graph
from irregulator.engines.local.chance import GUMBEL, QUANTILES, advance, fraction
from irregulator.engines.local.state import UNIT, Totals

# Up to this degree a gap has its full price. Above it partners are easier to find, and the price falls.
SPARSE_DEGREE = 10

AIM = np.dtype(
    [
        ("first", np.int32),  # its first slot
        ("full", np.int32),  # its degree in the graph
        ("target", np.int32),
        ("forced", np.int32),  # its neighbours with the same target
        ("gap", np.int32),  # its kept edges less its target
        ("weight", np.int32),  # the penalty for each forced edge beyond its loss
    ],
    align=True,
)
# What one vertex would meet at one target.
OPTION = np.dtype(
    [
        ("cost", np.int32),
        ("forced", np.int32),  # the neighbours with that target
        ("fresh", np.int32),  # those of them whose edge is still kept
        ("short", np.int32),  # those whose gap would shrink if that edge were deleted
        ("over", np.int32),  # those whose gap would shrink if their edge were restored
    ],
    align=True,
)


class Targets(NamedTuple):
    """Between moves every forced edge is deleted, so with no gap `deleted` is an irregulator."""

    aim: Annotated[NDArray[Any], AIM]
    neighbour: NDArray[np.uint32]
    edge: NDArray[np.uint32]
    deleted: Flags
    option: Annotated[NDArray[Any], OPTION]
    totals: Totals


def initial_targets(graph: Graph, deleted: Flags, totals: Totals) -> Targets:
    """Aim at the degrees that an irregulator leaves."""
    start, neighbour, edge = graph.adjacency
    aim = np.zeros(graph.vertex_count, AIM)
    aim["first"] = start[:-1]
    aim["full"] = graph.degree
    target = np.bincount(graph.edges[~deleted].ravel(), minlength=graph.vertex_count)
    equal = target[graph.edges[:, 0]] == target[graph.edges[:, 1]]
    aim["target"] = target
    aim["forced"] = np.bincount(graph.edges[equal].ravel(), minlength=graph.vertex_count)
    aim["weight"] = UNIT // 2
    option = np.zeros(graph.degree.max() + 2, OPTION)
    return Targets(aim, neighbour.astype(np.uint32), edge.astype(np.uint32), deleted.copy(), option, totals)


@inlined
def price_targets(state: Targets, v: int, lowest: int, gap_price: int) -> None:
    """Put in `state.option` the cost of each target from `lowest` up, less a constant. Gaps are estimated."""
    aim = state.aim
    option = state.option
    this = state.aim[v]
    full = wide(this["full"])
    target = this["target"]
    for d in range(lowest, full + 1):
        at = option[d]
        at["cost"] = at["forced"] = at["fresh"] = at["short"] = at["over"] = 0
    short = over = 0
    price = gap_price * SPARSE_DEGREE // max(SPARSE_DEGREE, full)
    for i in range(this["first"], this["first"] + full):
        other = aim[state.neighbour[i]]
        d = other["target"]
        gone = state.deleted[state.edge[i]]
        is_short, is_over = (other["gap"] > 0) & (not gone), (other["gap"] < 0) & gone
        short += is_short
        over += is_over
        at = option[d]
        at["forced"] += 1
        at["fresh"] += not gone
        at["short"] += is_short
        at["over"] += is_over
        at["cost"] += other["weight"] * (other["forced"] - (d == target) >= other["full"] - d)
    for d in range(lowest, full + 1):
        at = option[d]
        gap = this["gap"] + target - d - at["fresh"]
        partners = short - at["short"] if gap > 0 else over - at["over"]
        gaps = at["fresh"] - 2 * at["short"] + abs(gap) - 2 * min(abs(gap), partners)
        at["cost"] += (
            (full - d) * (UNIT // 2) + this["weight"] * max(0, at["forced"] - full + d) + price * gaps
        )
    state.totals[0]["work"] += 20 + 2 * full + 4 * (full - lowest)


@inlined
def retarget(state: Targets, v: int, new: int) -> None:
    """Change a target and the counts of forced edges, but no edge yet."""
    this = state.aim[v]
    old = this["target"]
    forced = 0
    for i in range(this["first"], this["first"] + this["full"]):
        other = state.aim[state.neighbour[i]]
        other["forced"] += wide(other["target"] == new) - wide(other["target"] == old)
        forced += other["target"] == new
    this["gap"] += old - new
    this["target"] = new
    this["forced"] = forced
    state.totals[0]["work"] += 6 + this["full"] // 2


@inlined
def rematch(state: Targets, v: int, random: int) -> None:
    """Delete v's forced edges, then close its gap against opposite gaps, or else pass it on."""
    aim = state.aim
    deleted = state.deleted
    this = state.aim[v]
    first = wide(this["first"])
    full = wide(this["full"])
    for i in range(first, first + full):
        other = aim[state.neighbour[i]]
        if other["target"] == this["target"] and not deleted[state.edge[i]]:
            deleted[state.edge[i]] = True
            this["gap"] -= 1
            other["gap"] -= 1
    offset = fraction(random) * full >> 32
    for closing in (True, False):
        for k in range(offset, offset + full):
            if this["gap"] == 0:
                break
            i = first + (k if k < full else k - full)
            other = aim[state.neighbour[i]]
            step = 1 if this["gap"] > 0 else -1
            if deleted[state.edge[i]] == (step > 0) or other["target"] == this["target"]:
                continue
            if (
                other["gap"] * step > 0
                if closing
                else (step < 0 or other["forced"] < other["full"] - other["target"])
            ):
                deleted[state.edge[i]] = step > 0
                this["gap"] -= step
                other["gap"] -= step
    state.totals[0]["work"] += 20 + 3 * full


@inlined
def draw_target(state: Targets, v: int, lowest: int, temperature: float, random: int) -> int:
    """A heat-bath draw among the options just priced."""
    choice = lowest
    least = np.inf
    for d in range(lowest, state.aim[v]["full"] + 1):
        random = advance(random)
        cost = state.option[d]["cost"] - temperature * GUMBEL[fraction(random) * QUANTILES >> 32]
        if cost < least:
            choice = d
            least = cost
    return choice
