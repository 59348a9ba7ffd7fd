"""Depth-first branch and bound, with sixteen nodes in the lanes at a time.

A *pass* looks for an irregulator of at most `target` edges, and lowers the target below each that it finds.
When no node is left, there is none that small. A node splits into "v has its cheapest level", which stays in
the lane, and "v has another", which waits on a stack. A node is dropped only if its bound exceeds the target,
or if each vertex has one level left and the search for an f-factor has ended. Nothing is set up for a graph
but the order of its vertices.
"""

from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from irregulator.core.compiled import compiled, inlined, wide
from irregulator.core.compiled.bits import lowest
from irregulator.core.compiled.lanes import (
    LANES,
    Pack,
    ShortPacks,
    greater,
    if_below,
    if_equal,
    load,
    short,
    short_packs,
    store,
    which_below,
)
from irregulator.core.graph import Flags
from irregulator.engines.messages.node_layout import (
    COUNTED,
    EDGE_ROWS,
    LEVELS,
    MOST_LEVEL,
    UNIT,
    VERTEX_ROWS,
    Layout,
    lay_out,
)
from irregulator.engines.messages.passing import CHOICE, FAR, GUIDE, GUIDE_ROWS, MARGIN, PARDON, SLACK, sweep
from irregulator.engines.messages.realising import LOSS, UNDECIDED, YES, realise

PAUSED, DONE, STUCK = range(3)
WORK_PER_SECOND = 60_000_000
"""A rough rate, for turning time into a budget. A sweep of a cubic graph counts a node's rows."""

_EDGE = 2 * UNIT
_MOST_SLACK = FAR // 2
_ALL = (1 << LANES) - 1
# The bound of the root gains little after this many sweeps.
_ROOT_SWEEPS = 3
# Lower targets are refuted before the lanes have filled, so the first pass skips them.
_FIRST_STEP = 3
# Steps of the search for an f-factor: for a guess at an inner node, and for a leaf, which must be decided.
_GUESS_STEPS = 200
_LEAF_STEPS = 1_000_000
# The stack of a graph of 150 vertices stays well within this many frames.
_FRAMES = 256
# The branching rule. A vertex that would keep its edges forces the most on its neighbours, above all on those
# that want the same degree. The weights were tuned on cubic, quartic, subcubic and planar graphs.
_PER_LOSS = 2 * UNIT
_PER_RIVAL = 80
_PER_OPEN_NEIGHBOUR = 30

# `bound` is proved, and `size` is that of `deleted`, or a cutoff. `root` is the root's bound in units.
STATE = np.dtype(
    [(name, np.int64) for name in ("bound", "size", "target", "root", "waiting", "work")], align=True
)
# A lane of a frame, how far its bound is above the root's, and the levels that are left to one vertex.
WAITING = np.dtype([(name, np.int64) for name in ("frame", "lane", "spent", "vertex", "levels")], align=True)
# For each lane: its slack before the last sweep, the sum of its cheapest levels, and the vertex to branch on.
_BEFORE, _TOTAL, _CHOSEN = range(_NOTES := 3)


class LaneSearch(NamedTuple):
    """The search on one graph after another. `frames` has copies of all lanes, and the first is the root."""

    layout: Layout
    state: Annotated[NDArray[Any], STATE]
    deleted: Flags
    node: ShortPacks
    frames: ShortPacks
    waiting: Annotated[NDArray[Any], WAITING]
    space: ShortPacks
    notes: ShortPacks

    @classmethod
    def for_up_to(cls, n: int, m: int) -> "LaneSearch":
        rows = VERTEX_ROWS * n + EDGE_ROWS * m
        return cls(
            Layout.for_up_to(n, m),
            np.zeros(1, STATE),
            np.zeros(m, np.bool_),
            short_packs(rows),
            short_packs(rows * _FRAMES),
            np.zeros(_FRAMES * LANES, WAITING),
            short_packs(GUIDE + GUIDE_ROWS * n),
            short_packs(_NOTES),
        )


@compiled
def plant(tree: LaneSearch, n: int, m: int) -> None:
    """Start on the graph whose edges are the first m rows of the layout's `ends`."""
    layout = tree.layout
    node = tree.node
    space = tree.space
    state = tree.state[0]
    lay_out(layout, n, m)
    rows = VERTEX_ROWS * n + EDGE_ROWS * m
    for row in range(rows):
        store(node, row, short(0))
    for v in range(n):
        degree = layout.star[v]["end"] - layout.star[v]["first"]
        store(node, VERTEX_ROWS * v + LEVELS, short((2 << min(degree, MOST_LEVEL)) - 1))
    store(space, PARDON, short(FAR))
    for _ in range(_ROOT_SWEEPS):
        sweep(layout, node, space)
    store(space, PARDON, short(-1))
    store(space, SLACK, short(-1))
    state["root"] = 0
    for v in range(n):
        state["root"] += node[VERTEX_ROWS * v + COUNTED, 0]
    for row in range(rows):
        store(tree.frames, row, load(node, row))
    state["bound"] = min(-(-state["root"] // _EDGE), _highest_target(tree) + 1)
    state["size"] = m + 1
    state["target"] = -1
    state["waiting"] = 0
    state["work"] = 0


@compiled
def search(tree: LaneSearch, enough: int, until: int) -> int:
    """Go on until the size meets the bound or is at most `enough`, or until the work reaches `until`.

    Between calls, the caller may lower the size or raise the bound. STUCK means that a limit was reached.
    """
    layout = tree.layout
    space = tree.space
    state = tree.state[0]
    n, m = layout.sizes[0]["vertices"], layout.sizes[0]["edges"]
    rows = VERTEX_ROWS * n + EDGE_ROWS * m
    while state["size"] > max(state["bound"], enough):
        if state["work"] >= until:
            return PAUSED
        _lower_target(tree)
        if state["target"] < state["bound"] or not _fill_lanes(tree, rows):
            state["bound"] = max(state["bound"], state["target"] + 1)
            if state["bound"] < state["size"] and not _begin_pass(tree, enough):
                return STUCK
            continue
        store(tree.notes, _BEFORE, load(space, SLACK))
        sweep(layout, tree.node, space)
        state["work"] += rows * (2 * m + n) // (4 * max(n, 1))
        if which_below(short(-1), load(space, SLACK)) and not _branch(tree, n, rows):
            return STUCK
    return DONE


@inlined
def _highest_target(tree: LaneSearch) -> int:
    """The highest target that a pass can refute.

    Slack must fit in 16 bits. A loss beyond the levels is ruled out only by a smaller target.
    """
    target: int = (tree.state[0]["root"] + _MOST_SLACK) // _EDGE
    return min(target, MOST_LEVEL) if tree.layout.sizes[0]["degree"] > MOST_LEVEL else target


@inlined
def _begin_pass(tree: LaneSearch, enough: int) -> bool:
    """Put the root back with a higher target. Returns False if the limits allow none."""
    state = tree.state[0]
    root = tree.waiting[0]
    wanted = max(state["bound"] + (_FIRST_STEP if state["target"] < 0 else 1), enough)
    target = min(wanted, state["size"] - 1, _highest_target(tree))
    if target < state["bound"]:
        return False
    store(tree.space, SLACK, short(-1))
    state["target"] = target
    state["waiting"] = 1
    root["frame"] = 0
    root["lane"] = 0
    root["spent"] = 0
    root["vertex"] = 0
    root["levels"] = -1
    return True


@inlined
def _lower_target(tree: LaneSearch) -> None:
    state = tree.state[0]
    if state["target"] >= state["size"]:
        fall = min(_EDGE * (state["target"] - state["size"] + 1), FAR)
        store(tree.space, SLACK, greater(load(tree.space, SLACK), -1) - fall)
        state["target"] = state["size"] - 1


@inlined
def _fill_lanes(tree: LaneSearch, rows: int) -> bool:
    """Move waiting nodes into the free lanes. Returns whether any lane has a node."""
    node = tree.node
    frames = tree.frames
    state = tree.state[0]
    room = _EDGE * state["target"] - state["root"]
    free = which_below(load(tree.space, SLACK), 0)
    while free and state["waiting"]:
        state["waiting"] -= 1
        entry = tree.waiting[state["waiting"]]
        lane = lowest(free)
        if entry["spent"] <= room:
            source = np.uint64(entry["lane"])
            first = np.uint64(entry["frame"] * rows)
            for row in range(np.uint64(rows)):
                node[row, np.uint64(lane)] = frames[first + row, source]
            node[VERTEX_ROWS * entry["vertex"] + LEVELS, lane] &= entry["levels"]
            tree.space[SLACK, lane] = room - entry["spent"]
            free &= free - 1
    return free != _ALL


@inlined
def _cheapest_degree(tree: LaneSearch, v: int) -> Pack:
    star = tree.layout.star[v]
    return short(star["end"] - star["first"]) - load(tree.space, GUIDE + GUIDE_ROWS * v + CHOICE)


@inlined
def _choose(tree: LaneSearch, n: int) -> None:
    """Note each lane's vertex to branch on, or -1 if no vertex has two levels left."""
    layout = tree.layout
    space = tree.space
    total = short(0)
    chosen = short(-1)
    best = short(-FAR)
    for v in range(n):
        level = load(space, GUIDE + GUIDE_ROWS * v + CHOICE)
        final = _cheapest_degree(tree, v)
        total = total + level
        score = if_equal(level, 0, 0, if_equal(level, 1, -_PER_LOSS, -2 * _PER_LOSS))
        for i in range(layout.star[v]["first"], layout.star[v]["end"]):
            u = layout.slot[i]["neighbour"]
            weight = if_equal(_cheapest_degree(tree, u), final, _PER_RIVAL, _PER_OPEN_NEIGHBOUR)
            score = score + if_below(load(space, GUIDE + GUIDE_ROWS * u + MARGIN), FAR, weight, 0)
        margin = load(space, GUIDE + GUIDE_ROWS * v + MARGIN)
        score = if_below(margin, FAR, greater(score - margin, 1 - FAR), -FAR)
        chosen, best = if_below(best, score, v, chosen), greater(best, score)
    store(tree.notes, _TOTAL, total)
    store(tree.notes, _CHOSEN, chosen)


@inlined
def _branch(tree: LaneSearch, n: int, rows: int) -> bool:
    """Try each lane's cheapest levels as a solution, and split it. Returns False at a limit."""
    layout = tree.layout
    node = tree.node
    space = tree.space
    notes = tree.notes
    state = tree.state[0]
    _choose(tree, n)
    lanes = which_below(short(-1), load(space, SLACK))
    waited = state["waiting"]
    frame = tree.waiting[waited - 1]["frame"] + 1 if waited else 1
    if frame == _FRAMES:
        return False
    for row in range(rows):
        store(tree.frames, frame * rows + row, load(node, row))
    while lanes:
        lane = lowest(lanes)
        lanes &= lanes - 1
        slack = wide(space[SLACK, lane])
        total = wide(notes[_TOTAL, lane])
        v = wide(notes[_CHOSEN, lane])
        if total % 2 == 0 and state["bound"] <= total // 2 < min(state["size"], state["target"] + 1):
            for u in range(n):
                layout.space[LOSS, u] = space[GUIDE + GUIDE_ROWS * u + CHOICE, lane]
            answer, steps = realise(layout, _LEAF_STEPS if v < 0 else _GUESS_STEPS, tree.deleted)
            state["work"] += steps // 4
            if answer == YES:
                state["size"] = total // 2
            elif answer == UNDECIDED and v < 0:
                return False
        if v < 0:
            space[SLACK, lane] = -1
        # A lane that the next sweep would close at the pace of the last one is not split yet.
        elif notes[_BEFORE, lane] - slack <= slack:
            cheapest = 1 << space[GUIDE + GUIDE_ROWS * v + CHOICE, lane]
            entry = tree.waiting[state["waiting"]]
            entry["frame"] = frame
            entry["lane"] = lane
            entry["vertex"] = v
            entry["levels"] = ~cheapest
            entry["spent"] = _EDGE * state["target"] - state["root"] - slack
            node[VERTEX_ROWS * v + LEVELS, lane] = cheapest
            state["waiting"] += 1
    return True
